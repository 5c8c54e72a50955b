//! The test that keeps imports going one way. `docs/development.md` explains the layers.

use std::collections::BTreeSet;

use crate::source_files;

/// From the bottom up. A module may import only those that stand before it.
const ORDER: &[&str] = &[
    "parallel",
    "text",
    "phrase",
    "boskrypt",
    "alert2",
    "pocsag",
    "redact",
    "input",
    "typeset",
    "pdf_reader",
    "monitor",
    "adapter",
    "suite",
    "faults",
    "wording",
    "details",
    "result",
    "run",
    "diagnosis",
    "inspect",
    "report",
    "driver",
    "selftest",
    "verify",
    "bench",
    "fuzz",
    "serial",
    "web",
    "cli",
];

/// Imports that the order would allow, but the design does not.
const FORBIDDEN: &[(&str, &str)] = &[("report", "run"), ("report", "diagnosis"), ("boskrypt", "text")];

/// The modules that `source` names after `crate::`, outside its tests.
fn imports(source: &str) -> BTreeSet<&str> {
    let product = source.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default();
    let mut modules = BTreeSet::new();
    for path in product.split("crate::").skip(1) {
        let listed = path.strip_prefix('{').and_then(|list| list.split('}').next()).map(|list| list.split(','));
        for name in listed.into_iter().flatten().chain([path]) {
            modules.extend(name.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next());
        }
    }
    modules
}

#[test]
fn imports_are_found_in_every_form() {
    let source = "use crate::run::play;\nuse crate::{cli, text::utc};\nfn f() { crate::fuzz::f() }";
    assert!(imports(source).is_superset(&["run", "cli", "text", "fuzz"].into()));
}

#[test]
fn no_module_imports_one_above_it() {
    let position = |module: &str| ORDER.iter().position(|known| *known == module);
    let mut wrong = Vec::new();
    for (path, source) in source_files::all() {
        let module = path.split(['/', '.']).next().unwrap_or_default();
        if ["lib", "main", "layers", "source_files"].contains(&module) || path.ends_with("tests.rs") {
            continue;
        }
        assert!(position(module).is_some(), "give {module} a place in ORDER");
        for import in imports(&source) {
            if position(import) > position(module) || FORBIDDEN.contains(&(module, import)) {
                wrong.push(format!("{path} imports {import}"));
            }
        }
    }
    assert_eq!(wrong, Vec::<String>::new());
}
