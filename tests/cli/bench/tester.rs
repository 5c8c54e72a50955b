//! A scripted tester who reads the English prompts, with the reference behind a pipe as the device.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::support::{Folder, Ran};

pub(super) struct Tester {
    device: Child,
    replies: BufReader<std::process::ChildStdout>,
    /// What the device did with each message so far.
    reactions: Vec<Value>,
    /// The message that the questions are about, counted from 0.
    asked_about: usize,
    /// The first message of the test in progress.
    first_of_test: usize,
    /// The receiver's programming, of which a prompt gives only the changes.
    settings: Value,
    /// How far the receiver's clock is set from the right time, in seconds.
    clock_offset: i64,
    /// How far each device's clock is wrong all along, in seconds.
    pub(super) receivers_error: i64,
    pub(super) senders_error: i64,
    /// The sender's timestamps move on by so much more with each alarm.
    pub(super) seconds_between_alarms: i64,
    /// The receiver's expiry limit, if it is not the one that it was told.
    pub(super) real_expiry_seconds: Option<u32>,
    /// The time up to which the receiver's clock has been advanced.
    last_tick: i64,
    /// The answers about the device that differ from those for the reference, by some words of their questions.
    pub(super) declarations: Vec<(&'static str, &'static str)>,
    /// The file to which the monitor's lines go, if they are not pasted.
    pub(super) monitor_log: Option<&'static str>,
    /// The last line that the monitor has printed.
    pub(super) monitor_line: String,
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

fn text_ric(text: &str) -> u32 {
    after(text, "text RIC ").unwrap().split(',').next().unwrap().parse().unwrap()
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
        Tester {
            device,
            replies,
            reactions: Vec::new(),
            asked_about: 0,
            first_of_test: 0,
            settings: json!({"op": "reset", "mode": "mixed", "on_expired": "warn", "keys": []}),
            clock_offset: 0,
            receivers_error: 0,
            senders_error: 0,
            seconds_between_alarms: 0,
            real_expiry_seconds: None,
            last_tick: now(),
            declarations: Vec::new(),
            monitor_log: None,
            monitor_line: String::new(),
            screen: String::new(),
        }
    }

    fn ask_device(&mut self, mut request: Value) -> Value {
        // The clock of the adapter stands still by itself.
        let seconds = now() - self.last_tick;
        self.last_tick += seconds;
        if seconds > 0 && request["op"] != "reset" {
            self.ask_device(json!({"op": "advance", "seconds": seconds}));
        }
        request["id"] = 1.into();
        writeln!(self.device.stdin.as_mut().unwrap(), "{request}").unwrap();
        let mut reply = String::new();
        self.replies.read_line(&mut reply).unwrap();
        serde_json::from_str(&reply).unwrap()
    }

    /// Answers every prompt of a run. `interfere` sees the screen first, and may answer instead; "EOF" walks away.
    /// In its answer, "LINE" stands for the monitor's line for a new alarm, "LAST" for the line before, and
    /// "TRUTH" for what the tester would say anyway.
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
            let is_listening = shown.ends_with(b"type - and an empty line.\n");
            if !is_listening && !shown.ends_with(b"\n  > ") {
                continue;
            }
            let prompt = String::from_utf8(std::mem::take(&mut shown)).unwrap();
            self.screen += &prompt;
            assert!(self.screen.len() < 500_000, "the dialogue goes round in circles: {prompt}");
            self.act(folder, &prompt);
            if is_listening {
                self.append_to_log(folder, &prompt);
                continue;
            }
            let answer = match interfere(&self.screen) {
                Some("TRUTH") | None => self.answer(&prompt),
                Some(answer) if answer.contains("LINE") => answer.replace("LINE", self.trigger(&prompt).trim_end()),
                Some(answer) => answer.replace("LAST", self.monitor_line.trim_end()),
            };
            self.screen += &format!("{answer}\n");
            keyboard = keyboard.filter(|_| answer != "EOF");
            keyboard.iter_mut().for_each(|keyboard| writeln!(keyboard, "{answer}").unwrap());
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
        if prompt.contains("Send message 1 of") || prompt.contains("sender (1 of") {
            self.first_of_test = self.reactions.len();
        }
        // Tests 4 and 11 ask afterwards.
        if let Some((number, _)) = after(prompt, "do at message ").and_then(|turn| turn.split_once(" of ")) {
            self.asked_about = self.first_of_test + number.parse::<usize>().unwrap() - 1;
        }
        if prompt.contains("clear its memory")
            && let Some(time) = self.ask_device(json!({"op": "clock"})).get("time")
        {
            self.settings["time"] = time.clone();
            self.ask_device(self.settings.clone());
        }
        if prompt.contains("Accept the new time") {
            self.ask_device(json!({"op": "confirm"}));
        }
    }

    pub(super) fn program(&mut self, folder: &Folder, prompt: &str) {
        let single = prompt.lines().filter_map(|line| line.trim().split_once(" with the key "));
        let mut keys: Vec<Value> =
            single.map(|(to, key)| json!({"ric": address(to).0, "sub": address(to).1, "key": key})).collect();
        if let Some((ric, rest)) = after(prompt, "Text RIC ").and_then(|line| line.split_once(" with the ")) {
            let (ric, count) = (ric.parse::<u32>().unwrap(), rest.split(' ').next().unwrap().parse().unwrap());
            let xml = folder.read(after(prompt, "Key file to import: ").unwrap());
            let of_text_ric =
                xml.split('<').filter(|element| element.contains("\"E\"")).filter_map(|it| after(it, " Key=\""));
            let entry = |(index, key): (usize, &str)| json!({"ric": ric, "sub": "E", "index": index, "key": key[..64]});
            keys.extend(of_text_ric.take(count).enumerate().map(entry));
        }
        if !keys.is_empty() {
            self.settings["keys"] = keys.into();
        }
        if let Some(clock) = after(prompt, "Clock: ") {
            let stated = jiff::civil::DateTime::strptime("%d.%m.%Y %H:%M", clock.get(..16).unwrap_or_default());
            let time = stated.map(|time| jiff::tz::TimeZone::UTC.to_timestamp(time).unwrap().as_second());
            self.clock_offset = time.map_or(0, |time| time - now());
        }
        let number = |label| after(prompt, label).map(|rest| rest.split(' ').next().unwrap().parse::<u32>().unwrap());
        let changes = [
            ("time", Some(json!(now() + self.clock_offset + self.receivers_error))),
            (
                "mode",
                after(prompt, "Mode: ")
                    .map(|mode| json!(if mode.starts_with("encrypted") { "crypto_only" } else { "mixed" })),
            ),
            ("expiry_seconds", number("After ").map(|minutes| json!(self.real_expiry_seconds.unwrap_or(60 * minutes)))),
            ("duplicate_seconds", number("suppressed for ").map(|minutes| json!(60 * minutes))),
            ("time_ric", number("Time RIC: ").map(|ric| json!(ric))),
            ("lock_word", after(prompt, "Lock word: ").map(|word| json!(word))),
            ("on_expired", prompt.contains("discard it").then(|| json!("discard"))),
        ];
        for (name, value) in changes {
            if let Some(value) = value {
                self.settings[name] = value;
            }
        }
        assert_eq!(self.ask_device(self.settings.clone()), json!({"id": 1}));
    }

    fn deliver(&mut self, (ric, sub): (u32, &str), message: &str) {
        let reaction = self.ask_device(json!({"op": "receive", "ric": ric, "sub": sub, "message": message}));
        self.asked_about = self.reactions.len();
        self.reactions.push(reaction);
    }

    /// The monitor hears other traffic too, and the network sends the alarm twice.
    fn append_to_log(&mut self, folder: &Folder, prompt: &str) {
        let line = self.trigger(prompt).replace('\n', "");
        let mut log = std::fs::File::options().append(true).open(folder.path(self.monitor_log.unwrap())).unwrap();
        let other = "POCSAG1200: Address:  777777  Function: 3  Alpha:   Musterweg 5, Person in Not";
        log.write_all(format!("{other}\n{line}\n{line}\n").as_bytes()).unwrap();
    }

    /// Triggers the alarm on the sender, and gives the monitor's line, wrapped as a narrow window would.
    fn trigger(&mut self, prompt: &str) -> String {
        let to = after(prompt, "Address:").unwrap();
        let ((ric, sub), index) = after(to, "key index ")
            .map_or_else(|| (address(to), 0), |index| ((text_ric(to), "A"), index.parse::<u8>().unwrap()));
        let minutes: i64 = after(prompt, "Clock:").unwrap().split(' ').next().unwrap().parse().unwrap_or(0);
        let reply = self.ask_device(json!({
            "op": "encrypt", "ric": ric, "sub": sub, "key": after(prompt, "Key:"), "key_index": index, "time": now() + 60 * minutes + self.senders_error,
            "text": after(prompt, "Text:").unwrap().replace("<CR><LF>", "\r\n"), "pad": !prompt.contains("Padding:  off"),
        }));
        self.senders_error += self.seconds_between_alarms;
        let message = reply["message"].as_str().unwrap();
        self.deliver((ric, sub), message);
        self.monitor_line = format!(
            "POCSAG1200: Address: {ric}  Function: {}  Alpha:   {}\n{}<NUL>\n",
            "ABCD".find(sub).unwrap(),
            &message[..20],
            &message[20..]
        );
        self.monitor_line.clone()
    }

    fn answer(&mut self, prompt: &str) -> String {
        let question = prompt.lines().nth_back(1).unwrap();
        let yes_if = |holds: bool| if holds { "y" } else { "n" }.to_owned();
        let asks = |words: &str| question.contains(words);
        let reaction = self.reactions.get(self.asked_about).cloned().unwrap_or_default();
        if let Some((_, answer)) = self.declarations.iter().find(|(words, _)| asks(words)) {
            (*answer).to_owned()
        } else if prompt.contains("paste the same once more") {
            self.monitor_line.clone()
        } else if asks("Paste the monitor") {
            self.trigger(prompt)
        } else if asks("Did it ring") || asks("siren driven") {
            yes_if(reaction["alarm"] == true)
        } else if asks("receiver signalled") {
            yes_if(reaction["alarm"] == true && reaction["display"].as_str().is_some_and(asks))
        } else if asks("a new text?") {
            yes_if(reaction["display"].is_string())
        } else if asks("show exactly this") || asks("begin with this") {
            let offered: Vec<_> = prompt.lines().filter_map(|line| line.strip_prefix("    | ")).collect();
            let display = reaction["display"].as_str().unwrap_or_default();
            yes_if(if asks("begin with") { display.starts_with(offered[0]) } else { display.lines().eq(offered) })
        } else if asks("What does it show?") {
            // A garbled text can hold a lone line break, which would answer the next question too.
            reaction["display"].as_str().unwrap_or("-").replace("\r\n", "<LF>").replace(['\r', '\n'], "<LF>")
        } else if asks("Any warning") {
            crate::support::items(&reaction["warnings"])
                .iter()
                .map(|warning| warning.as_str().unwrap())
                .collect::<Vec<_>>()
                .join(" ")
        } else if asks("local time") {
            let time = self.ask_device(json!({"op": "clock"}))["time"].as_i64().unwrap();
            jiff::Timestamp::from_second(time + 3600).unwrap().strftime("%d.%m.%y %H:%M CET").to_string()
        } else if asks("[y/n]") {
            yes_if(!["erase", "siren", "menu", "software", "repeated now", "Try it again"].into_iter().any(asks))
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
