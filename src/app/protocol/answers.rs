//! The answers to the page's calls.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::work::{FileKind, OpenFile, Work};
use crate::app::problem::Outcome;
use crate::app::settings::Setting;
use crate::declare::{Table, Value};
use crate::diagnostic::{Message, Notice};
use crate::gcode::MachineKind;
use crate::job::{Document, NamedMaterial, SheetReport};
use crate::preview::PreviewData;

/// Each key that applies, with sample values that do. For a choice, those are all the choices that apply.
pub(crate) type Applicable = BTreeMap<&'static str, Vec<Value>>;

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Preferences {
    pub(crate) version: i64,
    pub(crate) machine: String,
    #[serde(default)]
    pub(crate) inches: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, ts(optional))]
    pub(crate) material: Option<String>,
}

/// The answer to a call that has nothing to report.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Done {}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct Started {
    pub(crate) settings: &'static [Setting],
    pub(crate) preferences: Option<Preferences>,
    /// The file that the command line named.
    pub(crate) opened: Option<Outcome<Opened>>,
    /// The size of the largest file that may be uploaded, in bytes.
    pub(crate) largest: usize,
    /// The size of the largest program that the page checks, and the extensions that are never a program's.
    pub(crate) largest_program: usize,
    pub(crate) drawing_extensions: &'static [&'static str],
    /// Whether the page must keep calling to keep the server running.
    pub(crate) needs_calls: bool,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Library {
    pub(crate) machines: Vec<MachineEntry>,
    /// The built-in profiles, which a new machine can be based on.
    pub(crate) controllers: Vec<Controller>,
    pub(crate) tools: Vec<Table>,
    pub(crate) materials: Vec<NamedMaterial>,
    /// The errors for files that could not be read.
    pub(crate) problems: Vec<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct MachineEntry {
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) is_own: bool,
    /// The name in its profile, by which a material refers to it.
    pub(crate) profile: String,
    pub(crate) kind: MachineKind,
    pub(crate) bed: Option<[f64; 4]>,
    pub(crate) runs_grbl: bool,
    /// Whether it is a plasma table whose program sets the torch's height.
    pub(crate) probes: bool,
    /// The numbers of its profile that the page can edit.
    pub(crate) values: BTreeMap<&'static str, f64>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Controller {
    pub(crate) name: &'static str,
    pub(crate) description: String,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct MachineAdded {
    pub(crate) machine: String,
    pub(crate) notices: Vec<Notice>,
    /// The message of each notice, as parts.
    pub(crate) messages: Vec<Message>,
}

/// A file that was dropped or chosen. A machine profile or a library has been saved already.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Opened {
    pub(crate) kind: FileKind,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, ts(optional))]
    pub(crate) file: Option<OpenFile>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, ts(optional))]
    pub(crate) job: Option<Document>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, ts(optional))]
    pub(crate) machine: Option<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Job {
    pub(crate) job: Document,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Starter {
    pub(crate) job: Document,
    /// A sentence for each thing that was inferred from the drawing.
    pub(crate) inferred: Vec<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct OneCard {
    pub(crate) card: Table,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct OwnCard {
    pub(crate) cards: Vec<Table>,
    /// The index of the new operation.
    pub(crate) number: usize,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct Fields {
    pub(crate) job: Applicable,
    pub(crate) cards: Vec<Applicable>,
    /// The defaults that come from the machine's profile.
    pub(crate) defaults: BTreeMap<&'static str, f64>,
    /// For each operation, the values that its named tool gives it.
    pub(crate) tool_values: Vec<Table>,
    pub(crate) kind: MachineKind,
    pub(crate) bed: Option<[f64; 4]>,
    /// The job's sheet and its keep-outs, as the least X and Y and then the greatest.
    pub(crate) sheet: Option<[f64; 4]>,
    pub(crate) keep_outs: Vec<[f64; 4]>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Lengths {
    /// The millimetres of each text, or null if it is not a length.
    pub(crate) lengths: Vec<Option<f64>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct Outline {
    /// Whether the job's only drawing is a bitmap.
    pub(crate) is_bitmap: bool,
    pub(crate) bounds: [f64; 4],
    /// The origin of the drawing's unit, as the command line describes it.
    pub(crate) units: String,
    /// The same, without the hint on how to change the unit.
    pub(crate) unit_basis: Message,
    pub(crate) groups: Vec<Group>,
    /// The job's `move`.
    pub(crate) shift: [f64; 2],
    /// The transform that the job's `mirror`, `rotate` and `move` apply to each of its positions, as SVG's `matrix`
    /// lists it. `bounds` and `data` include it.
    pub(crate) pose: [f64; 6],
    /// The segments of each contour and point, without that transform.
    pub(crate) items: Vec<Vec<f64>>,
    pub(crate) drawings: Vec<DrawingExtent>,
    pub(crate) data: PreviewData,
}

/// One of a job's drawings, in the coordinates of the job's positions.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct DrawingExtent {
    pub(crate) bounds: [f64; 4],
    /// The transform from the drawing's own coordinates, in which its window is given.
    pub(crate) from_file: [f64; 6],
}

/// A job's parts, and the position of each copy.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Laid {
    pub(crate) parts: Vec<LaidPart>,
    pub(crate) copies: Vec<LaidCopy>,
    /// The arrangement that is in force, and the defaults of the gap and the margin.
    pub(crate) arrange: &'static str,
    pub(crate) gap: f64,
    pub(crate) margin: f64,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct LaidPart {
    pub(crate) drawing: usize,
    /// The outline and the holes that may take other parts, as X and Y of each vertex.
    pub(crate) rings: Vec<Vec<f64>>,
    /// The indexes of its items in the outline.
    pub(crate) items: Vec<usize>,
    /// The keys by which a placement names it.
    pub(crate) naming: Table,
    /// The number of copies that it gets if it has no placement.
    pub(crate) copies: usize,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct LaidCopy {
    pub(crate) part: usize,
    /// The index of its sheet.
    pub(crate) sheet: usize,
    /// The transform from the coordinates of the job's positions.
    pub(crate) map: [f64; 6],
    /// The placement that gives it this position.
    pub(crate) placement: Table,
    pub(crate) is_as_drawn: bool,
}

/// A combination of layer, colour and line type that the drawing contains.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct Group {
    pub(crate) layer: String,
    pub(crate) colour: String,
    pub(crate) spot: Option<String>,
    pub(crate) line_type: Option<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Pick {
    pub(crate) item: usize,
    pub(crate) at: [f64; 2],
    pub(crate) segments: Vec<f64>,
}

/// The picture of one program.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Shown {
    pub(crate) data: PreviewData,
    /// The offset from the handles of `data` to the program's coordinates. Unless the job is turned, mirrored or laid
    /// out, the handles are in the coordinates of its positions.
    pub(crate) shift: [f64; 2],
    /// The part of that offset that comes from `shift-to-origin`.
    pub(crate) offset: [f64; 2],
    /// The index in the job of each operation of `data`.
    pub(crate) numbers: Vec<usize>,
    /// The index of the sheet.
    pub(crate) sheet: usize,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct CutSheet {
    pub(crate) report: SheetReport,
    pub(crate) warnings: usize,
    /// The sheet's program.
    pub(crate) text: String,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Cut {
    #[serde(flatten)]
    pub(crate) shown: Shown,
    /// The sheets of the job's layout, if it has one.
    pub(crate) sheets: Vec<CutSheet>,
    pub(crate) tools: usize,
    /// The indexes of the operations whose paths could not be taken from the tab's earlier runs.
    pub(crate) replanned: Vec<usize>,
    /// The stamp of the machine and tools that were used.
    pub(crate) stamp: String,
}

/// A program that was checked, or shrunk and then checked.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct Inspected {
    pub(crate) data: PreviewData,
    pub(crate) faults: usize,
    pub(crate) distinct_faults: usize,
    pub(crate) unchecked_lines: usize,
    /// The stamp of the machine that was used.
    pub(crate) stamp: String,
    /// Rows of a title, the value before shrinking, and the value after it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, ts(optional))]
    pub(crate) sizes: Option<Vec<[String; 3]>>,
    /// The shrunk program, in Base64.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, ts(optional))]
    pub(crate) bytes: Option<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Progress {
    pub(crate) stage: &'static str,
    /// The fraction that is done.
    pub(crate) share: f64,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct Stock {
    /// Whether the server still has the result of the tab's last job.
    pub(crate) is_known: bool,
    /// The height map that the preview's script draws.
    #[cfg_attr(test, ts(type = "unknown"))]
    pub(crate) stock: Option<serde_json::Value>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Text {
    pub(crate) text: String,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Bytes {
    /// In Base64.
    pub(crate) bytes: String,
    /// The files of any further sheets.
    pub(crate) more: Vec<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Programs {
    pub(crate) programs: Vec<ToolProgram>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct ToolProgram {
    pub(crate) tool: u32,
    /// The index of the sheet.
    pub(crate) sheet: usize,
    pub(crate) text: String,
}

/// Work, after an edit or when it begins.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Revised {
    pub(crate) work: Work,
    /// What was inferred or changed besides the edit itself.
    pub(crate) messages: Vec<Message>,
    /// The id of the card that some contours were given.
    pub(crate) card: Option<usize>,
    /// Whether the drawing has everything that a given job selects; or, when an edit replaces the drawing, whether the new
    /// one may be an edited form of it.
    pub(crate) fits: bool,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct Assignment {
    pub(crate) cards: Vec<CardContours>,
    pub(crate) is_order_safe: bool,
    /// The job as a file, which the page can save even once the server has stopped.
    pub(crate) job_text: String,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct CardContours {
    pub(crate) id: usize,
    /// Indexes into the outline's `items`.
    pub(crate) items: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct History {
    pub(crate) steps: Vec<Work>,
    /// The index of the present step. Later ones were undone.
    pub(crate) now: usize,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Kept {
    pub(crate) id: String,
    pub(crate) revision: String,
    /// The history, when work is resumed.
    pub(crate) history: Option<History>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Recent {
    /// The latest comes first.
    pub(crate) work: Vec<RecentWork>,
    /// The errors for files that could not be read.
    pub(crate) problems: Vec<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct RecentWork {
    pub(crate) id: String,
    pub(crate) name: String,
    pub(crate) kind: FileKind,
    pub(crate) machine: Option<String>,
    pub(crate) material: Option<String>,
    pub(crate) operations: usize,
    /// In milliseconds since 1970.
    pub(crate) time: u64,
    pub(crate) is_edited: bool,
}

/// A test card, with the powers of its rows and the feeds of its columns.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(in crate::app) struct CardProgram {
    pub(in crate::app) text: String,
    pub(in crate::app) powers: Vec<f64>,
    pub(in crate::app) feeds: Vec<f64>,
    pub(in crate::app) passes: u32,
    pub(in crate::app) warnings: Vec<Message>,
}
