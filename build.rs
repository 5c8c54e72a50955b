//! Rebuilds when a file is added to an embedded folder, which cargo would not notice.

fn main() {
    for folder in
        ["suites", "releases", "spec-vectors", "adapters", "src/bench/web/page", "src/support/wording/catalogue"]
    {
        println!("cargo::rerun-if-changed={folder}");
    }
}
