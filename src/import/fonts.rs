//! The installed fonts.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use fontconfig_parser::{Alias, FontConfig};
use usvg::fontdb::{Database, Family, ID, Query, Style, Weight};
use usvg::{FontFamily, FontResolver};

use crate::diagnostic::{Message, Notice, NoticeKind, fix, message, setting};
use crate::error::{Error, Result};
use crate::words::quoted;

/// The fonts tried for each generic family after the system's own choice, and before any font at all.
const SANS: [&str; 5] = ["Arial", "Helvetica", "Liberation Sans", "DejaVu Sans", "Noto Sans"];
const SERIF: [&str; 5] = ["Times New Roman", "Times", "Liberation Serif", "DejaVu Serif", "Noto Serif"];
const MONOSPACE: [&str; 5] = ["Courier New", "Menlo", "Liberation Mono", "DejaVu Sans Mono", "Noto Sans Mono"];

/// The fonts that stand in for the system's, in a browser.
static GIVEN: Mutex<Option<Database>> = Mutex::new(None);

#[cfg(all(target_family = "wasm", feature = "page"))]
pub(crate) fn set_fonts(files: impl Iterator<Item = Vec<u8>>) {
    let mut database = Database::new();
    for file in files {
        database.load_font_data(file);
    }
    if let Ok(mut given) = GIVEN.lock() {
        *given = Some(database);
    }
}

/// Returns the advice for a font that is missing.
pub(super) fn how_to_add() -> Message {
    if cfg!(target_family = "wasm") {
        "dropping a font file on the page adds it".into()
    } else {
        message![fix("font-dir"), " adds fonts"]
    }
}

/// The installed fonts, and a record of each font substitution.
pub(super) struct Fonts {
    pub(super) database: Arc<Database>,
    aliases: Vec<Alias>,
    substitutions: Mutex<BTreeSet<String>>,
    /// Messages that name the font chosen for each generic family.
    generics: Mutex<BTreeSet<String>>,
}

impl Fonts {
    pub(super) fn load(folders: &[PathBuf]) -> Result<Self> {
        let mut database = GIVEN.lock().ok().and_then(|given| given.clone()).unwrap_or_default();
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
        Ok(Self { database: Arc::new(database), aliases, substitutions: Mutex::default(), generics: Mutex::default() })
    }

    /// Returns the installed font for the first of the text's families that has one. Failing that, it returns the
    /// substitute that Fontconfig names, or else the sans-serif font.
    fn choose(&self, font: &usvg::Font) -> Option<ID> {
        let mut families: Vec<Family> = font.families().iter().map(family_of).collect();
        let mut next = 0;
        while let Some(family) = families.get(next).copied() {
            next += 1;
            let Family::Name(name) = family else { continue };
            let aliases = || self.aliases.iter().filter(|alias| alias.alias.eq_ignore_ascii_case(name));
            let close = aliases().flat_map(|alias| alias.prefer.iter().chain(&alias.accept));
            for substitute in close.chain(aliases().flat_map(|alias| &alias.default)).map(|name| family_named(name)) {
                if !families.contains(&substitute) {
                    families.push(substitute);
                }
            }
        }
        // A close substitute of a substitute is better than a generic family.
        families[font.families().len()..].sort_by_key(|family| !matches!(family, Family::Name(_)));
        families.push(Family::SansSerif);
        let (weight, stretch, style) = (Weight(font.weight()), font.stretch().into(), font.style().into());
        self.database.query(&Query { families: &families, weight, stretch, style })
    }

    /// Returns a resolver that records each choice of a font.
    pub(super) fn resolver(&self) -> FontResolver<'_> {
        let usual = FontResolver::default();
        FontResolver {
            select_font: Box::new(move |font, _| {
                let chosen = self.choose(font);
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
        if let Some(Family::Name(name)) = font.families().first().map(family_of)
            && self.database.query(&Query { families: &[Family::Name(name)], ..Query::default() }).is_none()
        {
            self.record(&format!("the font {} is not installed", quoted(name)), key);
        } else if let Some(face) = key.and_then(|key| self.database.face(key)) {
            let lacks_bold = font.weight() >= Weight::BOLD.0 && face.weight < Weight::SEMIBOLD;
            let lacks_italic = font.style() != usvg::FontStyle::Normal && face.style == Style::Normal;
            if lacks_bold || lacks_italic {
                let style = if lacks_bold { "bold" } else { "italic" };
                self.record(&format!("the text's font is not installed in {style}"), key);
            }
        }
        if let Some(generic) = font.families().first().filter(|family| !matches!(family_of(family), Family::Name(_)))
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
            .map(|text| Notice::warning(NoticeKind::Font, message![text, " (", how_to_add(), ")"]));
        warnings.chain(generics.into_iter().map(|message| Notice::note(NoticeKind::GenericFont, message))).collect()
    }
}

fn family_of(family: &FontFamily) -> Family<'_> {
    match family {
        FontFamily::Serif => Family::Serif,
        FontFamily::SansSerif => Family::SansSerif,
        FontFamily::Cursive => Family::Cursive,
        FontFamily::Fantasy => Family::Fantasy,
        FontFamily::Monospace => Family::Monospace,
        FontFamily::Named(name) => family_named(name),
    }
}

/// Returns the family with this name. Fontconfig, and so Inkscape, has more names for generic families than CSS has.
fn family_named(name: &str) -> Family<'_> {
    match name.to_ascii_lowercase().as_str() {
        "sans" | "sans serif" | "sans-serif" | "system-ui" => Family::SansSerif,
        "serif" => Family::Serif,
        "mono" | "monospace" => Family::Monospace,
        "cursive" => Family::Cursive,
        "fantasy" => Family::Fantasy,
        _ => Family::Name(name),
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
