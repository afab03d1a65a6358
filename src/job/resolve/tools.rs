//! Resolving each operation's tool, and finding the operations that share one.

use super::take::key;
use crate::diagnostic::{coordinate, fix, message, mm, setting_as};
use crate::error::{Checked, SettingError};
use crate::gcode::{Controller, MachineKind};
use crate::job::{Operation as Given, OperationKind, Side, ToolLibrary, ToolShape};
use crate::setup::{Kind, Operation, Shape, Tool};
use crate::stock::{Cone, Shank};
use crate::units::Bounds;

/// A drill's point angle, in degrees. A flat-bottomed drill has the maximum.
const POINT_ANGLES: Bounds = Bounds(1.0, 180.0);

/// Takes the settings that describe the tool out of `given`.
pub(crate) fn take_tool(given: &mut Given, kind: OperationKind) -> Checked<Tool> {
    let diameter = given.take_or_default(key!(tool_diameter))?;
    let number = given.take(key!(tool))?;
    // An angle alone means a V-bit, but one of those does not make through holes.
    let drills_through = kind == OperationKind::Drill && given.depth.is_none() && given.tip_diameter.is_none();
    let implied = given.tool_angle.map(|_| if drills_through { ToolShape::Drill } else { ToolShape::V });
    let shape = match given.tool_shape.take().or(implied) {
        None => None,
        Some(ToolShape::Flat) => Some(Shape::Flat),
        Some(ToolShape::Drill) if kind == OperationKind::Drill => Some(Shape::Drill),
        Some(ToolShape::Drill) => {
            let message = message![
                "a drill cuts only straight down, so it is for ",
                setting_as("operation", "drill"),
                "; this needs an end mill"
            ];
            return Err(SettingError::new("tool-shape", message));
        }
        Some(ToolShape::V) => Some(take_v_bit(given, kind, diameter)?),
    };
    let point = if shape == Some(Shape::Drill) { take_drill_point(given, diameter)? } else { None };
    let mut tool = Tool { number, name: given.tool_name.take(), diameter, shape, point, shank: None };
    // The depth is checked against the flutes later, which takes their length.
    if let Some(height) = given.clone().take(key!(flute_length))? {
        let radius = given.take(key!(shank_diameter))?.map_or(tool.radius_at(height), |diameter| 0.5 * diameter);
        tool.shank = Some(Shank { height, radius });
    }
    Ok(tool)
}

/// Returns a drill's point, unless it is flat or unknown.
fn take_drill_point(given: &mut Given, diameter: f64) -> Checked<Option<Cone>> {
    let angle = given.take_within(key!(tool_angle), POINT_ANGLES)?;
    let cone = angle.map(|angle| Cone { tip_radius: 0.0, tan_half_angle: (0.5 * angle).to_radians().tan() });
    Ok(cone.filter(|cone| cone.height_at(0.5 * diameter) >= Bounds::DEPTH.0))
}

fn take_v_bit(given: &mut Given, kind: OperationKind, diameter: f64) -> Checked<Shape> {
    let Some(angle) = given.take(key!(tool_angle))? else {
        return Err(SettingError::new(
            "tool-angle",
            message!["a V-bit needs its included angle: give ", fix("tool-angle")],
        ));
    };
    let is_on_the_line = kind == OperationKind::Profile && *given.side.get_or_insert(Side::On) == Side::On;
    if !is_on_the_line && !matches!(kind, OperationKind::Drill | OperationKind::Vcarve | OperationKind::Chamfer) {
        let message = message![
            "a V-bit leaves no vertical wall, so it is for ",
            setting_as("side", "on"),
            " and for ",
            setting_as("operation", "drill"),
            ", vcarve or chamfer"
        ];
        return Err(SettingError::new("tool-shape", message));
    }
    let widest_tip = if diameter > 0.0 { diameter } else { Bounds::LENGTH.1 };
    let tip = given.take_within(key!(tip_diameter), Bounds(0.0, widest_tip))?.unwrap_or(0.0);
    Ok(Shape::V(Cone { tip_radius: 0.5 * tip, tan_half_angle: (0.5 * angle).to_radians().tan() }))
}

/// If a mill's operations use more than one tool, numbers each tool that has no number: with that of another operation
/// with the same tool, or the next that neither the job nor the `library` uses. A tool that only drills, and is not
/// declared an end mill, is a drill.
pub(crate) fn number_tools(operations: &mut [Operation], machine: &Controller, library: &ToolLibrary) -> Checked<()> {
    if machine.kind != MachineKind::Mill {
        return Ok(());
    }
    refuse_conflicts(operations)?;
    for operation in operations.iter_mut() {
        let only_drills = matches!(operation.kind, Kind::Drill(_)) && operation.features.bores.is_empty();
        operation.tool.shape.get_or_insert(if only_drills { Shape::Drill } else { Shape::Flat });
    }
    let is_alike = |a: &Tool, b: &Tool| (a.diameter, a.shape, &a.name) == (b.diameter, b.shape, &b.name);
    let is_one_tool =
        operations.iter().all(|other| is_alike(&other.tool, &operations[0].tool) && other.tool.number.is_none());
    if is_one_tool && !machine.always_changes_tool {
        return Ok(());
    }
    for index in 0..operations.len() {
        let tool = &operations[index].tool;
        let same = operations.iter().filter(|other| is_alike(&other.tool, tool)).find_map(|other| other.tool.number);
        let is_in_job = |number: u32| operations.iter().any(|other| other.tool.number == Some(number));
        let free = (1..).find(|number| !is_in_job(*number) && !library.has_number(*number));
        operations[index].tool.number = tool.number.or(same).or(free);
    }
    Ok(())
}

/// Refuses a number that is given to two different tools.
pub(crate) fn refuse_conflicts(operations: &[Operation]) -> Checked<()> {
    for (index, operation) in operations.iter().enumerate() {
        let tool = &operation.tool;
        let Some(number) = tool.number.filter(|_| operation.milling().is_some()) else { continue };
        for other in operations[..index].iter().filter(|other| other.tool.number == tool.number) {
            let mills = |operation: &Operation| !matches!(operation.kind, Kind::Drill(_));
            let shape = |operation: &Operation| operation.tool.shape.or(mills(operation).then_some(Shape::Flat));
            let conflict = if other.tool.diameter > 0.0 && tool.diameter > 0.0 && other.tool.diameter != tool.diameter {
                message!["two diameters, ", coordinate(other.tool.diameter), " and ", mm(tool.diameter)]
            } else if shape(other).zip(shape(operation)).is_some_and(|(a, b)| a != b) {
                "two shapes".into()
            } else {
                continue;
            };
            return Err(
                SettingError::new("tool", message!["tool {number} has ", conflict]).in_operation(operation.number)
            );
        }
    }
    Ok(())
}
