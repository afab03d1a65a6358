//! The calls that work on a drawing.

use std::collections::BTreeSet;
use std::sync::Arc;

use kurbo::{Affine, Point};

use super::protocol::answers::{Bytes, Cut, Group, Outline, OwnCard, Pick, Programs, ToolProgram};
use super::uploads::base64_of;
use super::{Answer, App, Problem, jobs};
use crate::drawing::{ContourStyle, Drawing};
use crate::job::starter::edits::{is_drawing_key, separate};
use crate::job::starter::items::Items;
use crate::job::{Document, Format, Program, Shaping, converted, programs};
use crate::path::Segment;
use crate::preview::{Colouring, Preview, ShownNotice, flat};
use crate::progress::Progress;

/// Returns the segments of a contour, or the one of no length that stands for a point.
fn segments_of(items: &Items, item: usize) -> Vec<f64> {
    let drawing = &items.drawing;
    match drawing.contours.get(item) {
        Some(contour) => flat(contour.reference(items.tolerance).iter()),
        None => flat([Segment::point(drawing.points[item - drawing.contours.len()].0)].iter()),
    }
}

impl App {
    pub(super) fn as_read(&self, file: usize, job: &Document) -> Answer<Arc<Drawing>> {
        self.upload(file)?.drawing(&jobs::read_drawing_settings(job)?.read)
    }

    pub(super) fn items(&self, file: usize, job: &Document) -> Answer<Arc<Items>> {
        let job = jobs::read(&jobs::contour_settings(job))?;
        self.upload(file)?.items(&job.read, &job.geometry)
    }

    pub(super) fn outline(&self, file: usize, job: &Document) -> Answer<Outline> {
        let (items, geometry) = (self.items(file, job)?, jobs::read_drawing_settings(job)?.geometry);
        let [x, y] = geometry.move_by.unwrap_or_default();
        let mut placed = items.drawing.clone();
        geometry.validate(&Default::default())?;
        placed.transform(Affine::translate((x, y)));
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
            bounds: [bounds.x0, bounds.y0, bounds.x1, bounds.y1],
            units: placed.units.source.clone(),
            unit_basis: placed.units.basis.clone(),
            groups: styles.into_iter().map(group).collect(),
            shift: [x, y],
            items: (0..placed.styles().count()).map(|item| segments_of(&items, item)).collect(),
            data,
        })
    }

    pub(super) fn pick(&self, file: usize, job: &Document, [x, y]: [f64; 2]) -> Answer<Pick> {
        let items = self.items(file, job)?;
        let pick = items.picker().nearest(Point::new(x, y)).ok_or_else(|| Problem::new("nothing is there"))?;
        Ok(Pick { item: pick.item, at: [pick.at.x, pick.at.y], segments: segments_of(&items, pick.item) })
    }

    pub(super) fn own_card(&self, file: usize, job: Document, points: &[[f64; 2]]) -> Answer<OwnCard> {
        let items = self.items(file, &job)?;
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

    pub(super) fn cut(&self, file: usize, given: &Document, tab: u64) -> Answer<Cut> {
        let (run, stamp) = (self.begin(tab), self.stamp(given));
        let (mut job, machine) = self.load(given)?;
        (job.progress, job.plans) = (run.progress.clone(), Some(Arc::clone(&run.plans)));
        let upload = self.upload(file)?;
        let program = programs(&*upload.drawing(&job.read)?, &job, &machine, false)?.remove(0);
        run.progress.check_cancelled()?;
        let tools: BTreeSet<Option<u32>> = program.tools.iter().copied().collect();
        let [x, y] = job.geometry.move_by.unwrap_or_default();
        let mut data = run.preview.get_or_init(|| program.preview(&upload.name)).data(Colouring::Moves);
        data.shift_handles([-x, -y]);
        Ok(Cut {
            data,
            shift: [program.offset.x + x, program.offset.y + y],
            tools: tools.len(),
            numbers: program.operations().iter().map(|operation| operation.number).collect(),
            replanned: run.plans.replanned(),
            stamp,
        })
    }

    pub(super) fn by_tool(&self, file: usize, job: &Document) -> Answer<Programs> {
        let (job, machine) = self.load(job)?;
        let programs = programs(&*self.upload(file)?.drawing(&job.read)?, &job, &machine, true)?;
        let listed = |program: Program| ToolProgram { tool: program.tool().unwrap_or(1), text: program.text };
        Ok(Programs { programs: programs.into_iter().map(listed).collect() })
    }

    pub(super) fn dxf(&self, file: usize, job: &Document) -> Answer<Bytes> {
        let job = jobs::read_drawing_settings(job)?;
        let drawing = self.upload(file)?.drawing(&job.read)?;
        let fitted = converted(&drawing, &job.geometry, &Shaping::default(), Format::Dxf, &Progress::default())?;
        Ok(Bytes { bytes: base64_of(fitted.bytes()) })
    }
}
