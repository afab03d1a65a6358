//! The document that the page edits. It is also stored, as version 1 of saved work, so a new field needs a default.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::choices::Choices;
use crate::declare::{OperationKind, Table};
use crate::gcode::MachineKind;
use crate::job::Document;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FileKind {
    Drawing,
    Program,
    Job,
    Machine,
    Tools,
    Materials,
    Font,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct OpenFile {
    /// The number by which calls refer to the file, for as long as this server runs.
    pub(crate) id: usize,
    pub(crate) name: String,
    pub(crate) kind: FileKind,
    /// The name under which the file's bytes are stored.
    pub(crate) key: String,
}

/// Everything that undo restores.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Work {
    pub(crate) file: Option<OpenFile>,
    /// The job's further drawings. With any, the job has a source for each drawing.
    pub(crate) more_files: Vec<OpenFile>,
    /// The job, exactly as it is saved and run.
    pub(crate) job: Document,
    /// What the page knows of each of the job's operations besides its settings.
    pub(crate) cards: Vec<Card>,
    /// The material whose settings the job was given.
    pub(crate) material: Option<String>,
    /// The kind of machine that the job's settings are for.
    pub(crate) machine_kind: MachineKind,
    /// Whether the job came with a machine that is not in the library. The next machine is then taken to be of its kind.
    pub(crate) is_machine_kind_unknown: bool,
    /// Whether the user chose the operations' order, which is otherwise kept safe.
    pub(crate) is_order_manual: bool,
    /// The stock's and the program's settings on other kinds of machine.
    pub(crate) other_machines: BTreeMap<String, [Table; 2]>,
    /// The operations of the other pages of a PDF file, by page number.
    pub(crate) other_pages: BTreeMap<String, Page>,
    /// The drawing that the job's selections and positions refer to, while an invalid setting hides the present one.
    pub(crate) basis: Option<Basis>,
    /// The options for shrinking a program, and whether it is shrunk or only checked.
    pub(crate) shrink: Table,
    pub(crate) is_shrunk: bool,
    /// Whether shrinking may drop words that other controllers need.
    pub(crate) only_this_machine: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Card {
    /// A number that stays with the operation as it moves, and gives it its colour.
    pub(crate) id: usize,
    /// The kind of operation that the user wants, which the machine may lack.
    pub(crate) intent: Option<String>,
    /// The reason why a first job has this operation, as the parts of a message.
    #[cfg_attr(test, ts(as = "Option<crate::diagnostic::Message>"))]
    pub(crate) reason: Option<serde_json::Value>,
    /// The reason why the page, and not the user, has disabled the operation.
    pub(crate) pause: Option<Pause>,
    /// The operation's settings for other machines, materials and kinds.
    pub(crate) other_settings: BTreeMap<String, Table>,
    /// The tabs and start points of contours that no operation cuts at present.
    pub(crate) spare_marks: Table,
    /// Whether the operation's tabs were given only by their positions, with no number.
    pub(crate) has_uncounted_tabs: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Pause {
    /// Nothing has been chosen for it to work on.
    Empty,
    /// The drawing no longer has what it works on.
    Vanished,
    /// This machine cannot do its kind of work.
    Unsuited,
}

/// A job's files, and the settings with which they were read and positioned.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct Basis {
    pub(crate) file: OpenFile,
    #[serde(default)]
    pub(crate) more_files: Vec<OpenFile>,
    pub(crate) job: Document,
}

/// The part of the work that belongs to one page of a drawing.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Page {
    pub(crate) job: Document,
    pub(crate) cards: Vec<Card>,
    pub(crate) material: Option<String>,
    pub(crate) machine_kind: MachineKind,
}

impl Basis {
    pub(crate) fn drawings(&self) -> impl Iterator<Item = &OpenFile> {
        std::iter::once(&self.file).chain(&self.more_files)
    }

    pub(crate) fn ids(&self) -> Vec<usize> {
        self.drawings().map(|file| file.id).collect()
    }
}

impl Card {
    pub(crate) fn intent(&self) -> Option<OperationKind> {
        self.intent.as_deref().and_then(OperationKind::named)
    }

    /// Whether the operation has no contours, whatever its keys would select.
    pub(crate) fn is_idle(&self) -> bool {
        matches!(self.pause, Some(Pause::Empty | Pause::Vanished))
    }

    /// Disables the operation for this reason, unless the user has. Only the user fills an empty one.
    pub(crate) fn suspend(&mut self, operation: &mut Table, pause: Pause) {
        if self.pause != Some(Pause::Empty) && (self.pause.is_some() || !operation.contains_key("disabled")) {
            self.pause = Some(pause);
            operation.insert("disabled".to_owned(), true.into());
        }
    }

    /// Enables the operation if it was disabled for this reason.
    pub(crate) fn resume(&mut self, operation: &mut Table, pause: Pause) {
        if self.pause.take_if(|own| *own == pause).is_some() {
            operation.remove("disabled");
        }
    }
}

impl Work {
    pub(crate) fn drawing(&self) -> Option<&OpenFile> {
        self.file.as_ref().filter(|file| file.kind == FileKind::Drawing)
    }

    pub(crate) fn drawings(&self) -> impl Iterator<Item = &OpenFile> {
        self.drawing().into_iter().chain(&self.more_files)
    }

    /// Returns the numbers of the drawings, unless the open file is no drawing.
    pub(crate) fn drawing_ids(&self) -> Option<Vec<usize>> {
        self.drawing().map(|_| self.drawings().map(|file| file.id).collect())
    }

    pub(crate) fn files_mut(&mut self) -> impl Iterator<Item = &mut OpenFile> {
        let of_basis =
            self.basis.iter_mut().flat_map(|basis| std::iter::once(&mut basis.file).chain(&mut basis.more_files));
        self.file.iter_mut().chain(&mut self.more_files).chain(of_basis)
    }

    pub(crate) fn operations_mut(&mut self) -> impl Iterator<Item = (&mut Table, &mut Card)> {
        self.job.operations.iter_mut().zip(&mut self.cards)
    }

    /// Returns the operation of the card with this id.
    pub(crate) fn operation(&self, id: usize) -> Option<&Table> {
        self.job.operations.get(self.cards.iter().position(|card| card.id == id)?)
    }

    /// Adds an operation at the end, with the lowest id that is free, and returns its card.
    pub(crate) fn push(&mut self, operation: Table) -> &mut Card {
        let id = (0..).find(|id| self.cards.iter().all(|card| card.id != *id)).unwrap_or_default();
        self.job.operations.push(operation);
        self.cards.push(Card { id, ..Card::default() });
        let last = self.cards.len() - 1;
        &mut self.cards[last]
    }

    /// Keeps the operations with these indexes, in this order.
    pub(crate) fn reorder(&mut self, order: &[usize]) {
        self.job.operations = order.iter().map(|index| self.job.operations[*index].clone()).collect();
        self.cards = order.iter().map(|index| self.cards[*index].clone()).collect();
    }
}
