//! The options with which a first job reads its drawing.

use crate::choices::Choices;
use crate::diagnostic::NoticeKind;
use crate::drawing::{Drawing, ReadOptions, Strokes};

/// Adds to `options` what the `drawing` that they gave calls for, and returns a sentence for each addition.
pub(crate) fn improve_reading(options: &mut ReadOptions, drawing: &Drawing) -> Vec<String> {
    let has = |kind: NoticeKind, key: &str| {
        drawing.notices.iter().any(|notice| notice.id == kind && notice.fixes.iter().any(|fix| fix.key == key))
    };
    let mut inferred: Vec<String> = Vec::new();
    if has(NoticeKind::Text, "text") {
        options.text = true;
        inferred.push("The drawing's text is engraved, unless it is a watermark.".to_owned());
    }
    if let Some(unit) = drawing.hints.evident_unit {
        options.input_units = Some(unit);
        inferred.push(format!("The file names no unit; \"{}\" is inferred from its header and its size.", unit.name()));
    }
    if has(NoticeKind::WideStroke, "strokes") && !drawing.hints.has_ordinary_strokes {
        options.strokes = Some(Strokes::Outline);
        inferred.push("The strokes are wide, so the area that they paint is taken as the artwork.".to_owned());
    }
    inferred
}
