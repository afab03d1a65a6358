//! Finds the holes to drill and to bore among an operation's contours and points.

use kurbo::{Circle, Point, Rect};

use super::features::references;
use super::{Bore, Features, Shape, Tool};
use crate::budget;
use crate::curve::EllipticArc;
use crate::diagnostic::{Notice, NoticeKind, fix_to, message, mm};
use crate::distance::{ExactOffset, OffsetSide};
use crate::drawing::Contour;
use crate::path::{ArcPath, BoxIndex, parents};

impl Features {
    pub(super) fn take_holes(
        &mut self,
        contours: Vec<Contour>,
        mut holes: Vec<Point>,
        tool: &Tool,
        notices: &mut Vec<Notice>,
    ) {
        let (radius, tolerance) = (tool.radius(), self.tolerance);
        let can_bore = radius > 0.0 && matches!(tool.shape, None | Some(Shape::Flat));
        let paths = references(&contours, tolerance);
        let mut contains_another = vec![false; paths.len()];
        for outer in parents(&paths.iter().collect::<Vec<&ArcPath>>(), tolerance).into_iter().flatten() {
            contains_another[outer] = true;
        }
        let mut bored: Vec<ArcPath> = Vec::new();
        for ((mut contour, mut path), contains_another) in contours.into_iter().zip(paths).zip(contains_another) {
            // A circle with something inside it is a part's outline, and boring it would destroy the part.
            let mut circle = path.as_circle(budget::ROUND_HOLE * tolerance).filter(|_| !contains_another);
            if circle.is_none()
                && !contains_another
                && let Some((centre, drawn)) = path.as_near_circle()
            {
                let message = message!["an outline that is nearly a circle is taken as a hole of ", mm(2.0 * drawn)];
                notices.push(Notice::note(NoticeKind::NearCircle, message).at(centre));
                contour = contour.with_curves(vec![EllipticArc::circle(centre, drawn).into()]);
                path = ArcPath::ring(contour.reference(budget::REFERENCE * tolerance));
                circle = Some((centre, drawn));
            }
            match circle {
                Some((centre, drawn)) if can_bore && drawn > radius + tolerance => {
                    self.bores.push(Bore { centre, radius: drawn });
                    bored.push(if path.area() > 0.0 { path } else { path.reversed() });
                    self.walls.push(contour);
                }
                Some((centre, drawn)) => {
                    if radius > 0.0 && (drawn - radius).abs() > tolerance {
                        let (hole, tool) = (mm(2.0 * drawn), mm(2.0 * radius));
                        let message = message!["a hole drawn ", hole, " across is drilled with a tool of ", tool];
                        let notice = if drawn < radius {
                            Notice::warning(NoticeKind::OversizeHole, message)
                        } else {
                            Notice::warning(
                                NoticeKind::UndersizeHole,
                                message![message, ", which cannot bore; ", fix_to("tool-shape", "flat"), " can"],
                            )
                        };
                        notices.push(notice.at(centre));
                    }
                    holes.push(centre);
                    self.drilled.push(Circle::new(centre, drawn));
                    self.ignored.push(contour);
                }
                None => {
                    let notice = if contains_another {
                        Notice::note(NoticeKind::NotDrilled, "an outline with others inside it is not drilled")
                    } else {
                        Notice::warning(NoticeKind::NotDrilled, "a contour that is not a circle is not drilled")
                    };
                    notices.push(notice.at(contour.start()));
                    self.ignored.push(contour);
                }
            }
        }
        if !bored.is_empty() {
            self.offset = Some(ExactOffset::new(&bored, radius, OffsetSide::Inside));
        }
        // A centre mark and its circle are one hole.
        let index = BoxIndex::of_points(holes.iter().copied());
        for (number, hole) in holes.iter().enumerate() {
            let mut is_first = true;
            index.for_each(Rect::from_points(*hole, *hole), 0.5 * tolerance, |other| is_first &= other >= number);
            if is_first {
                self.holes.push(*hole);
            }
        }
    }
}
