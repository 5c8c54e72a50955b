//! A real device with limits passes when the tester declares them, and still fails when it is wrong within them.

use rstest::rstest;

use super::tester::Tester;
use crate::support::Folder;

#[rstest]
#[case("short-limit-long-period", "iop/0[45]", &[("expiry limit", "10"), ("period for duplicates", "10 min")], "After 10 min", "expiry-never")]
#[case("fixed-period", "iop/11", &[("period for duplicates", "2")], "suppressed for 2 min", "duplicates-by-ciphertext")]
#[case("index-in-blocks", "iop/12", &[("How many keys", "64"), ("Which key", "2")], "in blocks", "index-ignored")]
#[case("lock-without-unlock", "iop/0[78]", &[("ENTSPERR", "n")], "Test  8: does not apply", "lock-ignored")]
#[case("no-clock-readout", "iop/09", &[("read its date", "n")], "Uhrprobe 1", "time-ignored")]
fn a_declared_limit_is_tested_as_it_is(
    #[case] variant: &str,
    #[case] tests: &str,
    #[case] declarations: &[(&'static str, &'static str)],
    #[case] shown: &str,
    #[case] fault: &str,
) {
    for (fault, exit) in [(String::new(), 0), (format!("--fault {fault}"), 1)] {
        let folder = Folder::new();
        let mut tester = Tester::new(&folder, &format!("--variant {variant} {fault}"));
        tester.declarations = declarations.to_vec();
        tester.operate(&folder, &format!("--receiver manual --filter {tests}"), |_| None).exits(exit);
        assert!(tester.screen.contains(shown), "{}", tester.screen);
        folder.run("verify iop-results").exits(0);
    }
}

#[rstest]
#[case("", 0)]
#[case("n", 1)]
fn the_terminal_offers_the_devices_of_the_details_file(#[case] answer: &'static str, #[case] exit: i32) {
    let folder = Folder::new();
    folder.write("details.toml", "[devices]\nfast_text = ja\nindex_keys = 64\nindex_mapping = blocks\n");
    let mut tester = Tester::new(&folder, "--variant index-in-blocks");
    let is_offer = |screen: &str| screen.ends_with("by these entries? [Enter = yes]\n  > ");
    let options = "--receiver manual --filter iop/12 --details details.toml";
    // A tester who declines gives the answers for the reference, which do not fit this device.
    tester.operate(&folder, options, |screen| is_offer(screen).then_some(answer)).exits(exit);
    assert!(tester.screen.contains("for that – 64"), "{}", tester.screen);
    assert_eq!(tester.screen.contains("How many keys does"), answer == "n");
}
