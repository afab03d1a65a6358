//! Converts a drawing to lines and arcs for export to CAD.

use std::collections::BTreeMap;

use super::lay_out::fitted::Fitted;
use super::select::placement::{PaintGroups, nothing_to_cut};
use super::settings::sections::MITRE_LIMIT;
use super::shaper::Shaper;
use super::{Corners, Deviation, Extent, FitReport, Geometry, Job, Machine, OutputUnits, Shaping, Side};
use crate::budget;
use crate::choices::Choices;
use crate::declare::Section;
use crate::diagnostic::{Level, Notice, NoticeKind, fix_to, message, mm, setting};
use crate::distance::{OffsetSide, Verdict, on_the_line};
use crate::drawing::{Contour, ContourStyle, Drawing, ReadOptions, Units, share_join};
use crate::error::{Checked, Fallible, Result, SettingError};
use crate::export::{Format, Polyline, export};
use crate::offset::{CornerStyle, rounded};
use crate::path::{Segment, SegmentIndex};
use crate::progress::Progress;
use crate::units::{Unit, tolerance_of};
use crate::words::count;

/// A drawing of lines and arcs that has been read back and measured.
pub struct Converted {
    pub(crate) bytes: Vec<u8>,
    pub(crate) report: FitReport,
    pub(crate) source: Vec<Contour>,
    /// The contours as read back from the exported file.
    pub(crate) read_back: Vec<Contour>,
    pub(crate) distance: f64,
}

impl Converted {
    /// Returns the contents of the exported file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Returns the measurements and notices.
    pub fn report(&self) -> &FitReport {
        &self.report
    }
}

impl Shaping {
    /// Returns the side and distance of the offset, if there is one.
    fn offset(&self) -> Checked<Option<(OffsetSide, f64)>> {
        self.check_ranges()?;
        let distance = self.offset.unwrap_or(0.0);
        if distance == 0.0 {
            return Ok(self.slot.map(|width| (OffsetSide::Around, 0.5 * width)));
        }
        self.check_exclusions()?;
        let side = self.side.unwrap_or(if distance > 0.0 { Side::Outside } else { Side::Inside });
        Ok(side.of_offset().map(|side| (side, distance.abs())))
    }

    /// Returns the unit in which `drawing` is exported.
    fn unit(&self, drawing: &Drawing, format: Format, notices: &mut Vec<Notice>) -> Checked<Unit> {
        let units = [Unit::Mm, Unit::Cm, Unit::M, Unit::In, Unit::Ft, Unit::Mil];
        let own = units.into_iter().find(|unit| unit.millimetres() == drawing.units.mm_per_unit);
        let unit = match self.output_units.unwrap_or(OutputUnits::Mm) {
            OutputUnits::Mm => return Ok(Unit::Mm),
            _ if !format.is_dxf() => {
                let message = message![setting("output-units"), " is for a DXF; other formats are in millimetres"];
                return Err(SettingError::new("output-units", message));
            }
            OutputUnits::Keep => own,
            named => Unit::named(named.name()),
        };
        let message = match unit {
            None => "the drawing's own unit cannot be kept, so the DXF is in millimetres".to_owned(),
            Some(unit) if unit != Unit::Mm && names_no_unit(format) => {
                format!("a DXF of R12 cannot name its unit; choose \"{}\" when you open it", unit.name())
            }
            Some(unit) => return Ok(unit),
        };
        notices.push(Notice::note(NoticeKind::NoUnits, message));
        Ok(unit.unwrap_or(Unit::Mm))
    }
}

fn names_no_unit(format: Format) -> bool {
    matches!(format, Format::DxfR12 | Format::DxfExploded)
}

/// Fits a drawing, keeping its layers and colours, and writes it as a DXF, SVG or JSON file.
///
/// # Errors
/// If a setting is invalid, nothing is left of the drawing, or no result passes verification.
pub fn convert(
    drawing: &Drawing,
    geometry: &Geometry,
    shaping: &Shaping,
    format: Format,
    progress: &Progress,
) -> Result<Converted> {
    let mut job = Job::default();
    (job.geometry, job.progress) = (geometry.clone(), progress.clone());
    Ok(converted(&[drawing], &job, None, shaping, format)?.remove(0))
}

/// Lays the drawings out as the job says, and returns a file for each sheet, as [`convert`] writes them. With a
/// `machine`, the parts and their positions are those that [`cut_sheets`](super::cut_sheets) gives for the job.
/// Without one, the job's operations play no part, and each closed contour that lies in no other is a part's outline.
///
/// # Errors
/// The same as for [`convert`], and if a part fits no sheet, or placements overlap.
pub fn convert_sheets(
    drawings: &[Drawing],
    job: &Job,
    machine: Option<&Machine>,
    shaping: &Shaping,
    format: Format,
) -> Result<Vec<Converted>> {
    Ok(converted(&Vec::from_iter(drawings), job, machine, shaping, format)?)
}

/// The steps of a conversion.
struct Converter<'a> {
    geometry: &'a Geometry,
    shaping: &'a Shaping,
    shaper: Shaper,
    format: Format,
    unit: Unit,
}

/// Implements [`convert_sheets`].
pub(crate) fn converted(
    drawings: &[&Drawing],
    job: &Job,
    machine: Option<&Machine>,
    shaping: &Shaping,
    format: Format,
) -> Fallible<Vec<Converted>> {
    let (geometry, tolerance, offset) = (&job.geometry, tolerance_of(job.geometry.tolerance)?, shaping.offset()?);
    let mitre_limit = (shaping.corners == Some(Corners::Sharp)).then(|| shaping.mitre_limit.unwrap_or(MITRE_LIMIT));
    let shaper =
        Shaper { tolerance, style: geometry.style(), offset, corners: CornerStyle { mitre_limit, relief: None } };
    let paint = if offset.is_some() { PaintGroups::ByOperation(&[]) } else { PaintGroups::ByStyle };
    let (mut placed, members) = match drawings {
        [only] if !job.has_layout(1) => (job.geometry_of(0).placed(only, paint)?.drawing, None),
        _ => job.assembly(drawings, paint).map(|assembly| (assembly.drawing, Some(assembly.members)))?,
    };
    placed.notices.extend(shaping.warnings());
    let unit = shaping.unit(drawings[0], format, &mut placed.notices)?;
    let (converter, units) = (Converter { geometry, shaping, shaper, format, unit }, placed.units.clone());
    let fitted = converter.fitted(placed, &job.progress)?;
    let sheets = match members {
        None => vec![fitted],
        Some(members) => fitted.laid_out(drawings, job, machine, &members, offset.map(|(_, distance)| distance))?,
    };
    sheets.into_iter().map(|sheet| converter.written(sheet, &units)).collect()
}

impl Converter<'_> {
    fn fitted(&self, placed: Drawing, progress: &Progress) -> Fallible<Fitted> {
        let (bounds, is_offset) = (placed.bounds(), self.shaper.offset.is_some());
        let Drawing { contours: mut source, points, mut notices, .. } = placed;
        source.retain(|contour| !contour.style.is_image);
        if !is_offset {
            // The export keeps line types, so the notice about dashes does not apply.
            notices.retain(|notice| notice.id != NoticeKind::Dashed || notice.level == Level::Note);
        }
        // An offset needs the whole drawing to tell which side is material. Otherwise each layer and colour is processed
        // separately.
        let mut groups: BTreeMap<Option<ContourStyle>, Vec<Contour>> = BTreeMap::new();
        for contour in &source {
            groups.entry((!is_offset).then(|| contour.style.clone())).or_default().push(contour.clone());
        }
        let mut polylines: Vec<Polyline> = Vec::new();
        let mut verdict = Verdict::default();
        for contours in groups.into_values() {
            let contours = self.geometry.healed(contours, &mut notices)?;
            let (shaped, measured) = self.shaper.verified(contours, progress, &mut notices)?;
            polylines.extend(shaped);
            verdict.merge(measured);
        }
        share_join(&mut notices);
        if polylines.is_empty() {
            return Err(nothing_to_cut("nothing is left of the drawing", &notices));
        }
        if let Some(radius) = self.shaping.round {
            notices.extend(round_all(&mut polylines, radius));
        }
        Ok(Fitted { polylines, points, source, bounds, peak: verdict.peak, notices, sheet: None })
    }

    fn written(&self, fitted: Fitted, units: &Units) -> Fallible<Converted> {
        let Fitted { polylines, mut points, source, bounds, peak, mut notices, sheet } = fitted;
        let Self { format, unit, shaper: Shaper { tolerance, offset, .. }, .. } = *self;
        if format == Format::Svg
            && let Some((first, _)) = points.first()
        {
            let message = format!("left out {}, which SVG cannot represent", count(points.len(), "point"));
            notices.push(Notice::note(NoticeKind::Point, message).at(*first));
            points.clear();
        }
        if self.shaping.slot.is_some() && matches!(format, Format::Dxf | Format::DxfR12 | Format::DxfR2004) {
            notices.push(Notice::note(
                NoticeKind::Bulges,
                message![
                    "OpenSCAD reads the arcs of a DXF polyline as straight lines; for it, write an .svg or add ",
                    fix_to("explode", true)
                ],
            ));
        }
        let bytes =
            export(&polylines, &points, (format, unit), sheet.as_ref().and_then(|sheet| sheet.size), &mut notices)?;
        let segments: Vec<Segment> = polylines.iter().flat_map(|polyline| &polyline.path.segments).copied().collect();
        let read_back = read_back(&bytes, (format, unit), &segments, tolerance)?;
        let report = FitReport {
            size: Extent::new(bounds, units),
            sheet,
            contours: polylines.len(),
            moves: segments.len(),
            arcs: segments.iter().filter(|segment| !segment.is_line()).count(),
            bytes: bytes.len(),
            deviation: Deviation::new(peak, tolerance),
            notices,
        };
        Ok(Converted { bytes, report, source, read_back, distance: offset.map_or(0.0, |(_, distance)| distance) })
    }
}

fn round_all(polylines: &mut [Polyline], radius: f64) -> Vec<Notice> {
    let mut notices: Vec<Notice> = Vec::new();
    for polyline in polylines {
        let (path, cramped) = rounded(&polyline.path, radius);
        polyline.path = path;
        for at in cramped {
            let message =
                message!["a corner has no room for a radius of ", mm(radius), ", and gets a smaller one or none"];
            notices.push(Notice::note(NoticeKind::TightCorner, message).at(at));
        }
    }
    notices
}

/// Imports the exported file like any other drawing, and verifies it against the segments it was written from.
fn read_back(bytes: &[u8], (format, unit): (Format, Unit), meant: &[Segment], tolerance: f64) -> Result<Vec<Contour>> {
    let options = ReadOptions { input_units: names_no_unit(format).then_some(unit), ..ReadOptions::default() };
    let contours = Drawing::read(bytes, &options)?.contours;
    let read = SegmentIndex::new(
        contours
            .iter()
            .flat_map(|contour| contour.reference(budget::REFERENCE * budget::FILE_DECIMALS * tolerance))
            .collect(),
    );
    let verdict =
        on_the_line(&SegmentIndex::new(meant.to_vec()), &read.segments, &read, budget::FILE_DECIMALS * tolerance);
    verdict.passed()?;
    Ok(contours)
}
