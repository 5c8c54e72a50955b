//! Our signal against an independent decoder.

use std::process::Command;

use rstest::rstest;
use serde_json::Value;

use crate::support::Folder;

fn samples(folder: &Folder, options: &str) -> Vec<i16> {
    folder.run(&format!("encode {options} --wav signal.wav")).exits(0);
    let wav = hound::WavReader::open(folder.path("signal.wav")).unwrap();
    assert_eq!((wav.spec().channels, wav.spec().sample_rate), (1, 22_050));
    wav.into_samples().map(Result::unwrap).collect()
}

/// What `decode` makes of multimon-ng's output for the signal.
fn heard(folder: &Folder, options: &str, baud: u32) -> Vec<Value> {
    heard_with("-q -f alpha", folder, options, baud)
}

fn heard_with(monitor_options: &str, folder: &Folder, options: &str, baud: u32) -> Vec<Value> {
    folder.write(
        "signal.raw",
        samples(folder, &format!("{options} --baud {baud}"))
            .iter()
            .flat_map(|sample| sample.to_le_bytes())
            .collect::<Vec<u8>>(),
    );
    let mut multimon = Command::new("multimon-ng");
    multimon.args(["-c", "-a", &format!("POCSAG{baud}"), "-t", "raw"]).args(monitor_options.split_whitespace());
    let log = multimon
        .args(options.contains("--invert").then_some("-i"))
        .arg(folder.path("signal.raw"))
        .output()
        .unwrap()
        .stdout;
    folder
        .run_with_input("decode --key test --json", log)
        .stdout
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
fn a_one_is_a_negative_sample_unless_inverted() {
    let folder = Folder::new();
    let (normal, inverted) = (samples(&folder, "--as-is Brand"), samples(&folder, "--as-is Brand --invert"));
    assert!(normal.iter().find(|&&sample| sample != 0).is_some_and(|&first| first < 0));
    assert!(normal.iter().map(|sample| -sample).eq(inverted));
}

#[test]
fn the_lead_in_adds_preamble_and_the_level_scales_the_signal() {
    let folder = Folder::new();
    let [short, usual] =
        ["--lead-in 0 --level 100", ""].map(|options| samples(&folder, &format!("--as-is A {options}")));
    let peak = |samples: &[i16]| samples.iter().copied().max();
    assert_eq!([peak(&short), peak(&usual)], [Some(32_767), Some(16_383)]);
    // A sound card that sleeps through the first 1.5 s still plays the 576 bits of preamble that POCSAG asks for.
    let played = &usual[22_050 * 3 / 2..];
    let bit = |number: usize| played[(2 * number + 1) * 22_050 / 2400] < 0;
    assert!((0..576).all(|number| bit(number) != bit(number + 1)));
    folder.run("encode --as-is A --wav a.wav --lead-in 11").exits(2).says("0 to 10 seconds");
}

#[rstest]
#[ignore = "needs multimon-ng"]
fn every_frame_and_sub_address_is_heard(#[values(512, 1200, 2400)] baud: u32) {
    let folder = Folder::new();
    for address in (1_234_568..1_234_576).flat_map(|ric| ['A', 'B', 'C', 'D'].map(|sub| format!("{ric}-{sub}"))) {
        let pages = heard(&folder, &format!("--key test --ric {address} 'Türöffnung Musterweg 5'"), baud);
        let pages: Vec<_> = pages.iter().map(|page| [&page["address"], &page["status"], &page["text"]]).collect();
        assert_eq!(pages, [[&address, "ok", "Türöffnung Musterweg 5"]]);
    }
}

#[rstest]
#[ignore = "needs multimon-ng"]
fn pages_that_end_on_a_batch_boundary_are_heard(#[values(512, 1200, 2400)] baud: u32) {
    let folder = Folder::new();
    for frame in 0..8usize {
        // A message has a multiple of four characters; its address word takes one slot.
        let fills_batch = |length: &usize| {
            (2 * frame + 1 + (((132 + 7 * length).div_ceil(8).div_ceil(3) * 4) * 7).div_ceil(20)).is_multiple_of(16)
        };
        let lengths: Vec<_> = (1..=180).filter(fills_batch).step_by(3).collect();
        assert!(!lengths.is_empty());
        for text in lengths.iter().map(|&length| "x".repeat(length)) {
            assert_eq!(heard(&folder, &format!("--key test --ric {}-A {text}", 8000 + frame), baud)[0]["text"], text);
        }
    }
}

#[rstest]
#[case("--invert", true)]
#[case("--bit-errors 1", true)]
#[case("--bit-errors 2", true)]
#[case("--bit-errors 12:3", false)]
#[case("--stop-after 14", false)]
#[ignore = "needs multimon-ng"]
fn two_bit_errors_are_corrected_and_three_or_a_cut_are_not(#[case] options: &str, #[case] is_intact: bool) {
    let pages = heard(
        &Folder::new(),
        &format!("--key test --time 1522540800 --random 0001 {options} 'Brand in der Lagerhalle am Musterweg'"),
        1200,
    );
    assert_eq!(pages.iter().any(|page| page["status"] == "ok"), is_intact, "{pages:?}");
}

#[rstest]
#[ignore = "needs multimon-ng"]
fn the_message_is_read_whatever_multimon_ng_s_options_are(
    #[values("", "-f numeric", "-f skyper", "-f skyper -C DE", "-v 3 -f auto", "--timestamp --label Wache -p")]
    monitor_options: &str,
) {
    let folder = Folder::new();
    // The timestamp's lowest byte decides the first digit, which may be a blank.
    let start = jiff::Timestamp::now().as_second();
    for length in 1..=32 {
        let text = "x".repeat(length);
        let options = format!("--key test --time {} {text}", start - 8 * length as i64);
        let pages = heard_with(monitor_options, &folder, &options, 1200);
        let mut pages: Vec<_> = pages.iter().map(|page| [&page["address"], &page["status"], &page["text"]]).collect();
        // When `-f auto` is unsure, it prints a page in each alphabet.
        pages.dedup();
        assert_eq!(pages, [["1234568-A", "ok", &text]]);
    }
}

#[rstest]
#[ignore = "needs multimon-ng"]
fn a_signal_that_breaks_off_is_damaged(
    #[values("-f alpha", "-f alpha -p", "")] monitor_options: &str,
    #[values(512, 1200, 2400)] baud: u32,
) {
    let (folder, text) = (Folder::new(), "Brand in der Lagerhalle am Musterweg 5, Zufahrt von Norden");
    for last in 11..=26 {
        let options = format!("--key test --time 1785924000 --random 0102 --stop-after {last} '{text}'");
        let pages = heard_with(monitor_options, &folder, &options, baud);
        assert_eq!((&pages[0]["status"], &pages[0]["diagnosis"]), (&"damaged".into(), &Value::Array(vec![])), "{last}");
        assert!(pages[0]["text"].as_str().unwrap().starts_with("Bra"), "{last}: {pages:?}");
    }
}
