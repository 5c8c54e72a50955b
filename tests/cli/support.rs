use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_boskrypt-iop");
pub(crate) const TEST_KEY: &str = "0123456789ABCDEF0123456789ABCDEF0123456789ABCDEF0123456789ABCDEF";
/// Stands for a user's real key.
pub(crate) const SECRET_KEY: &str = "B5769FA0F1483F95A90D9DF2F130D60FCF04BD93F50AE69514DA8C659CE2B10C";

pub(crate) fn project_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

pub(crate) fn project_text(name: &str) -> String {
    fs::read_to_string(project_file(name)).unwrap()
}

pub(crate) fn project_json(name: &str) -> Value {
    serde_json::from_str(&project_text(name)).unwrap()
}

pub(crate) fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

pub(crate) fn case<'a>(result: &'a Value, id: &str) -> &'a Value {
    items(&result["cases"]).iter().find(|case| case["id"] == id).unwrap_or_else(|| panic!("no case {id}"))
}

/// Fails if any eight digits of the secret key appear in `text`.
#[track_caller]
pub(crate) fn assert_no_secret(text: &str) {
    let text = text.to_uppercase();
    assert!((0..=56).all(|at| !text.contains(&SECRET_KEY[at..at + 8])), "{text}");
}

pub(crate) fn utf16(text: &str) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// `text` as editors save it. It must have no character beyond Latin-1.
pub(crate) fn as_saved(text: &str) -> [Vec<u8>; 3] {
    let crlf = text.replace('\n', "\r\n");
    [format!("\u{FEFF}{crlf}").into_bytes(), utf16(&crlf), crlf.chars().map(|c| c as u8).collect()]
}

#[derive(Debug)]
pub(crate) struct Ran {
    pub(crate) code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Ran {
    pub(crate) fn all(&self) -> String {
        format!("{}{}", self.stdout, self.stderr)
    }

    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Ran {
        assert_eq!(self.code, Some(code), "{}", self.all());
        self
    }

    #[track_caller]
    pub(crate) fn says(self, words: &str) -> Ran {
        assert!(self.all().contains(words), "expected {words:?} in:\n{}", self.all());
        self
    }

    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

impl From<std::process::Output> for Ran {
    fn from(output: std::process::Output) -> Ran {
        Ran {
            code: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

pub(crate) struct Folder(tempfile::TempDir);

impl Folder {
    pub(crate) fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub(crate) fn read(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    /// Waits until another process has written this file.
    #[cfg(unix)]
    pub(crate) fn await_file(&self, name: &str) {
        let started = std::time::Instant::now();
        while !self.path(name).exists() {
            assert!(started.elapsed().as_secs() < 300, "{name} did not appear");
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
    }

    pub(crate) fn result(&self) -> Value {
        serde_json::from_str(&self.read("iop-results/result.json")).unwrap()
    }

    /// `line` is split as a shell would. The word `IOP` in it, or in a quoted command, is the binary.
    pub(crate) fn command(&self, line: &str) -> Command {
        let quoted = shlex::try_quote(BINARY).unwrap();
        let words = shlex::split(line)
            .unwrap()
            .into_iter()
            .map(|word| if word == "IOP" { BINARY.into() } else { word.replace("IOP ", &format!("{quoted} ")) });
        let mut command = Command::new(BINARY);
        command.args(words).current_dir(self.0.path()).stdin(Stdio::null());
        command
            .env("TZ", "UTC0")
            .env("LC_ALL", "C")
            .env_remove("LANGUAGE")
            .env_remove("CLICOLOR_FORCE")
            .env_remove("NO_COLOR");
        command
    }

    pub(crate) fn run(&self, line: &str) -> Ran {
        self.command(line).output().unwrap().into()
    }

    pub(crate) fn run_with_input(&self, line: &str, input: impl AsRef<[u8]>) -> Ran {
        self.write("stdin", input);
        self.command(line).stdin(fs::File::open(self.path("stdin")).unwrap()).output().unwrap().into()
    }

    /// The text of a PDF as a reader would select it, with single blanks between the words.
    pub(crate) fn pdf_text(&self, name: &str) -> String {
        self.pdf_lines(name).split_whitespace().collect::<Vec<_>>().join(" ")
    }

    pub(crate) fn pdf_lines(&self, name: &str) -> String {
        let pdf = lopdf::Document::load(self.path(name)).unwrap();
        pdf.extract_text(&pdf.get_pages().into_keys().collect::<Vec<_>>()).unwrap()
    }

    pub(crate) fn protocol(&self) -> String {
        self.pdf_text("iop-results/pruefprotokoll.pdf")
    }
}

/// A JPEG as a phone saves it: on its side, with an orientation tag and a location. Upright, it is red at the top.
pub(crate) fn phone_photo() -> Vec<u8> {
    let pixels = image::RgbImage::from_fn(1600, 200, |x, _| if x < 800 { [255, 0, 0] } else { [0, 0, 255] }.into());
    let mut jpeg = Vec::new();
    image::codecs::jpeg::JpegEncoder::new(&mut jpeg).encode_image(&pixels).unwrap();
    let exif = b"Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0GPS 49N 8E";
    [&jpeg[..2], &[0xFF, 0xE1, 0, exif.len() as u8 + 2], exif, &jpeg[2..]].concat()
}
