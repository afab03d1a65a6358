//! Resolving carvings, inlays and chamfers.
//!
//! An inlay's socket is a carving with a flat floor. Its plug is the mirrored drawing, carved from outside, with the
//! outline as far below its face as it is to go into the socket: the inlay's depth less the glue gap. The plug's own
//! floor lies a saw gap deeper.

use super::operation::Resolver;
use super::take::{default_of, key};
use crate::diagnostic::{Notice, NoticeKind, fix, message, mm, setting};
use crate::distance::OffsetSide;
use crate::error::{Checked, SettingError};
use crate::job::settings::operation::LONGEST;
use crate::job::{Entry, Inlay, Operation, OperationKind, Side};
use crate::setup::{Carve, Chamfer};
use crate::stock::Cone;
use crate::units::Bounds;

/// The floor depth, in mm, if neither --depth nor the bit sets one. It is deeper than any V-bit cuts.
const DEEPEST: f64 = 100.0;
/// The height of the ridges on a floor that the V-bit clears, in mm, unless --step-over sets another.
const RIDGE: f64 = 0.2;
/// The smallest step-over, in mm. Its ridges are finer than any grain.
const FINEST_STEP_OVER: f64 = 0.02;
/// Sharp ridges up to this height, in mm, are crushed by the clamps, so an inlay with no gap still seats.
const CRUSHED_RIDGE: f64 = 0.05;
/// The default width of a plug's border beyond its slopes, in mm, which leaves room for the saw.
const BORDER: f64 = 5.0;
/// The largest default glue gap, as a fraction of the depth.
const GLUE_FRACTION: f64 = 0.25;
/// A chamfer is cut by the bit's flank, with the tip this far below it, in mm: the tip itself has almost no cutting
/// speed, and only rubs.
const TIP_BELOW: f64 = 0.25;

impl Resolver<'_> {
    /// Returns the height of the bit's cone, if that is known.
    fn cone_height(&self, cone: Cone) -> Option<f64> {
        (self.diameter > 0.0).then(|| cone.height_at(0.5 * self.diameter))
    }

    fn refuse_short_bit(&self, cone: Cone, height: f64, what: &str) -> Checked<()> {
        if self.cone_height(cone).is_some_and(|most| height > most + crate::curve::MEETING_GAP) {
            let needed = mm(2.0 * cone.radius_at(height));
            return Err(SettingError::new(
                "tool-diameter",
                message!["{what} needs a bit of at least ", needed, " across at this angle"],
            ));
        }
        Ok(())
    }

    /// Resolves a carving. For an inlay's plug, also returns its border.
    pub(crate) fn carve(&mut self, cone: Cone) -> Checked<(Carve, Option<f64>)> {
        let given = self.given.take(key!(depth))?;
        let start = self.given.clone().take_or_default(key!(start_depth))?;
        let (mut surface, mut border) = (start, None);
        let mut gap_over_floor: Option<(&str, f64)> = None;
        let depth = if let Some(half) = self.given.inlay.take() {
            let Some(depth) = given else {
                return Err(SettingError::new(
                    "depth",
                    message!["an inlay needs its ", fix("depth"), ": that of the socket, for both halves"],
                ));
            };
            let (seated, saw_gap, margin) = self.gaps(depth - start, cone)?;
            gap_over_floor =
                Some(if half == Inlay::Plug { ("saw gap", saw_gap) } else { ("glue gap", depth - start - seated) });
            let depth = if half == Inlay::Plug { start + seated + saw_gap } else { depth };
            if half == Inlay::Plug {
                (surface, border) = (start + seated, Some(margin));
            }
            self.refuse_short_bit(cone, depth - start, "this half of the inlay")?;
            depth
        } else {
            let limit = [self.cone_height(cone), self.given.flute_length].into_iter().flatten().fold(DEEPEST, f64::min);
            if limit < Bounds::DEPTH.0 {
                return Err(SettingError::new(
                    "tip-diameter",
                    message!["a V-bit's ", fix("tip-diameter"), " must be less than its diameter"],
                ));
            }
            given.map_or(start + limit, |depth| depth.min(start + limit))
        };
        let milling = self.milling_to(depth)?;
        let widest = cone.tip_radius + (depth - surface) * cone.tan_half_angle;
        let is_step_given = self.given.step_over.is_some() || self.given.step_over_percent.is_some();
        let step_over = match self.given.take_within(key!(step_over), Bounds(FINEST_STEP_OVER, LONGEST))? {
            Some(length) => length,
            None if self.given.step_over_percent.is_some() => self.step_over_of(2.0 * widest)?,
            None => 2.0 * (cone.tip_radius + RIDGE * cone.tan_half_angle),
        };
        let mut step_over = step_over.min(widest);
        if let Some((name, gap)) = gap_over_floor {
            let seats = (cone.radius_at(gap.max(CRUSHED_RIDGE)) / Carve::WIDEST_RIDGE).max(FINEST_STEP_OVER);
            if step_over > seats && is_step_given {
                let message = message![
                    setting("step-over"),
                    " is reduced to ",
                    mm(seats),
                    ", because ridges above the {name} of ",
                    mm(gap),
                    " would keep the plug from seating"
                ];
                self.notices.push(Notice::note(NoticeKind::InlayFit, message));
            }
            step_over = step_over.min(seats);
        }
        let is_depth_given = given == Some(depth) || border.is_some();
        Ok((Carve { milling, cone, surface, is_depth_given, step_over, direction: self.direction() }, border))
    }

    /// Returns the plug's seating depth for an inlay this deep, the saw gap, and the border. Both halves take the same
    /// settings.
    fn gaps(&mut self, depth: f64, cone: Cone) -> Checked<(f64, f64, f64)> {
        let glue_gap = self.given.take(key!(glue_gap))?;
        let seated = depth - glue_gap.unwrap_or(default_of(key!(glue_gap))?.min(GLUE_FRACTION * depth));
        if seated < Bounds::DEPTH.0 && glue_gap.is_some() {
            return Err(SettingError::new(
                "glue-gap",
                message![fix("glue-gap"), " must be less than the inlay's depth of ", mm(depth)],
            ));
        }
        let saw_gap = self.given.take_or_default(key!(saw_gap))?;
        // The plug's slope and the border's own must both reach the floor.
        let slopes = 2.0 * (cone.tip_radius + saw_gap * cone.tan_half_angle);
        let border = self.given.take_within(key!(inlay_border), Bounds(slopes, Bounds::DEPTH.1))?;
        Ok((seated, saw_gap, border.unwrap_or(slopes + BORDER)))
    }

    pub(crate) fn chamfer(&mut self, cone: Cone) -> Checked<Chamfer> {
        let start = self.given.clone().take_or_default(key!(start_depth))?;
        let width = self.given.take(key!(chamfer_width))?;
        let bottom = match (self.given.take(key!(depth))?, width) {
            (Some(depth), None) if depth > start => depth,
            (Some(_), None) => {
                return Err(SettingError::new(
                    "start-depth",
                    message![fix("start-depth"), " must be less than the chamfer's ", fix("depth")],
                ));
            }
            (None, Some(width)) => start + width / cone.tan_half_angle,
            _ => {
                return Err(SettingError::new(
                    "chamfer-width",
                    message!["a chamfer needs either its ", fix("chamfer-width"), " or its ", fix("depth")],
                ));
            }
        };
        self.refuse_short_bit(cone, bottom + TIP_BELOW - start, "this chamfer")?;
        Ok(Chamfer {
            milling: self.milling_to(bottom + TIP_BELOW)?,
            cone,
            bottom,
            is_width_given: width.is_some(),
            mitre_limit: self.mitre_limit()?,
            offset: cone.radius_at(TIP_BELOW),
            side: self.given.side.and_then(Side::of_offset).unwrap_or(OffsetSide::Outside),
            is_side_given: self.given.side.is_some(),
            direction: self.direction(),
        })
    }
}

impl Operation {
    pub(crate) fn has_floor_tool(&self) -> bool {
        self.floor_tool_diameter.is_some() || self.floor_tool_name.is_some()
    }

    /// Takes the settings that belong to the floor tool, and checks its own.
    pub(super) fn take_floor_settings(&mut self) -> Checked<()> {
        for key in [
            key!(floor_tool_diameter),
            key!(floor_feed),
            key!(floor_plunge_feed),
            key!(floor_spindle_speed),
            key!(floor_step_down),
        ] {
            self.take(key)?;
        }
        (self.floor_tool_name, self.entry, self.ramp_angle) = (None, None, None);
        (self.clearing, self.engagement, self.link_feed) = (None, None, None);
        Ok(())
    }

    /// Returns the pocket that clears the floor of this carving, as unresolved user settings.
    pub(crate) fn floor_pocket(&self, carve: &Carve) -> Checked<Self> {
        if carve.milling.depth - carve.milling.start_depth >= DEEPEST {
            return Err(SettingError::new(
                "depth",
                message!["a floor tool needs the carving's ", fix("depth"), ", or the V-bit's diameter"],
            ));
        }
        let mut pocket = Self {
            name: Some(self.name.as_ref().map_or("floor".to_owned(), |name| format!("floor of {name}"))),
            operation: Some(OperationKind::Pocket),
            tool_diameter: self.floor_tool_diameter,
            tool_name: self.floor_tool_name.clone(),
            depth: Some(carve.milling.depth),
            start_depth: self.start_depth,
            entry: self.entry.or(Some(Entry::Helix)),
            ramp_angle: self.ramp_angle,
            direction: self.direction,
            clearing: self.clearing,
            engagement: self.engagement,
            link_feed: self.link_feed,
            safe_height: self.safe_height,
            hop_height: self.hop_height,
            air: self.air,
            ..Self::default()
        };
        // A tool from the library has its own feeds.
        if self.floor_tool_name.is_none() {
            (pocket.feed, pocket.plunge_feed, pocket.spindle_speed) = (self.feed, self.plunge_feed, self.spindle_speed);
            pocket.step_down = self.step_down;
        }
        pocket.feed = self.floor_feed.or(pocket.feed);
        pocket.plunge_feed = self.floor_plunge_feed.or(pocket.plunge_feed);
        pocket.spindle_speed = self.floor_spindle_speed.or(pocket.spindle_speed);
        pocket.step_down = self.floor_step_down.or(pocket.step_down);
        Ok(pocket)
    }
}
