//! `serial`, with the test as the device on the other side of a pseudo-terminal.

mod bad_line;
mod firmware;

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::thread;
use std::time::Duration;

use rstest::rstest;
use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};

use crate::support::{Folder, Ran, SECRET_KEY, assert_no_secret};

const HELLO: &str = r#"{"id":1,"op":"hello","protocol":1}"#;
const CLOCK: &str = r#"{"id":2,"op":"clock"}"#;

struct Board {
    port: String,
    uart: BufReader<File>,
    /// Without this, reading would fail whenever no adapter has the port open.
    _keeps_the_port_open: File,
}

impl Board {
    fn new() -> Board {
        let uart = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        rustix::io::fcntl_setfd(&uart, rustix::io::FdFlags::CLOEXEC).unwrap();
        pty::grantpt(&uart).unwrap();
        pty::unlockpt(&uart).unwrap();
        let port = pty::ptsname(&uart, Vec::new()).unwrap().into_string().unwrap();
        let open = rustix::fs::open(&port, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty()).unwrap();
        Board { port, uart: BufReader::new(uart.into()), _keeps_the_port_open: open.into() }
    }

    /// Starts `serial` on this board's port, with `requests` waiting on its stdin.
    fn connect(&self, folder: &Folder, options: &str, requests: &[&str]) -> Child {
        folder.write("requests", requests.join("\n"));
        let mut command = folder.command(&format!("serial {} {options}", self.port));
        command.stdin(File::open(folder.path("requests")).unwrap()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command.spawn().unwrap()
    }

    fn read_request(&mut self) -> String {
        self.uart.by_ref().lines().map(Result::unwrap).find(|line| !line.is_empty()).unwrap()
    }

    fn print(&mut self, bytes: impl AsRef<[u8]>) {
        self.uart.get_mut().write_all(bytes.as_ref()).unwrap();
    }
}

fn finish(adapter: Child) -> Ran {
    adapter.wait_with_output().unwrap().into()
}

#[test]
fn a_device_with_a_prompt_a_log_and_an_echo_passes_the_iop_tests() {
    let (folder, mut board) = (Folder::new(), Board::new());
    let command = format!("run --filter iop/* -- IOP serial {} --baud 9600 --timeout 60", board.port);
    let mut firmware = folder.command("adapter").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut requests, replies) = (firmware.stdin.take().unwrap(), BufReader::new(firmware.stdout.take().unwrap()));
    thread::spawn(move || {
        let mut replies = replies.lines();
        loop {
            let request = board.read_request();
            writeln!(requests, "{request}").unwrap();
            let reply = replies.next().unwrap().unwrap();
            board.print(b"\xFE\0Boot loader 1.0\r\n");
            board.print(format!("> {request}\r\n{{\"level\":\"debug\"}}\r\x1B[32m> {reply}\r\n> "));
        }
    });
    folder.run(&command).exits(0);
    assert_eq!(folder.result()["iop"], "pass");
    firmware.kill().unwrap();
    firmware.wait().unwrap();
}

#[test]
fn the_next_request_waits_for_the_reply() {
    let (folder, mut board) = (Folder::new(), Board::new());
    let adapter = board.connect(&folder, "", &[CLOCK, r#"{"id":3,"op":"confirm"}"#]);
    assert_eq!(board.read_request(), CLOCK);
    thread::sleep(Duration::from_millis(300));
    assert_eq!(board.uart.buffer().len() as u64 + rustix::io::ioctl_fionread(board.uart.get_ref()).unwrap(), 0);
    board.print("{\"id\":2,\"time\":5}\n");
    board.read_request();
    board.print("{\"id\":3}\n");
    assert_eq!(finish(adapter).exits(0).stdout, "{\"id\":2,\"time\":5}\n{\"id\":3}\n");
}

#[test]
fn hello_is_repeated_for_a_device_that_boots_and_a_second_reply_is_skipped() {
    let (folder, mut board) = (Folder::new(), Board::new());
    let adapter = board.connect(&folder, "--timeout 60", &[HELLO, CLOCK]);
    assert_eq!([board.read_request(), board.read_request()], [HELLO, HELLO]);
    board.print("{\"id\":1}\n{\"id\":1}\n");
    while board.read_request() != CLOCK {}
    board.print("{\"id\":2,\"time\":5}\n");
    assert_eq!(finish(adapter).exits(0).stdout, "{\"id\":1}\n{\"id\":2,\"time\":5}\n");
}

#[test]
fn only_a_reply_to_hello_that_came_twice_is_believed() {
    let (folder, mut board) = (Folder::new(), Board::new());
    let adapter = board.connect(&folder, "--timeout 60", &[HELLO]);
    for role in ["receiver", "rver", "receiver"] {
        board.read_request();
        board.print(format!("{{\"id\":1,\"roles\":[\"{role}\"]}}\n"));
    }
    let wanted = serde_json::json!({"id": 1, "roles": ["receiver"], "unchecked_line": board.port});
    assert_eq!(finish(adapter).exits(0).json(), wanted);
}

#[test]
fn a_long_request_gets_through_while_the_device_echoes_it() {
    let (folder, mut board) = (Folder::new(), Board::new());
    let request = format!(r#"{{"id":2,"op":"import_keys","xml":"{}"}}"#, "x".repeat(1_200_000));
    let adapter = board.connect(&folder, "--timeout 60", &[&request]);
    let mut received = Vec::new();
    while !received.ends_with(b"\n") {
        let mut chunk = [0; 4096];
        let count = board.uart.read(&mut chunk).unwrap();
        board.print(&chunk[..count]);
        received.extend(&chunk[..count]);
    }
    assert!(received.trim_ascii_end() == request.as_bytes());
    board.print("{\"id\":2}\n");
    assert_eq!(finish(adapter).exits(0).says("takes 105 s at 115200 baud").stdout, "{\"id\":2}\n");
}

#[test]
fn a_device_may_really_wait_in_advance() {
    let (folder, mut board) = (Folder::new(), Board::new());
    let adapter = board.connect(&folder, "--timeout 0.1", &[r#"{"id":2,"op":"advance","seconds":60}"#]);
    board.read_request();
    thread::sleep(Duration::from_millis(500));
    board.print("{\"id\":2}\n");
    assert_eq!(finish(adapter).exits(0).stdout, "{\"id\":2}\n");
}

#[test]
fn a_lost_advance_is_not_waited_out() {
    let (folder, mut board) = (Folder::new(), Board::new());
    let adapter = board.connect(&folder, "--timeout 0.1", &[r#"{"id":2,"op":"advance","seconds":86400}"#]);
    board.read_request();
    let hello: serde_json::Value = serde_json::from_str(&board.read_request()).unwrap();
    assert_eq!(hello["op"], "hello");
    board.print(format!("{{\"id\":{}}}\n", hello["id"]));
    finish(adapter).exits(3).says("no reply to `advance`");
}

#[rstest]
#[case(HELLO, b"", &["is silent: no reply to `hello`", "115200 baud"])]
#[case(CLOCK, b"", &["is silent: no reply to `clock`", "may have crashed"])]
#[case(HELLO, b"\xF8\x80\x1B[2J", &["Its last lines were", "(--baud)"])]
#[case(CLOCK, b"{\"id\":2,\"op\":\"clock\"}\n", &["only echoed"])]
#[case(CLOCK, b"HardFault\r\n", &["  HardFault"])]
#[case(CLOCK, b"{\"id\":2,\"time\":5}", &["end each reply with a line feed"])]
fn a_missing_reply_is_explained(#[case] request: &str, #[case] output: &[u8], #[case] wanted: &[&str]) {
    let (folder, mut board) = (Folder::new(), Board::new());
    let adapter = board.connect(&folder, "--timeout 2", &[request]);
    board.read_request();
    board.print(output);
    let ran = wanted.iter().fold(finish(adapter).exits(3), |ran, words| ran.says(words));
    assert_eq!(ran.stdout, "");
    assert!(!ran.stderr.contains('\x1B'));
}

#[test]
fn a_key_in_the_device_s_log_is_hidden() {
    let (folder, mut board) = (Folder::new(), Board::new());
    let adapter = board.connect(&folder, "", &[CLOCK]);
    board.read_request();
    board.print(format!("loaded {SECRET_KEY}\n{{\"id\":2}}\n"));
    assert_no_secret(&finish(adapter).exits(0).says("device: loaded").all());
}

#[test]
fn a_busy_port_is_named_and_its_user_is_not_disturbed() {
    let (folder, mut board) = (Folder::new(), Board::new());
    let first = board.connect(&folder, "--timeout 60", &[CLOCK]);
    board.read_request();
    folder
        .run(&format!("smoke -- IOP serial {} --port-wait 0.5", board.port))
        .exits(3)
        .says(&format!("{} is busy", board.port));
    board.print("{\"id\":2}\n");
    assert_eq!(finish(first).exits(0).stdout, "{\"id\":2}\n");
}

#[test]
fn a_device_that_is_unplugged_is_reported() {
    let (folder, mut board) = (Folder::new(), Board::new());
    // Another test may get the name of the pseudo-terminal, so the port is a link that goes with it.
    std::os::unix::fs::symlink(std::mem::replace(&mut board.port, "port".into()), folder.path("port")).unwrap();
    let adapter = board.connect(&folder, "--timeout 60 --port-wait 0.2", &[CLOCK]);
    board.read_request();
    std::fs::remove_file(folder.path("port")).unwrap();
    drop(board);
    finish(adapter).exits(3).says("lost the connection");
}

#[test]
fn a_wrong_name_is_reported_and_a_file_stays_as_it_is() {
    let folder = Folder::new();
    folder.run("serial ttyUSB9 --port-wait 0.2").exits(3).says("there is no port ttyUSB9");
    folder.write("notes.txt", "mine");
    folder.run_with_input("serial notes.txt", HELLO).exits(3).says("serial port");
    assert_eq!(folder.read("notes.txt"), "mine");
}
