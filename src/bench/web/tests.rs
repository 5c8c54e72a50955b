use std::io::{Read, Write};
use std::net::TcpStream;

use tempfile::TempDir;

use super::*;
use crate::bench::tests::{Air, open, pager};

struct OneRun(TempDir);

impl Workplace for OneRun {
    fn folder(&self) -> &Path {
        self.0.path()
    }
    fn details_file(&self) -> &Path {
        Path::new("no such details.toml")
    }
    fn has_setup(&self) -> bool {
        false
    }
    fn can_be_tested(&self) -> Vec<Tested> {
        vec![Tested::Receiver]
    }
    fn resume(&self) -> anyhow::Result<Option<Bench>> {
        Ok(Some(open(self.folder(), &Air::default()).unwrap()))
    }
    fn begin(&self, _: Tested, _: Option<Address>) -> anyhow::Result<Bench> {
        unreachable!("the run is open from the start")
    }
    fn write_details(&self, _: &str) -> anyhow::Result<()> {
        unreachable!("no form is filled in")
    }
    fn write_reports(&self, _: &mut Bench) -> anyhow::Result<RunResult> {
        panic!("a planted fault in the report")
    }
    fn put_away(&self) -> anyhow::Result<()> {
        unreachable!("the report fails first")
    }
}

/// An upload is read on a thread of the server. A photo is then saved, and later printed, on the workbench's thread.
#[test]
fn a_panic_on_either_thread_ends_only_its_request() {
    let (remote, jobs) = Remote::new();
    std::thread::spawn(move || {
        let workplace = OneRun(TempDir::new().unwrap());
        let mut workbench = Workbench::open(&workplace).unwrap();
        workbench.bench().unwrap().set_devices(pager()).unwrap();
        workbench.work(&jobs)
    });
    let server = Server::bind(0).unwrap();
    let address = server.address();
    std::thread::spawn(move || {
        server.serve(Arc::new(move |request| match request.path.as_str() {
            "reading" => panic!("a planted fault in reading an upload"),
            "saving" => remote.call(|workbench| {
                workbench.bench()?.state.run.receiver = None;
                panic!("a planted fault in the middle of a change")
            }),
            _ => routes::handle(request, &remote),
        }))
    });
    let (host, token) = address.trim_start_matches("http://").split_once('/').unwrap();
    let post = |path: &str, body: &str| {
        let (mut stream, mut reply, length) = (TcpStream::connect(host).unwrap(), String::new(), body.len());
        let head = format!("POST /{token}{path} HTTP/1.1\r\nHost: {host}\r\nContent-Length: {length}");
        write!(stream, "{head}\r\nConnection: close\r\n\r\n{body}").unwrap();
        stream.read_to_string(&mut reply).unwrap();
        reply
    };
    for path in ["reading", "saving", "report"] {
        let reply = post(path, "upload");
        assert!(reply.starts_with("HTTP/1.1 500") && reply.contains("are saved"), "{reply}");
        let reply = post("note", &format!(r#"{{"note":"remark","test":1,"text":"after {path}"}}"#));
        assert!(reply.contains(&format!(r#""remark":"after {path}""#)), "{reply}");
        assert!(reply.contains(r#""kind":"program""#) && reply.contains(r#""devices.lock":"yes""#), "{reply}");
    }
}

/// Tests always unwind, so the test above would not notice such a profile.
#[test]
fn no_profile_aborts_on_a_panic() {
    let manifest: toml::Table = include_str!("../../../Cargo.toml").parse().unwrap();
    assert!(manifest["profile"].as_table().unwrap().values().all(|profile| profile.get("panic").is_none()));
}
