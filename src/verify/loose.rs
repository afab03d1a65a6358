//! Finds which pieces come loose and when, whether they were meant to be held, and whether the tool then cuts them.
//!
//! Time is counted in strokes. The stroke that frees a piece may finish, as every loop ends beside the piece that it
//! has just freed.

use std::collections::BTreeMap;

use kurbo::{Point, Rect, Vec2};

use super::sweep::{Cut, Sweep};
use super::tabs::Tab;
use super::{Finding, LoosePiece, Outcome};
use crate::diagnostic::{NoticeKind, fix, message, setting};
use crate::gcode::Role;
use crate::path::BoxIndex;
use crate::setup::Part;
use crate::stock::{Kerf, NEVER, Pieces, SHEET};

/// A piece of less than this area, in mm², is a chip.
const CHIP: f64 = 1.0;
/// The number of points inside a part's rim at which its piece is looked up, and their distance inside it in rows.
const SAMPLES: usize = 12;
const ROWS_INSIDE: f64 = 1.5;
/// A tab is detected only if this many rows cross it.
const LEAST_ROWS: f64 = 3.0;
/// A tab belongs to a part whose rim is within this many tool radii of its middle, plus the graze distance.
const ON_THE_RIM: f64 = 1.1;
/// The most samples along one cut that are tested for lying on a loose part.
const MOST_STOPS: f64 = 32.0;

pub(super) fn examine(sweep: &Sweep, tabs: &[Tab], outcome: &mut Outcome) {
    let setup = sweep.setup;
    let boxes = setup.parts.boxes();
    outcome.tab_counts = tab_counts(sweep, tabs, boxes);
    let Some(bottom) = sweep.bottom else { return };
    let mut kerfs: Vec<Kerf> = Vec::new();
    let mut last_of_stroke: BTreeMap<u32, &Cut> = BTreeMap::new();
    for cut in sweep.cuts.iter().filter(|cut| cut.role != Role::Travel) {
        if let Some(kerf) = cut.swath.kerf_below(bottom + setup.tolerance, cut.stroke) {
            kerfs.push(kerf);
            last_of_stroke.insert(cut.stroke, cut);
        }
    }
    let pieces = setup.pieces(&kerfs);
    drop(kerfs);

    let mut is_part = vec![false; pieces.pieces.len()];
    let mut freed: Vec<u32> = Vec::new();
    for part in &setup.parts.all {
        let own = pieces_of(part, &pieces, setup.operations[part.operation].radius());
        // A thin part may seem to be several pieces. It is loose when they all are.
        freed.push(own.iter().map(|piece| pieces.pieces[*piece].freed).max().unwrap_or(NEVER));
        for piece in own {
            is_part[piece] = true;
        }
    }
    for (piece, is_part) in pieces.pieces.iter().zip(is_part).filter(|(piece, _)| piece.area >= CHIP) {
        if let Some(cut) = last_of_stroke.get(&piece.freed) {
            outcome.loose.push((
                cut.operation,
                LoosePiece { at: [piece.at.x, piece.at.y], area: piece.area, line: cut.line, is_part },
            ));
        }
    }
    outcome.loose.sort_by_key(|(operation, piece)| (*operation, piece.line));

    let unheld = Unheld { sweep, pieces: &pieces, last_of_stroke: &last_of_stroke };
    outcome.findings.extend(unheld.findings(tabs, &freed, &outcome.tab_counts));
    if setup.parts.all.is_empty() && setup.operations[0].features.is_empty() {
        outcome.findings.extend(work_on_loose_pieces(sweep, &pieces));
    } else {
        outcome.findings.extend(work_on_loose_parts(sweep, boxes, freed, &last_of_stroke));
    }
}

fn tab_counts(sweep: &Sweep, tabs: &[Tab], boxes: &BoxIndex) -> Vec<usize> {
    let parts = &sweep.setup.parts.all;
    let mut counts = vec![0; parts.len()];
    // A tab beyond the sheet's edge holds on to nothing.
    for tab in tabs.iter().filter(|tab| sweep.setup.sheet.has_stock_at(tab.at, 0.0)) {
        let reach = ON_THE_RIM * sweep.setup.operations[tab.operation].radius() + sweep.graze;
        boxes.for_each(Rect::from_points(tab.at, tab.at), reach, |part| {
            counts[part] += usize::from(parts[part].rim_index().any_within(tab.at, reach).is_some());
        });
    }
    counts
}

/// Returns the pieces that lie just inside a part's rim.
fn pieces_of(part: &Part, pieces: &Pieces, tool_radius: f64) -> Vec<usize> {
    // A common line, like a cut on the line, takes up to a radius off the part.
    let depths = [0.0, tool_radius].map(|kerf| kerf + ROWS_INSIDE * pieces.pitch);
    let mut found: Vec<usize> = Vec::new();
    for segment in part.rim.segments.iter().step_by(part.rim.segments.len().div_ceil(SAMPLES)) {
        let middle = segment.middle();
        let inside = depths.map(|depth| middle + segment.tangent_near(middle).turn_90() * depth);
        let is_material =
            |point: &&Point| part.rim.winding(**point) != 0 && part.holes.iter().all(|hole| hole.winding(**point) == 0);
        found.extend(inside.iter().filter(is_material).find_map(|point| pieces.at(*point)));
    }
    found
}

struct Unheld<'a> {
    sweep: &'a Sweep<'a>,
    pieces: &'a Pieces,
    last_of_stroke: &'a BTreeMap<u32, &'a Cut>,
}

impl Unheld<'_> {
    /// Returns findings for tabs that hold nothing, and for parts that should have tabs but come loose.
    fn findings(&self, tabs: &[Tab], freed: &[u32], tab_counts: &[usize]) -> Vec<Finding> {
        let setup = self.sweep.setup;
        let mut findings: Vec<Finding> = Vec::new();
        if let Some(tab) = tabs.first()
            && setup.tabs().any(|tabs| tabs.width < LEAST_ROWS * self.pieces.pitch)
        {
            let message = message![
                "the tabs are too narrow, on a job this large, to check that they hold; a wider ",
                fix("tab-width"),
                " can be checked"
            ];
            return vec![Finding {
                id: NoticeKind::UncheckedTabs,
                is_fault: false,
                operation: tab.operation,
                line: None,
                at: tab.at,
                message,
            }];
        }
        let mut is_reported = vec![false; self.pieces.pieces.len()];
        for tab in tabs {
            if let Some(piece) = self.pieces.at(tab.at)
                && piece != SHEET
                && !std::mem::replace(&mut is_reported[piece], true)
                && let Some(cut) = self.last_of_stroke.get(&self.pieces.pieces[piece].freed)
            {
                findings.push(Finding::fault(
                    NoticeKind::LoosePart,
                    cut,
                    tab.at,
                    "a part comes loose together with the material it is tabbed to".to_owned(),
                ));
            }
        }
        for ((part, freed), count) in setup.parts.all.iter().zip(freed).zip(tab_counts) {
            let is_to_be_held =
                setup.operations[part.operation].tabs().is_some_and(|tabs| tabs.wanted(part.rim.length()) > 0);
            if is_to_be_held
                && *count == 0
                && let Some(cut) = self.last_of_stroke.get(freed)
            {
                let message =
                    message!["this part has no tab, and comes loose; a smaller ", fix("tab-width"), " may fit"];
                findings.push(Finding::warning(NoticeKind::LoosePart, cut, part.rim.start(), message));
            }
        }
        findings
    }
}

/// Returns points along a cut, on its centre line and just inside each of its sides.
fn points_of(cut: &Cut, graze: f64) -> impl Iterator<Item = Point> {
    let length = cut.swath.segment.length();
    let stops = (length / cut.swath.radius.max(1.0)).min(MOST_STOPS) as usize + 1;
    let radius = (cut.swath.radius - graze).max(0.0);
    (0..stops).flat_map(move |stop| {
        let centre = cut.swath.segment.point_along(length * (stop as f64 + 0.5) / stops as f64);
        let aside = cut.swath.segment.tangent_near(centre).turn_90() * radius;
        [centre, centre + aside, centre - aside]
    })
}

/// Reports, for each part, the first cut that removes stock from within its rim, or from its wall, once it is free.
fn work_on_loose_parts(
    sweep: &Sweep,
    boxes: &BoxIndex,
    mut freed: Vec<u32>,
    last_of_stroke: &BTreeMap<u32, &Cut>,
) -> Vec<Finding> {
    let parts = &sweep.setup.parts.all;
    let bottom = sweep.bottom.unwrap_or(f64::MIN);
    let mut findings: Vec<Finding> = Vec::new();
    for (index, cut) in sweep.cuts.iter().enumerate().filter(|(_, cut)| cut.role != Role::Travel) {
        boxes.for_each(cut.swath.segment.bounds(), cut.swath.radius + sweep.graze, |number| {
            if freed[number] >= cut.stroke {
                return;
            }
            let part = &parts[number];
            // Parts on the line may share an edge.
            let to_wall = if part.is_on_the_line { 0.0 } else { 2.0 * sweep.graze };
            let is_work = |point: &Point| {
                (part.rim_index().any_within(*point, to_wall).is_some() || part.surrounds(*point))
                    && !sweep.stock.is_cleared(*point, cut.swath.low().max(bottom) + sweep.graze, index)
            };
            let Some(at) = points_of(cut, sweep.graze).find(is_work) else { return };
            let by = last_of_stroke.get(&freed[number]).map_or(cut.operation, |cut| cut.operation);
            findings.push(if sweep.setup.operations[by].number == sweep.setup.operations[cut.operation].number {
                let message = message![
                    "this part is already loose when the tool works on it; ",
                    setting("tabs"),
                    " on the cut that frees it would hold it"
                ];
                Finding::warning(NoticeKind::LooseWork, cut, at, message)
            } else {
                let message = message![
                    "operation ",
                    (sweep.setup.operations[by].number + 1).to_string(),
                    " cuts this part out before a later one works on it; put the cut last, or add ",
                    setting("tabs")
                ];
                Finding::warning(NoticeKind::Order, cut, at, message)
            });
            freed[number] = NEVER;
        });
    }
    findings
}

/// Reports the first cut of each stroke that has loose stock all around the tool. Used when there is no drawing.
fn work_on_loose_pieces(sweep: &Sweep, pieces: &Pieces) -> Vec<Finding> {
    let mut findings: Vec<Finding> = Vec::new();
    for stroke in sweep.cuts.chunk_by(|a, b| a.stroke == b.stroke) {
        let on_loose = stroke.iter().filter(|cut| cut.role != Role::Travel).find_map(|cut| {
            let (centre, reach) = (cut.swath.segment.middle(), cut.swath.radius + pieces.pitch);
            let around = [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)]
                .map(|step| centre + Vec2::from(step) * reach);
            around.into_iter().all(|point| pieces.is_loose(point, cut.stroke)).then_some((cut, centre))
        });
        if let Some((cut, at)) = on_loose {
            findings.push(Finding::fault(
                NoticeKind::LooseWork,
                cut,
                at,
                "the tool works on a piece that is already loose".to_owned(),
            ));
        }
    }
    findings
}
