//! The calls that work on a drawing.

use std::collections::BTreeSet;
use std::sync::Arc;

use kurbo::{Affine, Point};

use super::protocol::answers::{
    Bytes, Cut, CutSheet, DrawingExtent, Group, Outline, OwnCard, Pick, Programs, Shown, ToolProgram,
};
use super::uploads::base64_of;
use super::{Answer, App, Problem, jobs, locked};
use crate::diagnostic::Level;
use crate::drawing::{ContourStyle, Drawing};
use crate::error::Error;
use crate::job::starter::edits::{is_drawing_key, separate};
use crate::job::starter::items::Items;
use crate::job::{Document, Format, Job, Program, Shaping, converted, programs};
use crate::path::{Segment, edges};
use crate::preview::{Colouring, Preview, ShownNotice, flat};

/// Returns the segments of a contour, or the one of no length that stands for a point.
fn segments_of(items: &Items, item: usize) -> Vec<f64> {
    let drawing = &items.drawing;
    match drawing.contours.get(item) {
        Some(contour) => flat(contour.reference(items.tolerance).iter()),
        None => flat([Segment::point(drawing.points[item - drawing.contours.len()].0)].iter()),
    }
}

pub(super) fn borrowed(drawings: &[Arc<Drawing>]) -> Vec<&Drawing> {
    drawings.iter().map(Arc::as_ref).collect()
}

impl App {
    /// Returns each of a job's drawings as it is read.
    pub(super) fn drawings(&self, files: &[usize], job: &Job) -> Answer<Vec<Arc<Drawing>>> {
        files.iter().enumerate().map(|(index, file)| self.upload(*file)?.drawing(&job.read_options(index))).collect()
    }

    /// Returns a drawing with an item of each layer, colour and line type that the job's drawings have.
    pub(super) fn styles(&self, files: &[usize], job: &Document) -> Answer<Drawing> {
        let job = jobs::read_drawing_settings(job)?;
        Ok(job.styles_of(&borrowed(&self.drawings(files, &job)?)))
    }

    pub(super) fn items(&self, files: &[usize], job: &Document) -> Answer<Arc<Items>> {
        let settings = jobs::contour_settings(job);
        let job = jobs::read(&settings)?;
        self.upload(files[0])?.items(files, settings, || Ok(Items::new(&borrowed(&self.drawings(files, &job)?), &job)?))
    }

    pub(super) fn outline(&self, files: &[usize], job: &Document) -> Answer<Outline> {
        let (items, geometry) = (self.items(files, job)?, jobs::read_drawing_settings(job)?.geometry_of(0));
        geometry.validate(&Drawing::default())?;
        let mut placed = items.drawing.clone();
        // Several drawings are shown where their layout has them.
        let pose = if files.len() == 1 { geometry.pose(&placed, items.members[0].bounds).0 } else { Affine::IDENTITY };
        placed.reposition(pose);
        let styles: BTreeSet<&ContourStyle> = placed.styles().collect();
        let group = |style: &ContourStyle| Group {
            layer: style.layer.to_string(),
            colour: style.colour.to_string(),
            spot: style.spot.as_deref().map(str::to_owned),
            line_type: style.line_type.as_deref().map(str::to_owned),
        };
        let bounds = placed.bounds();
        let mut data = Preview::of_contours(&placed.contours, items.tolerance).data(Colouring::Moves);
        data.notices = ShownNotice::all(&placed.notices);
        Ok(Outline {
            bounds: edges(bounds),
            is_bitmap: placed.hints.is_bitmap,
            units: placed.units.source.clone(),
            unit_basis: placed.units.basis.clone(),
            groups: styles.into_iter().map(group).collect(),
            shift: geometry.move_by.unwrap_or_default(),
            pose: pose.as_coeffs(),
            drawings: items
                .members
                .iter()
                .map(|own| DrawingExtent { bounds: edges(own.bounds), from_file: own.map.as_coeffs() })
                .collect(),
            items: (0..placed.styles().count()).map(|item| segments_of(&items, item)).collect(),
            data,
        })
    }

    pub(super) fn pick(&self, files: &[usize], job: &Document, [x, y]: [f64; 2]) -> Answer<Pick> {
        let items = self.items(files, job)?;
        let pick = items.picker().nearest(Point::new(x, y)).ok_or_else(|| Problem::new("nothing is there"))?;
        Ok(Pick { item: pick.item, at: [pick.at.x, pick.at.y], segments: segments_of(&items, pick.item) })
    }

    pub(super) fn own_card(&self, files: &[usize], job: Document, points: &[[f64; 2]]) -> Answer<OwnCard> {
        let items = self.items(files, &job)?;
        jobs::read(&job)?;
        let points: Vec<Point> = points.iter().map(|[x, y]| Point::new(*x, *y)).collect();
        let mut cards = job.operations;
        let selected: Vec<BTreeSet<usize>> = cards.iter().map(|card| items.selected(card)).collect();
        let mut new = separate(&mut cards, &selected, &items, &points);
        if let (None, Some(last)) = (new.source, cards.last()) {
            new.operation.extend(last.clone().into_iter().filter(|(key, _)| !is_drawing_key(key)));
        }
        for index in new.emptied.into_iter().rev() {
            cards.remove(index);
        }
        let number = new.source.unwrap_or(0);
        cards.insert(number, new.operation);
        Ok(OwnCard { cards, number })
    }

    pub(super) fn cut(&self, files: &[usize], given: &Document, tab: u64, wanted: usize) -> Answer<Cut> {
        let (run, stamp) = (self.begin(tab), self.stamp(given));
        let (mut job, machine) = self.load(given)?;
        (job.progress, job.plans) = (run.progress.clone(), Some(Arc::clone(&run.plans)));
        let all = programs(&borrowed(&self.drawings(files, &job)?), &job, &machine, false)?;
        run.progress.check_cancelled()?;
        let all = run.programs.get_or_init(|| all);
        let sheet = |program: &Program| {
            let warnings = program.report.notices.iter().filter(|notice| notice.level == Level::Warning).count();
            Some(CutSheet { report: program.report.sheet.clone()?, warnings, text: program.text.clone() })
        };
        let tools: BTreeSet<Option<u32>> = all.iter().flat_map(|program| &program.tools).copied().collect();
        Ok(Cut {
            sheets: all.iter().filter_map(sheet).collect(),
            tools: tools.len(),
            replanned: run.plans.replanned(),
            stamp,
            shown: self.sheet(files[0], tab, wanted)?,
        })
    }

    /// Returns the picture of a sheet of the tab's last job, or of its last sheet if it has fewer.
    pub(super) fn sheet(&self, file: usize, tab: u64, sheet: usize) -> Answer<Shown> {
        let run = self.run(tab);
        let Some((run, programs)) = run.as_ref().and_then(|run| Some((run, run.programs.get()?))) else {
            return Err(Error::Cancelled.into());
        };
        let sheet = sheet.min(programs.len() - 1);
        let (program, name) = (&programs[sheet], &self.upload(file)?.name);
        let preview = Arc::new(program.preview(name));
        let (mut data, moved) = (preview.data(Colouring::Moves), program.pose.translation());
        *locked(&run.preview) = Some(preview);
        data.shift_handles([-moved.x, -moved.y]);
        Ok(Shown {
            data,
            shift: [program.offset.x + moved.x, program.offset.y + moved.y],
            offset: [program.offset.x, program.offset.y],
            numbers: program.operations().iter().map(|operation| operation.number).collect(),
            sheet,
        })
    }

    pub(super) fn by_tool(&self, files: &[usize], job: &Document) -> Answer<Programs> {
        let (job, machine) = self.load(job)?;
        let programs = programs(&borrowed(&self.drawings(files, &job)?), &job, &machine, true)?;
        let listed = |program: Program| ToolProgram {
            tool: program.tool().unwrap_or(1),
            sheet: program.report.sheet.as_ref().map_or(0, |sheet| sheet.number - 1),
            text: program.text,
        };
        Ok(Programs { programs: programs.into_iter().map(listed).collect() })
    }

    pub(super) fn dxf(&self, files: &[usize], given: &Document) -> Answer<Bytes> {
        // Without a layout the operations play no part, so a mistake in one must not stop the export.
        let has_layout = !given.layout.is_empty() || !given.placements.is_empty() || files.len() > 1;
        let (job, machine) = if has_layout {
            self.load(given).map(|(job, machine)| (job, Some(machine)))?
        } else {
            (jobs::read_drawing_settings(given)?, None)
        };
        let sheets = converted(
            &borrowed(&self.drawings(files, &job)?),
            &job,
            machine.as_ref(),
            &Shaping::default(),
            Format::Dxf,
        )?;
        let mut sheets = sheets.iter().map(|sheet| base64_of(sheet.bytes()));
        Ok(Bytes { bytes: sheets.next().unwrap_or_default(), more: sheets.collect() })
    }
}
