//! A job's drawings side by side, as one drawing. The job's positions refer to this.

use std::collections::BTreeSet;

use kurbo::{Affine, Point, Rect, Vec2};

use crate::diagnostic::{Message, Notice, fix, message};
use crate::drawing::{Contour, ContourStyle, Drawing, Hints};
use crate::error::{Failure, Fallible, SettingError};
use crate::job::Job;
use crate::job::select::placement::{PaintGroups, Placed};
use crate::words::{count, quoted};

/// Each further drawing is shifted along X by a multiple of this, in mm. A round number is easy to add to a position,
/// and seldom changes when a drawing is edited.
const PITCH: f64 = 1000.0;
/// The least distance between two drawings, in mm, which is beyond any gap that is healed.
const SPACING: f64 = 100.0;

/// One drawing's place in the assembly.
#[derive(Clone, Debug)]
pub(crate) struct Member {
    /// The drawing as a message names it.
    pub(crate) name: String,
    pub(crate) shift: Vec2,
    /// The transform from the drawing as it was read.
    #[cfg_attr(not(feature = "page"), expect(dead_code))]
    pub(crate) map: Affine,
    /// The mirroring, turn and move of the drawing, in its own coordinates.
    pub(crate) pose: Affine,
    pub(crate) bounds: Rect,
}

pub(crate) struct Assembly {
    pub(crate) drawing: Drawing,
    pub(crate) members: Vec<Member>,
    /// The contours that are not selected but could be outlines.
    pub(crate) unselected: Vec<Contour>,
}

impl Member {
    /// Returns the transform from the assembly to where the drawing's own settings put it.
    pub(crate) fn as_drawn(&self) -> Affine {
        self.pose * Affine::translate(-self.shift)
    }
}

/// Returns the index of the drawing that a point of the assembly belongs to.
pub(crate) fn drawing_at(members: &[Member], point: Point) -> usize {
    members.partition_point(|member| member.bounds.x0 - 0.5 * SPACING <= point.x).saturating_sub(1)
}

impl Failure {
    /// Returns the failure with `subject` before its message.
    pub(crate) fn about(self, subject: Message) -> Self {
        match self {
            Self::Setting(error) => {
                Self::Setting(SettingError { parts: message![subject, &error.parts], ..error }.on_line(error.line))
            }
            Self::NothingToCut(cause) => Self::NothingToCut(message![subject, cause]),
            Self::Verification { at, cause, operation } => {
                Self::Verification { at, cause: message![subject, cause], operation }
            }
            Self::Other(crate::Error::Verification { at, cause }) => {
                Self::Verification { at, cause: message![subject, cause], operation: None }
            }
            other @ Self::Other(_) => other,
        }
    }
}

impl Job {
    /// Returns a drawing with one item of each style in `drawings`, against which selections are checked.
    pub(crate) fn styles_of(&self, drawings: &[&Drawing]) -> Drawing {
        let mut styles: BTreeSet<ContourStyle> = BTreeSet::new();
        for drawing in drawings {
            styles.extend(BTreeSet::from_iter(self.view_of(drawing).styles()).into_iter().cloned());
        }
        Drawing { points: styles.into_iter().map(|style| (Point::ZERO, style)).collect(), ..Drawing::default() }
    }

    pub(crate) fn assembly(&self, drawings: &[&Drawing], groups: PaintGroups) -> Fallible<Assembly> {
        if drawings.is_empty() || (!self.sources.is_empty() && self.sources.len() != drawings.len()) {
            let (listed, given) = (count(self.sources.len(), "source"), count(drawings.len(), "drawing"));
            return Err(SettingError::new("source", format!("the job lists {listed}, but is given {given}")).into());
        }
        if self.layout.copies.len() > 1 && self.layout.copies.len() != drawings.len() {
            let (numbers, given) = (count(self.layout.copies.len(), "number"), count(drawings.len(), "drawing"));
            let message =
                message![fix("copies"), " has {numbers} for {given}; give one number, or one for each drawing"];
            return Err(self.located(SettingError::new("copies", message)).into());
        }
        let mut all = Assembly { drawing: Drawing::default(), members: Vec::new(), unselected: Vec::new() };
        for (index, drawing) in drawings.iter().enumerate() {
            let file = self.sources.get(index).and_then(|source| source.file.as_deref());
            let name = file.map_or_else(|| format!("drawing {}", index + 1), quoted);
            let subject = if drawings.len() > 1 { message!["in ", name.as_str(), ", "] } else { Message::default() };
            let geometry = self.geometry_of(index);
            geometry.validate(&Drawing::default())?;
            let Placed { drawing: mut own, bounds, map, unselected, .. } = geometry
                .without_pose()
                .placed(&self.view_of(drawing), groups)
                .map_err(|failure| failure.about(subject.clone()))?;
            let (pose, _) = geometry.pose(&own, bounds);
            let beside = |last: &Member| ((last.bounds.x1 + SPACING - bounds.x0) / PITCH).ceil() * PITCH;
            let shift = Vec2::new(all.members.last().map_or(0.0, beside), 0.0);
            let mut rest = Drawing { contours: unselected, ..Drawing::default() };
            for drawing in [&mut own, &mut rest] {
                drawing.transform(Affine::translate(shift));
            }
            own.notices.iter_mut().for_each(|notice: &mut Notice| notice.reword(message![&subject, &notice.parts]));
            all.members.push(Member { name, shift, map: Affine::translate(shift) * map, pose, bounds: bounds + shift });
            all.unselected.append(&mut rest.contours);
            if index == 0 {
                all.drawing = own;
            } else {
                all.drawing.contours.append(&mut own.contours);
                all.drawing.points.append(&mut own.points);
                all.drawing.notices.append(&mut own.notices);
                all.drawing.hints = Hints::default();
            }
        }
        Ok(all)
    }
}
