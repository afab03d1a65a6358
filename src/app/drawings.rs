//! The calls that work on a drawing.

use std::collections::BTreeSet;

use kurbo::Point;

use super::protocol::answers::{Bytes, Cut, Group, Outline, OwnCard, Pick, Programs, Starter, ToolProgram};
use super::uploads::base64_of;
use super::{Answer, App, Problem, jobs};
use crate::declare::table;
use crate::drawing::{ContourStyle, Drawing};
use crate::job::starter::{Survey, edits, improve_reading};
use crate::job::{Document, Format, PaintGroups, Picker, Program, Shaping, converted, programs};
use crate::path::Segment;
use crate::preview::{Colouring, Preview, ShownNotice, flat};
use crate::progress::Progress;
use crate::units::tolerance_of;

impl App {
    /// Returns the drawing (scaled, positioned and healed), and the job's tolerance.
    fn placed(&self, file: usize, job: &Document) -> Answer<(Drawing, f64)> {
        let job = jobs::read_drawing_settings(job)?;
        let drawing = self.uploads.get(file)?.drawing(&job.read)?;
        let mut placed = job.geometry.placed(&drawing, PaintGroups::ByStyle)?.drawing;
        placed.contours = job.geometry.healed(placed.contours, &mut placed.notices)?;
        Ok((placed, tolerance_of(job.geometry.tolerance)?))
    }

    pub(super) fn starter(&self, file: usize, mut job: Document) -> Answer<Starter> {
        let machine = self.machine(&job)?;
        let mut inferred: Vec<String> = Vec::new();
        let mut surveyed = || -> Answer<Survey> {
            let (upload, mut settings) = (self.uploads.get(file)?, jobs::read_drawing_settings(&job)?);
            let first = upload.drawing(&settings.read)?;
            inferred = improve_reading(&mut settings.read, &first);
            job.read = table::of(&settings.read);
            let geometry = &settings.geometry;
            let placed = geometry.placed(&*upload.drawing(&settings.read)?, PaintGroups::ByOperation(&[]))?.drawing;
            Ok(Survey::of(&placed, &geometry.healed(placed.contours.clone(), &mut Vec::new())?, geometry)?)
        };
        // A drawing with nothing to cut still opens, because a setting may reveal geometry.
        let inferences = surveyed().unwrap_or_default().start(&mut job, &machine);
        inferred.extend(inferences.sentences(&job.operations));
        Ok(Starter { job, inferred })
    }

    pub(super) fn outline(&self, file: usize, job: &Document) -> Answer<Outline> {
        let (placed, tolerance) = self.placed(file, job)?;
        let styles: BTreeSet<&ContourStyle> = placed.styles().collect();
        let group = |style: &ContourStyle| Group {
            layer: style.layer.to_string(),
            colour: style.colour.to_string(),
            spot: style.spot.as_deref().map(str::to_owned),
            line_type: style.line_type.as_deref().map(str::to_owned),
        };
        let bounds = placed.bounds();
        let mut data = Preview::of_contours(&placed.contours, tolerance).data(Colouring::Moves);
        data.notices = ShownNotice::all(&placed.notices);
        Ok(Outline {
            bounds: [bounds.x0, bounds.y0, bounds.x1, bounds.y1],
            units: placed.units.source.clone(),
            unit_basis: placed.units.basis.clone(),
            groups: styles.into_iter().map(group).collect(),
            data,
        })
    }

    pub(super) fn pick(&self, file: usize, job: &Document, [x, y]: [f64; 2]) -> Answer<Pick> {
        let (placed, tolerance) = self.placed(file, job)?;
        let nearest = Picker::new(&placed, tolerance).nearest(Point::new(x, y));
        let pick = nearest.ok_or_else(|| Problem::new("nothing is there"))?;
        let contour = placed.contours.get(pick.item);
        let segments = contour.map_or_else(|| vec![Segment::point(pick.at)], |contour| contour.reference(tolerance));
        Ok(Pick { item: pick.item, at: [pick.at.x, pick.at.y], segments: flat(segments.iter()) })
    }

    pub(super) fn own_card(&self, file: usize, mut job: Document, points: &[[f64; 2]]) -> Answer<OwnCard> {
        let (drawing, tolerance) = self.placed(file, &job)?;
        let operations = jobs::read(&job)?.operations;
        let number = edits::split_off(&mut job.operations, &operations, &drawing, points, tolerance);
        Ok(OwnCard { cards: job.operations, number })
    }

    pub(super) fn cut(&self, file: usize, given: &Document, tab: u64) -> Answer<Cut> {
        let run = self.begin(tab);
        let (mut job, machine) = self.load(given)?;
        job.progress = run.progress.clone();
        let upload = self.uploads.get(file)?;
        let program = programs(&*upload.drawing(&job.read)?, &job, &machine, false)?.remove(0);
        run.progress.check_cancelled()?;
        let tools: BTreeSet<Option<u32>> = program.tools.iter().copied().collect();
        Ok(Cut {
            data: run.preview.get_or_init(|| program.preview(&upload.name)).data(Colouring::Moves),
            shift: [program.offset.x, program.offset.y],
            tools: tools.len(),
        })
    }

    pub(super) fn by_tool(&self, file: usize, job: &Document) -> Answer<Programs> {
        let (job, machine) = self.load(job)?;
        let programs = programs(&*self.uploads.get(file)?.drawing(&job.read)?, &job, &machine, true)?;
        let listed = |program: Program| ToolProgram { tool: program.tool().unwrap_or(1), text: program.text };
        Ok(Programs { programs: programs.into_iter().map(listed).collect() })
    }

    pub(super) fn dxf(&self, file: usize, job: &Document) -> Answer<Bytes> {
        let job = jobs::read_drawing_settings(job)?;
        let drawing = self.uploads.get(file)?.drawing(&job.read)?;
        let fitted = converted(&drawing, &job.geometry, &Shaping::default(), Format::Dxf, &Progress::default())?;
        Ok(Bytes { bytes: base64_of(fitted.bytes()) })
    }
}
