//! The terminal and the files of a bench run.

use std::io::BufRead;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use anyhow::bail;
use sha2::{Digest, Sha256};

use crate::adapter::interrupt;
use crate::bench::desk::{Desk, Workplace};
use crate::bench::saved::{Arrangement, SavedRun};
use crate::boskrypt::address::Address;
use crate::cli::{air, files, output};
use crate::pocsag::codewords::Impairment;
use crate::report::picture::Picture;
use crate::text;

const SAVED_RUN: &str = "bench.json";

/// The desk for a new run in `folder`, or for the one that is saved there.
pub(super) fn open_desk(folder: &Path, arrangement: Arrangement, air: &air::Args) -> anyhow::Result<Desk> {
    let path = folder.join(SAVED_RUN);
    let run = if path.exists() {
        SavedRun::parse(&path.display().to_string(), &text::read_file(&path)?)?
    } else {
        SavedRun::new(arrangement.clone())
    };
    if let Some(what) = run.arrangement.difference_from(&arrangement) {
        bail!(
            "{} is a bench run with another {what}; resume it as it was started, or choose another --out",
            path.display()
        );
    }
    // A thread reads, so that Ctrl-C is noticed while a question is open.
    let (lines, typed) = mpsc::channel();
    std::thread::spawn(move || {
        std::io::stdin().lock().split(b'\n').map_while(Result::ok).try_for_each(|line| lines.send(line))
    });
    let is_german = sys_locale::get_locale().is_some_and(|locale| locale.starts_with("de"));
    Ok(Desk::new(Terminal { folder: folder.to_owned(), air: air.clone(), typed, is_german }, run))
}

struct Terminal {
    folder: PathBuf,
    air: air::Args,
    typed: Receiver<Vec<u8>>,
    is_german: bool,
}

fn in_words(error: anyhow::Error) -> String {
    format!("{error:#}")
}

impl Workplace for Terminal {
    fn is_german(&self) -> bool {
        self.is_german
    }

    fn show(&mut self, text: &str) {
        // Without a screen the tester will end the run, and all is saved.
        let _ = output::print(text);
    }

    fn read_line(&mut self) -> Option<String> {
        while !interrupt::is_requested() {
            match self.typed.recv_timeout(Duration::from_millis(50)) {
                Ok(line) => {
                    return Some(text::decode_bytes(&line).trim_end_matches('\r').to_owned());
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        self.show("\n\n");
        None
    }

    fn save(&mut self, run: &SavedRun) -> Result<(), String> {
        let json = serde_json::to_string_pretty(run).map_err(|error| error.to_string())?;
        files::replace(&self.folder.join(SAVED_RUN), json + "\n").map_err(in_words)
    }

    fn put_on_air(&mut self, address: Address, message: &str) -> Result<(PathBuf, bool), String> {
        let path = self.folder.join("bench-message.wav");
        self.air.send(address, message, &Impairment::default(), &path).map_err(in_words)?;
        Ok((path, self.air.transmits()))
    }

    fn write_key_file(&mut self, xml: &str) -> Result<PathBuf, String> {
        let path = self.folder.join("bench-keys.xml");
        files::replace(&path, xml).map_err(in_words).map(|()| path)
    }

    fn keep_photo(&mut self, photo: &Path) -> Result<PathBuf, String> {
        let picture = Picture::load(photo).map_err(|error| error.to_string())?;
        // Named by content, so that no photo replaces another.
        let copy = PathBuf::from(format!("bench-photos/{}.jpg", hex::encode(&Sha256::digest(&picture.jpeg)[..8])));
        files::replace(&self.folder.join(&copy), &picture.jpeg).map_err(in_words).map(|()| copy)
    }
}
