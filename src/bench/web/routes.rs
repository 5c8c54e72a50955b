//! Which request does what. Each change is saved before its answer, which is the new state.

use std::collections::BTreeMap;
use std::path::Path;

use hyper::Method;
use serde::Deserialize;

use super::http::{Refusal, Request, Response};
use super::workbench::{Move, Remote, Workbench};
use super::{assets, photos, report, state};
use crate::bench::{Answer, Bench, KEY_FILE, Knob};
use crate::report::sheet::SHEET_FILE;
use crate::report::test_report::PDF_FILE;

#[derive(Deserialize)]
struct Answered {
    prompt: u64,
    answer: Answer,
}

#[derive(Deserialize)]
struct Moved {
    prompt: u64,
    test: u8,
    r#move: Move,
}

#[derive(Deserialize)]
struct AtPrompt {
    prompt: u64,
}

#[derive(Deserialize)]
struct SignalSetting {
    knob: Knob,
    value: u32,
}

/// A text that the tester adds to a test.
#[derive(Deserialize)]
#[serde(tag = "note", rename_all = "snake_case")]
enum Note {
    Remark { test: u8, text: String },
    HowMet { test: u8, text: String },
    Cause { test: u8, attempt: usize, text: String },
    CauseOfFailure { test: u8, text: String },
    Caption { photo: String, text: String },
}

pub(super) fn handle(request: &Request, remote: &Remote) -> Result<Response, Refusal> {
    match request.method {
        Method::GET | Method::HEAD => get(request, remote),
        Method::POST => post(request, remote),
        _ => Err(Refusal::not_found()),
    }
}

fn get(request: &Request, remote: &Remote) -> Result<Response, Refusal> {
    let language = request.language;
    match request.path.split('/').collect::<Vec<_>>()[..] {
        ["words"] => Ok(Response::json(&assets::words(language))),
        ["state"] => change(request, remote, |_| Ok(())),
        ["answers", test] => {
            let test = test_number(test)?;
            remote.call(move |workbench| Ok(Response::json(&state::answers(workbench.bench()?, test, language))))
        }
        ["photo", name] => {
            let name = name.to_owned();
            remote.call(move |workbench| photos::show(workbench.bench()?, &name))
        }
        ["signal.wav"] => remote.call(|workbench| file(&workbench.bench()?.signal_file(), "audio/wav")),
        [KEY_FILE] => remote.call(|workbench| of_programming(workbench.bench()?, KEY_FILE, "application/xml")),
        [SHEET_FILE] => remote.call(|workbench| of_programming(workbench.bench()?, SHEET_FILE, "application/pdf")),
        [PDF_FILE] => remote.call(|workbench| workbench.pdf()),
        _ => assets::file(&request.path).ok_or_else(Refusal::not_found),
    }
}

fn post(request: &Request, remote: &Remote) -> Result<Response, Refusal> {
    match request.path.split('/').collect::<Vec<_>>()[..] {
        ["details"] => {
            let fields: BTreeMap<String, String> = request.json()?;
            change(request, remote, move |workbench| workbench.set_fields(&fields))
        }
        ["begin"] => change(request, remote, |workbench| workbench.begin()),
        ["answer"] => {
            let Answered { prompt, answer } = request.json()?;
            change(request, remote, move |workbench| workbench.answer(prompt, answer))
        }
        ["freshen"] => {
            let AtPrompt { prompt } = request.json()?;
            change(request, remote, move |workbench| Ok(workbench.bench_at(prompt)?.freshen_message()?))
        }
        ["signal"] => {
            let SignalSetting { knob, value } = request.json()?;
            change(request, remote, move |workbench| Ok(workbench.bench()?.set_signal(knob, value)?))
        }
        ["move"] => {
            let Moved { prompt, test, r#move } = request.json()?;
            change(request, remote, move |workbench| workbench.move_to(prompt, test, r#move))
        }
        ["note"] => {
            let note = request.json()?;
            change(request, remote, move |workbench| match note {
                Note::Remark { test, text } => Ok(workbench.bench()?.set_remark(test, &text)?),
                Note::HowMet { test, text } => Ok(workbench.bench()?.set_how_met(test, &text)?),
                Note::Cause { test, attempt, text } => Ok(workbench.bench()?.set_cause(test, attempt, &text)?),
                Note::CauseOfFailure { test, text } => Ok(workbench.bench()?.set_cause_of_failure(test, &text)?),
                Note::Caption { photo, text } => photos::set_caption(workbench.bench()?, &photo, &text),
            })
        }
        ["photos", test] => {
            // A large photo takes seconds to read, and the run need not wait for that.
            let (test, picture) = (test_number(test)?, photos::read_upload(&request.body)?);
            change(request, remote, move |workbench| Ok(workbench.bench()?.add_photo(test, &picture).map(drop)?))
        }
        ["move-photo"] => {
            let wanted = request.json()?;
            change(request, remote, move |workbench| photos::move_photo(workbench.bench()?, &wanted))
        }
        ["put-away"] => {
            let AtPrompt { prompt } = request.json()?;
            change(request, remote, move |workbench| workbench.put_away(prompt))
        }
        ["report"] => Ok(Response::json(&remote.call(|workbench| workbench.write_report())?)),
        ["verify"] => Ok(Response::json(&report::verify(&request.body, request.language)?)),
        _ => Err(Refusal::not_found()),
    }
}

/// Makes a change, and answers with the state that follows.
fn change(
    request: &Request,
    remote: &Remote,
    job: impl FnOnce(&mut Workbench) -> Result<(), Refusal> + Send + 'static,
) -> Result<Response, Refusal> {
    let language = request.language;
    remote.call(move |workbench| {
        job(workbench)?;
        Ok(Response::json(&state::of(workbench, language)))
    })
}

fn test_number(text: &str) -> Result<u8, Refusal> {
    text.parse().map_err(|_| Refusal::not_found())
}

fn of_programming(bench: &Bench, name: &str, media_type: &'static str) -> Result<Response, Refusal> {
    bench.write_sheet()?;
    file(&bench.folder().join(name), media_type)
}

fn file(path: &Path, media_type: &'static str) -> Result<Response, Refusal> {
    Ok(Response { media_type, body: std::fs::read(path).map_err(|_| Refusal::not_found())? })
}
