//! Making a first job for a drawing.

use super::protocol::answers::Starter;
use super::{Answer, App, jobs};
use crate::declare::table;
use crate::diagnostic::Message;
use crate::job::starter::{Shop, Survey, first_reading, improve_reading};
use crate::job::{Document, PaintGroups};

/// What a first job inferred.
pub(super) struct Inferred {
    /// Sentences about the whole drawing.
    pub(super) general: Vec<Message>,
    /// The reason for each operation, where it is not the obvious one.
    pub(super) reasons: Vec<Option<Message>>,
}

impl App {
    /// Gives `job` its first operations, and the options with which its drawing is best read.
    pub(super) fn start_job(&self, file: usize, job: &mut Document, shop: Shop) -> Answer<Inferred> {
        let mut read = jobs::read_drawing_settings(job).map(|job| job.read).unwrap_or_default();
        let mut general: Vec<Message> = Vec::new();
        if let Ok(drawing) = self.upload(file)?.drawing(&first_reading(&read)) {
            general.extend(improve_reading(&mut read, &drawing, shop.kind()).iter().map(Message::from));
            job.read.extend(table::of(&read));
        }
        let mut inferred = self.start_as_read(file, job, shop)?;
        inferred.general.splice(0..0, general);
        Ok(inferred)
    }

    /// Gives `job` its first operations, for the drawing as it reads it.
    pub(super) fn start_as_read(&self, file: usize, job: &mut Document, shop: Shop) -> Answer<Inferred> {
        let upload = self.upload(file)?;
        let survey = || -> Answer<Survey> {
            let settings = jobs::read_drawing_settings(job)?;
            let geometry = settings.geometry.without_pose();
            let placed =
                geometry.placed(&upload.drawing(&settings.read)?.or_images(), PaintGroups::ByOperation(&[]))?.drawing;
            Ok(Survey::of(&placed, &geometry.healed(placed.contours.clone(), &mut Vec::new())?, &geometry)?)
        };
        // A drawing with nothing to cut still opens, because a setting may reveal geometry.
        let inferences = survey().unwrap_or_default().start(job, shop);
        Ok(Inferred {
            general: inferences.general,
            reasons: inferences.operations.into_iter().map(|(_, reason)| reason).collect(),
        })
    }

    pub(super) fn starter(&self, file: usize, mut job: Document) -> Answer<Starter> {
        let machine = self.machine(&job)?;
        let Inferred { general, reasons } =
            self.start_job(file, &mut job, Shop { machine: &machine, material: None })?;
        let reasons = job
            .operations
            .iter()
            .zip(reasons)
            .filter_map(|(operation, reason)| Some(format!("{}: {}.", operation.get("name")?.as_text()?, reason?)));
        let inferred = general.iter().map(Message::to_string).chain(reasons).collect();
        Ok(Starter { job, inferred })
    }
}
