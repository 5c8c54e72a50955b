//! The test that keeps imports going one way. `docs/development.md` explains the layers.

use std::collections::BTreeSet;

use super::source_files;

/// From the bottom up. A module may import only those that stand before it. A file belongs to the longest name that
/// its path begins with.
const ORDER: &[&str] = &[
    "standards::boskrypt",
    "support",
    "standards",
    "adapter",
    "adapter::faults",
    "suite",
    "setup",
    "result::details",
    "result",
    "run",
    "report::typeset",
    "report",
    "diagnosis",
    "diagnosis::shrink",
    "diagnosis::mistakes",
    "diagnosis::codec",
    "diagnosis::inspect",
    "diagnosis::model",
    "diagnosis::lab",
    "diagnosis::probes",
    "diagnosis::shortest",
    "diagnosis::causes",
    "driver",
    "selftest",
    "verify::pdf_reader",
    "verify",
    "bench",
    "bench::terminal",
    "bench::web",
    "fuzz",
    "cli",
];

/// Imports that the order would allow, but the design does not.
const FORBIDDEN: &[(&str, &str)] = &[("report", "run"), ("diagnosis", "report"), ("bench::web", "bench::terminal")];

/// The entry of [`ORDER`] that a path such as `run::play::clock` belongs to.
fn layer_of(path: &str) -> Option<&'static str> {
    let contains = |layer: &&str| path == *layer || path.starts_with(&format!("{layer}::"));
    ORDER.iter().copied().filter(contains).max_by_key(|layer| layer.len())
}

fn is_forbidden(layer: &str, imported: &str) -> bool {
    FORBIDDEN.iter().any(|(from, to)| layer.starts_with(from) && imported.starts_with(to))
}

/// The paths that `source` names after `crate::`, outside its tests.
fn imports(source: &str) -> BTreeSet<String> {
    let product = source.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default();
    let is_in_path = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
    let mut paths = BTreeSet::new();
    // A visibility such as `pub(in crate::cli)` imports nothing.
    for rest in product.replace("in crate::", "").split("crate::").skip(1) {
        let (path, rest) = rest.split_at(rest.find(|c| !is_in_path(c)).unwrap_or(rest.len()));
        match rest.strip_prefix('{').and_then(|list| list.split('}').next()) {
            Some(list) => paths.extend(list.split(',').map(|name| format!("{path}{}", name.trim()))),
            None => _ = paths.insert(path.to_owned()),
        }
    }
    paths
}

#[test]
fn imports_are_found_in_every_form() {
    let source = "use crate::run::play;\nuse crate::bench::{web, Bench};\nfn f() { crate::fuzz::f() }";
    let layers: Vec<_> = imports(source).iter().filter_map(|path| layer_of(path)).collect();
    assert_eq!(layers, ["bench", "bench::web", "fuzz", "run"]);
}

#[test]
fn no_module_imports_one_above_it() {
    let position = |layer: &str| ORDER.iter().position(|known| *known == layer);
    let mut wrong = Vec::new();
    for (path, source) in source_files::all() {
        if ["lib.rs", "main.rs", "support/layers.rs"].contains(&path.as_str()) || path.ends_with("tests.rs") {
            continue;
        }
        let layer = layer_of(&path.trim_end_matches(".rs").replace('/', "::"));
        let layer = layer.unwrap_or_else(|| panic!("give {path} a place in ORDER"));
        for imported in imports(&source).iter().filter_map(|import| layer_of(import)) {
            if position(imported) > position(layer) || is_forbidden(layer, imported) {
                wrong.push(format!("{path} imports {imported}"));
            }
        }
    }
    assert_eq!(wrong, Vec::<String>::new());
}
