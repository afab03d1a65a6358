//! The G and M codes that the reader knows, by name. A code is stored in tenths, so that G91.1 is 911.

pub(crate) type Code = u16;

/// Returns the code that is written as `number`.
const fn code(number: f64) -> Code {
    (number * 10.0 + 0.5) as Code
}

/// A G or M word with this value or more is not a code.
const HIGHEST: f64 = 6000.0;

/// A number this near to a code is that code, as in LinuxCNC.
const NEAR_A_CODE: f64 = 1e-4;

#[inline]
pub(super) fn parse(value: f64) -> Option<Code> {
    ((0.0..HIGHEST).contains(&value) && (value - number(code(value))).abs() < NEAR_A_CODE).then(|| code(value))
}

pub(crate) fn number(code: Code) -> f64 {
    f64::from(code) / 10.0
}

pub(crate) mod g {
    use super::{Code, code};

    // Motion.
    pub(crate) const RAPID: Code = code(0.0);
    pub(crate) const LINEAR: Code = code(1.0);
    pub(crate) const CLOCKWISE: Code = code(2.0);
    pub(crate) const COUNTER_CLOCKWISE: Code = code(3.0);
    pub(crate) const CUBIC_SPLINE: Code = code(5.0);
    pub(crate) const QUADRATIC_SPLINE: Code = code(5.1);
    pub(crate) const NURBS: Code = code(5.2);
    pub(crate) const THREADING: Code = code(33.0);
    pub(crate) const RIGID_TAPPING: Code = code(33.1);
    pub(crate) const SKIP_PROBE: Code = code(31.0);
    pub(crate) const FIRST_PROBE: Code = code(38.2);
    pub(crate) const LAST_PROBE: Code = code(38.5);

    // Canned cycles.
    pub(crate) const CHIP_BREAKING: Code = code(73.0);
    pub(crate) const LEFT_HAND_TAPPING: Code = code(74.0);
    pub(crate) const THREADING_CYCLE: Code = code(76.0);
    pub(crate) const CANCEL_CYCLE: Code = code(80.0);
    pub(crate) const DRILLING: Code = code(81.0);
    pub(crate) const DRILLING_WITH_DWELL: Code = code(82.0);
    pub(crate) const PECK_DRILLING: Code = code(83.0);
    pub(crate) const TAPPING: Code = code(84.0);
    pub(crate) const BORING_FEED_OUT: Code = code(85.0);
    pub(crate) const BORING_SPINDLE_STOP: Code = code(86.0);
    pub(crate) const BACK_BORING: Code = code(87.0);
    pub(crate) const BORING_MANUAL_OUT: Code = code(88.0);
    pub(crate) const LAST_BORING: Code = code(89.0);
    pub(crate) const RETURN_TO_START: Code = code(98.0);
    pub(crate) const RETURN_TO_R: Code = code(99.0);

    // How numbers are read.
    pub(crate) const PLANE_XY: Code = code(17.0);
    pub(crate) const PLANE_ZX: Code = code(18.0);
    pub(crate) const PLANE_YZ: Code = code(19.0);
    pub(crate) const INCHES: Code = code(20.0);
    pub(crate) const MILLIMETRES: Code = code(21.0);
    /// Mach3's and Siemens's spellings. With other words, these are a lathe's cycles.
    pub(crate) const OLD_INCHES: Code = code(70.0);
    pub(crate) const OLD_MILLIMETRES: Code = code(71.0);
    pub(crate) const ABSOLUTE: Code = code(90.0);
    pub(crate) const ABSOLUTE_CENTRES: Code = code(90.1);
    pub(crate) const RELATIVE: Code = code(91.0);
    pub(crate) const RELATIVE_CENTRES: Code = code(91.1);
    pub(crate) const INVERSE_TIME: Code = code(93.0);
    pub(crate) const FEED_PER_MINUTE: Code = code(94.0);
    pub(crate) const FEED_PER_TURN: Code = code(95.0);

    // Modes that distort arcs.
    pub(crate) const DIAMETER_MODE: Code = code(7.0);
    pub(crate) const RADIUS_MODE: Code = code(8.0);
    pub(crate) const POLAR_OFF: Code = code(15.0);
    pub(crate) const POLAR: Code = code(16.0);
    pub(crate) const SCALING_OFF: Code = code(50.0);
    pub(crate) const MIRROR_OFF: Code = code(50.1);
    pub(crate) const SCALING: Code = code(51.0);
    pub(crate) const MIRROR: Code = code(51.1);

    // Offsets.
    pub(crate) const COMPENSATION_OFF: Code = code(40.0);
    pub(crate) const COMPENSATION_LEFT: Code = code(41.0);
    pub(crate) const DYNAMIC_COMPENSATION_LEFT: Code = code(41.1);
    pub(crate) const COMPENSATION_RIGHT: Code = code(42.0);
    pub(crate) const DYNAMIC_COMPENSATION_RIGHT: Code = code(42.1);
    pub(crate) const TOOL_LENGTH: Code = code(43.0);
    pub(crate) const NEGATIVE_TOOL_LENGTH: Code = code(44.0);
    pub(crate) const TOOL_LENGTH_OFF: Code = code(49.0);
    pub(crate) const FIRST_WORK_OFFSET: Code = code(54.0);
    pub(crate) const LAST_WORK_OFFSET: Code = code(59.3);
    pub(crate) const MACHINE_COORDINATES: Code = code(53.0);
    pub(crate) const SET_POSITION: Code = code(92.0);
    pub(crate) const CLEAR_POSITION: Code = code(92.1);
    pub(crate) const SUSPEND_POSITION: Code = code(92.2);
    pub(crate) const RESTORE_POSITION: Code = code(92.3);
    pub(crate) const SET_OFFSETS: Code = code(10.0);
    pub(crate) const LOCAL_OFFSET: Code = code(52.0);
    pub(crate) const DYNAMIC_TOOL_LENGTH: Code = code(43.1);
    pub(crate) const ADDED_TOOL_LENGTH: Code = code(43.2);
    /// These take the offset's number as P: on Fanuc, on Mach3, and on Haas.
    pub(crate) const EXTENDED_WORK_OFFSET: Code = code(54.1);
    pub(crate) const SIXTH_WORK_OFFSET: Code = code(59.0);
    pub(crate) const HAAS_WORK_OFFSET: Code = code(154.0);
    pub(crate) const ROTATION_OFF: Code = code(69.0);

    // The rest.
    pub(crate) const DWELL: Code = code(4.0);
    pub(crate) const EXACT_STOP: Code = code(9.0);
    pub(crate) const HOME: Code = code(28.0);
    pub(crate) const SECOND_HOME: Code = code(30.0);
    pub(crate) const STORE_HOME: Code = code(28.1);
    pub(crate) const MODAL_MACRO_OFF: Code = code(67.0);
    /// Haas's limit on look-ahead, and its smoothness.
    pub(crate) const LOOK_AHEAD: Code = code(103.0);
    pub(crate) const SMOOTHNESS: Code = code(187.0);
    pub(crate) const EXACT_PATH: Code = code(61.0);
    pub(crate) const EXACT_STOP_MODE: Code = code(61.1);
    pub(crate) const BLENDING: Code = code(64.0);
    pub(crate) const MACRO_CALL: Code = code(65.0);
    pub(crate) const MODAL_MACRO_CALL: Code = code(66.0);
    pub(crate) const SURFACE_SPEED: Code = code(96.0);
    pub(crate) const SPINDLE_RPM: Code = code(97.0);
}

pub(crate) mod m {
    use super::{Code, code};

    pub(crate) const PAUSE: Code = code(0.0);
    pub(crate) const OPTIONAL_PAUSE: Code = code(1.0);
    pub(crate) const END: Code = code(2.0);
    pub(crate) const SPINDLE_CLOCKWISE: Code = code(3.0);
    pub(crate) const SPINDLE_COUNTER_CLOCKWISE: Code = code(4.0);
    pub(crate) const SPINDLE_OFF: Code = code(5.0);
    pub(crate) const TOOL_CHANGE: Code = code(6.0);
    pub(crate) const MIST: Code = code(7.0);
    pub(crate) const FLOOD: Code = code(8.0);
    pub(crate) const COOLANT_OFF: Code = code(9.0);
    pub(crate) const END_AND_REWIND: Code = code(30.0);
    pub(crate) const PALLET_CHANGE: Code = code(60.0);
    /// LinuxCNC's and RepRapFirmware's codes that restore saved modes.
    pub(crate) const RESTORE_MODES: Code = code(72.0);
    pub(crate) const POP_MODES: Code = code(121.0);
    pub(crate) const LOCAL_CALL: Code = code(97.0);
    pub(crate) const CALL: Code = code(98.0);
    pub(crate) const RETURN: Code = code(99.0);

    // Printer firmware. From M80 on, a line's other words are the code's parameters.
    pub(crate) const FIRST_PRINTER_SETTING: Code = code(80.0);
    pub(crate) const ABSOLUTE_EXTRUSION: Code = code(82.0);
    pub(crate) const RELATIVE_EXTRUSION: Code = code(83.0);
    pub(crate) const SET_NOZZLE_HEAT: Code = code(104.0);
    pub(crate) const AWAIT_NOZZLE_HEAT: Code = code(109.0);
    pub(crate) const SET_BED_HEAT: Code = code(140.0);
    pub(crate) const FAN_ON: Code = code(106.0);
    pub(crate) const FAN_OFF: Code = code(107.0);
    pub(crate) const FILAMENT_CHANGE: Code = code(600.0);
}
