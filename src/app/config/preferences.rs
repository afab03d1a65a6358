//! The machine, material and unit that the page starts with.

use super::folder::Config;
use crate::app::protocol::answers::Preferences;
use crate::app::{Answer, Problem};
use crate::error::Result;
use crate::stored::Stored;

const PREFERENCES: &str = "preferences.toml";
const VERSION: i64 = 1;

impl Config {
    fn stored_preferences(&self) -> Option<Result<Preferences>> {
        self.read(PREFERENCES, |text| Stored::parse(text, VERSION)?.read())
    }

    pub(in crate::app) fn preferences(&self) -> Option<Preferences> {
        self.stored_preferences()?.ok()
    }

    /// With no `material`, the stored one stays. An empty one means none.
    pub(in crate::app) fn prefer(&self, machine: String, inches: bool, material: Option<String>) -> Answer<()> {
        let _editing = self.editing();
        let stored = self.stored_preferences().transpose()?;
        let material = material.or(stored.and_then(|stored| stored.material)).filter(|name| !name.is_empty());
        let preferences = Preferences { version: VERSION, machine, inches, material };
        Ok(self.write(PREFERENCES, toml::to_string(&preferences).map_err(Problem::new)?)?)
    }
}
