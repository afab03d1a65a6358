//! The static site's counterpart of the server: the same calls, answered in a Web Worker. site/worker.js drives it.

use wasm_bindgen::prelude::wasm_bindgen;

use super::problem::json_of;
use super::{App, calls, fonts};

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = arcwrightProgress)]
    fn report_progress(stage: &str, share: f64);
    #[wasm_bindgen(js_namespace = console, js_name = error)]
    fn log_error(text: &str);
}

#[wasm_bindgen]
pub struct Engine {
    app: App,
    /// The names of the stored fonts that are loaded.
    fonts: Vec<String>,
}

#[wasm_bindgen]
impl Engine {
    pub fn start() -> Self {
        std::panic::set_hook(Box::new(|panic| log_error(&panic.to_string())));
        Self { app: App::new(Some(report_progress)), fonts: Vec::new() }
    }

    /// Answers a call. Both are JSON.
    pub fn call(&mut self, call: &str) -> String {
        self.load_fonts();
        json_of(calls::read(call.as_bytes()).and_then(|call| calls::answer(&self.app, call)))
    }

    /// Takes a dropped file, and returns its description as JSON.
    pub fn upload(&mut self, name: &str, bytes: Vec<u8>) -> String {
        self.load_fonts();
        json_of(self.app.describe(self.app.uploads.add(name, bytes)))
    }

    /// Returns the name and key of each file, in the order of their numbers, as JSON.
    pub fn labels(&self) -> String {
        serde_json::to_string(&self.app.uploads.labels()).unwrap_or_default()
    }

    /// Gives files the numbers that they have in the engine that these `labels` come from.
    pub fn learn(&self, labels: &str) {
        for (name, key) in serde_json::from_str::<Vec<(String, String)>>(labels).unwrap_or_default() {
            self.app.uploads.number(&name, &key);
        }
    }

    /// Returns the content of a file, for another engine.
    pub fn content(&self, id: usize) -> Option<Vec<u8>> {
        Some(self.app.upload(id).ok()?.bytes.clone())
    }

    /// Takes the content of a file whose label is known.
    pub fn receive(&self, id: usize, bytes: Vec<u8>) {
        _ = self.app.uploads.get(id, |_| Some(bytes));
    }

    fn load_fonts(&mut self) {
        let names = self.app.config.names_in(fonts::FOLDER, "");
        if names != self.fonts {
            let font = |name: &String| self.app.config.bytes(&format!("{}/{name}", fonts::FOLDER));
            crate::import::set_fonts(names.iter().filter_map(font));
            self.app.uploads.forget_drawings();
            self.fonts = names;
        }
    }
}
