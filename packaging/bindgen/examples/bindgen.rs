//! `bindgen MODULE.wasm FOLDER` writes the module, ready for a browser, and the JavaScript that loads it.

use anyhow::{Result, bail};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let [_, module, folder] = &std::env::args().collect::<Vec<String>>()[..] else {
        bail!("usage: bindgen MODULE.wasm FOLDER");
    };
    Bindgen::new().input_path(module).web(true)?.remove_name_section(true).generate(folder)
}
