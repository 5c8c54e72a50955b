//! A mock of a firmware on a USB port, written from `docs/firmware.md`. The built-in adapter is its product.

use std::io::{BufRead, BufReader, Lines, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Stdio};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use crc::{CRC_32_ISO_HDLC, Crc};
use serde_json::Value;

use super::Board;
use crate::support::Folder;

const CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);
const PART_BYTES: usize = 100;

/// What the device does around a request with this `op`. Its port is then gone for half a second.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Restart {
    Never,
    BeforeReplyTo(&'static str),
    AfterReplyTo(&'static str),
}

/// What the cable does to each line, in either direction.
pub(super) type Damage = Box<dyn FnMut(&mut Vec<u8>) + Send>;

pub(super) struct Firmware {
    pub(super) knows_frames: bool,
    /// The options of `adapter`.
    pub(super) product: &'static str,
    pub(super) restart: Restart,
    pub(super) damage: Damage,
}

impl Firmware {
    pub(super) fn new(knows_frames: bool) -> Firmware {
        Firmware { knows_frames, product: "", restart: Restart::Never, damage: Box::new(|_| {}) }
    }

    /// The link `port` appears in `folder` after half a second. Returns the requests that the product has got.
    pub(super) fn plug_into(self, folder: &Folder) -> Arc<Mutex<Vec<Value>>> {
        let mut command = folder.command(&format!("adapter {}", self.product));
        let mut product = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let replies = BufReader::new(product.stdout.take().unwrap()).lines();
        let acted_on = Arc::default();
        let mut device =
            Device { firmware: self, link: folder.path("port"), product, replies, acted_on: Arc::clone(&acted_on) };
        thread::spawn(move || {
            loop {
                thread::sleep(Duration::from_millis(500));
                let mut board = Board::new();
                std::os::unix::fs::symlink(&board.port, &device.link).unwrap();
                device.run_until_restart(&mut board);
                std::fs::remove_file(&device.link).unwrap();
            }
        });
        acted_on
    }
}

struct Device {
    firmware: Firmware,
    link: PathBuf,
    product: Child,
    replies: Lines<BufReader<ChildStdout>>,
    acted_on: Arc<Mutex<Vec<Value>>>,
}

/// What the device remembers of the frames.
#[derive(Default)]
struct Frames {
    last_number: Option<u32>,
    last_answer: String,
    request: String,
}

impl Device {
    fn run_until_restart(&mut self, board: &mut Board) {
        let mut frames = Frames::default();
        loop {
            let mut line = board.read_request().into_bytes();
            (self.firmware.damage)(&mut line);
            let line = String::from_utf8_lossy(&line);
            let acted_before = self.acted_on.lock().unwrap().len();
            let answer = if line.starts_with('{') { self.act(&line) } else { self.answer_frame(&line, &mut frames) };
            let acted = self.acted_on.lock().unwrap().get(acted_before).cloned().unwrap_or_default();
            if matches!(self.firmware.restart, Restart::BeforeReplyTo(op) if acted["op"] == op) {
                return;
            }
            let mut answer = answer.unwrap_or_default().into_bytes();
            (self.firmware.damage)(&mut answer);
            board.print([&answer[..], b"\r\n"].concat());
            if matches!(self.firmware.restart, Restart::AfterReplyTo(op) if acted["op"] == op) {
                return thread::sleep(Duration::from_millis(20));
            }
        }
    }

    fn act(&mut self, request: &str) -> Option<String> {
        self.acted_on.lock().unwrap().push(serde_json::from_str(request).ok()?);
        writeln!(self.product.stdin.as_mut()?, "{request}").unwrap();
        let reply = self.replies.next()?.unwrap();
        Some(if self.firmware.knows_frames { reply.replace("\"roles\"", "\"line_frames\":1,\"roles\"") } else { reply })
    }

    fn answer_frame(&mut self, line: &str, frames: &mut Frames) -> Option<String> {
        let (checked, checksum) = line.strip_prefix('@')?.rsplit_once('*')?;
        if checksum != format!("{:08x}", CRC.checksum(checked.as_bytes())) {
            return Some(frame('m', frames.last_number?.wrapping_add(1), ""));
        }
        let (kind, number, content) = (&checked[..1], u32::from_str_radix(&checked[1..9], 16).unwrap(), &checked[9..]);
        assert!(content.len() <= PART_BYTES && !content.contains(['{', '@']));
        let is_next = frames.last_number == Some(number.wrapping_sub(1));
        frames.last_answer = match kind {
            "O" => frame('a', number, &PART_BYTES.to_string()),
            _ if frames.last_number == Some(number) => return Some(frames.last_answer.clone()),
            _ if !is_next => return Some(frame('u', number, "")),
            "Q" => return Some(frame('m', number, "")),
            _ => {
                frames.request += &content.replace("~[", "{").replace("~`", "@").replace("~^", "~");
                match kind {
                    "P" => frame('a', number, ""),
                    _ => frame('r', number, &self.act(&std::mem::take(&mut frames.request))?),
                }
            }
        };
        frames.last_number = Some(number);
        Some(frames.last_answer.clone())
    }
}

fn frame(kind: char, number: u32, content: &str) -> String {
    let checked = format!("{kind}{number:08x}{content}");
    format!("@{checked}*{:08x}", CRC.checksum(checked.as_bytes()))
}
