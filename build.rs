//! Rebuilds when a file is added to an embedded folder, which cargo would not notice.

fn main() {
    for folder in ["suites", "spec-vectors", "adapters", "src/web/page", "src/wording/catalogue"] {
        println!("cargo::rerun-if-changed={folder}");
    }
}
