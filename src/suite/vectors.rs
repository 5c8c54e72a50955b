//! The embedded files of `spec-vectors/`.

use include_dir::{Dir, include_dir};
use serde_json::Value;

static FILES: Dir = include_dir!("$CARGO_MANIFEST_DIR/spec-vectors");

/// The vectors in the file of this name, given without `.json`.
pub(crate) fn named(name: &str) -> Option<Vec<Value>> {
    let mut file: Value = serde_json::from_slice(FILES.get_file(format!("{name}.json"))?.contents()).ok()?;
    serde_json::from_value(file.get_mut("vectors")?.take()).ok()
}
