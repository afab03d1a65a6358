//! Adapting the settings to another kind of operation, machine or material. Those that are replaced are kept, and
//! come back when the user does.

use crate::app::protocol::work::{Card, Pause, Work};
use crate::choices::Choices;
use crate::declare::{OperationKind, Table, Value, table};
use crate::diagnostic::Message;
use crate::gcode::MachineKind;
use crate::job::starter::edits::{intended_kind, is_drawing_key, kind_of, tool_values, with_kind};
use crate::job::starter::items::only;
use crate::job::starter::{Shop, operation_for, stock_for};
use crate::job::{Operation, RECIPE_KEYS, ToolLibrary};

/// The keys that give a tool's size and shape. A change to one of them makes it another tool.
const TOOL_GEOMETRY: [&str; 3] = ["tool-diameter", "tool-angle", "tool-shape"];

fn tool_of(operation: &Table) -> Table {
    only(operation, &[&TOOL_GEOMETRY[..], &["tool", "tool-name"]].concat())
}

fn kind_name(kind: MachineKind) -> &'static str {
    match kind {
        MachineKind::Laser => "laser",
        MachineKind::Mill => "mill",
        MachineKind::Plasma => "plasma",
        MachineKind::Pen => "pen",
    }
}

/// The keys under which a card keeps its settings for one kind of operation.
struct SettingsKeys {
    /// For one machine and material.
    exact: String,
    /// For any machine of that kind.
    general: String,
}

impl SettingsKeys {
    fn of(work: &Work, intent: OperationKind) -> Self {
        let machine = work.job.machine.as_deref().unwrap_or_default();
        let material = work.material.as_deref().unwrap_or_default();
        let general = format!("{}/{}", intent.name(), kind_name(work.machine_kind));
        Self { exact: format!("{general}/{machine}/{material}"), general }
    }
}

fn keep(card: &mut Card, operation: &Table, SettingsKeys { exact, general }: SettingsKeys) {
    let settings: Table = operation.clone().into_iter().filter(|(key, _)| !is_drawing_key(key)).collect();
    card.other_settings.extend([(exact, settings.clone()), (general, settings)]);
}

fn replace_settings(operation: &mut Table, settings: Table) {
    operation.retain(|key, _| is_drawing_key(key));
    operation.extend(settings.into_iter().filter(|(key, _)| !is_drawing_key(key)));
}

/// Gives an operation the settings that its card kept for this kind of machine, if it has any.
fn restore(operation: &mut Table, card: &Card, SettingsKeys { exact, general }: &SettingsKeys, shop: Shop) -> bool {
    let Some(settings) = card.other_settings.get(exact).or(card.other_settings.get(general)) else { return false };
    replace_settings(operation, settings.clone());
    if !card.other_settings.contains_key(exact) {
        shop.apply_recipe(operation, intended_kind(operation));
    }
    true
}

/// Gives starting values to each operation that is new, or whose kind the user has changed.
pub(super) fn to_new_kinds(before: &Work, work: &mut Work, shop: Shop) {
    for (operation, card) in work.operations_mut() {
        let kind = kind_of(operation);
        let Some(old) = before.operation(card.id) else {
            if operation.keys().all(|key| is_drawing_key(key)) {
                replace_settings(operation, operation_for(kind, shop));
            }
            continue;
        };
        if operation.get("operation") == old.get("operation") {
            continue;
        }
        let old_intent = card.intent().unwrap_or_else(|| intended_kind(old));
        keep(card, old, SettingsKeys::of(before, old_intent));
        if old_intent == kind
            || !restore(operation, card, &SettingsKeys::of(before, kind), shop)
            || kind_of(operation) != kind
        {
            replace_settings(operation, with_kind(old, kind, shop));
        }
        operation.insert("operation".to_owned(), kind.name().into());
        (card.intent, card.reason) = (None, None);
        // A first job names an operation for what it does, which is no longer true.
        if operation.get("name").and_then(Value::as_text).is_some_and(is_generic_name) {
            operation.remove("name");
        }
    }
}

fn is_generic_name(name: &str) -> bool {
    let verb = name.split(' ').next().unwrap_or_default();
    ["Cut", "Score", "Fill", "Pocket", "Drill", "Carve", "Chamfer"].contains(&verb) && name.split(' ').count() <= 2
}

/// Makes each operation whose tool the user has resized stand alone: it takes over its named tool's other values, and
/// gives up that tool's name and number.
pub(super) fn to_resized_tools(before: &Work, work: &mut Work, tools: &ToolLibrary) {
    for (operation, card) in work.operations_mut() {
        let Some(old) = before.operation(card.id) else { continue };
        if only(old, &TOOL_GEOMETRY) == only(operation, &TOOL_GEOMETRY) || kind_of(old) != kind_of(operation) {
            continue;
        }
        if operation.get("tool-name").is_some_and(|name| old.get("tool-name") == Some(name)) {
            for (key, value) in tool_values(old, tools) {
                if key != "tool" && key != "tool-shape" {
                    operation.entry(key).or_insert(value);
                }
            }
            operation.remove("tool-name");
        }
        let size: Operation = table::read(&only(operation, &["tool", "tool-diameter"])).unwrap_or_default();
        let is_library_tool =
            size.tool.zip(size.tool_diameter).is_some_and(|(number, diameter)| tools.has_tool(number, diameter));
        if operation.get("tool") == old.get("tool")
            && !(is_library_tool && old.get("tool-diameter") != operation.get("tool-diameter"))
        {
            operation.remove("tool");
        }
    }
}

/// Once a card has a library tool, numbers the other tools. A saved job stands alone, so the numbers that it would give
/// them could be those of other tools in the library, which a tool changer would then fetch.
pub(super) fn number_other_tools(work: &mut Work, library: &ToolLibrary) {
    let size_of = |operation: &Table| {
        let read: Operation = table::read(&only(operation, &["tool", "tool-diameter", "tool-angle"])).ok()?;
        Some((read.tool, (read.tool_diameter?, read.tool_angle)))
    };
    let mut numbered: Vec<(u32, (f64, Option<f64>))> =
        work.job.operations.iter().filter_map(size_of).filter_map(|(number, size)| Some((number?, size))).collect();
    if work.machine_kind != MachineKind::Mill
        || !numbered.iter().any(|(number, size)| library.has_tool(*number, size.0))
    {
        return;
    }
    for operation in work.job.operations.iter_mut().filter(|operation| !operation.contains_key("tool-name")) {
        // An operation with no number shares that of another with the same tool.
        let Some((None, size)) = size_of(operation).filter(|(_, size)| numbered.iter().all(|(_, own)| own != size))
        else {
            continue;
        };
        let is_free = |number: &u32| !library.has_number(*number) && numbered.iter().all(|(own, _)| own != number);
        let number = (1..).find(is_free).unwrap_or_default();
        operation.insert("tool".to_owned(), Value::Integer(number.into()));
        numbered.push((number, size));
    }
}

/// Adapts `work`, whose settings are those of `before`'s machine and material, to its own. With `is_edited`, the
/// material's settings have changed, and replace any that were kept for it.
pub(super) fn to_shop(before: &Work, work: &mut Work, shop: Shop, is_edited: bool) -> Vec<Message> {
    let is_other_kind = before.machine_kind != shop.kind();
    work.machine_kind = shop.kind();
    if !is_other_kind && !is_edited && (&before.job.machine, &before.material) == (&work.job.machine, &work.material) {
        return Vec::new();
    }
    adapt_stock(before, work, shop, is_edited);
    let is_other_material = before.material != work.material;
    let strongest_fill = strongest_fill(&work.job.operations);
    for index in 0..work.cards.len() {
        let intent = work.cards[index].intent().unwrap_or_else(|| intended_kind(&work.job.operations[index]));
        let (kind, keys) = (shop.nearest_kind(intent), SettingsKeys::of(work, intent));
        let (operation, card) = (&mut work.job.operations[index], &mut work.cards[index]);
        keep(card, operation, SettingsKeys::of(before, intent));
        if is_edited {
            card.other_settings.remove(&keys.exact);
        }
        if is_other_kind {
            if !restore(operation, card, &keys, shop) {
                replace_settings(operation, operation_for(kind, shop));
            }
            card.intent = (intended_kind(operation) != intent).then(|| intent.name().to_owned());
        } else if let Some(kept) = card.other_settings.get(&keys.exact)
            && (shop.recipe(kind).is_some() || is_other_material)
            // A mill's kept feeds were for the tool that it had then.
            && (shop.kind() != MachineKind::Mill || tool_of(kept) == tool_of(operation))
        {
            operation.retain(|key, _| !RECIPE_KEYS.contains(&key.as_str()));
            operation.extend(only(kept, &RECIPE_KEYS));
        } else {
            take_recipe(operation, kind, shop, strongest_fill);
        }
    }
    if is_other_kind {
        pause_markings(work, shop);
    }
    let running = work.job.operations.iter().filter(|operation| !operation.contains_key("disabled"));
    shop.missing_recipes(running.map(intended_kind)).into_iter().collect()
}

/// Gives an operation the material's settings for `kind`, if it has any. `strongest_fill` is the highest power among the
/// job's fills.
fn take_recipe(operation: &mut Table, kind: OperationKind, shop: Shop, strongest_fill: f64) {
    /// The lowest power that a job may have, in percent.
    const LEAST_POWER: f64 = 0.1;
    let Some(recipe) = shop.recipe(kind) else { return };
    let old_power = power_of(operation);
    shop.apply_recipe(operation, kind);
    // Several fills are the tones of a picture, and keep their proportion, to a tenth of a percent.
    if kind == OperationKind::Hatch
        && let (Some(old_power), Some(power)) = (old_power, power_of(&recipe))
        && old_power < strongest_fill
    {
        let tone = old_power / strongest_fill;
        operation.insert("power".to_owned(), ((10.0 * tone * power).round() / 10.0).max(LEAST_POWER).into());
    }
    // A profile that only scored is marked as a score, because the material's settings may no longer show that.
    if kind == OperationKind::Score && kind_of(operation) != kind {
        operation.insert("operation".to_owned(), kind.name().into());
    }
}

fn power_of(operation: &Table) -> Option<f64> {
    operation.get("power")?.as_number()
}

fn strongest_fill(operations: &[Table]) -> f64 {
    let fills = operations.iter().filter(|operation| kind_of(operation) == OperationKind::Hatch);
    fills.filter_map(power_of).fold(0.0, f64::max)
}

fn adapt_stock(before: &Work, work: &mut Work, shop: Shop, is_edited: bool) {
    let job = &mut work.job;
    if before.machine_kind != shop.kind() {
        let old = [std::mem::take(&mut job.stock), std::mem::take(&mut job.program)];
        work.other_machines.insert(kind_name(before.machine_kind).to_owned(), old);
        [job.stock, job.program] =
            work.other_machines.remove(kind_name(shop.kind())).unwrap_or([stock_for(shop), Table::new()]);
    }
    if let Some(material) = shop.material.filter(|_| shop.kind() != MachineKind::Pen)
        && (is_edited || before.material != work.material)
    {
        job.stock.extend(material.stock());
        // The stock is the same sheet on every machine.
        for [stock, _] in work.other_machines.values_mut().filter(|[stock, _]| !stock.is_empty()) {
            stock.extend(material.stock());
        }
    }
}

/// Disables the markings of a job on a plasma table, whose torch would cut through along them, unless it has nothing else.
/// Also disables rasters on anything but a laser.
fn pause_markings(work: &mut Work, shop: Shop) {
    let is_marking = |card: &Card| card.intent().is_some_and(|intent| intent != OperationKind::Drill);
    let has_cuts = work.cards.iter().any(|card| !is_marking(card) && !card.is_idle());
    for (operation, card) in work.operations_mut() {
        card.resume(operation, Pause::Unsuited);
        let lacks_laser = kind_of(operation) == OperationKind::Raster && shop.kind() != MachineKind::Laser;
        let would_cut = shop.kind() == MachineKind::Plasma && has_cuts && is_marking(card);
        if (lacks_laser || would_cut) && card.pause.is_none() {
            card.suspend(operation, Pause::Unsuited);
        }
    }
}
