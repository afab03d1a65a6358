//! Deriving the consequences of an edit.

use std::collections::BTreeSet;

use kurbo::Point;

use super::{adapt, cards, marks, sources};
use crate::app::jobs::contour_settings;
use crate::app::protocol::answers::Revised;
use crate::app::protocol::work::{Basis, Page, Work};
use crate::app::{Answer, App, Problem};
use crate::diagnostic::{Message, message};
use crate::job::starter::items::STYLE_KEYS;
use crate::job::starter::order::safe_order;
use crate::job::starter::{Shop, first_reading};
use crate::job::{Document, NamedMaterial};

/// The settings of a drawing that a first job infers, and that therefore belong to one page.
const PAGE_KEYS: [&str; 9] =
    ["layers", "colours", "spots", "line-types", "window", "material", "join", "origin", "move"];

/// The settings that have no effect on an image that is engraved.
const TRACING_KEYS: [&str; 2] = ["threshold", "despeckle"];

fn page_of(job: &Document) -> String {
    job.read.get("page").map_or_else(|| "1".to_owned(), ToString::to_string)
}

impl App {
    /// Returns the work's material, and forgets one that the library no longer has.
    pub(super) fn material_of(&self, work: &mut Work) -> Answer<Option<NamedMaterial>> {
        let Some(name) = &work.material else { return Ok(None) };
        let material = self.config.materials()?.named(name).ok().cloned();
        work.material = material.as_ref().map(|material| material.name.clone());
        Ok(material)
    }

    /// Completes the edit that turned `before` into `work`. It may also give the contours at `separate` their own card.
    /// With `is_material_edited`, the operations take the material's settings again.
    pub(in crate::app) fn revise(
        &self,
        mut before: Work,
        mut work: Work,
        separate: &[[f64; 2]],
        is_material_edited: bool,
    ) -> Answer<Revised> {
        if [&before, &work].iter().any(|work| work.cards.len() != work.job.operations.len()) {
            return Err(Problem::new("each operation needs one card"));
        }
        let mut messages: Vec<Message> = Vec::new();
        let material = self.material_of(&mut work).unwrap_or_default();
        sources::match_files(&mut work);
        // An unknown machine is an error of the run. The settings wait for a machine that is known.
        let (Some(files), Ok(machine)) = (work.drawing_ids(), self.machine(&work.job)) else {
            return Ok(Revised { work, messages, card: None, fits: true });
        };
        let shop = Shop { machine: &machine, material: material.as_ref() };
        if std::mem::take(&mut work.is_machine_kind_unknown) {
            before.machine_kind = shop.kind();
        }
        let before = &before;
        if before.material != work.material {
            work.job.stock.remove("material-name");
        }
        let tools = self.config.tools().unwrap_or_default();
        adapt::to_resized_tools(before, &mut work, &tools);
        marks::note_uncounted_tabs(before, &mut work);
        if let Ok(items) = self.items(&files, &work.job) {
            marks::trim_to_counts(before, &mut work, &items);
        }
        marks::rescue(before, &mut work);
        adapt::to_new_kinds(before, &mut work, shop);
        messages.extend(adapt::to_shop(before, &mut work, shop, is_material_edited));
        messages.extend(self.follow_drawing(before, &files, &mut work, shop));
        sources::drop_idle_moves(&mut work);
        let mut card: Option<usize> = None;
        if let Ok(items) = self.items(&files, &work.job) {
            if !separate.is_empty() {
                let undivided = work.clone();
                let points: Vec<Point> = separate.iter().map(|[x, y]| Point::new(*x, *y)).collect();
                card = Some(cards::add_own_card(&mut work, &items, &points));
                marks::rescue(&undivided, &mut work);
                adapt::to_new_kinds(&undivided, &mut work, shop);
            }
            let selected = cards::selected(&work, &items);
            marks::rehome(before, &mut work, &selected, &items);
            if !work.is_order_manual {
                work.reorder(&safe_order(&work.job.operations, &selected, &items));
            }
        }
        self.expand_material(&mut work);
        adapt::number_other_tools(&mut work, &tools);
        Ok(Revised { fits: self.has_common_style(before, &files), work, messages, card })
    }

    /// Returns whether `files` may be edited forms of the drawings of `before`: whether they share a layer and colour.
    fn has_common_style(&self, before: &Work, files: &[usize]) -> bool {
        let Some(old) = before.drawing_ids().filter(|old| old != files && old.len() == files.len()) else {
            return true;
        };
        let (Ok(old), Ok(new)) = (self.styles(&old, &before.job), self.styles(files, &before.job)) else {
            return false;
        };
        !BTreeSet::from_iter(old.styles()).is_disjoint(&new.styles().collect())
    }

    /// Adapts the operations to the drawing, if that has changed since they last were.
    fn follow_drawing(&self, before: &Work, files: &[usize], work: &mut Work, shop: Shop) -> Vec<Message> {
        let Some(old_file) = before.drawing() else { return Vec::new() };
        // While a setting was invalid, the positions stayed on the last drawing that could be made.
        let basis = work.basis.take().unwrap_or_else(|| Basis {
            file: old_file.clone(),
            more_files: before.more_files.clone(),
            job: contour_settings(&before.job),
        });
        if basis.ids() == files && basis.job == contour_settings(&work.job) {
            return Vec::new();
        }
        let mut changed = work.clone();
        let is_single = files.len() == 1 && basis.more_files.is_empty();
        let messages = if is_single && page_of(&basis.job) != page_of(&work.job) {
            self.turn_page(&basis.job, files[0], &mut changed, shop)
        } else if is_single && self.has_other_use(&basis.job, files[0], &work.job) {
            if work.job.read.get("trace") == Some(&"none".into()) {
                changed.job.read.retain(|key, _| !TRACING_KEYS.contains(&key.as_str()));
            }
            changed.job.placements.clear();
            self.start_cards(files[0], &mut changed, shop)
        } else if self.items(&basis.ids(), &basis.job).is_ok() {
            self.redraw(&basis, files, &mut changed, shop)
        } else if is_single
            && work.cards.len() == 1
            && !STYLE_KEYS.iter().any(|key| work.job.operations[0].contains_key(*key))
        {
            // The drawing had nothing to cut, so its one operation was a stand-in.
            self.items(files, &work.job).and_then(|_| self.start_cards(files[0], &mut changed, shop))
        } else {
            Ok(Vec::new())
        };
        match messages {
            Ok(_) => *work = changed,
            Err(_) => work.basis = Some(basis),
        }
        messages.unwrap_or_default()
    }

    /// Returns whether a bitmap has changed between being traced, traced along its centre lines, and engraved.
    fn has_other_use(&self, old: &Document, file: usize, new: &Document) -> bool {
        let is_bitmap = || {
            self.upload(file)
                .and_then(|own| own.drawing(&first_reading(&Default::default())))
                .is_ok_and(|own| own.hints.is_bitmap)
        };
        old.read.get("trace") != new.read.get("trace") && is_bitmap()
    }

    /// Sets the operations of the page in `old` aside, and takes those of the work's new page.
    fn turn_page(&self, old: &Document, file: usize, work: &mut Work, shop: Shop) -> Answer<Vec<Message>> {
        self.styles(&[file], &work.job)?;
        let job = Document { read: old.read.clone(), ..work.job.clone() };
        let left =
            Page { job, cards: work.cards.clone(), material: work.material.clone(), machine_kind: work.machine_kind };
        work.other_pages.insert(page_of(old), left);
        work.job.placements.clear();
        let Some(page) = work.other_pages.remove(&page_of(&work.job)) else {
            work.job.drawing.retain(|key, _| !PAGE_KEYS.contains(&key.as_str()));
            let mut messages = vec![message!["This page has operations of its own. Those of the other page are kept."]];
            messages.extend(self.start_cards(file, work, shop)?);
            return Ok(messages);
        };
        (work.job.operations, work.job.drawing, work.cards) =
            (page.job.operations.clone(), page.job.drawing.clone(), page.cards.clone());
        work.job.placements.clone_from(&page.job.placements);
        let then = Work {
            job: page.job,
            cards: page.cards,
            material: page.material,
            machine_kind: page.machine_kind,
            ..Work::default()
        };
        let kept = (work.job.stock.clone(), work.job.program.clone(), work.other_machines.clone());
        let messages = adapt::to_shop(&then, work, shop, false);
        (work.job.stock, work.job.program, work.other_machines) = kept;
        Ok(messages)
    }
}
