//! Recognising a rectangle that stands for the sheet, rather than for a part.
//!
//! A part's outline is often a rectangle too, and leaving that out would lose the part. So a frame needs evidence: its
//! layer's name, the size of a full sheet, or contents that are plainly parts.

use super::layer_names::{LayerName, Meaning};
use crate::drawing::Contour;
use crate::path::{ArcPath, parents};

/// The accuracy of the geometry here, in mm.
const ACCURACY: f64 = 0.05;
/// A rectangle fills at least this fraction of its bounding box.
const RECTANGULAR: f64 = 0.9999;
/// The sizes in which boards and plates are sold, in mm. Smaller sheets are as likely to be the size of a part.
const SHEETS: [(f64, f64); 12] = [
    (1200.0, 600.0),
    (1220.0, 610.0),
    (1220.0, 1220.0),
    (1525.0, 1525.0),
    (2000.0, 1000.0),
    (2400.0, 1200.0),
    (2440.0, 1220.0),
    (2500.0, 1250.0),
    (2800.0, 2070.0),
    (3000.0, 1500.0),
    (3050.0, 1220.0),
    (3050.0, 1525.0),
];
/// The error allowed in those sizes, in mm, which covers their conversion from feet.
const SIZE_SLACK: f64 = 3.0;
/// Parts cover at least this fraction of a full sheet, and this much of a frame of any other size. Holes in a panel
/// cover less.
const ON_A_SHEET: f64 = 0.1;
const IN_A_FRAME: f64 = 0.3;

/// A sheet at least this long, in mm, is rarely one part, so a contour of at least this size on it is a part.
const LONGER_THAN_PARTS: f64 = 2000.0;
const LARGER_THAN_HOLES: f64 = 60.0;

/// Returns, for each of `contours`, whether it is a frame that stands for the sheet.
pub(crate) fn sheet_frames(contours: &[&Contour]) -> Vec<bool> {
    // Filled shapes are engravings, and say nothing about what is a part.
    let is_outline = |contour: &Contour| contour.closed && contour.fill.paint.is_none_or(|paint| paint.is_stroked);
    let outlines: Vec<usize> = (0..contours.len()).filter(|index| is_outline(contours[*index])).collect();
    let paths: Vec<ArcPath> =
        outlines.iter().map(|index| ArcPath::ring(contours[*index].reference(ACCURACY))).collect();
    let mut children: Vec<Vec<usize>> = vec![Vec::new(); paths.len()];
    for (child, parent) in parents(&paths.iter().collect::<Vec<&ArcPath>>(), ACCURACY).into_iter().enumerate() {
        if let Some(parent) = parent {
            children[parent].push(child);
        }
    }
    let mut is_frame = vec![false; contours.len()];
    for (own, path) in paths.iter().enumerate().filter(|(own, _)| !children[*own].is_empty()) {
        let (size, style) = (path.bounds().size(), &contours[outlines[own]].style);
        if path.area().abs() < RECTANGULAR * size.area() {
            continue;
        }
        let inside = &children[own];
        let covered = inside.iter().map(|child| paths[*child].area().abs()).sum::<f64>() / size.area();
        let with_holes = inside.iter().filter(|child| !children[**child].is_empty()).count();
        let has_own_style = inside.iter().all(|child| contours[outlines[*child]].style != *style);
        let is_sheet_size = SHEETS.iter().any(|(long, short)| {
            (size.max_side() - long).abs() <= SIZE_SLACK && (size.min_side() - short).abs() <= SIZE_SLACK
        });
        let has_large_part = size.max_side() >= LONGER_THAN_PARTS
            && inside.iter().any(|child| paths[*child].bounds().size().max_side() >= LARGER_THAN_HOLES);
        is_frame[outlines[own]] = (has_own_style && LayerName::read(&style.layer).meaning == Some(Meaning::Sheet))
            || (is_sheet_size && (covered >= ON_A_SHEET || with_holes > 0 || has_large_part))
            || (has_own_style && with_holes >= 2 && covered >= IN_A_FRAME);
    }
    is_frame
}
