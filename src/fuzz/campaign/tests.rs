use rand::rngs::ChaCha8Rng;
use rand::{Rng, SeedableRng};

use super::*;
use crate::adapter::protocol::{Reply, Request, Status};
use crate::adapter::reference::Implementation;
use crate::faults::{Fault, lawful};
use crate::suite::case::{self, Origin};

fn findings(blueprint: Blueprint, generators: &[Generator], trials: usize) -> Vec<Finding> {
    let mut campaign = Campaign::new(Party::built_in(blueprint, Side::Both, 1));
    let generators: Vec<_> =
        campaign.generators().into_iter().filter(|generator| generators.contains(generator)).collect();
    let mut bytes = vec![0; 1536 * trials];
    ChaCha8Rng::seed_from_u64(1).fill_bytes(&mut bytes);
    for batch in bytes.chunks(1536 * 100) {
        campaign.try_batch(generators.iter().copied().cycle().zip(batch.chunks(1536))).unwrap();
    }
    campaign.findings
}

fn planted(serve: fn(&mut Implementation, &Request) -> Reply) -> Blueprint {
    Blueprint { serve, ..Blueprint::reference() }
}

/// Makes the decoder call a message undecodable when `is_hit` says so.
fn failing_if(product: &mut Implementation, request: &Request, is_hit: fn(&str, &str) -> bool) -> Reply {
    let mut reply = product.answer(request);
    if let (Request::Decrypt { message, .. }, Reply::Decoded(decoded)) = (request, &mut reply)
        && is_hit(message, decoded.text.as_deref().unwrap_or_default())
    {
        decoded.status = Status::Undecodable;
    }
    reply
}

fn only_text(finding: &Finding) -> &str {
    let [Step::Decrypt(step)] = &finding.examples[0][..] else {
        panic!("{finding:?} is not one step");
    };
    assert_eq!((step.padding, step.cut, step.flip.len(), step.key), (0, 0, 0, None));
    step.text.written()
}

#[test]
fn no_lawful_variant_gives_a_finding() {
    for variant in lawful::ALL {
        let mut blueprint = Blueprint::reference();
        (variant.apply)(&mut blueprint);
        let found = findings(blueprint, &Generator::ALL, 4000);
        assert!(found.is_empty(), "{}: {:?}\n{}", variant.name, found[0].observation, found[0].to_suite(""));
    }
}

#[test]
fn a_rare_pair_of_characters_is_found_and_shrunk_to_itself() {
    let found =
        findings(planted(|p, r| failing_if(p, r, |_, text| text.contains("ß7"))), &[Generator::DecodeDamaged], 4000);
    assert_eq!(found.iter().map(only_text).collect::<Vec<_>>(), ["ß7"]);
    assert!(found[0].hits > 1, "{found:?}");
}

#[test]
fn a_rare_length_is_found_and_shrunk_to_filler() {
    let found = findings(
        planted(|p, r| failing_if(p, r, |_, text| text.chars().count() == 97)),
        &[Generator::DecodeDamaged],
        4000,
    );
    assert_eq!(only_text(&found[0]), "a".repeat(97));
}

#[test]
fn a_fault_on_rare_bytes_is_one_finding() {
    let serve = |p: &mut Implementation, r: &Request| failing_if(p, r, is_hit_by_checksum);
    let found = findings(planted(serve), &[Generator::DecodeDamaged], 8000);
    assert_eq!(found.iter().map(|finding| finding.name.as_str()).collect::<Vec<_>>(), ["decoder-wrong-on-rare-bytes"]);
}

fn is_hit_by_checksum(message: &str, _: &str) -> bool {
    message.bytes().fold(7u32, |sum, byte| sum.wrapping_mul(31) ^ u32::from(byte)).is_multiple_of(500)
}

#[test]
fn one_misreading_is_one_finding_for_each_role() {
    let mut blueprint = Blueprint::reference();
    Fault::named("counter-big-endian").unwrap().apply(&mut blueprint);
    let mut names: Vec<_> = findings(blueprint, &Generator::ALL, 500).into_iter().map(|finding| finding.name).collect();
    names.sort();
    assert_eq!(names, ["decoder-counter-big-endian", "receiver-counter-big-endian", "sender-counter-big-endian"]);
}

#[test]
fn receiver_findings_replay_as_cases_that_the_reference_passes() {
    for name in ["lock-from-plain", "duplicates-last-only", "expiry-past-only", "time-from-damaged", "no-repair"] {
        let mut blueprint = Blueprint::reference();
        Fault::named(name).unwrap().apply(&mut blueprint);
        let found = findings(blueprint.clone(), &[Generator::Receiver, Generator::Control], 1500);
        assert!(found.first().is_some_and(|finding| finding.examples[0].len() <= 5), "{name}: {found:?}");
        for case in found.iter().flat_map(|finding| case::parse(name, &finding.to_suite("0"), Origin::User).unwrap()) {
            let failed_checks = |blueprint| {
                let mut lineup = Lineup::unattended(vec![Party::built_in(blueprint, Side::Both, 1)]);
                crate::run::case_run::run_case(&mut lineup, &case, Default::default()).0.failed_checks
            };
            assert!(
                failed_checks(blueprint.clone()) > 0 && failed_checks(Blueprint::reference()) == 0,
                "{name}: {case:?}"
            );
        }
    }
}
