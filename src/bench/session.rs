//! The course of a bench run: each test in turn, with a review after it, and repeats at the end.

use std::path::PathBuf;

use super::desk::{Desk, Journalled};
use super::manual_receiver::ManualReceiver;
use super::manual_sender::ManualSender;
use super::saved::SavedTest;
use super::{answers, interview, wording};
use crate::adapter::{Breakdown, BreakdownKind};
use crate::run::Course;
use crate::run::case_run::{self, Manner};
use crate::run::judge::Note;
use crate::run::lineup::{Lineup, Party, Side};
use crate::run::result::{CaseResult, CaseVerdict, ProductKind};
use crate::suite::case::Case;
use crate::text::visible;

/// Why a run ends early, if there is more to say than that the tester left.
type Stop = Option<String>;

/// Adds the manual parties to the others, after asking about the devices unless that is saved.
pub(crate) fn line_up(
    desk: &Desk,
    others: Vec<Party>,
    has_manual_sender: bool,
    has_manual_receiver: bool,
) -> Result<Lineup, String> {
    desk.say(&tr!(
        desk,
        "Each answer is saved at once. Type < to take the last one back. Ctrl-C stops; the same command resumes.\nUse a cable or a shielded set-up, so that nothing goes on the air.",
        "Jede Antwort wird sofort gespeichert. < nimmt die letzte zurück. Strg-C bricht ab; derselbe Befehl setzt fort.\nPer Kabel oder geschirmt prüfen, damit nichts abgestrahlt wird.",
    ));
    desk.flush();
    if desk.run(|run| run.sender.is_none() && run.receiver.is_none()) {
        let declared = desk.attempt("devices", || {
            let sender = has_manual_sender.then(|| interview::about_sender(desk, has_manual_receiver)).transpose()?;
            let receiver = has_manual_receiver.then(|| interview::about_receiver(desk)).transpose()?;
            let prompt = tr!(
                desk,
                "These answers hold for all tests. Correct them with <, or start:",
                "Diese Angaben gelten für alle Tests. Mit < berichtigen, oder beginnen:"
            );
            desk.await_enter("start", &prompt).map(|()| (sender, receiver))
        });
        let (sender, receiver) = declared.map_err(stop_reason)?;
        desk.run(|run| (run.sender, run.receiver, run.unfinished) = (sender, receiver, None));
    }
    let journalled = |party: Party| match party.side {
        Side::Sending => Party { adapter: Box::new(Journalled { desk: desk.clone(), sender: party.adapter }), ..party },
        _ => party,
    };
    let mut parties: Vec<Party> = others.into_iter().map(journalled).collect();
    if let Some(hello) = desk.run(|run| run.sender.clone()) {
        parties.insert(0, Party::new(ManualSender { desk: desk.clone(), hello }, ProductKind::Manual, Side::Sending));
    }
    if let Some(hello) = desk.run(|run| run.receiver.clone()) {
        parties.push(Party::new(
            ManualReceiver { desk: desk.clone(), hello, keys: Default::default(), clock: Default::default() },
            ProductKind::Manual,
            Side::Receiving,
        ));
    }
    Ok(Lineup { parties, surroundings: Box::new(desk.clone()) })
}

fn stop_reason(stop: Stop) -> String {
    stop.unwrap_or_else(|| "the bench run was interrupted; the same command resumes it".into())
}

pub(crate) fn run(desk: &Desk, lineup: &mut Lineup, tests: &[Case], manner: Manner) -> Course {
    let stop = conduct(desk, lineup, tests, manner).err();
    if stop == Some(None) {
        desk.say(&tr!(
            desk,
            "All answers are saved.",
            "Alle Antworten sind gespeichert. Derselbe Befehl setzt die Prüfung fort."
        ));
    }
    desk.flush();
    let result = |test: &Case| {
        let saved = desk.run(|run| run.tests.get(&test.id).cloned()).unwrap_or_default();
        let result = saved.result.unwrap_or_else(|| case_run::not_run(test));
        CaseResult { earlier_attempts: saved.earlier_attempts, ..result }
    };
    let cases: Vec<_> = tests.iter().map(result).collect();
    // Leaving at the last question, about repeats, leaves nothing undone.
    let stopped = stop.filter(|why| why.is_some() || !cases.iter().all(CaseResult::was_reached)).map(stop_reason);
    Course { cases, stopped }
}

fn conduct(desk: &Desk, lineup: &mut Lineup, tests: &[Case], manner: Manner) -> Result<(), Stop> {
    let is_done = |test: &Case| desk.run(|run| run.tests.get(&test.id).is_some_and(|saved| saved.result.is_some()));
    let unfinished = desk.run(|run| {
        run.unfinished.as_ref().filter(|attempt| !attempt.journal.is_empty()).map(|attempt| attempt.id.clone())
    });
    if let Some(test) = tests.iter().find(|test| Some(&test.id) == unfinished.as_ref()) {
        offer_to_resume(desk, test)?;
        perform(desk, lineup, test, manner)?;
    }
    for test in tests {
        if !is_done(test) {
            perform(desk, lineup, test, manner)?;
        }
    }
    while let Some(test) = choose_repeat(desk, tests)? {
        perform(desk, lineup, test, manner)?;
    }
    desk.run(|run| run.unfinished = None);
    desk.save().map_err(Some)
}

fn offer_to_resume(desk: &Desk, test: &Case) -> Result<(), Stop> {
    let number = test.number();
    let prompt = tr!(
        desk,
        "Test {number} was interrupted. Go on where it stopped? With n it starts again, which is safer after a long pause.",
        "Test {number} wurde unterbrochen. Dort fortsetzen? Mit n beginnt er neu, was nach einer langen Pause sicherer ist.",
    );
    if !desk.aside(|| desk.confirm("resume", &prompt))? {
        desk.run(|run| {
            run.unfinished = None;
            run.tests.entry(test.id.clone()).or_default().set_aside(Some(CaseVerdict::Error));
        });
    }
    Ok(())
}

/// What the tester adds to a test's result.
#[derive(Default)]
struct Review {
    remark: String,
    photos: Vec<PathBuf>,
    repeats: bool,
}

fn perform(desk: &Desk, lineup: &mut Lineup, test: &Case, manner: Manner) -> Result<(), Stop> {
    loop {
        let (mut result, review) = desk.attempt(&test.id, || {
            desk.say(&tr!(desk, "\nTest {} of 12", "\nTest {} von 12", test.number()));
            let (result, breakdown) = case_run::run_case(lineup, test, manner);
            if breakdown == Some(BreakdownKind::Interrupted) {
                return Err(Breakdown::interrupted());
            }
            show_outcome(desk, &result);
            let review = if result.verdict == CaseVerdict::NotApplicable { Review::default() } else { review(desk)? };
            Ok((result, review))
        })?;
        desk.flush();
        desk.run(|run| {
            result.notes.extend(
                run.unfinished.take().is_some_and(|attempt| attempt.is_corrected).then_some(Note::AnswerCorrected),
            );
            let saved: &mut SavedTest = run.tests.entry(test.id.clone()).or_default();
            saved.set_aside(None);
            saved.result = Some(result);
            saved.remark = [saved.remark.as_str(), &review.remark].join("\n").trim().to_owned();
            saved.photos = review.photos;
        });
        desk.save().map_err(Some)?;
        if !review.repeats {
            return Ok(());
        }
    }
}

fn show_outcome(desk: &Desk, result: &CaseResult) {
    desk.say(&tr!(desk, "\n  Result: {}", "\n  Ergebnis: {}", wording::verdict(desk, result.verdict)));
    for failure in &result.failures {
        desk.say(&format!("    {}", wording::deviation(desk, failure)));
        desk.say(&tr!(
            desk,
            "      seen:     {}\n      expected: {}",
            "      beobachtet: {}\n      erwartet:   {}",
            failure.got,
            failure.wanted
        ));
    }
    result
        .reason
        .iter()
        .flat_map(|reason| reason.text.lines())
        .for_each(|line| desk.say(&format!("    {}", visible(line))));
}

fn review(desk: &Desk) -> Result<Review, Breakdown> {
    let remark = desk.ask(
        "remark",
        &tr!(desk, "A remark for the protocol? [Enter = none]", "Eine Bemerkung fürs Protokoll? [Enter = keine]"),
        |typed| Ok(typed.trim().to_owned()),
    )?;
    let prompt = tr!(desk, "A photo's path? [Enter = no more]", "Pfad eines Fotos? [Enter = kein weiteres]");
    let keep = |typed: &str| {
        (!typed.trim().is_empty())
            .then(|| desk.workplace(|workplace| workplace.keep_photo(&answers::path(typed))))
            .transpose()
            .map_err(|why| {
                tr!(desk, "{why}", "Das ist kein lesbares JPEG oder PNG; bitte Pfad und Format prüfen ({why})")
            })
    };
    let photos = std::iter::from_fn(|| desk.ask("photo", &prompt, keep).transpose()).collect::<Result<_, _>>()?;
    let prompt = tr!(
        desk,
        "Go on with Enter, or repeat this test with r:",
        "Weiter mit Enter, oder diesen Test mit w wiederholen:"
    );
    let repeats = desk.ask("next", &prompt, |typed| match typed.trim().to_lowercase().as_str() {
        "" => Ok(false),
        "r" | "w" => Ok(true),
        _ => Err(tr!(desk, "Press Enter, or type r or <.", "Bitte Enter drücken, oder w oder < eingeben.")),
    })?;
    Ok(Review { remark, photos, repeats })
}

fn choose_repeat<'a>(desk: &Desk, tests: &'a [Case]) -> Result<Option<&'a Case>, Stop> {
    desk.aside(|| {
        desk.say("");
        for test in tests {
            let verdict =
                desk.run(|run| Some(run.tests.get(&test.id)?.result.as_ref()?.verdict)).unwrap_or(CaseVerdict::Error);
            desk.say(&format!("  Test {:>2}: {}", test.number(), wording::verdict(desk, verdict)));
        }
        let prompt = tr!(
            desk,
            "Enter writes the protocol; a number repeats that test:",
            "Enter schreibt das Protokoll; eine Nummer wiederholt diesen Test:"
        );
        desk.ask("repeat", &prompt, |typed| match tests.iter().find(|test| typed.trim().parse() == Ok(test.number())) {
            None if !typed.trim().is_empty() => {
                Err(tr!(desk, "That is none of these tests.", "Das ist keiner dieser Tests."))
            }
            chosen => Ok(chosen),
        })
    })
}
