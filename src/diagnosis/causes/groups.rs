//! Sorting the failures of one role that have no name by their shortest sequences, so that one cause is one block.

use super::Failed;
use crate::adapter::hello::Role;
use crate::diagnosis::shortest::basis::Basis;
use crate::diagnosis::shortest::player::Player;
use crate::diagnosis::shortest::start::{Start, Trials};
use crate::diagnosis::shortest::telling::{self, Needs, Told};
use crate::diagnosis::shortest::{self, Shortest};
use crate::diagnosis::shrink;
use crate::result::{CaseVerdict, Diagnosis, DiagnosisData, Example, Failure, FailureData};
use crate::suite::case::{Case, Origin};
use crate::suite::step::Step;
use crate::support::phrase::Phrase;
use crate::support::text::shorten;

/// So many right messages are tried first. If two of them fail, every other failure of the role follows from that.
const BASIC_TRIES: u64 = 12;
/// A longer trial holds nearly everything, so it says little that it holds what a known sequence needs.
const LONGEST_TELLING_START: usize = 16;
/// So many long trials of a kind are shrunk all the same, in case a second cause hides among them.
const LONG_STARTS_SHRUNK: usize = 2;
/// A block names so many further sequences, and lists so many steps.
const MOST_OTHERS: usize = 3;
const MOST_STEPS_LISTED: usize = 10;
const LONGEST_QUOTED_FILE: usize = 900;

struct Member {
    shortest: Shortest,
    needs: Needs,
    basis: Basis,
    /// The id of the case that it was made from, unless it is a basic message.
    case: Option<String>,
    long_starts_shrunk: usize,
}

#[derive(Default)]
struct Group {
    members: Vec<Member>,
    /// The positions of its cases in the list of all failed ones.
    cases: Vec<usize>,
}

/// What became of a failed case.
pub(super) enum Fate {
    Grouped,
    /// The named mistakes account for each of its stored failures.
    Explained,
    /// It could not be repeated or shortened.
    Left,
}

pub(super) struct Groups<'a> {
    player: Player<'a>,
    role: Role,
    groups: Vec<Group>,
    /// Whether the foundations hold. If they do not, all failures are taken to have one cause.
    is_sound: bool,
    has_tried_basic_messages: bool,
    /// Whether right messages fail in the basic setup. There is only one group then.
    is_basic_failure: bool,
}

impl<'a> Groups<'a> {
    pub(super) fn new(player: Player<'a>, role: Role, is_sound: bool) -> Groups<'a> {
        Groups { player, role, groups: Vec::new(), is_sound, has_tried_basic_messages: false, is_basic_failure: false }
    }

    /// `at` is the position of the case in the list of all failed ones.
    pub(super) fn place(&mut self, at: usize, failed: &Failed, trials: &Trials) -> Fate {
        let starts = trials.starts(failed.outcome);
        let Some(start) = starts.iter().find(|start| !self.player.explains(start)) else {
            return if starts.is_empty() { Fate::Left } else { Fate::Explained };
        };
        // A missed "should" opens no block. Nor does a user's own case, whose steps may hold secrets.
        let may_shrink = failed.outcome.verdict != CaseVerdict::Warn && failed.case.origin == Origin::BuiltIn;
        if may_shrink && !std::mem::replace(&mut self.has_tried_basic_messages, true) {
            self.try_basic_messages();
        }
        let (known, is_worth_shrinking) = self.group_with_needs_of(start);
        let mut group = known;
        if may_shrink && is_worth_shrinking {
            let shortest = self.shorten(start).or_else(|| self.shorten(&trials.with_earlier_trials(start)?));
            group = shortest.map(|shortest| self.add(shortest, Some(failed.case))).or(known);
        }
        // A case that could not be shrunk would otherwise get a block that only repeats the symptom of another.
        let has_symptom =
            |group: &Group| group.members.iter().any(|member| member.shortest.miss.symptom == start.symptom);
        let group = group.or_else(|| self.groups.iter().position(has_symptom).filter(|_| may_shrink));
        group.map_or(Fate::Left, |group| {
            self.groups[group].cases.push(at);
            Fate::Grouped
        })
    }

    fn shorten(&mut self, start: &Start) -> Option<Shortest> {
        self.player.can_go_on().then(|| shortest::find(&mut self.player, start))?
    }

    fn try_basic_messages(&mut self) {
        let mut failing = Vec::new();
        for start in (1..=BASIC_TRIES).filter_map(|number| Start::basic(self.role, number)) {
            if let Some(miss) = self.player.can_go_on().then(|| self.player.first_miss(&start)).flatten() {
                failing.push(start.with_symptom(miss.symptom));
            }
        }
        if let [start, _, ..] = &failing[..]
            && let Some(shortest) = self.shorten(start)
        {
            self.add(shortest, None);
            self.is_basic_failure = true;
        }
    }

    /// The group of a sequence that has the symptom of `start` and needs nothing else, and whether to shrink anyway.
    fn group_with_needs_of(&mut self, start: &Start) -> (Option<usize>, bool) {
        if self.is_basic_failure {
            return (Some(0), false);
        }
        let needs = Needs::of(&telling::tell(&start.steps));
        for (at, group) in self.groups.iter_mut().enumerate() {
            let fits = |member: &&mut Member| {
                member.shortest.miss.symptom == start.symptom && member.needs.are_part_of(&needs)
            };
            if let Some(member) = group.members.iter_mut().find(fits) {
                let is_long =
                    start.steps.len() > LONGEST_TELLING_START && member.shortest.steps.len() <= LONGEST_TELLING_START;
                member.long_starts_shrunk += usize::from(is_long);
                return (Some(at), is_long && member.long_starts_shrunk <= LONG_STARTS_SHRUNK);
            }
        }
        (None, true)
    }

    /// Two sequences share a group if they break the same rule, if one needs all that the other needs, or if they
    /// have a symptom that few causes have.
    fn add(&mut self, shortest: Shortest, case: Option<&Case>) -> usize {
        let basis = shortest.basis().unwrap_or_else(|| super::unnamed::basis_of(case));
        let needs = Needs::of(&shortest.told);
        let new = Member { shortest, needs, basis, case: case.map(|case| case.id.clone()), long_starts_shrunk: 0 };
        let rests_on = |one: &Member, other: &Member| !other.needs.is_empty() && other.needs.are_part_of(&one.needs);
        let symptom = &new.shortest.miss.symptom;
        let is_telling = ![phrase!("symptom.silent"), phrase!("symptom.rings")].contains(symptom);
        let is_akin = |old: &Member| {
            !self.is_sound
                || old.basis == new.basis
                || rests_on(old, &new)
                || rests_on(&new, old)
                || (is_telling && old.shortest.miss.symptom == *symptom)
        };
        // The new sequence may be the root of several that had nothing in common so far.
        let all = std::mem::take(&mut self.groups);
        let (akin, others): (Vec<Group>, Vec<Group>) =
            all.into_iter().partition(|group| group.members.iter().any(is_akin));
        let mut joined = Group::default();
        for group in akin {
            joined.members.extend(group.members);
            joined.cases.extend(group.cases);
        }
        joined.members.push(new);
        self.groups = others;
        self.groups.push(joined);
        self.groups.len() - 1
    }

    /// Each comes with the positions of its cases.
    pub(super) fn into_diagnoses(mut self) -> Vec<(Diagnosis, Vec<usize>)> {
        let role = self.role;
        self.groups.sort_by_key(|group| std::cmp::Reverse(group.cases.len()));
        self.groups.into_iter().filter_map(|group| Some((diagnosis_of(role, group.members)?, group.cases))).collect()
    }
}

fn diagnosis_of(role: Role, mut members: Vec<Member>) -> Option<Diagnosis> {
    members.sort_by_cached_key(|Member { shortest: Shortest { steps, told, .. }, .. }| {
        let is_input = |step: &&Step| !matches!(step, Step::Program(_));
        let inputs: Vec<Step> = steps.iter().filter(is_input).cloned().collect();
        // The words for a look-up tell less than those for any other message.
        let has_look_up = steps.iter().any(|step| matches!(step, Step::LookUp(_)));
        (shrink::cost(&inputs), has_look_up, told.iter().flat_map(Told::kinds).count())
    });
    let heading = |member: &Member| telling::heading(&member.shortest.told, &member.shortest.miss.symptom);
    let (lead, others) = members.split_first()?;
    let Basis { stage, clause, right } = lead.basis.clone();
    let name = lead.shortest.released_name().map(str::to_owned);
    let mut diagnosis =
        Diagnosis::new(role.into(), name, stage, clause, DiagnosisData { mistake: heading(lead), right });
    for (at, other) in others.iter().enumerate() {
        // A sequence that only adds to an earlier one, and fails in the same way, tells nothing new.
        let repeats = |earlier: &Member| {
            earlier.shortest.miss.symptom == other.shortest.miss.symptom && earlier.needs.are_part_of(&other.needs)
        };
        if !members[..=at].iter().any(repeats) && diagnosis.also.len() < MOST_OTHERS {
            diagnosis.also.push(heading(other));
        }
    }
    diagnosis.example = Some(example_of(lead));
    Some(diagnosis)
}

fn example_of(member: &Member) -> Example {
    let Shortest { steps, told, miss, contrast } = &member.shortest;
    let line = |(step, told): (&Step, &Told)| match (step, &told.text) {
        (Step::ImportKeys(_), Some(xml)) => {
            let xml = shorten(&xml.lines().map(str::trim).collect::<Vec<_>>().join(" "), LONGEST_QUOTED_FILE);
            phrase!("sequence.with-content", step = told.phrase(), content = xml)
        }
        (_, Some(text)) if !told.kinds().any(|kind| kind == "with-text") && !text.is_empty() => {
            phrase!("sequence.with-content", step = told.phrase(), content = phrase!("common.quoted", text))
        }
        (Step::Program(_), _) if told.properties.is_empty() => phrase!("sequence.basic-programming"),
        _ => told.phrase(),
    };
    let numbered = |(step, number): (Phrase, usize)| phrase!("sequence.numbered", number, step);
    let mut lines: Vec<Phrase> = steps.iter().zip(told).map(line).zip(1..).map(numbered).collect();
    if lines.len() > MOST_STEPS_LISTED {
        let middle = MOST_STEPS_LISTED / 2..lines.len() + 1 - MOST_STEPS_LISTED / 2;
        lines.splice(middle.clone(), [phrase!("sequence.more-steps", count = middle.len())]);
    }
    let mut failure = miss.reply.clone().ok();
    if let (Some(Step::ImportKeys(_)), Some(Failure { role, aspect, data: Some(data), .. })) = (steps.last(), &failure)
    {
        // The usual words say that the result holds the file, which is so only for a case.
        let input = phrase!("sequence.file-of-step", number = steps.len());
        failure = Some(Failure::new(*role, *aspect, FailureData { input, ..data.clone() }));
    }
    Example {
        case: member.case.clone(),
        steps: lines,
        failure,
        error: miss.reply.clone().err(),
        passes: contrast.clone(),
    }
}
