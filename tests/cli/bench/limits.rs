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
