//! Laying out a drawing that is already fitted, for export.

use std::collections::BTreeMap;

use kurbo::{Point, Rect};

use super::assembly::{Member, drawing_at};
use super::placing::{Instance, Placer};
use super::room::Room;
use crate::declare::Section;
use crate::diagnostic::{Notice, NoticeKind};
use crate::distance::Peak;
use crate::drawing::{Contour, ContourStyle, Drawing, OpenPaths};
use crate::error::Fallible;
use crate::export::Polyline;
use crate::gcode::Machine;
use crate::job::{Job, SheetReport};
use crate::layout::{Duty, Element, Grouping, Kit};
use crate::path::{ArcPath, Segment};
use crate::words::count;

/// Geometry that begins within this distance of a part, in mm, beyond any offset, belongs to it.
const NEAR: f64 = 0.5;

/// The lines and arcs of one file.
pub(crate) struct Fitted {
    pub(crate) polylines: Vec<Polyline>,
    pub(crate) points: Vec<(Point, ContourStyle)>,
    /// The contours that were fitted, and their bounds.
    pub(crate) source: Vec<Contour>,
    pub(crate) bounds: Rect,
    pub(crate) peak: Peak,
    pub(crate) notices: Vec<Notice>,
    pub(crate) sheet: Option<SheetReport>,
}

/// The indexes of a part's polylines, points and source contours.
#[derive(Clone, Default)]
struct Contents {
    polylines: Vec<usize>,
    points: Vec<usize>,
    source: Vec<usize>,
}

impl Fitted {
    /// Divides the polylines into parts. Holes count if they have the layer and colour of the largest outline, as
    /// anything else may be an engraving. After an offset, nesting has already decided that all are cut.
    fn kit(&self, job: &Job, members: &[Member], is_offset: bool) -> Kit {
        let mut largest: BTreeMap<usize, &Polyline> = BTreeMap::new();
        for own in self.polylines.iter().filter(|own| own.path.closed) {
            let known = largest.entry(drawing_at(members, own.path.start())).or_insert(own);
            if own.path.area().abs() > known.path.area().abs() {
                *known = own;
            }
        }
        let paths = self.polylines.iter().map(|own| (own.path.clone(), &own.style));
        let dots = self.points.iter().map(|(point, style)| (ArcPath::open(vec![Segment::point(*point)]), style));
        let element = |(path, style): (ArcPath, &ContourStyle)| {
            let drawing = drawing_at(members, path.start());
            let is_like_outline = is_offset || largest.get(&drawing).is_some_and(|outline| outline.style == *style);
            let duty = if style.line_type.is_some() { Duty::Marks } else { Duty::Cuts };
            Element { path, duty, operation: usize::from(is_like_outline), drawing }
        };
        let open: Vec<Contour> = self.source.iter().filter(|contour| !contour.closed).cloned().collect();
        let gaps: Vec<Segment> = OpenPaths::of(&open).gaps.iter().map(|gap| Segment::line(gap.from, gap.to)).collect();
        let grouping =
            Grouping { gaps: &gaps, hosting_operation: Some(1), keeps_drawings_whole: job.layout.keep_together };
        Kit::new(paths.chain(dots).map(element).collect(), &grouping)
    }

    /// Returns the contents of each part, and adds a note if anything belongs to none.
    fn contents(&self, kit: &Kit, reach: f64, notices: &mut Vec<Notice>) -> Vec<Contents> {
        let mut all = vec![Contents::default(); kit.parts.len()];
        let mut left_out: Vec<Point> = Vec::new();
        for (index, polyline) in self.polylines.iter().enumerate() {
            match kit.part_at(polyline.path.start(), reach) {
                Some(part) => all[part].polylines.push(index),
                None => left_out.push(polyline.path.start()),
            }
        }
        for (index, (point, _)) in self.points.iter().enumerate() {
            match kit.part_at(*point, reach) {
                Some(part) => all[part].points.push(index),
                None => left_out.push(*point),
            }
        }
        for (index, contour) in self.source.iter().enumerate() {
            if let Some(part) = kit.part_at(contour.start(), reach) {
                all[part].source.push(index);
            }
        }
        if let Some(first) = left_out.first() {
            let message =
                format!("left out {} that no operation selects, the first here", count(left_out.len(), "item"));
            notices.push(Notice::note(NoticeKind::Unchosen, message).at(*first));
        }
        all
    }

    fn on_sheets(&self, placer: &Placer, mut notices: Vec<Notice>, reach: f64) -> Fallible<Vec<Self>> {
        let instances = placer.checked_instances(&mut notices)?;
        let contents = self.contents(placer.kit, reach, &mut notices);
        let worst_part = placer.kit.part_at(self.peak.at, reach);
        let sheet = |own: &[Instance]| {
            let (mut polylines, mut points, mut source) = (Vec::new(), Vec::new(), Vec::new());
            for &Instance { part, map, .. } in own {
                for &index in &contents[part].polylines {
                    let Polyline { path, style } = &self.polylines[index];
                    polylines.push(Polyline { path: path.moved(map), style: style.clone() });
                }
                for &index in &contents[part].points {
                    let (point, style) = &self.points[index];
                    points.push((map * *point, style.clone()));
                }
                source.extend(contents[part].source.iter().map(|&index| self.source[index].copy(index, map)));
            }
            // The largest deviation is that of all the parts, which this sheet's cannot exceed.
            let worst = own.iter().find(|own| Some(own.part) == worst_part).map(|own| own.map * self.peak.at);
            let bounds = placer.bounds_of_all(own);
            Self {
                polylines,
                points,
                source,
                bounds,
                peak: Peak { at: worst.unwrap_or(bounds.origin()), ..self.peak },
                notices: placer.notices_on(&notices, own, &instances),
                sheet: Some(placer.report(own, &instances)),
            }
        };
        Ok(placer.by_sheet(&instances).map(sheet).collect())
    }

    /// Returns the sheets of the job's layout. `offset` is the distance by which the polylines are offset, if they are.
    pub(crate) fn laid_out(
        &self,
        drawings: &[&Drawing],
        job: &Job,
        machine: Option<&Machine>,
        members: &[Member],
        offset: Option<f64>,
    ) -> Fallible<Vec<Self>> {
        let (mut notices, reach) = (self.notices.clone(), NEAR + offset.unwrap_or(0.0));
        notices.extend(job.layout.warnings());
        if let Some(machine) = machine.map(Machine::controller) {
            return self.on_sheets(&job.parted(drawings, machine)?.placer(machine), notices, reach);
        }
        let (kit, sheet) = (self.kit(job, members, offset.is_some()), job.bare_sheet()?);
        self.on_sheets(
            &Placer { job, members, kit: &kit, room: Room::for_drawing(), sheet: &sheet, bed: None },
            notices,
            reach,
        )
    }
}
