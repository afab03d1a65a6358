//! One random milling operation on one shape, with the values that the tests' own target is computed from.

use arcwright::curve::Curve;
use arcwright::kurbo::{Affine, Point, Rect, Vec2};
use fastrand::Rng;

use crate::support::machine::Place;
use crate::support::measure::{distance, flat, flattened, is_material, to_segment};
use crate::support::shapes::{circle, pick, polygon, rectangle};
use crate::support::stock::Tool;

pub const THICKNESS: f64 = 9.0;
pub const GLUE_GAP: f64 = 0.5;
pub const SAW_GAP: f64 = 0.8;
pub const PLUG_BORDER: f64 = 3.5;
/// The depth of a chamfer bit's tip below the bevel.
pub const TIP_BELOW: f64 = 0.25;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A profile through the stock, around a part.
    CutOut,
    /// A profile through the stock, inside its outline.
    Opening,
    /// A shallow profile on the line.
    Groove,
    Pocket,
    Drill,
    Bore,
    Carve,
    Socket,
    Plug,
    Chamfer,
}

pub const KINDS: [Kind; 10] = [
    Kind::CutOut,
    Kind::Opening,
    Kind::Groove,
    Kind::Pocket,
    Kind::Drill,
    Kind::Bore,
    Kind::Carve,
    Kind::Socket,
    Kind::Plug,
    Kind::Chamfer,
];

impl Kind {
    pub fn is_hole(self) -> bool {
        matches!(self, Self::Drill | Self::Bore)
    }

    /// Returns whether the operation cuts nothing but its own feature, and frees nothing.
    pub fn is_plain(self) -> bool {
        matches!(self, Self::Groove | Self::Pocket | Self::Drill | Self::Bore | Self::Carve | Self::Socket)
    }
}

#[derive(Clone)]
pub struct Shape {
    /// The outline, and then any island.
    pub curves: Vec<Curve>,
    rings: Vec<Vec<Place>>,
    pub bounds: Rect,
}

impl Shape {
    pub fn new(curves: Vec<Curve>) -> Self {
        let rings = curves.iter().map(|curve| flattened(curve, 0.004)).collect();
        Self { bounds: curves[0].bounds(), rings, curves }
    }

    /// Returns a shape around the origin, about `half` in radius. A convex one contains the disc of that radius.
    pub fn random(random: &mut Rng, half: f64, is_convex: bool) -> Self {
        let corners = |points: &[(f64, f64)]| polygon(points).transformed(Affine::scale(half));
        Self::new(match random.usize(0..if is_convex { 2 } else { 5 }) {
            0 => vec![circle(0.0, 0.0, half)],
            1 => vec![rectangle(-half, -half, half, half)],
            2 => vec![corners(&[(-1., -1.), (1., -1.), (1., 0.1), (0.1, 0.1), (0.1, 1.), (-1., 1.)])],
            3 => vec![corners(&[(-1., -1.), (1.2, -0.8), (-0.6, 1.2)])],
            _ => vec![rectangle(-half - 2.0, -half - 2.0, half + 2.0, half + 2.0), circle(0.3, 0.0, half - 3.5)],
        })
    }

    pub fn moved(&self, by: Vec2) -> Self {
        Self::new(self.curves.iter().map(|curve| curve.transformed(Affine::translate(by))).collect())
    }

    /// Returns how far a point lies inside the shape; negative outside it.
    pub fn inside_by(&self, point: Point) -> f64 {
        distance(flat(point), &self.rings) * if is_material(flat(point), &self.rings) { 1.0 } else { -1.0 }
    }

    /// Returns the distance from the outline, with its corners mitred: from the lines of the nearest edges.
    pub fn mitred_distance(&self, point: Point) -> f64 {
        let least = distance(flat(point), &self.rings) + 1e-9;
        let edges = self.rings.iter().flat_map(|ring| ring.windows(2));
        let from_line = |edge: &[Place]| {
            let [from, to] = [edge[0], edge[1]].map(|end| Point::new(end[0], end[1]));
            (to - from).normalize().cross(point - from).abs()
        };
        edges.filter(|edge| to_segment(flat(point), edge[0], edge[1]) <= least).map(from_line).fold(0.0, f64::max)
    }

    /// Returns how far all of `inner`'s outline lies inside this shape.
    pub fn margin_around(&self, inner: &Self) -> f64 {
        inner.rings[0].iter().map(|at| self.inside_by(Point::new(at[0], at[1]))).fold(f64::INFINITY, f64::min)
    }
}

#[derive(Clone)]
pub struct Feature {
    pub kind: Kind,
    pub shape: Shape,
    pub tool: Tool,
    /// The length of the flutes and the radius of the shank, if they are given.
    pub shank: Option<(f64, f64)>,
    pub floor_tool: Option<Tool>,
    pub start: f64,
    /// The depth of the tool's tip.
    pub depth: f64,
    /// The deepest bite that a move may take.
    pub step: f64,
    /// The height of the ridges that may stand on a carving's floor.
    pub ridge: f64,
    /// How far the operation may cut beside its outline.
    pub reach: f64,
    pub has_tabs: bool,
    /// Whether a chamfer's bit runs inside the outline.
    pub is_inside: bool,
    pub keys: String,
}

impl Feature {
    /// Returns an operation on `shape` that begins at the depth `start`.
    pub fn random(random: &mut Rng, kind: Kind, shape: Shape, start: f64) -> Self {
        let diameter = pick(random, &[2.0, 3.0, 3.175]);
        let mut feature = Self {
            kind,
            shape,
            tool: Tool::flat(0.5 * diameter),
            shank: None,
            floor_tool: None,
            start,
            depth: start + pick(random, &[1.0, 2.0, 3.0]),
            step: pick(random, &[1.2, 2.0, 3.5]),
            ridge: 0.0,
            reach: 0.0,
            has_tabs: false,
            is_inside: false,
            keys: String::new(),
        };
        match kind {
            Kind::CutOut | Kind::Opening => feature.make_through_profile(random),
            Kind::Groove => {
                if random.bool() {
                    feature.take_v_bit(random);
                }
                feature.reach = feature.tool.radius_at(feature.depth - start);
                feature.add(format!("side = 'on';depth = {}", feature.depth));
            }
            Kind::Pocket => {
                let style = ["", "entry = 'ramp'", "entry = 'helix';allowance = 0.3", "engagement = 80"];
                feature.add(format!("operation = 'pocket';depth = {};{}", feature.depth, pick(random, &style)));
            }
            Kind::Drill | Kind::Bore => feature.make_hole(random),
            Kind::Carve | Kind::Socket | Kind::Plug => feature.make_carving(random),
            Kind::Chamfer => {
                feature.take_v_bit(random);
                let width = pick(random, &[0.5, 1.0, 1.6]);
                feature.depth = start + width * feature.tool.rise + TIP_BELOW;
                feature.reach = 2.0 * feature.tool.radius_at(feature.depth - start);
                feature.add(format!("operation = 'chamfer';chamfer-width = {width}"));
                feature.add(pick(random, &["", "", "corners = 'sharp'"]));
            }
        }
        if feature.tool.rise == 0.0 && random.u8(..3) == 0 {
            let (flutes, shank) = (feature.depth - start + 0.5, pick(random, &[feature.tool.radius, 3.0]));
            feature.shank = Some((flutes, shank.max(feature.tool.radius)));
            feature.add(format!("flute-length = {flutes};shank-diameter = {}", 2.0 * shank.max(feature.tool.radius)));
        }
        let (diameter, step) = (2.0 * feature.tool.radius, feature.step);
        feature.add(format!("tool-diameter = {diameter};step-down = {step};start-depth = {start}"));
        feature
    }

    pub fn add(&mut self, keys: impl AsRef<str>) {
        self.keys += keys.as_ref();
        self.keys += ";";
    }

    fn take_v_bit(&mut self, random: &mut Rng) {
        let (angle, tip) = (pick(random, &[60.0, 90.0, 90.0]), pick(random, &[0.0, 0.0, 0.4]));
        self.tool = Tool::cone(14.0, angle, tip);
        self.add(format!("tool-angle = {angle};tip-diameter = {tip}"));
    }

    fn make_through_profile(&mut self, random: &mut Rng) {
        let (lead, allowance) = (pick(random, &[0.0, 0.0, 1.5]), pick(random, &[0.0, 0.0, 0.3]));
        (self.depth, self.step) = (THICKNESS, self.step.max(2.0));
        self.add(format!("lead = {lead};allowance = {allowance}"));
        self.add(pick(random, &["", "entry = 'ramp'", "entry = 'helix'"]));
        if self.kind == Kind::Opening {
            return self.add("side = 'inside'");
        }
        self.reach = 2.0 * self.tool.radius + allowance + 1.5 * lead;
        self.has_tabs = random.u8(..3) > 0;
        if self.has_tabs {
            self.add("tabs = 2;tab-width = 2;tab-height = 1");
        }
    }

    /// A hole's shape must be a circle.
    fn make_hole(&mut self, random: &mut Rng) {
        let diameter = self.shape.bounds.width();
        self.add("operation = 'drill'");
        let is_through = random.bool();
        if self.kind == Kind::Drill && random.bool() {
            self.tool = Tool::cone(diameter, 118.0, 0.0);
            self.add("tool-shape = 'drill';tool-angle = 118");
        } else if self.kind == Kind::Drill {
            self.tool = Tool::flat(0.5 * diameter);
            self.add("tool-shape = 'flat'");
        }
        if is_through {
            self.depth = THICKNESS + self.tool.height_at(self.tool.radius);
        } else {
            self.depth = self.start + 5.0;
            self.add(format!("depth = {}", self.depth));
        }
    }

    fn make_carving(&mut self, random: &mut Rng) {
        self.take_v_bit(random);
        let step_over = pick(random, &[0.6, 1.0]);
        self.depth = self.start + pick(random, &[1.5, 2.5]);
        self.ridge = self.tool.height_at(0.6 * step_over);
        self.add(format!("operation = 'vcarve';depth = {};step-over = {step_over}", self.depth));
        if random.u8(..3) == 0 {
            self.floor_tool = Some(Tool::flat(1.25));
            self.add("floor-tool-diameter = 2.5");
        }
        if self.kind != Kind::Carve {
            let half = if self.kind == Kind::Plug { "plug" } else { "socket" };
            self.add(format!(
                "inlay = '{half}';glue-gap = {GLUE_GAP};saw-gap = {SAW_GAP};inlay-border = {PLUG_BORDER}"
            ));
        }
        if self.kind == Kind::Plug {
            self.depth += SAW_GAP - GLUE_GAP;
            // The frame's corners lie farthest out.
            self.reach = 0.5 * self.shape.bounds.size().to_vec2().hypot() + 1.5 * (PLUG_BORDER + 2.0);
        }
    }
}
