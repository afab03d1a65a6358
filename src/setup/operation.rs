//! An operation: one task for one tool. Each kind contains only the settings that apply to it.

use kurbo::Point;

use super::{Beam, Direction, Milling, Process};
use super::{Carve, Chamfer, Features, Load, Raster, Tool, Trochoids};
use crate::distance::OffsetSide;
use crate::offset::CornerStyle;
use crate::words::quoted;

/// A part could twist on a single tab.
const FEWEST_SPACED_TABS: usize = 2;

pub(crate) struct Operation {
    /// The index of the job operation that this comes from. A carving with a floor tool produces two operations.
    pub(crate) number: usize,
    pub(crate) name: Option<String>,
    pub(crate) tool: Tool,
    pub(crate) feed: f64,
    /// Whether the controller's material table sets the feed, so that `feed` is only an estimate.
    pub(crate) has_material_feed: bool,
    /// Whether air assist or coolant is on.
    pub(crate) has_air: bool,
    pub(crate) kind: Kind,
    /// The distance that an end mill keeps from the walls beyond its radius, as on a carving's floor.
    pub(crate) standoff: f64,
    /// For an inlay's plug: the drawing is mirrored, and the area around it is cut, out to this border.
    pub(crate) plug_border: Option<f64>,
    /// The name of the half of an inlay that this carves.
    pub(crate) inlay_half: Option<&'static str>,
    /// For both halves of an inlay: the radius to which the drawing's inside corners are rounded.
    pub(crate) inlay_fillet: f64,
    /// Whether this is rest machining, which cuts only what earlier operations have left.
    pub(crate) is_rest: bool,
    pub(crate) features: Features,
    pub(crate) purpose: Purpose,
    pub(crate) cuts_through: bool,
}

/// A profile's intended effect on the job's parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Cuts some of the parts' outlines. Its walls include all other outlines nearby.
    CutsOut,
    /// Cuts around a recess in a part.
    Recess,
    /// Ignores other operations' parts.
    Other,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Profile(Profile),
    Pocket(Pocket),
    Hatch(Hatch),
    Raster(Raster),
    Drill(Drill),
    Carve(Carve),
    Chamfer(Chamfer),
}

/// Settings for following contours.
#[derive(Clone, Debug)]
pub(crate) struct Profile {
    pub(crate) process: Process,
    /// `None` cuts on the line.
    pub(crate) side: Option<OffsetSide>,
    /// Whether the user chose the side, so that nesting may not change it.
    pub(crate) is_side_given: bool,
    /// Whether the user says that this only marks the stock, however strong it is.
    pub(crate) is_score: bool,
    /// `None` leaves each loop's direction unchanged.
    pub(crate) direction: Option<Direction>,
    pub(crate) corners: CornerStyle,
    pub(crate) entry: Entry,
    /// The stock that roughing leaves on the walls for a finishing pass; zero for no such pass.
    pub(crate) allowance: f64,
    pub(crate) tabs: Option<Tabs>,
    pub(crate) lead: Option<Lead>,
    pub(crate) overcut: f64,
    /// The feed of the pass that finishes the wall.
    pub(crate) finish_feed: f64,
    /// Start points. Each applies to the loop nearest to it.
    pub(crate) starts: Vec<Point>,
    pub(crate) has_common_lines: bool,
    /// Whether holes get a lead-out. A torch's would run over the slug as it drops, and lose the arc.
    pub(crate) leads_out_of_holes: bool,
    pub(crate) small_holes: Option<SmallHoles>,
    pub(crate) trochoids: Option<Trochoids>,
}

/// A separate feed for holes up to this diameter, because a torch's arc lags behind the torch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SmallHoles {
    pub(crate) diameter: f64,
    pub(crate) feed: f64,
}

/// Settings for milling away the area that contours enclose.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pocket {
    pub(crate) milling: Milling,
    pub(crate) direction: Direction,
    pub(crate) corners: CornerStyle,
    pub(crate) entry: Entry,
    pub(crate) allowance: f64,
    pub(crate) step_over: f64,
    pub(crate) finish_feed: f64,
    /// The engagement cap for adaptive clearing. `None` clears the pocket in rings.
    pub(crate) load: Option<Load>,
}

/// Settings for filling the area that contours enclose with lines.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hatch {
    pub(crate) beam: Beam,
    /// The direction of the lines, in radians.
    pub(crate) angle: f64,
    pub(crate) spacing: f64,
    pub(crate) overscan: f64,
    /// Whether a second set of lines crosses the first at right angles.
    pub(crate) is_crossed: bool,
}

/// Settings for drilling holes, and for boring those that are larger than the tool.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Drill {
    pub(crate) milling: Milling,
    pub(crate) peck: Option<f64>,
    /// This and the following fields apply to bores. `slope` limits their helices; with `None`, only the step-down
    /// does.
    pub(crate) direction: Direction,
    pub(crate) slope: Option<f64>,
    pub(crate) step_over: f64,
}

/// A mill's way of entering the stock. A slope is the drop divided by the horizontal length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Entry {
    Plunge,
    Ramp { slope: f64 },
    Helix { slope: f64 },
}

#[derive(Clone, Debug)]
pub(crate) struct Tabs {
    pub(crate) count: TabCount,
    /// Tab positions. Each applies to the loop nearest to it.
    pub(crate) positions: Vec<Point>,
    /// The width of a tab after the cut.
    pub(crate) width: f64,
    /// The Z of a tab's top; zero for a beam.
    pub(crate) top: f64,
    /// The slugs of holes at least this wide also get tabs.
    pub(crate) held_slug: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum TabCount {
    EachPart(usize),
    /// One tab per this length of a loop.
    Spaced(f64),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lead {
    pub(crate) size: f64,
    pub(crate) shape: LeadShape,
    /// Whether the user asked for the lead, and is therefore told where it has to differ.
    pub(crate) is_given: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LeadShape {
    Arc,
    Line,
}

impl Operation {
    /// Returns the operation's name, or else its kind and number.
    pub(crate) fn title(&self) -> String {
        self.name.clone().unwrap_or_else(|| format!("{} {}", self.kind.name(), self.number + 1))
    }

    /// Returns an operation with the same settings and other features.
    pub(crate) fn with_features(&self, features: Features) -> Self {
        Self { name: self.name.clone(), tool: self.tool.clone(), kind: self.kind.clone(), features, ..*self }
    }

    /// Names the operation in a message.
    pub(crate) fn label(&self) -> String {
        let kind = match &self.name {
            Some(name) if !self.is_floor() => quoted(name),
            _ if self.plug_border.is_some() => "plug".to_owned(),
            _ if self.is_floor() => "floor tool".to_owned(),
            _ => self.kind.name().to_lowercase(),
        };
        format!("operation {} ({kind})", self.number + 1)
    }

    pub(super) fn milling_mut(&mut self) -> Option<&mut Milling> {
        match &mut self.kind {
            Kind::Profile(Profile { process: Process::Mill(milling), .. })
            | Kind::Pocket(Pocket { milling, .. })
            | Kind::Drill(Drill { milling, .. })
            | Kind::Carve(Carve { milling, .. })
            | Kind::Chamfer(Chamfer { milling, .. }) => Some(milling),
            Kind::Profile(_) | Kind::Hatch(_) | Kind::Raster(_) => None,
        }
    }

    /// Returns whether the stock above the start depth is only assumed to be gone.
    pub(crate) fn is_start_assumed(&self) -> bool {
        self.milling().is_some_and(|milling| milling.is_start_assumed)
    }

    pub(crate) fn process(&self) -> Process {
        match &self.kind {
            Kind::Profile(profile) => profile.process,
            Kind::Pocket(Pocket { milling, .. }) | Kind::Drill(Drill { milling, .. }) => Process::Mill(*milling),
            Kind::Carve(Carve { milling, .. }) | Kind::Chamfer(Chamfer { milling, .. }) => Process::Mill(*milling),
            Kind::Hatch(Hatch { beam, .. }) | Kind::Raster(Raster { beam, .. }) => Process::Beam(*beam),
        }
    }

    pub(crate) fn milling(&self) -> Option<Milling> {
        match self.process() {
            Process::Mill(milling) => Some(milling),
            Process::Beam(_) => None,
        }
    }

    pub(crate) fn profile(&self) -> Option<&Profile> {
        match &self.kind {
            Kind::Profile(profile) => Some(profile),
            _ => None,
        }
    }

    pub(crate) fn tabs(&self) -> Option<&Tabs> {
        self.profile()?.tabs.as_ref()
    }

    /// Returns the lead of a beam or a torch, whose purpose is to keep each pierce in the waste.
    pub(crate) fn piercing_lead(&self) -> Option<Lead> {
        self.profile()?.lead.filter(|_| self.milling().is_none())
    }

    pub(crate) fn entry(&self) -> Entry {
        match self.kind {
            Kind::Profile(Profile { entry, .. }) | Kind::Pocket(Pocket { entry, .. }) => entry,
            _ => Entry::Plunge,
        }
    }

    pub(crate) fn allowance(&self) -> f64 {
        match self.kind {
            Kind::Profile(Profile { allowance, .. }) | Kind::Pocket(Pocket { allowance, .. }) => allowance,
            _ => 0.0,
        }
    }

    /// Returns the cap on the tool's engagement, if any.
    pub(crate) fn load(&self) -> Option<Load> {
        match &self.kind {
            Kind::Profile(profile) => profile.trochoids.map(|trochoids| trochoids.load),
            Kind::Pocket(pocket) => pocket.load,
            _ => None,
        }
    }

    /// Returns whether this operation skips what `earlier` has cut.
    pub(crate) fn takes_rest_of(&self, earlier: &Self) -> bool {
        let is_larger = earlier.tool.diameter > self.tool.diameter;
        let suits = match (&self.kind, &earlier.kind) {
            (Kind::Carve(_), Kind::Pocket(_)) => earlier.number == self.number,
            (Kind::Pocket(_), Kind::Pocket(_)) | (Kind::Profile(_), Kind::Profile(Profile { side: Some(_), .. })) => {
                is_larger
            }
            _ => false,
        };
        self.is_rest && suits && earlier.depth() >= self.depth()
    }

    /// Returns whether this is the pocket that clears a carving's floor.
    pub(crate) fn is_floor(&self) -> bool {
        self.standoff > 0.0
    }

    /// Returns how much wider than the tool a profile's slot is, on the waste side.
    pub(crate) fn widening(&self) -> f64 {
        let trochoids = self.profile().and_then(|profile| profile.trochoids);
        self.allowance() + trochoids.map_or(0.0, |trochoids| 2.0 * trochoids.radius)
    }

    /// Returns half the width of the cut.
    pub(crate) fn radius(&self) -> f64 {
        self.tool.radius_at(self.depth())
    }

    /// Returns the radius that the tool needs beside a clamp: that of its cut, its body or its shank.
    pub(crate) fn body_radius(&self) -> f64 {
        self.radius().max(self.tool.radius()).max(self.tool.shank.map_or(0.0, |shank| shank.radius))
    }

    /// Returns the lists of the user's positions: of tabs, and of start points.
    pub(crate) fn marks_mut(&mut self) -> Vec<(&'static str, &mut Vec<Point>)> {
        let Kind::Profile(Profile { tabs, starts, .. }) = &mut self.kind else { return Vec::new() };
        tabs.iter_mut().map(|tabs| ("tab-at", &mut tabs.positions)).chain([("start-at", starts)]).collect()
    }

    /// Returns the depth of the cut; zero for a beam.
    pub(crate) fn depth(&self) -> f64 {
        self.milling().map_or(0.0, |milling| milling.depth)
    }

    /// Returns the distance from the drawing to the tool's centre.
    pub(crate) fn offset(&self) -> f64 {
        match &self.kind {
            Kind::Profile(Profile { side: None, .. }) => 0.0,
            Kind::Carve(carve) => carve.widest(),
            Kind::Chamfer(chamfer) => chamfer.offset,
            _ => self.tool.radius() + self.standoff,
        }
    }
}

impl Kind {
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Profile(_) => "Profile",
            Self::Pocket(_) => "Pocket",
            Self::Hatch(_) => "Hatch",
            Self::Raster(_) => "Raster",
            Self::Drill(_) => "Drill",
            Self::Carve(_) => "Carving",
            Self::Chamfer(_) => "Chamfer",
        }
    }
}

impl Entry {
    pub(crate) fn slope(self) -> Option<f64> {
        match self {
            Self::Plunge => None,
            Self::Ramp { slope } | Self::Helix { slope } => Some(slope),
        }
    }
}

impl Tabs {
    /// Returns the number of tabs that a loop of this length should have.
    pub(crate) fn wanted(&self, perimeter: f64) -> usize {
        match self.count {
            TabCount::EachPart(count) => count,
            TabCount::Spaced(spacing) => ((perimeter / spacing).round() as usize).max(FEWEST_SPACED_TABS),
        }
    }
}
