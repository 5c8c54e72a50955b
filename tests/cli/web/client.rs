//! Starts `bench`, and speaks HTTP to it over a bare socket, so that a test decides every header.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::Folder;

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub(super) struct Reply {
    pub(super) status: u16,
    pub(super) head: String,
    pub(super) body: Vec<u8>,
}

impl Reply {
    pub(super) fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    #[track_caller]
    pub(super) fn json(&self) -> Value {
        assert_eq!(self.status, 200, "{}", self.text());
        serde_json::from_slice(&self.body).unwrap()
    }

    #[track_caller]
    pub(super) fn is_refused(&self, status: u16, words: &str) {
        assert_eq!(self.status, status, "{}", self.text());
        assert!(self.text().contains(words), "expected {words:?} in {:?}", self.text());
    }
}

/// Dropping it kills the program without warning.
pub(super) struct Page {
    program: Child,
    /// The host and the port.
    pub(super) host: String,
    pub(super) token: String,
}

impl Drop for Page {
    fn drop(&mut self) {
        let _ = self.program.kill();
        let _ = self.program.wait();
    }
}

impl Page {
    pub(super) fn open(folder: &Folder, options: &str) -> Page {
        let mut command = folder.command(&format!("bench --no-open {options}"));
        let mut program = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(program.stdout.as_mut().unwrap()).lines().map(Result::unwrap);
        let address = lines.find(|line| line.starts_with("http://")).expect("the address stands on a line of its own");
        let parts: Vec<&str> = address.split('/').collect();
        Page { program, host: parts[2].into(), token: parts[3].into() }
    }

    /// A run that stands at the first message of test 1.
    pub(super) fn at_first_message(folder: &Folder, options: &str) -> Page {
        let page = Page::open(folder, options);
        page.post("begin", json!({})).json();
        page.prepare();
        assert_eq!(page.step()["kind"], "send");
        page
    }

    /// Confirms the programming, and goes through the check of the set-up without a transmit program or a monitor.
    pub(super) fn prepare(&self) {
        loop {
            let step = self.step();
            let choice = match step["kind"].as_str().unwrap() {
                _ if !step["test"].is_null() => return,
                "check_send" | "check_failed" => 1,
                _ => 0,
            };
            self.answer(step["choices"][choice]["answer"].clone()).json();
        }
    }

    pub(super) fn answer(&self, answer: Value) -> Reply {
        self.post("answer", json!({ "prompt": self.step()["id"], "answer": answer }))
    }

    /// Presses Ctrl-C, and returns the exit code.
    #[cfg(unix)]
    pub(super) fn interrupt(mut self) -> Option<i32> {
        use rustix::process::{Pid, Signal, kill_process};
        kill_process(Pid::from_child(&self.program), Signal::INT).unwrap();
        self.program.wait().unwrap().code()
    }

    /// `head` is the request line and the headers, each with its line end.
    pub(super) fn send(&self, head: &str, body: &[u8]) -> Reply {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.write_all(format!("{head}Connection: close\r\n\r\n").as_bytes()).unwrap();
        stream.write_all(body).unwrap();
        let mut reader = BufReader::new(stream);
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            assert_ne!(reader.read_line(&mut head).unwrap(), 0, "the reply ends in its head: {head}");
        }
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")).unwrap();
        let mut body = vec![0; length.parse().unwrap()];
        reader.read_exact(&mut body).unwrap();
        Reply { status: head[9..12].parse().unwrap(), head, body }
    }

    pub(super) fn head(&self, method: &str, path: &str) -> String {
        format!("{method} /{}/{path} HTTP/1.1\r\nHost: {}\r\n", self.token, self.host)
    }

    pub(super) fn get(&self, path: &str) -> Reply {
        self.send(&self.head("GET", path), b"")
    }

    pub(super) fn upload(&self, path: &str, body: &[u8]) -> Reply {
        self.send(&format!("{}Content-Length: {}\r\n", self.head("POST", path), body.len()), body)
    }

    pub(super) fn post(&self, path: &str, body: Value) -> Reply {
        self.upload(path, body.to_string().as_bytes())
    }

    pub(super) fn state(&self) -> Value {
        self.get("state").json()
    }

    pub(super) fn step(&self) -> Value {
        self.state()["run"]["step"].clone()
    }

    /// Presses the first button of `step`, which may no longer be the open one.
    pub(super) fn press_first(&self, step: &Value) -> Reply {
        self.post("answer", json!({ "prompt": step["id"], "answer": step["choices"][0]["answer"] }))
    }

    pub(super) fn choose_first(&self) {
        self.press_first(&self.step()).json();
    }
}
