//! The details file as a person without knowledge of TOML fills it in.

use crate::support::{Folder, Ran, as_saved};

#[test]
fn slips_that_leave_no_doubt_reach_the_test_report() {
    let folder = Folder::new();
    folder.run("run --filter iop/01 --reference").exits(0);
    let typed = "place = Bad Müster\n[contact]\ncompany = \"Firma \"Muster\" GmbH\"\naddress = Weg 1\n00000 Ort\n";
    for saved in as_saved(typed) {
        folder.write("details.toml", saved);
        folder.run("report iop-results --details details.toml --out typed.pdf").exits(0);
        let text = folder.pdf_text("typed.pdf");
        for wanted in ["Bad Müster", "Firma \"Muster\" GmbH", "Weg 1 00000 Ort"] {
            assert!(text.contains(wanted), "{wanted}");
        }
    }
}

#[test]
fn an_unclear_line_is_shown_with_its_correction_in_the_user_s_language() {
    let folder = Folder::new();
    folder.write("details.toml", "[contact]\ncompany = \"Muster\" GmbH\n");
    let correction = "\n    company = \"\\\"Muster\\\" GmbH\"\n";
    let mut command = folder.command("run --details details.toml --reference");
    Ran::from(command.output().unwrap()).exits(2).says("details.toml, line 2: the quotes").says(correction);
    if cfg!(target_os = "linux") {
        let german = Ran::from(command.env("LC_ALL", "de_DE.UTF-8").output().unwrap());
        german.exits(2).says("details.toml, Zeile 2: An den Anführungszeichen").says(correction);
    }
}
