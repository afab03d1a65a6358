//! Beginning the work on a file, from a first job or from a job file.

use super::sources;
use crate::app::protocol::answers::Revised;
use crate::app::protocol::work::{FileKind, OpenFile, Work};
use crate::app::{Answer, App, jobs};
use crate::declare::{Value, table};
use crate::diagnostic::{Message, message};
use crate::job::starter::Shop;
use crate::job::starter::items::only;
use crate::job::starter::order::safe_order;
use crate::job::{Document, RECIPE_KEYS};
use crate::words::quoted;

pub(super) fn stored_reason(reason: Option<Message>) -> Option<serde_json::Value> {
    serde_json::to_value(reason?).ok()
}

impl App {
    /// Returns the work on `file`, for the machine and material of `settings`, or as the job file `given` has it. Only a
    /// job file has `more_files`, one for each of its further sources.
    pub(in crate::app) fn begin_work(
        &self,
        file: OpenFile,
        more_files: Vec<OpenFile>,
        settings: Work,
        given: Option<Document>,
    ) -> Answer<Revised> {
        let id = file.id;
        let mut work = Work { file: Some(file), more_files, material: settings.material, ..Work::default() };
        work.job.machine = settings.job.machine;
        let messages = match given {
            _ if work.file.as_ref().is_some_and(|file| file.kind != FileKind::Drawing) => Vec::new(),
            Some(job) => self.take_job(&mut work, job),
            None => {
                work.more_files.clear();
                let (machine, wanted) = (self.machine(&work.job)?, work.material.clone());
                // The page reports a library that cannot be read, which must not stop a drawing from opening.
                let material = self.material_of(&mut work).unwrap_or_default();
                let mut messages: Vec<Message> = Vec::new();
                if let (Some(name), None) = (wanted, &material) {
                    work.material = None;
                    messages.push(message![
                        quoted(&name),
                        " is not in your library, so the powers and feeds are general ones."
                    ]);
                }
                // With no material to give it, the stock is the one that the user last had on this kind of machine.
                if material.is_none() && settings.machine_kind == machine.controller().kind {
                    work.job.stock = settings.job.stock;
                }
                messages.extend(self.start_cards(
                    id,
                    &mut work,
                    Shop { machine: &machine, material: material.as_ref() },
                )?);
                messages
            }
        };
        match self.machine(&work.job) {
            Ok(machine) => work.machine_kind = machine.controller().kind,
            Err(_) => work.is_machine_kind_unknown = true,
        }
        let fits = work.drawing_ids().is_none_or(|files| self.selects_something(&files, &work.job));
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

    fn take_job(&self, work: &mut Work, mut job: Document) -> Vec<Message> {
        job.machine.get_or_insert_with(|| "grbl-laser".to_owned());
        // The page has its own libraries, which the command line also reads when a job names none.
        let libraries = [job.tool_library.take(), job.material_library.take()].into_iter().flatten();
        let messages = libraries
            .map(|name| {
                message![
                    "The page uses your own library in place of ",
                    quoted(&name),
                    ". Drop that file here to add it."
                ]
            })
            .collect();
        work.material = None;
        let operations = std::mem::take(&mut job.operations);
        work.job = job;
        sources::match_files(work);
        for operation in operations {
            work.push(operation);
        }
        self.expand_material(work);
        let is_safe = |items: std::sync::Arc<_>| {
            safe_order(&work.job.operations, &super::cards::selected(work, &items), &items).is_sorted()
        };
        work.is_order_manual = !self.items(&work.drawing_ids().unwrap_or_default(), &work.job).is_ok_and(is_safe);
        messages
    }

    /// Writes the values of the material that a job file names into the job, as the page shows every value that it uses.
    /// If that fails, the name stays, and the job's run gives the reason.
    pub(super) fn expand_material(&self, work: &mut Work) {
        let Some(name) = work.job.stock.get("material-name").and_then(Value::as_text).map(str::to_owned) else {
            return;
        };
        let Ok((mut read, machine)) = self.load(&work.job) else { return };
        if read.apply_material(machine.controller()).is_err() {
            return;
        }
        work.material = read.materials.named(&name).ok().map(|material| material.name.clone());
        work.job.stock = table::of(&read.stock);
        for (own, filled) in work.job.operations.iter_mut().zip(&read.operations) {
            let added = only(&table::of(filled), &[&RECIPE_KEYS[..], &["side"]].concat());
            *own = added.into_iter().chain(std::mem::take(own)).collect();
        }
    }

    /// Returns whether the drawing has the layers, colours and line types that a job names.
    fn selects_something(&self, files: &[usize], given: &Document) -> bool {
        let Ok(job) = jobs::read(given) else { return true };
        let Ok(drawing) = self.styles(files, given) else { return false };
        let running = job.operations.iter().filter(|operation| !operation.disabled);
        running
            .map(|operation| operation.choice())
            .chain([job.geometry.choice()])
            .all(|choice| choice.validate(&drawing).is_ok())
    }
}
