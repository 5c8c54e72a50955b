//! A monitor, a transmit program or an adapter that asks on the terminal, as `sudo` does.

use std::fs::File;
use std::io::{Read, Write};
use std::process::{Child, Command};

use rstest::rstest;
use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};

use crate::support::{BINARY, Folder};

const READS: &str = "printf Password: >/dev/tty; read word </dev/tty";
const HIDES_INPUT: &str = "stty -echo </dev/tty | cat";

const LISTENS: &[&str] = &["run", "--sender", "manual", "--filter", "iop/01", "--monitor", "sh asks.sh"];

/// A run with a terminal of its own.
struct Terminal {
    keyboard_and_screen: File,
    screen: String,
    run: Child,
}

impl Terminal {
    fn start(folder: &Folder, arguments: &[&str], script: &str) -> Terminal {
        folder.write("asks.sh", script);
        let ours = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        pty::unlockpt(&ours).unwrap();
        let name = pty::ptsname(&ours, Vec::new()).unwrap();
        let theirs = rustix::fs::open(name, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty()).unwrap();
        let stream = || theirs.try_clone().unwrap();
        let mut command = Command::new("setsid");
        command.args(["--ctty", "timeout", "--foreground", "300", BINARY]).args(arguments);
        command.current_dir(folder.path("")).env("LC_ALL", "C").env_remove("LANGUAGE");
        let run = command.stdin(stream()).stdout(stream()).stderr(stream()).spawn().unwrap();
        Terminal { keyboard_and_screen: ours.into(), screen: String::new(), run }
    }

    /// Reads until the screen shows `words`, or the run has ended. Returns whether it shows them.
    fn shows(&mut self, words: &str) -> bool {
        let mut chunk = [0; 4096];
        while !self.screen.contains(words)
            && let Ok(count @ 1..) = self.keyboard_and_screen.read(&mut chunk)
        {
            self.screen += &String::from_utf8_lossy(&chunk[..count]);
        }
        self.screen.contains(words)
    }

    fn type_in(&mut self, keys: &str) {
        self.keyboard_and_screen.write_all(keys.as_bytes()).unwrap();
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        // Ctrl-C
        let _ = self.keyboard_and_screen.write_all(b"\x03");
        let _ = std::io::copy(&mut self.keyboard_and_screen, &mut std::io::sink());
        let _ = self.run.wait();
    }
}

#[rstest]
fn a_monitor_that_asks_is_reported(#[values(READS, HIDES_INPUT)] script: &str) {
    let folder = Folder::new();
    let mut terminal = Terminal::start(&folder, LISTENS, script);
    assert!(terminal.shows("has stopped, because it asks on the terminal"), "{}", terminal.screen);
}

#[test]
fn a_password_for_a_late_prompt_is_stored_nowhere() {
    let folder = Folder::new();
    let mut terminal = Terminal::start(&folder, LISTENS, &format!("until [ -e ask ]; do sleep 0.1; done; {READS}"));
    assert!(terminal.shows("  > "), "{}", terminal.screen);
    folder.write("ask", "");
    assert!(terminal.shows("Do not type a password here"), "{}", terminal.screen);
    terminal.type_in("hunter2\n");
    assert!(terminal.shows("This line was dropped"), "{}", terminal.screen);
    drop(terminal);
    let files = Vec::from_iter(std::fs::read_dir(folder.path("iop-results")).unwrap().map(|file| file.unwrap().path()));
    assert!(!files.is_empty());
    for file in files.iter().filter(|file| file.is_file()) {
        assert!(!String::from_utf8_lossy(&std::fs::read(file).unwrap()).contains("hunter2"), "{}", file.display());
    }
}

#[test]
fn an_adapter_that_asks_is_reported() {
    let folder = Folder::new();
    let mut terminal = Terminal::start(&folder, &["smoke", "--timeout", "200", "--", "sh", "asks.sh"], READS);
    assert!(terminal.shows("the adapter was ended, because it asks on the terminal"), "{}", terminal.screen);
}

#[test]
fn a_transmit_program_gets_the_password_that_it_asks_for() {
    let folder = Folder::new();
    let arguments = ["run", "--receiver", "manual", "--filter", "iop/01", "--transmit", "sh asks.sh"];
    // The question ends like ours, and waits a moment so that a read of ours would come first.
    let script = r#"printf 'Password:\n  > ' >/dev/tty; sleep 1; read word </dev/tty; echo "got [$word]""#;
    let mut terminal = Terminal::start(&folder, &arguments, script);
    while terminal.shows("\n  > ") && !terminal.screen.contains("Password:") {
        let is_yes_or_no = std::mem::take(&mut terminal.screen).contains("[y/n]");
        terminal.type_in(if is_yes_or_no { "y\n" } else { "\n" });
    }
    terminal.type_in("hunter2\nanother line\n");
    assert!(terminal.shows("got [hunter2]"), "{}", terminal.screen);
}
