//! Keeping the docs true.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::support::{Folder, items, project_file, project_text};

fn listed_cases() -> Vec<Value> {
    Folder::new().run("list --json").stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn cites(case: &Value, field: &str) -> Vec<String> {
    items(&case[field]).iter().map(|name| name.as_str().unwrap().to_owned()).collect()
}

/// All that follows this heading in `docs/clauses.md` is generated.
const LIST_HEADING: &str = "## The cases of each clause\n";

/// One line for each group of ids, such as "- `receiver/lock/`: repeated, no-word".
fn by_group(ids: &[&str]) -> String {
    let mut groups: Vec<(String, Vec<&str>)> = Vec::new();
    for id in ids {
        let name_at = id.match_indices('/').take(2).last().map_or(0, |(at, _)| at + 1);
        let (group, name) = id.split_at(name_at);
        match groups.iter_mut().find(|(known, _)| known == group) {
            Some((_, names)) => names.push(name),
            None => groups.push((group.to_owned(), vec![name])),
        }
    }
    groups.iter().map(|(group, names)| format!("- `{group}`: {}\n", names.join(", "))).collect()
}

#[test]
fn the_clause_table_has_each_clause_with_its_cases_or_a_reason() {
    let cases = listed_cases();
    let mut ids_by_clause: BTreeMap<String, Vec<&str>> = BTreeMap::new();
    for case in &cases {
        cites(case, "clauses")
            .into_iter()
            .for_each(|clause| ids_by_clause.entry(clause).or_default().push(case["id"].as_str().unwrap()));
    }
    let numbered = |prefix: &'static str, last: u32| (1..=last).map(move |number| format!("{prefix}{number}"));
    let all =
        [("Part 1 A", 6), ("Part 1 B", 19), ("Part 1 C", 3), ("Part 2 D", 3), ("Part 3 test ", 12), ("Notes ", 25)];
    let mut without_row: BTreeSet<String> = all
        .into_iter()
        .flat_map(|(prefix, last)| numbered(prefix, last))
        .chain(ids_by_clause.keys().cloned())
        .collect();

    let page = project_text("docs/clauses.md");
    let (mut tables, mut lists) = (String::new(), String::new());
    for line in page.split(LIST_HEADING).next().unwrap().lines() {
        match line.split('|').map(str::trim).collect::<Vec<_>>()[..] {
            ["", clause, subject, _, untested, ""] if without_row.remove(clause) => {
                let ids = ids_by_clause.get(clause).map(Vec::as_slice).unwrap_or_default();
                assert!(!ids.is_empty() || !untested.is_empty(), "{clause} needs a case or a reason");
                tables += &format!("| {clause} | {subject} | {} | {untested} |\n", ids.len());
                if !ids.is_empty() {
                    lists += &format!("\n### {clause}: {subject}\n\n{}", by_group(ids));
                }
            }
            _ => tables += &format!("{line}\n"),
        }
    }
    let corrected = format!("{tables}{LIST_HEADING}{lists}");
    assert_eq!(without_row, BTreeSet::new(), "these clauses have no row");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(project_file("docs/clauses.md"), &corrected).unwrap();
    } else {
        assert!(page == corrected, "docs/clauses.md is out of date; run `UPDATE_DOCS=1 cargo test clause_table`");
    }
}

#[test]
fn each_reading_that_a_case_cites_is_explained() {
    let page = project_text("docs/readings.md");
    for name in listed_cases().iter().flat_map(|case| cites(case, "readings")) {
        assert!(page.contains(&format!("| `{name}` |")), "{name}");
    }
}

#[test]
fn the_example_of_a_case_runs() {
    let (folder, page) = (Folder::new(), project_text("docs/writing-cases.md"));
    folder.write("own/example.toml", page.split("```toml\n").nth(1).unwrap().split("```").next().unwrap());
    folder.run("run --suites own --filter acme/* --reference").exits(0);
}

#[test]
fn links_lead_somewhere() {
    let pages = std::fs::read_dir(project_file("docs")).unwrap().map(|entry| entry.unwrap().path());
    for page in pages.filter(|path| path.is_file()).chain(["README.md", "spec-vectors/README.md"].map(project_file)) {
        for link in
            std::fs::read_to_string(&page).unwrap().split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next())
        {
            assert!(page.with_file_name(link).exists(), "{link} in {}", page.display());
        }
    }
}
