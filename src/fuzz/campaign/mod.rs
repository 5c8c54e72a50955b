//! Fuzzing an adapter: pipelined batches to spot trouble, then the ordinary runner to confirm and shrink it.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::finding::{self, Finding, Observation, Symptom};
use super::generate::Generator;
use super::plan::{self, Exchange};
use super::shrink;
use crate::adapter::hello::{Hello, Role};
use crate::adapter::reference::Blueprint;
use crate::adapter::{Breakdown, BreakdownKind, interrupt};
use crate::faults::misreadings::{self, Misreading};
use crate::run::explain;
use crate::run::judge::sender::CLOCK_TOLERANCE;
use crate::run::lineup::{Lineup, Pairing, Party, Side};
use crate::run::play::{self, Cast};
use crate::run::tally::Tally;
use crate::suite::case::Trial;
use crate::suite::step::Step;

/// The longest that one input is shrunk. Each try at a hang costs a whole time-out.
const SHRINK_TIME: Duration = Duration::from_secs(8);

struct Input {
    role: Role,
    steps: Vec<Step>,
    exchanges: Vec<Exchange>,
}

/// Trouble as it looks before shrinking.
type Sighting = (Role, Symptom, String);

pub(crate) struct Campaign {
    lineup: Lineup,
    hello: Hello,
    /// Texts and messages that were answered.
    pub(crate) inputs: u64,
    pub(crate) findings: Vec<Finding>,
    /// How often each was seen, and the finding that it last led to.
    sightings: BTreeMap<Sighting, (u64, Option<usize>)>,
    misreadings: BTreeMap<Role, Vec<&'static Misreading>>,
}

impl Campaign {
    /// The party must have been greeted.
    pub(crate) fn new(party: Party) -> Campaign {
        let hello = party.hello.clone();
        let lineup = Lineup::unattended(vec![party]);
        Campaign {
            lineup,
            hello,
            inputs: 0,
            findings: Vec::new(),
            sightings: BTreeMap::new(),
            misreadings: BTreeMap::new(),
        }
    }

    pub(crate) fn generators(&self) -> Vec<Generator> {
        Generator::ALL.into_iter().filter(|generator| self.hello.plays(generator.role())).collect()
    }

    /// Tries a batch. An error means that the campaign cannot go on.
    pub(crate) fn try_batch<'a>(
        &mut self,
        batch: impl IntoIterator<Item = (Generator, &'a [u8])>,
    ) -> Result<(), Breakdown> {
        let prepare = |(generator, data): (Generator, &[u8])| {
            let mut steps = generator.steps(data, &self.hello);
            Input { role: generator.role(), exchanges: plan::plan(&mut steps, &self.hello), steps }
        };
        let inputs: Vec<Input> = batch.into_iter().map(prepare).collect();
        let mut done = 0;
        // A breakdown loses the replies after it, so those inputs go out again.
        while done < inputs.len() && !interrupt::is_requested() {
            done += self.screen(&inputs[done..])?;
        }
        Ok(())
    }

    /// Returns how many of `inputs` are dealt with.
    fn screen(&mut self, inputs: &[Input]) -> Result<usize, Breakdown> {
        let requests: Vec<_> =
            inputs.iter().flat_map(|input| &input.exchanges).map(|exchange| &exchange.request).collect();
        let started = jiff::Timestamp::now().as_second();
        let mut replies = self.lineup.parties[0].adapter.call_all(&requests).into_iter();
        let wall_clock = started - CLOCK_TOLERANCE..=jiff::Timestamp::now().as_second() + CLOCK_TOLERANCE;
        for (at, input) in inputs.iter().enumerate() {
            let (mut trouble, mut is_unsettled, mut is_cut_short) = (None, false, false);
            for (exchange, length) in input.exchanges.iter().zip(1..) {
                let seen = match replies.next() {
                    None => {
                        is_cut_short = true;
                        break;
                    }
                    Some(Err(breakdown))
                        if matches!(breakdown.kind, BreakdownKind::NotStarted | BreakdownKind::Interrupted) =>
                    {
                        return Err(breakdown);
                    }
                    Some(Err(breakdown)) => Some(Observation::of_breakdown(breakdown)),
                    Some(Ok(reply)) => {
                        self.inputs += u64::from(exchange.is_input());
                        let mismatch = exchange.judge(&reply, &self.hello, &wall_clock).err().filter(|_| !is_unsettled);
                        is_unsettled |= plan::awaits_confirmation(&reply);
                        mismatch.map(|mismatch| Observation::of_mismatch(input.role, mismatch))
                    }
                };
                trouble = trouble.or(seen.map(|seen| (seen, length)));
            }
            if trouble.is_none() && is_unsettled {
                trouble = self.observe(&mut input.steps.clone(), input.role).map(|seen| (seen, input.steps.len()));
            }
            match trouble {
                Some((seen, length)) => self.investigate(&input.steps[..length], input.role, seen, &inputs[..at]),
                None if is_cut_short => return Ok(at.max(1)),
                None => {}
            }
        }
        Ok(inputs.len())
    }

    fn investigate(&mut self, steps: &[Step], role: Role, seen: Observation, earlier: &[Input]) {
        let sighting = (role, seen.symptom, finding::trigger(steps));
        let (count, known) = self.sightings.entry(sighting.clone()).or_default();
        *count += 1;
        // Frequent trouble is looked into ever more rarely, in case a second cause hides behind it.
        let is_due = count.is_power_of_two() && count.trailing_zeros() % 2 == 0;
        let is_hang_known = seen.symptom == Symptom::Broke(BreakdownKind::Timeout);
        let known = known.filter(|_| !is_due).or_else(|| {
            self.findings.iter().position(|f| is_hang_known && (f.role, f.observation.symptom) == (role, seen.symptom))
        });
        let at = known.unwrap_or_else(|| {
            let finding = self.isolate(steps, role, seen, earlier);
            self.file(finding)
        });
        self.findings[at].hits += 1;
        self.sightings.entry(sighting).or_default().1 = Some(at);
    }

    fn file(&mut self, finding: Finding) -> usize {
        let Some(at) = self.findings.iter().position(|known| known.name == finding.name) else {
            self.findings.push(finding);
            return self.findings.len() - 1;
        };
        self.findings[at].merge(finding);
        at
    }

    /// Finds the smallest steps that show the trouble in a new process.
    fn isolate(&mut self, steps: &[Step], role: Role, seen: Observation, earlier: &[Input]) -> Finding {
        let alone = self.shrink(steps.to_vec(), role, seen.symptom, false);
        // The cause may be what an earlier input left behind.
        let history = earlier.iter().filter(|input| input.role == role).flat_map(|input| &input.steps);
        let with_history = |campaign: &mut Campaign| {
            campaign.shrink(history.chain(steps).cloned().collect(), role, seen.symptom, true)
        };
        let found = alone.or_else(|| with_history(self));
        let recurs = found.is_some();
        let (steps, observation) = found.unwrap_or((steps.to_vec(), seen));

        let misreadings = if matches!(observation.symptom, Symptom::Wrong(_)) {
            self.misreadings_behind(&steps, role)
        } else {
            Vec::new()
        };
        let cause = match observation.symptom {
            _ if !misreadings.is_empty() => {
                misreadings.iter().map(|misreading| misreading.name).collect::<Vec<_>>().join("-and-")
            }
            Symptom::Broke(BreakdownKind::Timeout) => "hang".into(),
            _ if !recurs => format!("{}-once", observation.symptom.name()),
            Symptom::Wrong(_) if self.needs_exact_bytes(&steps, role) => "wrong-on-rare-bytes".into(),
            Symptom::Broke(_) if self.needs_exact_bytes(&steps, role) => {
                format!("{}-on-rare-bytes", observation.symptom.name())
            }
            symptom => format!("{}-{}", symptom.name(), finding::trigger(&steps)),
        };
        let mistakes: Vec<_> = misreadings
            .iter()
            .map(|misreading| format!("{} ({})", misreading.mistake, misreading.stage.describe().clause))
            .collect();
        let mistake = (!mistakes.is_empty()).then(|| mistakes.join("; "));
        Finding {
            name: format!("{}-{cause}", role.name()),
            role,
            mistake,
            observation,
            examples: vec![steps],
            hits: 0,
            recurs,
        }
    }

    /// `None` unless the result fails in a new process. With `restarts`, every try gets one.
    fn shrink(
        &mut self,
        mut steps: Vec<Step>,
        role: Role,
        symptom: Symptom,
        restarts: bool,
    ) -> Option<(Vec<Step>, Observation)> {
        let started = Instant::now();
        let mut attempt = |steps: &mut [Step], restarts: bool| {
            if restarts {
                self.lineup.parties[0].adapter.restart();
            }
            self.observe(steps, role).filter(|seen| seen.symptom.is_like(symptom))
        };
        attempt(&mut steps, restarts)?;
        let has_time = || started.elapsed() < SHRINK_TIME && !interrupt::is_requested();
        let mut steps = shrink::shrink(steps, |candidate| has_time() && attempt(candidate, restarts).is_some());
        let observation = attempt(&mut steps, true)?;
        Some((steps, observation))
    }

    /// Runs the steps as `run --suites` will.
    fn observe(&mut self, steps: &mut [Step], role: Role) -> Option<Observation> {
        plan::plan(steps, &self.hello);
        observe_in(&mut self.lineup, steps, role)
    }

    fn needs_exact_bytes(&mut self, steps: &[Step], role: Role) -> bool {
        let is_raw = matches!(steps, [Step::Decrypt(step)] if step.message.is_some());
        !is_raw
            && (1..=4)
                .filter(|&round| self.observe(&mut shrink::with_other_bytes(steps, round), role).is_some())
                .count()
                < 2
    }

    /// The product's misreadings, if the reference fails these steps once it has them.
    fn misreadings_behind(&mut self, steps: &[Step], role: Role) -> Vec<&'static Misreading> {
        let known = self
            .misreadings
            .entry(role)
            .or_insert_with(|| explain::examine(&mut self.lineup.parties[0], role).misreadings);
        let model =
            Blueprint { codec: misreadings::codec_with(known), hello: self.hello.clone(), ..Blueprint::reference() };
        let mut lineup = Lineup::unattended(vec![Party::built_in(model, Side::Both, 0)]);
        if observe_in(&mut lineup, steps, role).is_some() { known.clone() } else { Vec::new() }
    }
}

fn observe_in(lineup: &mut Lineup, steps: &[Step], role: Role) -> Option<Observation> {
    let pairing = Pairing { sending: role.sends().then_some(0), receiving: (!role.sends()).then_some(0) };
    let mut tally = Tally::default();
    let outcome = play::play(&mut Cast::new(lineup, pairing, 0), &Trial::of(steps.iter().cloned()), &mut tally, 0, 0);
    match (tally.failures.into_iter().next(), outcome) {
        (Some(failure), _) => {
            Some(Observation { symptom: Symptom::Wrong(failure.aspect), failure: Some(failure), breakdown: None })
        }
        (None, Err(breakdown)) if breakdown.kind != BreakdownKind::Interrupted => {
            Some(Observation::of_breakdown(breakdown))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests;
