use crate::support::{Folder, project_file};

#[test]
fn the_reference_gives_no_finding_on_generated_inputs_or_the_corpus() {
    let folder = Folder::new();
    folder.run("fuzz --seconds 2 --reference").exits(0).says("0 findings");
    folder
        .run(&format!("fuzz --corpus '{}' --reference", project_file("fuzz/corpus").display()))
        .exits(0)
        .says("0 findings");
    assert_eq!(std::fs::read_dir(folder.path("fuzz-findings")).unwrap().count(), 0);
}

#[test]
fn a_finding_becomes_a_regression_case() {
    let folder = Folder::new();
    let faulty = "-- IOP adapter --variant decoder-only --fault decoder-ignores-crc";
    folder
        .write("corpus/decode_raw/case-3", std::fs::read(project_file("fuzz/corpus/decode_raw/seed-case-3")).unwrap());
    folder
        .run(&format!("fuzz --corpus corpus {faulty}"))
        .exits(1)
        .says("FINDING decoder-")
        .says("mistake:")
        .says("wanted:  undecodable");
    folder.run(&format!("run --suites fuzz-findings --filter fuzz/* {faulty}")).exits(1);
    folder.run("run --suites fuzz-findings --filter fuzz/* --reference").exits(0);
}

#[test]
fn nothing_tried_is_no_pass() {
    let folder = Folder::new();
    folder.write("corpus/key_file/a", "x");
    folder.run("fuzz").exits(2);
    folder.run("fuzz --seconds 0 --reference").exits(2);
    folder.run("fuzz --corpus corpus --reference").exits(2).says("holds no input");
    folder.run("fuzz -- ./missing").exits(3).says("cannot start");
}
