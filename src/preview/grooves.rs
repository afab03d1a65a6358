//! The material that a program removes from its stock, move by move, and the pieces that come loose.

use std::sync::Arc;

use kurbo::{Point, Vec2};

use crate::gcode::{Listing, Role, Tag};
use crate::job::{LoosePiece, Program};
use crate::path::Segment;
use crate::setup::Setup;
use crate::stock::{Kerf, SHEET, Swath, Sweeps};

/// Display sizes for stock of unknown thickness, in mm: the sheet that a beam cuts, and the material left under a
/// mill's deepest cut.
const SHEET_THICKNESS: f64 = 3.0;
const LEFT_UNDER: f64 = 4.0;
/// The displayed depth of a beam's or a pen's mark, as a fraction of the thickness.
const MARK: f64 = 0.03;

/// A move below the top of the stock.
#[derive(Clone, Copy)]
pub(super) struct Groove {
    pub(super) swath: Swath,
    /// Whether the move only marks the surface.
    pub(super) is_mark: bool,
}

impl Sweeps for Groove {
    fn swath(&self) -> &Swath {
        &self.swath
    }

    fn removes_stock(&self) -> bool {
        !self.is_mark
    }
}

impl Groove {
    pub(super) fn deepest(&self) -> f64 {
        -self.swath.low()
    }

    /// Returns the groove's depth over a square `cell` centred on `point`. Vertical walls are blurred over one cell, to
    /// hide the steps.
    pub(super) fn depth_at(&self, point: Point, cell: f64) -> f64 {
        let swath = &self.swath;
        if swath.cone.is_some() {
            return swath.floor_at(point, 0.0).map_or(0.0, |z| -z);
        }
        let radius = swath.radius.max(cell);
        let fraction = (radius - swath.segment.distance(point)) / cell + 0.5;
        if fraction <= 0.0 {
            return 0.0;
        }
        let floor = if swath.from == swath.to {
            Some(swath.to)
        } else {
            swath.floor_at(point, radius + 0.5 * cell - swath.radius)
        };
        fraction.min(1.0) * floor.map_or(0.0, |z| -z)
    }
}

pub(super) struct Grooves {
    pub(super) all: Vec<Groove>,
    pub(super) thickness: f64,
    is_carved: bool,
    loose: Vec<LoosePiece>,
    pub(super) setup: Arc<Setup>,
    /// Whether the program runs all of the setup's operations.
    pub(super) is_whole_job: bool,
    /// The stretches that are left as tabs, in the setup's coordinates, and the shift from those to the program's.
    pub(super) tabs: Vec<Segment>,
    pub(super) shift: Vec2,
}

impl Grooves {
    /// `listing` is the program's, in the setup's coordinates. It is shown moved by `shift`.
    pub(super) fn of(program: &Program, listing: &Listing, shift: Vec2) -> Self {
        let setup = &program.setup;
        let deepest = listing.cuts().map(|motion| -motion.end.z).fold(0.0, f64::max);
        let is_milled = program.operations()[0].milling().is_some();
        let thickness =
            setup.stock.thickness.filter(|thickness| *thickness > 0.0 && (is_milled || setup.stock.is_thickness_given));
        let thickness = thickness.unwrap_or(if is_milled { deepest + LEFT_UNDER } else { SHEET_THICKNESS });
        let mut all: Vec<Groove> = Vec::new();
        for motion in listing.cuts() {
            let Some(Tag::Move(operation, role)) = program.tags.get(motion.line - 1).copied() else { continue };
            let operation = &program.operations()[usize::from(operation)];
            let is_mark = !is_milled && !operation.cuts_through;
            let mut segments: Vec<Segment> = Vec::new();
            motion.push_segments(&mut segments);
            for (part, segment) in segments.iter().enumerate() {
                let [from, to] = if is_milled {
                    [part, part + 1].map(|end| motion.position(end as f64 / segments.len() as f64).z)
                } else {
                    [if is_mark { -MARK * thickness } else { -thickness }; 2]
                };
                if role != Role::Travel && from.min(to) < 0.0 {
                    let segment = Segment { start: segment.start + shift, end: segment.end + shift, ..*segment };
                    all.push(Groove { swath: operation.tool.cutter().swath(segment, from, to), is_mark });
                }
            }
        }
        Self {
            all,
            thickness,
            is_carved: program.operations().iter().any(|operation| operation.tool.cone().is_some()),
            loose: program.report.loose_pieces.clone(),
            setup: Arc::clone(setup),
            is_whole_job: program.operations().len() == setup.operations.len(),
            tabs: program.tabs.clone(),
            shift,
        }
    }

    pub(super) fn is_carved(&self) -> bool {
        self.is_carved
    }

    /// Returns a function that tells whether a point is on a loose piece, and if so whether that piece is a part.
    pub(super) fn loose_at(&self) -> impl Fn(Point) -> Option<bool> + Sync {
        let grooves = self.all.iter().take_while(|_| !self.loose.is_empty());
        let kerfs: Vec<Kerf> =
            grooves.filter_map(|groove| groove.swath.kerf_below(self.setup.tolerance - self.thickness, 0)).collect();
        let pieces = self.setup.pieces(&kerfs);
        let mut is_part: Vec<Option<bool>> = vec![None; pieces.pieces.len()];
        for loose in &self.loose {
            if let Some(piece) = pieces.at(Point::new(loose.at[0], loose.at[1])).filter(|piece| *piece != SHEET) {
                is_part[piece] = Some(loose.is_part);
            }
        }
        move |point| is_part[pieces.at(point)?]
    }
}
