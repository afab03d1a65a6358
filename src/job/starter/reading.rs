//! The options with which a first job reads its drawing.

use crate::choices::Choices;
use crate::diagnostic::NoticeKind;
use crate::drawing::{Contour, Drawing, ReadOptions, Strokes, Trace};
use crate::gcode::MachineKind;

/// Returns the options for a first look at a drawing, which traces nothing that was not asked for.
pub(crate) fn first_reading(options: &ReadOptions) -> ReadOptions {
    ReadOptions { trace: options.trace.or(Some(Trace::None)), ..options.clone() }
}

/// Adds to `options` what the `drawing` of their first reading calls for, and returns a sentence for each addition.
pub(crate) fn improve_reading(options: &mut ReadOptions, drawing: &Drawing, machine: MachineKind) -> Vec<String> {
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
    if options.trace.is_none() && drawing.styles().next().is_none() && !drawing.images.is_empty() {
        let is_photo = |frame: &Contour| {
            frame.image.as_ref().is_some_and(|image| image.source.bitmap().is_ok_and(|bitmap| bitmap.is_photo()))
        };
        let is_engraved = machine == MachineKind::Laser && drawing.images.iter().any(is_photo);
        options.trace = Some(if is_engraved { Trace::None } else { Trace::Outline });
        let sentence =
            if is_engraved { "The image looks like a photo, so it is engraved." } else { "The image is traced." };
        inferred.push(sentence.to_owned());
    }
    inferred
}
