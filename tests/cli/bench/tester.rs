//! A scripted tester who reads the English prompts, with the reference behind a pipe as the device.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::support::{Folder, Ran};

pub(super) struct Tester {
    device: Child,
    replies: BufReader<std::process::ChildStdout>,
    reaction: Value,
    /// All that was shown and typed.
    pub(super) screen: String,
}

fn after<'a>(screen: &'a str, label: &str) -> Option<&'a str> {
    screen.rsplit_once(label)?.1.lines().next().map(str::trim)
}

fn address(text: &str) -> (u32, &str) {
    let (ric, sub) = text.split_once('-').unwrap();
    (ric.parse().unwrap(), &sub[..1])
}

fn now() -> i64 {
    jiff::Timestamp::now().as_second()
}

impl Tester {
    pub(super) fn new(folder: &Folder, device_options: &str) -> Tester {
        let mut device = folder
            .command(&format!("adapter {device_options}"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let replies = BufReader::new(device.stdout.take().unwrap());
        Tester { device, replies, reaction: Value::Null, screen: String::new() }
    }

    fn ask_device(&mut self, mut request: Value) -> Value {
        request["id"] = 1.into();
        writeln!(self.device.stdin.as_mut().unwrap(), "{request}").unwrap();
        let mut reply = String::new();
        self.replies.read_line(&mut reply).unwrap();
        serde_json::from_str(&reply).unwrap()
    }

    /// Answers every prompt of a run. `interfere` sees the screen first, and may answer instead; "EOF" walks away.
    pub(super) fn operate(
        &mut self,
        folder: &Folder,
        options: &str,
        mut interfere: impl FnMut(&str) -> Option<&'static str>,
    ) -> Ran {
        let mut run = folder
            .command(&format!("run {options}"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut keyboard, mut output) = (run.stdin.take(), BufReader::new(run.stdout.take().unwrap()).bytes());
        let mut shown = Vec::new();
        while let Some(Ok(byte)) = output.next() {
            shown.push(byte);
            if shown.ends_with(b"\n  > ") {
                let prompt = String::from_utf8(std::mem::take(&mut shown)).unwrap();
                self.screen += &prompt;
                self.act(folder, &prompt);
                let answer = interfere(&self.screen).map_or_else(|| self.answer(&prompt), str::to_owned);
                self.screen += &format!("{answer}\n");
                keyboard = keyboard.filter(|_| answer != "EOF");
                keyboard.iter_mut().for_each(|keyboard| writeln!(keyboard, "{answer}").unwrap());
            }
        }
        Ran { stdout: String::from_utf8(shown).unwrap(), ..run.wait_with_output().unwrap().into() }
    }

    /// Does what the prompt tells the tester to do with the receiver.
    fn act(&mut self, folder: &Folder, prompt: &str) {
        if prompt.contains("Program the receiver") {
            self.program(folder, prompt);
        }
        if let Some(to) = after(prompt, "Send this to ") {
            let message = prompt.split("off:\n\n").nth(1).unwrap().lines().next().unwrap();
            self.deliver(address(to), message);
        }
        if prompt.contains("Accept the new time") {
            self.ask_device(json!({"op": "confirm"}));
        }
    }

    fn program(&mut self, folder: &Folder, prompt: &str) {
        let single = prompt.lines().filter_map(|line| line.trim().split_once(" with the key "));
        let mut keys: Vec<Value> =
            single.map(|(to, key)| json!({"ric": address(to).0, "sub": address(to).1, "key": key})).collect();
        if let Some(file) = after(prompt, " keys in ") {
            let xml = folder.read(file);
            keys.extend(
                xml.split(" Key=\"")
                    .skip(1)
                    .enumerate()
                    .map(|(index, rest)| json!({"ric": 1008, "sub": "E", "index": index, "key": rest[..64]})),
            );
        }
        let stated = jiff::civil::DateTime::strptime(
            "%d.%m.%Y %H:%M",
            after(prompt, "Clock: ").unwrap().get(..16).unwrap_or_default(),
        );
        let time = stated.map_or(now(), |time| jiff::tz::TimeZone::UTC.to_timestamp(time).unwrap().as_second());
        let minutes: u32 = after(prompt, "suppressed for ").unwrap().trim_end_matches(" min").parse().unwrap();
        self.ask_device(json!({
            "op": "reset", "time": time, "keys": keys, "mode": "mixed", "expiry_seconds": 1800, "on_expired": "warn", "duplicate_seconds": 60 * minutes,
            "time_ric": after(prompt, "Time RIC: ").map(|ric| ric.parse::<u32>().unwrap()), "lock_word": after(prompt, "Lock word: "),
        }));
    }

    fn deliver(&mut self, (ric, sub): (u32, &str), message: &str) {
        self.reaction = self.ask_device(json!({"op": "receive", "ric": ric, "sub": sub, "message": message}));
    }

    /// Triggers the alarm on the sender, and gives the monitor's line, wrapped as a narrow window would.
    fn trigger(&mut self, prompt: &str) -> String {
        let to = after(prompt, "Address:").unwrap();
        let ((ric, sub), index) = after(to, "key index ")
            .map_or_else(|| (address(to), 0), |index| ((1008, "A"), index.parse::<u8>().unwrap()));
        let minutes: i64 = after(prompt, "Clock:").unwrap().split(' ').next().unwrap().parse().unwrap_or(0);
        let reply = self.ask_device(json!({
            "op": "encrypt", "ric": ric, "sub": sub, "key": after(prompt, "Key:"), "key_index": index, "time": now() + 60 * minutes,
            "text": after(prompt, "Text:").unwrap().replace("\\n", "\r\n"), "pad": prompt.contains("Padding:  on"),
        }));
        let message = reply["message"].as_str().unwrap();
        self.deliver((ric, sub), message);
        format!(
            "POCSAG1200: Address: {ric}  Function: {}  Alpha:   {}\n{}<NUL>\n",
            "ABCD".find(sub).unwrap(),
            &message[..20],
            &message[20..]
        )
    }

    fn answer(&mut self, prompt: &str) -> String {
        let question = prompt.lines().nth_back(1).unwrap();
        let yes_if = |holds: bool| if holds { "y" } else { "n" }.to_owned();
        let asks = |words: &str| question.contains(words);
        if asks("Paste the monitor") {
            self.trigger(prompt)
        } else if asks("Did it ring") {
            yes_if(self.reaction["alarm"] == true)
        } else if asks("show exactly this") {
            let offered: Vec<_> = prompt.lines().filter_map(|line| line.strip_prefix("    | ")).collect();
            match self.reaction["display"].as_str() {
                Some(display) if !display.lines().eq(offered) => display.replace("\r\n", "\\n"),
                display => yes_if(display.is_some()),
            }
        } else if asks("Any warning") {
            crate::support::items(&self.reaction["warnings"])
                .iter()
                .map(|warning| warning.as_str().unwrap())
                .collect::<Vec<_>>()
                .join(" ")
        } else if asks("local time") {
            let time = self.ask_device(json!({"op": "clock"}))["time"].as_i64().unwrap();
            jiff::Timestamp::from_second(time + 3600).unwrap().strftime("%d.%m.%y %H:%M CET").to_string()
        } else if asks("[y/n]") {
            yes_if(!asks("erase") && !asks("siren") && !asks("menu"))
        } else {
            String::new()
        }
    }
}

impl Drop for Tester {
    fn drop(&mut self) {
        self.device.stdin.take();
        self.device.wait().unwrap();
    }
}
