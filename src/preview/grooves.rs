//! The material that a program removes from its stock, move by move, and the pieces that come loose.

use kurbo::{Point, Rect, Vec2};

use crate::gcode::{Listing, Role, Tag};
use crate::job::{LoosePiece, Program};
use crate::path::{Segment, Taper};
use crate::setup::{Cone, Kerf, Pieces, SHEET};

/// Display sizes for stock of unknown thickness, in mm: the sheet that a beam cuts, and the material left under a
/// mill's deepest cut.
const SHEET_THICKNESS: f64 = 3.0;
const LEFT_UNDER: f64 = 4.0;
/// The displayed depth of a beam's or a pen's mark, as a fraction of the thickness.
const MARK: f64 = 0.03;

/// A move below the top of the stock.
#[derive(Clone, Copy)]
pub(super) struct Groove {
    pub(super) segment: Segment,
    /// The depths at the start and at the end.
    pub(super) depths: [f64; 2],
    /// The tool's largest cutting radius in this move.
    pub(super) radius: f64,
    pub(super) cone: Option<Cone>,
    /// Whether the move only marks the surface.
    pub(super) is_mark: bool,
}

impl Groove {
    pub(super) fn deepest(&self) -> f64 {
        self.depths[0].max(self.depths[1])
    }

    pub(super) fn bounds(&self, margin: f64) -> Rect {
        self.segment.bounds().inflate(self.radius + margin, self.radius + margin)
    }

    /// Returns the part of the groove between two fractions of its length.
    pub(super) fn part(&self, from: f64, to: f64) -> Self {
        let length = self.segment.length();
        let depths = [from, to].map(|fraction| self.depths[0] + (self.depths[1] - self.depths[0]) * fraction);
        Self { segment: self.segment.part((from * length, to * length)), depths, ..*self }
    }

    /// Returns the groove's depth over a square `cell` centred on `point`. Walls are blurred over one cell, to hide the
    /// steps.
    pub(super) fn depth_at(&self, point: Point, cell: f64) -> f64 {
        let segment = &self.segment;
        let fraction = (self.radius.max(cell) - segment.distance(point)) / cell + 0.5;
        if fraction <= 0.0 {
            return 0.0;
        }
        if let Some(cone) = self.cone {
            let radii = self.depths.map(|depth| cone.tip_radius + depth * cone.tan_half_angle);
            return Taper { segment: *segment, radii }.cover(point, cone.tip_radius) / cone.tan_half_angle;
        }
        if self.depths[0] == self.depths[1] || segment.start == segment.end {
            return fraction.min(1.0) * self.deepest();
        }
        let along = (segment.distance_along(point) / segment.length()).clamp(0.0, 1.0);
        fraction.min(1.0) * (self.depths[0] + (self.depths[1] - self.depths[0]) * along)
    }
}

pub(super) struct Grooves {
    pub(super) all: Vec<Groove>,
    pub(super) thickness: f64,
    loose: Vec<LoosePiece>,
    /// The pitch at which verification sampled the tabs, and its tolerance.
    pitch: f64,
    tolerance: f64,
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
                let depths = if is_milled {
                    [part, part + 1].map(|end| -motion.position(end as f64 / segments.len() as f64).z)
                } else {
                    [if is_mark { MARK * thickness } else { thickness }; 2]
                };
                let deepest = depths[0].max(depths[1]);
                if role != Role::Travel && deepest > 0.0 {
                    let segment = Segment { start: segment.start + shift, end: segment.end + shift, ..*segment };
                    let (radius, cone) = (operation.tool.radius_at(deepest), operation.tool.cone());
                    all.push(Groove { segment, depths, radius, cone, is_mark });
                }
            }
        }
        Self {
            all,
            thickness,
            loose: program.report.loose_pieces.clone(),
            pitch: setup.pitch(),
            tolerance: setup.tolerance,
        }
    }

    pub(super) fn is_carved(&self) -> bool {
        self.all.iter().any(|groove| groove.cone.is_some())
    }

    /// Returns a function that tells whether a point is on a loose piece, and if so whether that piece is a part.
    pub(super) fn loose_at(&self) -> impl Fn(Point) -> Option<bool> + Sync {
        let goes_through = |groove: &&Groove| {
            !self.loose.is_empty() && groove.depths[0].min(groove.depths[1]) >= self.thickness - self.tolerance
        };
        let kerf = |groove: &Groove| Kerf { segment: groove.segment, radius: groove.radius, time: 0 };
        let pieces = Pieces::new(&self.all.iter().filter(goes_through).map(kerf).collect::<Vec<Kerf>>(), self.pitch);
        let mut is_part: Vec<Option<bool>> = vec![None; pieces.pieces.len()];
        for loose in &self.loose {
            if let Some(piece) = pieces.at(Point::new(loose.at[0], loose.at[1])).filter(|piece| *piece != SHEET) {
                is_part[piece] = Some(loose.is_part);
            }
        }
        move |point| is_part[pieces.at(point)?]
    }
}
