use rstest::rstest;

use super::*;
use crate::adapter::faults::{Fault, conforming};
use crate::adapter::protocol::{Reply, Request, Status};
use crate::adapter::reference::{Blueprint, Implementation};
use crate::fuzz::generate::Generator::{self, *};
use crate::fuzz::schedule::Schedule;
use crate::run::case_run::run_case;
use crate::run::participants::{Party, Side};
use crate::suite::case::{self, Origin};
use crate::suite::key_steps::Holder;

fn participants(blueprint: Blueprint) -> Participants {
    Participants::unattended(vec![Party::built_in(blueprint, Side::Both, 1)])
}

/// Tries inputs that are worth so many requests.
fn findings(blueprint: Blueprint, is_wanted: impl Fn(Generator) -> bool, requests: u64) -> Vec<Finding> {
    let mut campaign = Campaign::new(participants(blueprint));
    let mut schedule = Schedule::of(|generator| is_wanted(generator) && generator.suits(campaign.hello()), 1);
    let mut spent = 0;
    while spent < requests {
        let batch = schedule.batch(100);
        spent += batch.iter().map(|recipe| schedule::cost(recipe.generator())).sum::<u64>();
        campaign.try_batch(batch).unwrap();
    }
    assert!(campaign.inputs > 0);
    campaign.findings
}

fn with_faults(names: &[&str]) -> Blueprint {
    let mut blueprint = Blueprint::reference();
    for name in names {
        match conforming::named(name) {
            Some(variant) => (variant.apply)(&mut blueprint),
            None => Fault::named(name).unwrap().apply(&mut blueprint),
        }
    }
    blueprint
}

fn planted(serve: fn(&mut Implementation, &Request) -> Reply) -> Blueprint {
    Blueprint { serve, ..Blueprint::reference() }
}

/// Whether the product fails the saved file. Each of its cases must have run.
fn fails(blueprint: &Blueprint, finding: &Finding) -> bool {
    case::parse(&finding.name, &finding.to_suite("0"), Origin::User).unwrap().iter().any(|case| {
        let result = run_case(&mut participants(blueprint.clone()), case, Default::default());
        assert!(result.checks > 0 && result.reason.is_none(), "{:?}\n{}", result.reason, finding.to_suite("0"));
        result.failed_checks > 0
    })
}

fn files(found: &[Finding]) -> String {
    found.iter().map(|finding| crate::support::text::shorten(&finding.to_suite("0"), 3000)).collect()
}

/// Makes the decoder call a message undecodable when `is_hit` says so of the message and its text.
fn failing_if(product: &mut Implementation, request: &Request, is_hit: fn(&str, &str) -> bool) -> Reply {
    let mut reply = product.answer(request);
    if let (Request::Decrypt { message, .. }, Reply::Decoded(decoded)) = (request, &mut reply)
        && is_hit(message, decoded.text.as_deref().unwrap_or_default())
    {
        decoded.status = Status::Undecodable;
    }
    reply
}

fn only_text(steps: &[Step]) -> &str {
    let [Step::Decrypt(step)] = steps else {
        panic!("{steps:?} is not one step");
    };
    assert_eq!((step.padding(), step.damage.cut_characters, step.flipped_bits().len(), step.key), (0, 0, 0, None));
    step.text.written()
}

#[test]
fn no_conforming_variant_gives_a_finding() {
    for variant in conforming::all() {
        let found = findings(with_faults(&[variant.name]), |generator| schedule::cost(generator) <= 100, 1200);
        assert!(found.is_empty(), "{}: {}", variant.name, files(&found));
    }
}

#[test]
fn a_product_that_really_waits_gets_no_wait() {
    let hello = with_faults(&["really-waits"]).hello;
    let steps: Vec<Step> =
        Schedule::new(&hello, 1).batch(3000).iter().flat_map(|recipe| recipe.steps(&hello)).collect();
    assert!(steps.iter().any(|step| matches!(step, Step::Receive(_))));
    assert!(!steps.iter().any(|step| matches!(step, Step::Wait { .. })));
}

/// The generator knows what it has put into a file, and the oracle reads the file.
#[test]
fn the_oracle_finds_in_a_key_file_what_was_put_there() {
    let hello = Blueprint::reference().hello;
    let look_ups =
        |steps: &[Step]| steps.iter().filter(|step| matches!(step, Step::LookUp(_))).cloned().collect::<Vec<_>>();
    for seed in 0..60 {
        let mut steps = Recipe::Seeded(KeyFile(Holder::Sender, 20), seed).steps(&hello);
        let generated = look_ups(&steps);
        assert!(crate::run::oracle::plan::plan(&mut steps, &hello, 0).is_some() && !generated.is_empty());
        assert_eq!(look_ups(&steps), generated);
    }
}

#[test]
fn two_causes_that_no_diagnosis_knows_are_shrunk_apart() {
    let faulty = planted(|p, r| failing_if(p, r, |_, text| text.contains("ß7") || text.chars().count() == 97));
    let found = findings(faulty, |generator| generator == DecodeDamaged, 4000);
    let text_of = |name: &str| only_text(&found.iter().find(|finding| finding.name == name).unwrap().examples[0]);
    assert_eq!(text_of("decoder-wrong-status-characters"), "ß7");
    assert_eq!(text_of("decoder-wrong-status-length"), "a".repeat(97));
}

#[test]
fn a_fault_on_rare_bytes_is_one_finding() {
    fn is_hit(message: &str, _: &str) -> bool {
        message.bytes().fold(7u32, |sum, byte| sum.wrapping_mul(31) ^ u32::from(byte)).is_multiple_of(500)
    }
    let found = findings(planted(|p, r| failing_if(p, r, is_hit)), |generator| generator == DecodeDamaged, 4000);
    assert_eq!(found.iter().map(|finding| finding.name.as_str()).collect::<Vec<_>>(), ["decoder-wrong-on-rare-bytes"]);
}

#[test]
fn one_misreading_is_one_finding_for_each_role() {
    let found = findings(with_faults(&["counter-big-endian"]), |generator| schedule::cost(generator) <= 30, 1500);
    let mut names: Vec<_> = found.iter().map(|finding| finding.name.as_str()).collect();
    names.sort();
    assert_eq!(names, ["decoder-counter-big-endian", "receiver-counter-big-endian", "sender-counter-big-endian"]);
}

#[rstest]
#[case(Role::Receiver, ["counter-big-endian", "duplicates-by-ciphertext", "expiry-past-only"])]
#[case(Role::Receiver, ["lock-from-plain", "power-cycle-forgets-mode", "no-repair"])]
#[case(Role::Alert2Receiver, ["alert2-accepts-same-counter", "alert2-policy-first-pdu", "alert2-ignores-trailing-bytes"])]
fn three_mistakes_give_a_file_each_that_outlives_the_fix_of_the_others(#[case] role: Role, #[case] names: [&str; 3]) {
    let found =
        findings(with_faults(&names), |generator| generator.role() == role && schedule::cost(generator) <= 30, 5000);
    let mut causes: Vec<Vec<&str>> = Vec::new();
    for finding in &found {
        assert!(fails(&with_faults(&names), finding) && !fails(&Blueprint::reference(), finding), "{}", files(&found));
        causes.push(names.into_iter().filter(|name| fails(&with_faults(&[name]), finding)).collect());
    }
    assert!(causes.iter().all(|own| !own.is_empty()), "{causes:?}\n{}", files(&found));
    assert!(
        names.iter().all(|name| causes.iter().flatten().any(|cause| cause == name)),
        "{causes:?}\n{}",
        files(&found)
    );
    assert!(found.len() >= 3, "{}", files(&found));
}

#[test]
fn a_fault_behind_a_wrong_codec_gets_a_file_of_its_own() {
    let hidden = planted(|p, r| failing_if(p, r, |_, text| text.contains("ß7")));
    let both = Blueprint { serve: hidden.serve, ..with_faults(&["counter-big-endian"]) };
    let found = findings(both, |generator| generator == DecodeDamaged, 4000);
    assert_eq!(found.len(), 2, "{}", files(&found));
    assert!(fails(&hidden, &found[1]) && only_text(&found[1].examples[0]) == "ß7", "{}", files(&found));
}

#[rstest]
#[case("lock-ends-at-wrap", LongSession(30), 3000)]
#[case("duplicates-lost-at-wrap", LongSession(30), 4000)]
#[case("power-cycle-unlocks", LongSession(30), 2000)]
#[case("password-ignores-case", LongSession(30), 1000)]
#[case("duplicates-memory-stays-full", LongSession(100), 1500)]
#[case("receiver-loses-1024th", LongSession(1500), 3000)]
#[case("import-holds-8-keys", KeyFile(Holder::Sender, 20), 400)]
#[case("power-cycle-forgets-import", KeyFile(Holder::Receiver, 8), 400)]
#[case("alert2-remembers-64-senders", Alert2Receive(600), 6000)]
#[case("alert2-counter-wraps", Alert2Send(20), 600)]
fn a_fault_of_state_or_capacity_is_saved_as_a_short_file(
    #[case] name: &str,
    #[case] generator: Generator,
    #[case] requests: u64,
) {
    let faulty = with_faults(&[name]);
    let right = Blueprint { hello: faulty.hello.clone(), ..Blueprint::reference() };
    let found = findings(faulty.clone(), |other| other == generator, requests);
    assert!(!found.is_empty());
    for finding in &found {
        assert!(fails(&faulty, finding) && !fails(&right, finding), "{}", files(&found));
    }
    assert!(found[0].to_suite("0").lines().count() < 60, "{}", files(&found));
}

#[test]
fn the_nth_request_of_a_process_is_saved_as_a_repeat() {
    let faulty = planted(|p, r| if p.messages % 300 == 299 { failing_if(p, r, |_, _| true) } else { p.answer(r) });
    let found = findings(faulty.clone(), |generator| generator == DecodeDamaged, 1500);
    assert_eq!((found.len(), found[0].examples[0].len()), (1, 300), "{}", files(&found));
    assert!(found[0].to_suite("0").lines().count() < 15, "{}", files(&found));
    assert!(fails(&faulty, &found[0]));
}
