//! The page's requests. Each is a JSON object whose `call` names it.

use serde::{Deserialize, Serialize};

use super::answers::{
    Assignment, Bytes, CardProgram, Cut, Done, Fields, History, Inspected, Job, Kept, Laid, Lengths, Library,
    MachineAdded, OneCard, Opened, Outline, OwnCard, Pick, Programs, Progress, Recent, Revised, Shown, Started,
    Starter, Stock, Text,
};
use super::work::{OpenFile, Work};
use crate::declare::{Table, Value};
use crate::job::{Document, NamedMaterial};

/// A machine as the library's form has it.
#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(in crate::app) struct MachineForm {
    /// The name that the user sees.
    pub(in crate::app) name: String,
    /// The machine that this is a copy of, or with `isEdit` the one that is changed.
    pub(in crate::app) like: String,
    pub(in crate::app) is_edit: bool,
    /// The bed's new width and depth. Two empty texts remove it.
    pub(in crate::app) bed: Option<[Value; 2]>,
    /// The numbers of the profile that were changed.
    pub(in crate::app) values: Table,
    /// The output of GRBL's `$$` command, or empty.
    pub(in crate::app) grbl: String,
}

/// Declares [`Call`], and [`Reply`] with the type that answers each call.
macro_rules! calls {
    ($($(#[doc = $doc:literal])+ $call:ident { $($(#[$attribute:meta])* $field:ident: $type:ty),* } -> $answer:ident,)+) => {
        #[derive(Deserialize)]
        #[cfg_attr(test, derive(ts_rs::TS))]
        #[serde(tag = "call", rename_all = "kebab-case", rename_all_fields = "camelCase")]
        pub(in crate::app) enum Call {
            $($(#[doc = $doc])+ $call { $($(#[$attribute])* $field: $type),* },)+
        }

        #[derive(Serialize)]
        #[serde(untagged)]
        pub(in crate::app) enum Reply {
            $($call($answer),)+
        }

        /// The name of each call's variant, and of its answer's type.
        #[cfg(test)]
        pub(super) const ANSWERS: &[(&str, &str)] = &[$((stringify!($call), stringify!($answer))),+];

        #[cfg(test)]
        pub(super) fn visit_answers(visitor: &mut impl ts_rs::TypeVisitor) {
            $(visitor.visit::<$answer>();)+
        }
    };
}

// A `file` is the number of an upload, and `more` are those of a job's further drawings. A `tab` identifies a browser
// tab, whose new run cancels its last.
calls! {
    /// Returns what the page needs once.
    Start {} -> Started,
    /// Lists the machines, tools and materials.
    Library {} -> Library,
    /// Opens a sample drawing, with its job if it has one.
    Sample { name: String } -> Opened,
    /// Creates a job for a new drawing, on the machine of `job`.
    Starter { file: usize, job: Document } -> Starter,
    /// Returns the settings that apply to the job and to each of its operations.
    Fields { job: Document } -> Fields,
    /// Reads texts such as "1 1/4in" as millimetres. Each comes after the key of its setting, or any other for a plain
    /// length.
    Lengths { texts: Vec<(String, String)> } -> Lengths,
    /// Returns the drawing as the job positions it.
    Outline { file: usize, #[serde(default)] more: Vec<usize>, job: Document } -> Outline,
    /// Returns the contour or point nearest to `at`.
    Pick { file: usize, #[serde(default)] more: Vec<usize>, job: Document, at: [f64; 2] } -> Pick,
    /// Gives the contours at `places` an operation of their own.
    OwnCard { file: usize, #[serde(default)] more: Vec<usize>, job: Document, places: Vec<[f64; 2]> } -> OwnCard,
    /// Converts an operation to another kind, or to "score".
    AsKind { job: Document, card: Table, kind: String } -> OneCard,
    /// Adapts a job to another machine.
    MoveTo { job: Document, machine: String } -> Job,
    /// Plans and verifies the job.
    Cut { file: usize, #[serde(default)] more: Vec<usize>, job: Document, tab: u64, #[serde(default)] sheet: usize } -> Cut,
    /// Returns the picture of another sheet of the tab's last job.
    Sheet { file: usize, tab: u64, sheet: usize } -> Shown,
    /// Returns the job's parts and their positions.
    Layout { file: usize, #[serde(default)] more: Vec<usize>, job: Document, tab: u64 } -> Laid,
    /// Checks a program on the job's machine.
    Check { file: usize, job: Document, tab: u64 } -> Inspected,
    /// Shrinks a program. With `anyController`, the result means the same on every controller.
    Shrink { file: usize, job: Document, options: Table, #[serde(default)] any_controller: bool, tab: u64 } -> Inspected,
    /// Cancels the tab's run.
    Cancel { tab: u64 } -> Done,
    /// Returns the stage of the tab's run.
    Progress { tab: u64 } -> Progress,
    /// Returns the stock as the tab's last job leaves it.
    Stock { tab: u64 } -> Stock,
    /// Returns the job as a file. With its `files`, that has the position of every arranged part.
    JobFile { job: Document, #[serde(default)] files: Vec<usize> } -> Text,
    /// Returns the drawing as a DXF file of lines and arcs.
    Dxf { file: usize, #[serde(default)] more: Vec<usize>, job: Document } -> Bytes,
    /// Returns a program for each tool.
    ByTool { file: usize, #[serde(default)] more: Vec<usize>, job: Document } -> Programs,
    /// Saves a tool in the user's library.
    AddTool { tool: Table } -> Library,
    /// Removes a tool from the user's library.
    ForgetTool { name: String } -> Library,
    /// Saves a copy of the built-in profile `like`. `grbl` is the output of GRBL's `$$` command, or empty.
    AddMachine { name: String, like: String, bed: [Value; 2], #[serde(default)] grbl: String } -> MachineAdded,
    /// Returns the profile of one of the user's machines.
    MachineFile { name: String } -> Text,
    /// Returns the user's tool library.
    ToolsFile {} -> Text,
    /// Returns the user's material library.
    MaterialsFile {} -> Text,
    /// Removes one of the user's machines.
    ForgetMachine { name: String } -> Library,
    /// Saves the machine, unit and material that the page starts with. An empty material means none.
    Prefer { machine: String, inches: bool, #[serde(default)] material: Option<String> } -> Done,
    /// Adds, copies or edits a machine.
    SaveMachine { machine: MachineForm } -> MachineAdded,
    /// Saves a tool in place of the one called `original`, or as a new one.
    SaveTool { original: Option<String>, tool: Table } -> Library,
    /// Saves a material in place of the one called `original`, or as a new one.
    SaveMaterial { original: Option<String>, material: NamedMaterial } -> Library,
    /// Removes a material from the user's library.
    ForgetMaterial { name: String } -> Library,
    /// Begins the work on a file, with the machine, material and stock of `settings`, or from a job file.
    Begin { file: OpenFile, #[serde(default)] more: Vec<OpenFile>, settings: Box<Work>, job: Option<Document> } -> Revised,
    /// Completes an edit. It may also give the contours at `separate` a card, or apply the material's settings again.
    Revise { before: Box<Work>, after: Box<Work>, separate: Vec<[f64; 2]>, is_material_edited: bool } -> Revised,
    /// Returns the contours that each card works on.
    Assignment { work: Box<Work> } -> Assignment,
    /// Returns a text that changes whenever the job's machine or named tools do.
    Stamp { job: Document } -> Text,
    /// Saves work on this computer. It is saved as new work unless its saved revision is among those `known`.
    Keep { id: Option<String>, known: Vec<String>, revision: String, history: History } -> Kept,
    /// Returns saved work.
    Resume { id: String } -> Kept,
    /// Lists the saved work.
    Recent {} -> Recent,
    /// Returns the program of a test card.
    TestCard { machine: String, card: Table } -> CardProgram,
    /// Deletes saved work.
    ForgetWork { id: String } -> Recent,
}
