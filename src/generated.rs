//! Tests that files generated from the source are up to date. `ARCWRIGHT_REGENERATE=1 cargo test --lib` rewrites them.

use std::path::Path;

/// Asserts that the file at `path`, from the project's root, contains `expected`.
#[track_caller]
pub(crate) fn assert_is_current(path: &str, expected: &str) {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    if std::env::var_os("ARCWRIGHT_REGENERATE").is_some() {
        std::fs::write(&file, expected).unwrap();
    }
    let found = std::fs::read_to_string(&file).unwrap_or_default().replace('\r', "");
    assert!(found == expected, "{path} is out of date; run ARCWRIGHT_REGENERATE=1 cargo test --lib");
}
