//! Beginning the work on a file, from a first job or from a job file.

use crate::app::protocol::answers::Revised;
use crate::app::protocol::work::{FileKind, OpenFile, Work};
use crate::app::{Answer, App, jobs};
use crate::declare::table;
use crate::diagnostic::{Message, message};
use crate::job::Document;
use crate::job::starter::Shop;
use crate::job::starter::order::safe_order;
use crate::words::quoted;

pub(super) fn stored_reason(reason: Option<Message>) -> Option<serde_json::Value> {
    serde_json::to_value(reason?).ok()
}

impl App {
    /// Returns the work on `file`, for the machine and material of `settings`, or as the job file `given` has it.
    pub(in crate::app) fn begin_work(
        &self,
        file: OpenFile,
        settings: Work,
        given: Option<Document>,
    ) -> Answer<Revised> {
        let id = file.id;
        let mut work = Work { file: Some(file), material: settings.material, ..Work::default() };
        work.job.machine = settings.job.machine;
        let messages = match given {
            _ if work.file.as_ref().is_some_and(|file| file.kind != FileKind::Drawing) => Vec::new(),
            Some(job) => self.take_job(id, &mut work, job)?,
            None => {
                let (machine, wanted) = (self.machine(&work.job)?, work.material.clone());
                // The page reports a library that cannot be read, which must not stop a drawing from opening.
                let material = self.material_of(&mut work).unwrap_or_default();
                let missing = wanted.filter(|_| material.is_none()).map(|name| {
                    work.material = None;
                    message![quoted(&name), " is not in your library, so the powers and feeds are general ones."]
                });
                // With no material to give it, the stock is the one that the user last had on this kind of machine.
                if material.is_none() && settings.machine_kind == machine.controller().kind {
                    work.job.stock = settings.job.stock;
                }
                let inferred =
                    self.start_cards(id, &mut work, Shop { machine: &machine, material: material.as_ref() })?;
                missing.into_iter().chain(inferred).collect()
            }
        };
        work.machine_kind = self.machine(&work.job).map_or(settings.machine_kind, |machine| machine.controller().kind);
        let fits = work.drawing().is_none() || self.selects_something(id, &work.job);
        Ok(Revised { work, messages, card: None, fits })
    }

    /// Replaces the operations with those of a first job, and returns what was inferred about the whole drawing.
    pub(super) fn start_cards(&self, file: usize, work: &mut Work, shop: Shop) -> Answer<Vec<Message>> {
        let first = self.start_job(file, &mut work.job, shop)?;
        work.cards.clear();
        for (operation, reason) in std::mem::take(&mut work.job.operations).into_iter().zip(first.reasons) {
            work.push(operation).reason = stored_reason(reason);
        }
        work.is_order_manual = false;
        Ok(first.general)
    }

    fn take_job(&self, file: usize, work: &mut Work, mut job: Document) -> Answer<Vec<Message>> {
        job.machine.get_or_insert_with(|| "grbl-laser".to_owned());
        // The page shows every value that it uses, so a named material's are written into the job.
        work.material = job.stock.get("material-name").and_then(|name| name.as_text()).map(str::to_owned);
        if work.material.is_some() {
            let (mut read, machine) = self.load(&job)?;
            read.apply_material(machine.controller())?;
            job.stock = table::of(&read.stock);
            for (own, filled) in job.operations.iter_mut().zip(&read.operations) {
                let added = table::of(filled)
                    .into_iter()
                    .filter(|(key, _)| crate::job::RECIPE_KEYS.contains(&key.as_str()) || key == "side");
                *own = added.chain(std::mem::take(own)).collect();
            }
        }
        // The page has its own libraries, which the command line also reads when a job names none.
        (job.tool_library, job.material_library) = (None, None);
        let operations = std::mem::take(&mut job.operations);
        work.job = job;
        for operation in operations {
            work.push(operation);
        }
        let is_safe = |items: std::sync::Arc<_>| {
            safe_order(&work.job.operations, &super::cards::selected(work, &items), &items).is_sorted()
        };
        work.is_order_manual = !self.items(file, &work.job).is_ok_and(is_safe);
        Ok(Vec::new())
    }

    /// Returns whether the drawing has the layers, colours and line types that a job names.
    fn selects_something(&self, file: usize, job: &Document) -> bool {
        let Ok(job) = jobs::read(job) else { return true };
        let Ok(drawing) = self.upload(file).and_then(|upload| upload.drawing(&job.read)) else { return false };
        let running = job.operations.iter().filter(|operation| !operation.disabled);
        running
            .map(|operation| operation.choice())
            .chain([job.geometry.choice()])
            .all(|choice| choice.validate(&drawing).is_ok())
    }
}
