//! The installed fonts.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use fontconfig_parser::FontConfig;
use usvg::fontdb::{Database, Family, ID, Query};
use usvg::{FontFamily, FontResolver};

use crate::diagnostic::{Notice, NoticeKind, fix, message, setting};
use crate::error::{Error, Result};
use crate::words::quoted;

/// The fonts tried for each generic family after the system's own choice, and before any font at all.
const SANS: [&str; 5] = ["Arial", "Helvetica", "Liberation Sans", "DejaVu Sans", "Noto Sans"];
const SERIF: [&str; 5] = ["Times New Roman", "Times", "Liberation Serif", "DejaVu Serif", "Noto Serif"];
const MONOSPACE: [&str; 5] = ["Courier New", "Menlo", "Liberation Mono", "DejaVu Sans Mono", "Noto Sans Mono"];

/// The installed fonts, and a record of each font substitution.
pub(super) struct Fonts {
    pub(super) database: Arc<Database>,
    substitutions: Mutex<BTreeSet<String>>,
    /// Messages that name the font chosen for each generic family.
    generics: Mutex<BTreeSet<String>>,
}

impl Fonts {
    pub(super) fn load(folders: &[PathBuf]) -> Result<Self> {
        let mut database = Database::new();
        for folder in folders {
            if !folder.is_dir() {
                return Err(Error::setting(format!("{} {} is not a folder", setting("font-dir"), folder.display())));
            }
            database.load_fonts_dir(folder);
        }
        database.load_system_fonts();
        let names: BTreeSet<String> =
            database.faces().flat_map(|face| &face.families).map(|(name, _)| name.clone()).collect();
        let aliases = system_choices().aliases;
        let choose = |generic: &str, usual: &[&str]| {
            let preferred = aliases.iter().filter(|alias| alias.alias == generic).flat_map(|alias| &alias.prefer);
            let mut wanted = preferred.map(String::as_str).chain(usual.iter().copied());
            wanted.find_map(|name| names.get(name)).or(names.first()).cloned().unwrap_or_default()
        };
        let sans = choose("sans-serif", &SANS);
        database.set_cursive_family(choose("cursive", &[&sans]));
        database.set_fantasy_family(choose("fantasy", &[&sans]));
        database.set_sans_serif_family(sans);
        database.set_serif_family(choose("serif", &SERIF));
        database.set_monospace_family(choose("monospace", &MONOSPACE));
        Ok(Self { database: Arc::new(database), substitutions: Mutex::default(), generics: Mutex::default() })
    }

    /// Returns a resolver that chooses fonts as usvg does, and records each choice.
    pub(super) fn resolver(&self) -> FontResolver<'_> {
        let usual = FontResolver::default();
        FontResolver {
            select_font: Box::new(move |font, database| {
                let chosen = (usual.select_font)(font, database);
                self.record_choice(font, chosen);
                chosen
            }),
            select_fallback: Box::new(move |character, used, database| {
                let chosen = (usual.select_fallback)(character, used, database);
                self.record("the text's font lacks some of its characters", chosen);
                chosen
            }),
        }
    }

    fn family(&self, key: Option<ID>) -> Option<String> {
        self.database.face(key?)?.families.first().map(|(name, _)| quoted(name))
    }

    fn record(&self, wanted: &str, key: Option<ID>) {
        if let (Some(used), Ok(mut substitutions)) = (self.family(key), self.substitutions.lock()) {
            substitutions.insert(format!("{wanted}; {used} is used instead"));
        }
    }

    fn record_choice(&self, font: &usvg::Font, key: Option<ID>) {
        if let Some(FontFamily::Named(name)) = font.families().first()
            && self.database.query(&Query { families: &[Family::Name(name)], ..Query::default() }).is_none()
        {
            self.record(&format!("the font {} is not installed", quoted(name)), key);
        }
        if let Some(generic) = font.families().first().filter(|family| !matches!(family, FontFamily::Named(_)))
            && let (Some(used), Ok(mut generics)) = (self.family(key), self.generics.lock())
        {
            generics.insert(format!(
                "text in {generic} is set in {used}, this system's default; other systems may use a different font"
            ));
        }
    }

    pub(super) fn notices(self) -> Vec<Notice> {
        let [substitutions, generics] =
            [self.substitutions, self.generics].map(|messages| messages.into_inner().unwrap_or_default());
        let warnings = substitutions
            .into_iter()
            .map(|text| Notice::warning(NoticeKind::Font, message![text, " (", fix("font-dir"), " adds fonts)"]));
        warnings.chain(generics.into_iter().map(|message| Notice::note(NoticeKind::GenericFont, message))).collect()
    }
}

/// Returns Fontconfig's configuration, in which an earlier preference wins. It is empty on a system that has none.
fn system_choices() -> FontConfig {
    let mut config = FontConfig::default();
    let path =
        std::env::var_os("FONTCONFIG_FILE").map_or_else(|| PathBuf::from("/etc/fonts/fonts.conf"), PathBuf::from);
    _ = config.merge_config(&path);
    config
}
