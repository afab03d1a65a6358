//! Grouping a drawing's contours into the operations of a first job.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::Rect;

use super::templates::{Task, operation_for, stock_for};
use crate::declare::{OperationKind, Table, Value, table};
use crate::drawing::{Contour, ContourStyle, Drawing, TEXT};
use crate::gcode::{Machine, MachineKind};
use crate::job::Operation;
use crate::job::select::choice::CONTINUOUS;
use crate::job::settings::document::{Document, operation_text};
use crate::path::BoxIndex;
use crate::words::count;

/// The most operations in a first job. Above this, contours are grouped by colour alone, then by layer alone, and
/// finally all in one operation.
const MOST_OPERATIONS: usize = 10;
/// A drawing that lies more than this many of its own sizes from its origin was not drawn for a machine's bed.
const FAR_OUT: f64 = 2.0;
const HEADER: &str = "\
# Run it with: arcwright cut DRAWING --job THIS-FILE -o job.nc
# These are starting values: set the thickness, tool, power and feed for your machine and material.
# The settings in `arcwright cut --help`, from Drawing to Program, are also keys. Flags override the file.
# Lengths are in mm, or text with a unit such as \"1/8in\".
# Operations run in this order. Keep engraving first, and cutting out last.
";

/// The facts about a drawing from which a first job for any machine follows.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Survey {
    groups: Vec<Group>,
    is_off_the_bed: bool,
    has_text: bool,
}

/// The contours and points of one operation.
#[derive(Clone, Debug, PartialEq)]
struct Group {
    /// The keys that select them.
    selection: Table,
    /// Their layer, if they are all on one.
    layer: Option<String>,
    closed: usize,
    open: usize,
    points: usize,
    /// The area of the contours' bounding box.
    area: f64,
    /// Whether they are filled shapes in a drawing whose outline is only stroked, and so meant to be engraved.
    is_engraving: bool,
    has_line_type: bool,
    /// Whether one of them surrounds a contour of a larger group. Cutting it out first would free stock that the larger
    /// group still has to work on, so it is taken to be a marking.
    surrounds_later_work: bool,
}

impl Survey {
    /// Surveys a drawing that is positioned and healed.
    pub(crate) fn of(drawing: &Drawing) -> Self {
        let has_outline = drawing.contours.iter().any(|contour| contour.closed && contour.fill.paint.is_none());
        let mut groups: Vec<Group> = Vec::new();
        let mut boxes: Vec<Vec<(Rect, bool)>> = Vec::new();
        for (selection, styles) in selections(drawing) {
            let contours: Vec<&Contour> =
                drawing.contours.iter().filter(|contour| styles.contains(&contour.style)).collect();
            let closed = contours.iter().filter(|contour| contour.closed).count();
            let is_filled = |contour: &&Contour| contour.fill.paint.is_some_and(|paint| !paint.is_stroked);
            let own_boxes: Vec<(Rect, bool)> =
                contours.iter().map(|contour| (contour.bounds(), contour.closed)).collect();
            let bounds = own_boxes.iter().map(|(bounds, _)| *bounds).reduce(|a, b| a.union(b));
            boxes.push(own_boxes);
            let mut layers: BTreeSet<String> = styles.iter().map(|style| style.layer.to_string()).collect();
            groups.push(Group {
                surrounds_later_work: false,
                selection,
                layer: if layers.len() == 1 { layers.pop_first() } else { None },
                closed,
                open: contours.len() - closed,
                points: drawing.points.iter().filter(|(_, style)| styles.contains(style)).count(),
                is_engraving: has_outline && contours.iter().all(is_filled),
                has_line_type: styles.iter().all(|style| style.line_type.is_some()),
                area: bounds.map_or(0.0, |bounds| bounds.area()),
            });
        }
        for index in 0..groups.len() {
            let mut inner: Vec<Rect> = Vec::new();
            for (other, other_boxes) in groups.iter().zip(&boxes) {
                if other.area > groups[index].area && other.may_be_cut() {
                    inner.extend(other_boxes.iter().map(|(bounds, _)| *bounds));
                }
            }
            groups[index].surrounds_later_work = any_surrounds(&boxes[index], &inner);
        }
        let bounds = drawing.bounds();
        let is_far = bounds.origin().to_vec2().hypot() > FAR_OUT * bounds.size().max_side();
        Self {
            groups,
            is_off_the_bed: bounds.x0 < 0.0 || bounds.y0 < 0.0 || is_far,
            has_text: drawing.styles().any(|style| style.line_type.as_deref() == Some(TEXT)),
        }
    }

    /// Returns each group that `machine` can work on, with its task. Engraving comes first, and the cut with the
    /// largest bounding box last.
    fn tasks(&self, machine: &Machine) -> Vec<(&Group, Task)> {
        let mut tasks: Vec<(&Group, Task)> =
            self.groups.iter().filter_map(|group| Some((group, group.task(machine)?))).collect();
        let cuts_out = |(group, task): &(&Group, Task)| *task == Task::CUT && group.closed > 0;
        tasks.sort_by(|a, b| cuts_out(a).cmp(&cuts_out(b)).then(a.0.area.total_cmp(&b.0.area)));
        tasks
    }

    /// Gives `job` its first operations, and any stock and origin that it lacks.
    pub(crate) fn start(&self, job: &mut Document, machine: &Machine) {
        let tasks = self.tasks(machine);
        // A torch cannot score: it would cut through along a bend line or a marking.
        let skips_scores =
            machine.controller().kind == MachineKind::Plasma && tasks.iter().any(|(_, task)| *task == Task::CUT);
        job.operations.clear();
        for (group, task) in tasks {
            let mut operation = group.operation(task, machine);
            if skips_scores && task == Task::Score {
                operation.insert("disabled".to_owned(), true.into());
            }
            job.operations.push(operation);
        }
        if job.operations.is_empty() {
            job.operations.push(operation_for(Task::CUT, machine));
        }
        if job.stock.is_empty() {
            job.stock = stock_for(machine);
        }
        if self.is_off_the_bed {
            job.drawing.entry("origin".to_owned()).or_insert("bottom-left".into());
        }
        if machine.controller().work_area.is_some() {
            job.program.insert("shift-to-origin".to_owned(), true.into());
        }
    }

    /// Returns the first job as a file with comments. `machine_name` is the name by which it refers to `machine`.
    pub(crate) fn job_file(&self, machine: &Machine, machine_name: &str) -> String {
        let mut job = Document { machine: Some(machine_name.to_owned()), ..Document::default() };
        if self.has_text {
            job.read.insert("text".to_owned(), true.into());
        }
        self.start(&mut job, machine);
        let mut text = format!("{HEADER}{}", job.text_before_operations());
        let mut groups = self.tasks(machine).into_iter().map(|(group, _)| group);
        for operation in &mut job.operations {
            let group = groups.next();
            if let Some(layer) = group.and_then(|group| group.layer.as_deref()) {
                operation.insert("name".to_owned(), layer.into());
            }
            let contents = group.map_or_else(|| "everything".to_owned(), Group::contents);
            text += &format!("\n[[operation]]  # {contents}\n{}", operation_text(operation));
        }
        text
    }
}

/// Returns whether one of the closed contours in `outer` has a box that contains one of `inner`.
fn any_surrounds(outer: &[(Rect, bool)], inner: &[Rect]) -> bool {
    let index = BoxIndex::new(inner.iter().copied());
    let mut surrounds = false;
    for (bounds, _) in outer.iter().filter(|(_, is_closed)| *is_closed) {
        index
            .for_each(*bounds, 0.0, |other| surrounds |= *bounds != inner[other] && bounds.contains_rect(inner[other]));
    }
    surrounds
}

impl Group {
    fn may_be_cut(&self) -> bool {
        self.closed > 0 && !self.is_engraving && !self.has_line_type
    }

    fn task(&self, machine: &Machine) -> Option<Task> {
        let kind = machine.controller().kind;
        if self.closed + self.open == 0 {
            (kind == MachineKind::Mill).then_some(Task::Do(OperationKind::Drill))
        } else if self.is_engraving && kind != MachineKind::Plasma {
            Some(Task::Do(OperationKind::Hatch).adapted_to(machine))
        } else if self.has_line_type || self.surrounds_later_work || (self.closed == 0 && kind == MachineKind::Mill) {
            Some(Task::Score)
        } else {
            Some(Task::CUT)
        }
    }

    fn operation(&self, task: Task, machine: &Machine) -> Table {
        let mut operation = operation_for(task, machine);
        operation.extend(self.selection.clone());
        // Parts that share their edges are drawn as open paths, which have no side for a kerf.
        if self.open > self.closed && task == Task::CUT && machine.controller().kind != MachineKind::Mill {
            operation.remove("tool-diameter");
        }
        operation
    }

    fn contents(&self) -> String {
        if self.closed + self.open == 0 {
            count(self.points, "point")
        } else {
            format!("{} closed and {} open contours", self.closed, self.open)
        }
    }
}

/// Returns the keys that distinguish `style` from the other `styles`.
fn selection(style: &ContourStyle, styles: &BTreeSet<&ContourStyle>, by_layer: bool, by_colour: bool) -> Table {
    let mut keys = Table::new();
    let mut select = |key: &str, name: &str| keys.insert(key.to_owned(), Value::List(vec![name.into()]));
    if by_layer && styles.iter().any(|other| other.layer != style.layer) {
        select("layers", &style.layer);
    }
    // Selecting a layer also selects its sublayers.
    let others = || styles.iter().filter(|other| !by_layer || other.layer.contains(&*style.layer));
    if by_colour && others().any(|other| (other.colour, &other.spot) != (style.colour, &style.spot)) {
        match &style.spot {
            Some(spot) => select("spots", spot),
            None => select("colours", &style.colour.to_string()),
        };
    }
    if others().any(|other| other.line_type != style.line_type) {
        select("line-types", style.line_type.as_deref().unwrap_or(CONTINUOUS));
    }
    keys
}

/// Returns the selection keys and the contour styles of each operation. No style is in two operations.
fn selections(drawing: &Drawing) -> Vec<(Table, BTreeSet<ContourStyle>)> {
    let styles: BTreeSet<&ContourStyle> = drawing.styles().collect();
    for (by_layer, by_colour) in [(true, true), (false, true), (true, false)] {
        let mut groups: BTreeMap<String, (Table, BTreeSet<ContourStyle>)> = BTreeMap::new();
        for style in &styles {
            let keys = selection(style, &styles, by_layer, by_colour);
            groups.entry(format!("{keys:?}")).or_insert((keys, BTreeSet::new())).1.insert((*style).clone());
            if groups.len() > MOST_OPERATIONS {
                break;
            }
        }
        let operations: Vec<Operation> = groups.values().filter_map(|(keys, _)| table::read(keys).ok()).collect();
        let is_taken_once =
            |style: &&ContourStyle| operations.iter().filter(|operation| operation.choice().takes(style)).count() == 1;
        if groups.len() <= MOST_OPERATIONS && styles.iter().all(is_taken_once) {
            return groups.into_values().collect();
        }
    }
    vec![(Table::new(), styles.into_iter().cloned().collect())]
}
