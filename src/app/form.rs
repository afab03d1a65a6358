//! Finding the fields that apply to a job, by asking the resolver about a sample value of each setting.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::protocol::answers::{Applicable, Fields};
use super::settings::offered;
use super::{Answer, App};
use crate::declare::{Declaration, Form, Section, Table, Value, table};
use crate::gcode::{Controller, Machine, MachineKind};
use crate::job::starter::edits::{kind_of, tool_values};
use crate::job::starter::{Shop, operation_for};
use crate::job::{Document, Job, Operation, OperationKind, Output, Stock};
use crate::path::edges;
use crate::units::Quantity;

/// The thickness, in mm, of the stock on which settings are tried.
const SAMPLE_THICKNESS: f64 = 6.0;

fn samples(declaration: &Declaration) -> Vec<Value> {
    match (declaration.form, declaration.quantity) {
        (Form::Switch, _) => vec![true.into()],
        (Form::Choice(_), _) => declaration.offered_choices().map(|choice| choice.name().into()).collect(),
        (Form::Number, Some(Quantity::Length)) => vec![1.into()],
        (Form::Number, Some(Quantity::Feed)) => vec![500.into()],
        (Form::Number, Some(Quantity::Angle)) => vec![45.into()],
        (Form::Number, _) => vec![2.into()],
        (Form::Point | Form::Size, _) => vec![[1.0, 1.0].into()],
        (Form::Rectangle, _) => vec![[0.0, 0.0, 1.0, 1.0].into()],
        (Form::Text | Form::Path, _) => Vec::new(),
    }
}

/// Returns each key for which `applies` accepts `base` with some sample value, and the accepted values.
fn applicable<S: Section>(base: &S, applies: impl Fn(&'static Declaration, S) -> bool) -> Applicable {
    let mut found = Applicable::new();
    for declaration in offered::<S>() {
        let is_accepted = |value: &Value| {
            let mut tried = base.clone();
            if let Some(rival) = S::rival_of(declaration) {
                tried.clear(rival);
            }
            tried.assign(declaration, value).is_ok() && applies(declaration, tried)
        };
        let values: Vec<Value> = samples(declaration).into_iter().filter(is_accepted).collect();
        if !values.is_empty() {
            found.insert(&declaration.key, values);
        }
    }
    found
}

fn new_operation(kind: OperationKind, machine: &Machine) -> Operation {
    table::read(&operation_for(kind, Shop { machine, material: None })).unwrap_or_default()
}

/// Returns the fields of one card. While the card has an invalid value, they are those of a new card of its kind.
fn of_card(card: &Table, job: &Job, machine: &Machine) -> Applicable {
    let own: Option<Operation> = table::read(card).ok().filter(|operation| job.resolves(operation, machine));
    let base = own.unwrap_or_else(|| new_operation(kind_of(card), machine));
    applicable(&base, |declaration, tried| job.applies(&declaration.key, &tried, machine))
}

fn profile_defaults(profile: &Controller) -> BTreeMap<&'static str, f64> {
    let mut defaults = BTreeMap::from([("feed", profile.feed)]);
    // The controller's own table of materials then gives the feed.
    if profile.kind != MachineKind::Mill && !profile.material_feed.is_empty() {
        defaults.clear();
    }
    if profile.kind == MachineKind::Mill || profile.probes() {
        defaults.extend([("plunge-feed", profile.plunge_feed), ("safe-height", profile.safe_height)]);
    }
    if profile.kind == MachineKind::Mill {
        defaults.insert("spindle-speed", profile.spindle_speed);
    }
    if profile.probes() {
        defaults.extend([
            ("pierce-height", profile.pierce_height),
            ("cut-height", profile.cut_height),
            ("pierce-delay", profile.pierce_delay),
        ]);
    }
    defaults
}

impl App {
    /// Returns the fields that apply to the job as a whole, and to each of its operations.
    pub(super) fn fields(&self, given: &Document) -> Answer<Fields> {
        let machine = self.machine(given)?;
        let job = Job {
            operations: vec![new_operation(OperationKind::Profile, &machine)],
            stock: Stock { stock_thickness: Some(SAMPLE_THICKNESS), ..Stock::default() },
            tools: self.config.tools().unwrap_or_default(),
            ..Job::default()
        };
        // A sample point may lie outside the machine's work area, although the setting applies.
        let applies = |declaration: &'static Declaration, tried: Job| {
            matches!(declaration.form, Form::Point) || tried.refused_key(&machine) != Some(&declaration.key)
        };
        let mut whole = applicable(&job.stock, |declaration, stock| applies(declaration, Job { stock, ..job.clone() }));
        whole.extend(applicable(&Output::default(), |declaration, output| {
            applies(declaration, Job { output, ..job.clone() })
        }));
        let profile = machine.controller();
        let layout = table::read(&given.layout).unwrap_or_default();
        let sheet = Job { layout, ..Job::default() }.bare_sheet().unwrap_or_default();
        Ok(Fields {
            sheet: sheet.bounds.map(edges),
            keep_outs: sheet.keep_outs.into_iter().map(edges).collect(),
            job: whole,
            cards: given.operations.par_iter().map(|card| of_card(card, &job, &machine)).collect(),
            defaults: profile_defaults(profile),
            tool_values: given.operations.iter().map(|card| tool_values(card, &job.tools)).collect(),
            kind: profile.kind,
            bed: profile.work_area,
        })
    }
}
