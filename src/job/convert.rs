//! A drawing back to CAD, as lines and arcs.

use std::collections::BTreeMap;

use super::care::Care;
use super::place::nothing_to_cut;
use super::resolve::mitre_limit;
use super::subject::Subject;
use super::{Deviation, Extent, FitReport, Geometry, Shaping, Side};
use crate::budget;
use crate::distance::{OffsetSide, Verdict, on_the_line};
use crate::drawing::{Contour, Drawing, Pen, ReadOptions};
use crate::error::{Error, Result};
use crate::export::{Format, Polyline, export};
use crate::fit::Fitter;
use crate::notice::Notice;
use crate::offset::{CornerStyle, Walls};
use crate::offset::{Offsetter, rounded};
use crate::path::{ArcPath, Segment, SegmentIndex};
use crate::preview::Preview;
use crate::progress::Progress;
use crate::units::{Bounds, tolerance_of};
use crate::words::{count, mm};

/// A drawing of lines and arcs that has been read back and measured.
pub struct Converted {
    pub(crate) bytes: Vec<u8>,
    pub(crate) report: FitReport,
    pub(crate) source: Vec<Contour>,
    /// The file's contours as they read back.
    pub(crate) read_back: Vec<Contour>,
    pub(crate) distance: f64,
}

impl Converted {
    /// The file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// What was measured and noticed.
    pub fn report(&self) -> &FitReport {
        &self.report
    }

    /// A picture of the file, as read back, over the drawing.
    pub fn preview(&self, title: &str) -> Preview {
        Preview::of_drawing(self, title)
    }
}

impl Shaping {
    /// The side and distance of the offset, if there is one.
    fn offset(&self) -> Result<Option<(OffsetSide, f64)>> {
        let distance = Bounds(-1e5, 1e5).check("offset", self.offset)?.filter(|distance| *distance != 0.0);
        let own_side = |distance: f64| if distance > 0.0 { Side::Outside } else { Side::Inside };
        match (distance, Bounds::LENGTH.check("slot", self.slot)?) {
            (Some(_), Some(_)) => Err(Error::setting("--offset and --slot cannot both be given")),
            (_, Some(width)) => Ok(Some((OffsetSide::Around, 0.5 * width))),
            _ => {
                Ok(distance
                    .and_then(|distance| Some((self.side.unwrap_or(own_side(distance)).wanted()?, distance.abs()))))
            }
        }
    }
}

/// Fits a drawing, keeping its layers and colours, and writes it as a DXF, SVG or JSON file.
///
/// # Errors
/// If a setting is senseless, nothing is left, or no result passes verification.
pub fn convert(
    drawing: &Drawing,
    geometry: &Geometry,
    shaping: &Shaping,
    format: Format,
    progress: &Progress,
) -> Result<Converted> {
    let (tolerance, offset) = (tolerance_of(geometry.tolerance)?, shaping.offset()?);
    let work = CornerStyle { mitre_limit: mitre_limit(shaping.corners, shaping.mitre_limit)?, relief: None };
    let rounding = Bounds::LENGTH.check("round", shaping.round)?;
    let (mut placed, bounds) = geometry.placed(drawing)?;
    let mut notices = std::mem::take(&mut placed.notices);
    // An offset needs the whole drawing to know its material; otherwise each layer and colour stays by itself.
    let mut groups: BTreeMap<Option<Pen>, Vec<Contour>> = BTreeMap::new();
    placed.contours.iter().for_each(|contour| {
        groups.entry(offset.is_none().then(|| contour.pen.clone())).or_default().push(contour.clone())
    });
    let (mut polylines, mut verdict): (Vec<Polyline>, Verdict) = Default::default();
    for contours in groups.into_values() {
        let (wanted, distance) = offset.unzip();
        let subject = Subject::to_follow(
            geometry.mended(contours, &mut notices)?,
            wanted,
            distance.unwrap_or(0.0),
            tolerance,
            &mut notices,
        )?;
        let shape = |care: &Care| shaped(&subject, geometry, offset, work, care);
        let ((found, remarks), measured) = Care::until_verified(progress, shape)?;
        polylines.extend(found);
        notices.extend(remarks);
        verdict.merge(measured);
    }
    if polylines.is_empty() {
        return Err(nothing_to_cut("nothing is left of the drawing", &notices));
    }
    if let Some(radius) = rounding {
        notices.extend(round_all(&mut polylines, radius));
    }
    let points = if format == Format::Svg { &[] } else { &placed.points[..] };
    if let Some((first, _)) = placed.points.first().filter(|_| points.is_empty()) {
        notices.push(
            Notice::note("point", format!("left out {}, which SVG cannot hold", count(placed.points.len(), "point")))
                .at(*first),
        );
    }
    if shaping.slot.is_some() && matches!(format, Format::Dxf | Format::DxfR12) {
        notices.push(Notice::note(
            "bulges",
            "OpenSCAD reads the arcs of a DXF polyline as straight lines; for it, write an .svg or add --explode",
        ));
    }
    let bytes = export(&polylines, points, format, &mut notices)?;
    let segments: Vec<Segment> = polylines.iter().flat_map(|polyline| &polyline.path.segments).copied().collect();
    let read_back = read_back(&bytes, &segments, tolerance)?;
    let report = FitReport {
        size: Extent::new(bounds, &placed.units),
        contours: polylines.len(),
        moves: segments.len(),
        arcs: segments.iter().filter(|segment| !segment.is_line()).count(),
        bytes: bytes.len(),
        deviation: Deviation::new(verdict.peak, tolerance),
        notices,
    };
    Ok(Converted {
        bytes,
        report,
        source: placed.contours,
        read_back,
        distance: offset.map_or(0.0, |(_, distance)| distance),
    })
}

/// The fitted contours, and the notices that fitting them gave.
type Shaped = (Vec<Polyline>, Vec<Notice>);

fn shaped(
    subject: &Subject,
    geometry: &Geometry,
    offset: Option<(OffsetSide, f64)>,
    work: CornerStyle,
    care: &Care,
) -> Result<(Shaped, Verdict)> {
    let (whole, style) = (tolerance_of(geometry.tolerance)?, geometry.method.unwrap_or_default().into());
    let tolerance = whole * (1.0 - budget::FILE_DECIMALS);
    let all = |polylines: &[Polyline]| SegmentIndex::of_paths(polylines.iter().map(|polyline| &polyline.path));
    let traced = care.fit(&subject.traced, Fitter::new(tolerance, style, None), 3.0 * tolerance);
    let mut polylines: Vec<Polyline> = traced
        .into_iter()
        .zip(&subject.traced)
        .map(|(path, contour)| Polyline { path, pen: contour.pen.clone() })
        .collect();
    let result = all(&polylines);
    let mut verdict = on_the_line(subject.traced_reference(), &result.segments, &result, tolerance);
    let Some(((wanted, distance), distant)) = offset.zip(subject.distant.as_ref()) else {
        return Ok(((polylines, Vec::new()), verdict));
    };
    let fitted = care.fit(
        &subject.walls,
        Fitter::new(tolerance * (1.0 - budget::OFFSET), style, None),
        distance + 3.0 * tolerance,
    );
    let walls = Walls::new(fitted, wanted, care.offsetter(Offsetter::exact(tolerance)));
    let offset = walls.finished(distance, work)?;
    let with_pen = |path: ArcPath| {
        let pen = subject.walls[walls.source.path_near(path.segments[0].middle())].pen.clone();
        // An inward offset runs against the outline that it came from.
        Polyline { path: if wanted == OffsetSide::Inside { path.reversed() } else { path }, pen }
    };
    let offsets: Vec<Polyline> = offset.paths.into_iter().map(with_pen).collect();
    let result = all(&offsets);
    verdict.merge(distant.measure(&result.segments, &[], &result, &offset.corners, tolerance));
    polylines.extend(offsets);
    Ok(((polylines, offset.notices), verdict))
}

fn round_all(polylines: &mut [Polyline], radius: f64) -> Vec<Notice> {
    let mut notices: Vec<Notice> = Vec::new();
    for polyline in polylines {
        let (path, cramped) = rounded(&polyline.path, radius);
        polyline.path = path;
        notices.extend(cramped.into_iter().map(|at| {
            Notice::note(
                "tight-corner",
                format!("a corner has no room for a radius of {}, and gets a smaller one or none", mm(radius)),
            )
            .at(at)
        }));
    }
    notices
}

/// Reads the file as any other drawing, and holds it to the segments that it was written from.
fn read_back(bytes: &[u8], meant: &[Segment], tolerance: f64) -> Result<Vec<Contour>> {
    let contours = Drawing::read(bytes, &ReadOptions::default())?.contours;
    let read = SegmentIndex::new(
        contours
            .iter()
            .flat_map(|contour| contour.reference(budget::REFERENCE * budget::FILE_DECIMALS * tolerance))
            .collect(),
    );
    let verdict =
        on_the_line(&SegmentIndex::new(meant.to_vec()), &read.segments, &read, budget::FILE_DECIMALS * tolerance);
    verdict.first_fault().map_or(Ok(contours), |fault| Err(fault.into()))
}
