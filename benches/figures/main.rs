//! Measures the figures in `docs/benchmarks.md` on the release binary.
//! `cargo bench` runs all groups but `soak`; `cargo bench -- keys log` runs those.

mod measure;

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use measure::{BINARY, command, median, median_run, run};

type Group = fn(&Path);

fn main() {
    let groups: [(&str, Group); 7] = [
        ("depth", depth),
        ("runner", runner),
        ("pdf", pdf),
        ("keys", keys),
        ("log", log),
        ("fuzz", fuzz),
        ("soak", soak),
    ];
    let chosen: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for (name, group) in groups {
        if chosen == [name] {
            group(tempfile::tempdir().expect("a scratch folder").path());
        } else if chosen.iter().any(|word| word == name) || (chosen.is_empty() && name != "soak") {
            // A child's peak memory starts at its parent's, so no group may run after another in one process.
            let own = std::env::current_exe().expect("this program's path");
            assert!(Command::new(own).arg(name).status().expect("it starts").success());
        }
    }
}

/// Microseconds for one line to `program` and back.
fn ping_pong(program: &mut Command, count: usize) -> f64 {
    let line =
        format!("{{\"id\":1,\"op\":\"decrypt\",\"key\":\"{}\",\"message\":\"{}\"}}\n", "01".repeat(32), "A".repeat(60));
    let started = Instant::now();
    let mut child = program.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("it starts");
    let (mut input, mut output) =
        (child.stdin.take().expect("piped"), BufReader::new(child.stdout.take().expect("piped")));
    for _ in 0..count {
        input.write_all(line.as_bytes()).expect("it reads");
        assert!(output.read_line(&mut String::new()).expect("it answers") > 0);
    }
    drop(input);
    child.wait().expect("it exits");
    started.elapsed().as_secs_f64() * 1e6 / count as f64
}

/// Builds the C starter as `./adapter`. Unlike the reference, it shares no code with the harness.
fn build_c_starter(folder: &Path) {
    run(folder, "init --adapter c", 0);
    let built = Command::new("make").arg("--silent").current_dir(folder).status();
    assert!(built.is_ok_and(|status| status.success()), "the C starter needs make, a C compiler and libcrypto");
}

fn depth(folder: &Path) {
    build_c_starter(folder);
    println!("C starter at depth standard: {}", median_run(folder, "run -- ./adapter"));
    for depth in ["quick", "standard", "endurance"] {
        let whole = median_run(folder, &format!("run --reference --depth {depth}"));
        // The result leaves out exchanges of long cases, so the requests are counted on their way to the adapter.
        let counted = Command::new(BINARY)
            .args(["run", "--depth", depth, "--", "sh", "-c", r#"tee -a "$1.jsonl" | "$0" adapter"#, BINARY, depth])
            .current_dir(folder)
            .output();
        assert!(counted.expect("it runs").status.success());
        let requests = BufReader::new(fs::File::open(folder.join(format!("{depth}.jsonl"))).expect("a copy")).lines();
        println!("reference run at depth {depth}: {whole}, {} requests", requests.count());
    }
}

fn runner(folder: &Path) {
    build_c_starter(folder);
    let step = r#"{ do = "decrypt", text = "Brand in der Küche", expect = "ok" }"#;
    let case = |id: usize, rest: &str| {
        format!("[[case]]\nid = \"own/{id}\"\nrequirement = \"\"\nclauses = []\n{rest}steps = [{step}]\n")
    };
    let run_suite = |cases: String| {
        fs::write(folder.join("own.toml"), format!("format = 1\n{cases}")).expect("a suite");
        run(folder, "run --suites own.toml --filter own/* -- ./adapter", 0).seconds
    };
    let sweep = |count: usize| run_suite(case(0, &format!("for_each.n = {{ from = 1, to = {count} }}\n")));
    // The rounds alternate, so that both see the same load.
    let rounds: Vec<(f64, f64)> = (0..7)
        .map(|_| (ping_pong(&mut Command::new("cat"), 20_000), (sweep(20_001) - sweep(1)) * 1e6 / 20_000.0))
        .collect();
    let (bare, ours) = (median(rounds.iter().map(|round| round.0)), median(rounds.iter().map(|round| round.1)));
    println!("one exchange with the C starter: {ours:.1} us; with cat: {bare:.1} us; ratio {:.2}", ours / bare);
    println!(
        "a process for each exchange: {:.0} us",
        median((0..101).map(|_| ping_pong(&mut Command::new(folder.join("adapter")), 1)))
    );

    let [few, many] =
        [5000, 50_000].map(|count| median((0..5).map(|_| run_suite((0..count).map(|id| case(id, "")).collect()))));
    println!("5,000 cases: {few:.2} s; 50,000 cases: {many:.2} s; ratio {:.1}", many / few);
}

fn pdf(folder: &Path) {
    let kilobytes = || fs::metadata(folder.join("pruefprotokoll.pdf")).expect("a PDF").len() / 1000;
    run(folder, "run --reference", 0);
    println!("PDF without photos: {}, {} KB", median_run(folder, "report iop-results"), kilobytes());
    println!("verify: {}", median_run(folder, "verify pruefprotokoll.pdf"));

    // Grain at several scales, so that detail survives the scaling as a real photo's does.
    let grain =
        |x: u32, y: u32| (x.wrapping_mul(0x9E37_79B1) ^ y.wrapping_mul(0x85EB_CA6B)).wrapping_mul(0xC2B2_AE35) >> 27;
    let shade = |x, y| (grain(x, y) + grain(x / 4, y / 4) + 2 * grain(x / 32, y / 32)) as u8;
    let photo = image::RgbImage::from_fn(4000, 3000, |x, y| {
        [shade(x, y) + (x / 32) as u8, shade(x, y) + (y / 24) as u8, shade(x, y)].into()
    });
    photo.save(folder.join("photo.jpg")).expect("a photo");
    let details: String = (1..=12).map(|test| format!("tests.{test}.photos = \"photo.jpg\"\n")).collect();
    fs::write(folder.join("details.toml"), details).expect("details");
    println!(
        "PDF with twelve 12 MP photos: {}, {} KB",
        median_run(folder, "report iop-results --details details.toml"),
        kilobytes()
    );
}

fn keys(folder: &Path) {
    for rics in [10_000, 100_000] {
        run(folder, &format!("keys generate --ric 1-{rics} --out keys.xml --force"), 0);
        println!("keys check, {rics} RICs: {}", median_run(folder, "keys check keys.xml"));
    }
}

fn log(folder: &Path) {
    use boskrypt_iop::boskrypt::{Iv, Key, encrypt};
    let mut file = std::io::BufWriter::new(fs::File::create(folder.join("monitor.log")).expect("a log"));
    let start = jiff::Timestamp::now().as_second() - 1_000_000;
    for line in 1..=1_000_000 {
        let message =
            encrypt(&Key::TEST, Iv { time: start + line, key_index: 0, random: [0; 2] }, "Brand in der Küche", 0)
                .expect("a message");
        writeln!(file, "POCSAG1200: Address: 1234568  Function: 0  Alpha:   {message}<NUL>").expect("room");
        if [500_000, 1_000_000].contains(&line) {
            file.flush().expect("room");
            println!("decode, {line} log lines: {}", run(folder, "decode --key test --log monitor.log", 0));
        }
    }
}

fn fuzz(folder: &Path) {
    let output = command(folder, "fuzz --seconds 10 --reference").output().expect("it runs");
    print!("fuzz: {}", String::from_utf8_lossy(&output.stdout));

    run(folder, "init --adapter python", 0);
    fs::write(folder.join("rare_fault.py"), include_str!("rare_fault.py")).expect("an adapter");
    // Exit code 1 says that the fault was found.
    let times =
        (1..=5).map(|seed| run(folder, &format!("fuzz --seconds 2 --seed {seed} -- python3 rare_fault.py"), 1).seconds);
    println!(
        "a fault in 1 of 500 inputs, in Python: found under five seeds, slowest run {:.1} s",
        times.fold(0.0, f64::max)
    );
}

/// Linux only, since it reads `/proc`.
fn soak(folder: &Path) {
    let mut child = command(folder, "fuzz --seconds 600 --reference").spawn().expect("it starts");
    let resident = |pid: &str| {
        let status = fs::read_to_string(format!("/proc/{pid}/status")).expect("it runs");
        status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap_or_default().trim().to_owned()
    };
    for minute in 1..=10 {
        std::thread::sleep(Duration::from_millis(59_500));
        let adapter = fs::read_to_string(format!("/proc/{0}/task/{0}/children", child.id())).expect("it runs");
        println!(
            "fuzz, minute {minute}: harness {}, adapter {}",
            resident(&child.id().to_string()),
            resident(adapter.trim())
        );
    }
    assert!(child.wait().expect("it exits").success());
}
