use std::process::Stdio;

use rstest::rstest;

use crate::support::{Folder, Ran};

#[rstest]
fn every_command_s_help_has_an_example(
    #[values(
        "",
        "run",
        "smoke",
        "fuzz",
        "init",
        "list",
        "report",
        "matrix",
        "keys",
        "keys check",
        "encode",
        "decode",
        "adapter",
        "serial",
        "selftest",
        "completions"
    )]
    command: &str,
) {
    Folder::new().run(&format!("{command} --help")).exits(0).says("Example");
}

#[rstest]
fn completions_know_the_options(#[values("bash", "zsh", "fish", "powershell")] shell: &str) {
    Folder::new().run(&format!("completions {shell}")).exits(0).says("update-baseline");
}

#[test]
fn no_color_wins_over_forced_colour() {
    let folder = Folder::new();
    let has_colour = |no_color: &str| {
        let output = folder
            .command("run --reference --filter iop/01")
            .env("CLICOLOR_FORCE", "1")
            .env("NO_COLOR", no_color)
            .output()
            .unwrap();
        output.stdout.contains(&0x1B)
    };
    assert_eq!([has_colour(""), has_colour("1")], [true, false]);
}

#[rstest]
#[case("list", 0)]
#[case("completions bash", 0)]
#[case("run --filter iop/05 -- IOP adapter --fault expiry-never", 1)]
fn a_closed_pipe_changes_nothing(#[case] line: &str, #[case] code: i32) {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let ran =
        Ran::from(Folder::new().command(line).stdout(writer).stderr(Stdio::piped()).output().unwrap()).exits(code);
    assert_eq!(ran.stderr, "");
}

#[rstest]
#[case("c", "product.c")]
#[case("csharp", "Product.cs")]
#[case("python", "adapter.py")]
#[case("java", "Adapter.java")]
fn init_writes_a_starter_and_never_over_one(#[case] language: &str, #[case] file: &str) {
    let folder = Folder::new();
    folder.run(&format!("init --adapter {language}")).exits(0);
    assert!(folder.read(file).contains("YOUR CODE"));
    folder.write(file, "mine");
    folder.run(&format!("init --adapter {language}")).exits(2);
    assert_eq!(folder.read(file), "mine");
}

#[test]
fn the_adapter_answers_a_bad_request_with_an_error_and_lives_on() {
    let ran = Folder::new()
        .run_with_input("adapter", "nonsense\n{\"id\":2,\"op\":\"dance\"}\n{\"id\":3,\"op\":\"clock\",\"extra\":1}\n")
        .exits(0);
    assert_eq!(ran.stdout.lines().map(|reply| reply.contains("\"error\"")).collect::<Vec<_>>(), [true, true, false]);
    Folder::new().run("adapter --fault counter-bigendian").exits(2).says("did you mean `counter-big-endian`");
}
