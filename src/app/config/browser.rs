//! The configuration folder of the static site, whose files are in the browser's storage. site/files.js keeps them.

use std::io::{Error, ErrorKind, Result};
use std::path::PathBuf;

use wasm_bindgen::prelude::{JsValue, wasm_bindgen};

#[wasm_bindgen(js_namespace = arcwrightFiles)]
extern "C" {
    #[wasm_bindgen(catch)]
    fn read(name: &str) -> std::result::Result<Option<Vec<u8>>, JsValue>;
    fn write(name: &str, content: &[u8]);
    fn remove(name: &str);
    fn names() -> Vec<String>;
}

pub(super) struct Storage;

impl Storage {
    pub(super) fn find() -> Self {
        Self
    }

    pub(super) fn location(&self, name: &str) -> PathBuf {
        name.into()
    }

    pub(super) fn has(&self, name: &str) -> bool {
        names().iter().any(|own| own == name)
    }

    pub(super) fn read(&self, name: &str) -> Result<Vec<u8>> {
        read(name).map_err(|_| Error::other("the browser cannot read it"))?.ok_or_else(|| ErrorKind::NotFound.into())
    }

    /// The worker stores all of a call's changes when the call ends, and reports a failure then.
    pub(super) fn write(&self, name: &str, content: &[u8]) -> Result<()> {
        write(name, content);
        Ok(())
    }

    pub(super) fn names_in(&self, folder: &str) -> Vec<String> {
        let within = |name: &String| Some(name.strip_prefix(folder)?.strip_prefix('/')?.to_owned());
        names().iter().filter_map(within).filter(|name| !name.contains('/')).collect()
    }

    pub(super) fn remove(&self, name: &str) -> Result<()> {
        if !self.has(name) {
            return Err(ErrorKind::NotFound.into());
        }
        remove(name);
        Ok(())
    }
}
