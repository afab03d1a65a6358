//! The settings of one operation.
//!
//! Valid ranges are far wider than any real job's, and narrow enough to catch a wrong unit. A range that depends on
//! another setting, such as the tool's diameter, is narrowed by the resolver.

use super::choices::{Clearing, Corners, Direction, Entry, Inlay, LeadShape, PowerMode, Side, ToolShape};
use super::sections::{USUAL_SIZE, colours, layers, line_types, mitre_limit, spots};
use crate::bitmap::Dither;
use crate::declare::Machines::{Beams, Lasers, Mills, MillsAndPens, Plasma, ProbingPlasma, WithHeight};
use crate::declare::OperationKind::{self, Chamfer, Drill, Hatch, Profile, Raster, Vcarve};
use crate::declare::table::derive_serde;
use crate::declare::{Declaration, angle, count, factor, feed, length, number, percent, plain, settings};
use crate::drawing::Colour;
use crate::units::{Bounds, Quantity};

/// The longest step, spacing or tab, in mm.
pub(crate) const LONGEST: f64 = 1e4;
pub(crate) const MOST_PASSES: f64 = 1000.0;
/// Step-overs, in percent of the tool's diameter. Beyond the widest, a ring leaves ridges that no other reaches.
pub(crate) const STEP_OVERS: Bounds = Bounds(2.0, 90.0);
/// In degrees. Below the minimum, the thin skin that does not count as engagement would be much of each cut; above the
/// maximum, the cut is a slot.
const ENGAGEMENTS: Bounds = Bounds(15.0, 150.0);
/// No torch pierces from higher than this, in mm.
const HIGHEST_TORCH: f64 = 50.0;
/// In mm: up to a large surfacing cutter.
const USUAL_TOOL: Bounds = Bounds(0.0, 100.0);
/// In mm a minute. Small drills in steel plunge far more slowly than anything cuts.
const USUAL_PLUNGE: Bounds = Bounds(5.0, Bounds::FEED.1);
/// A count of passes or tabs.
const USUAL_COUNT: Bounds = Bounds(0.0, 200.0);
const FROM_PROFILE: &str = "the profile's";
const WITH_TABS: &str = "`tabs`";
const WITH_INLAY: &str = "`inlay`";
const IN_RINGS: &str = "`operation = pocket`, with `clearing = offsets`";
const WITH_FLOOR_TOOL: &str = "a `floor-tool-diameter` or a `floor-tool-name`";
const FROM_CARVING: &str = "a named floor tool's own, else the carving's";

fn spindle_speed() -> Declaration {
    number(Quantity::SpindleSpeed).range(Bounds(1.0, 1e6)).plausible(Bounds(100.0, 100_000.0))
}

settings! {
    /// One task for one tool.
    #[derive(PartialEq)]
    pub struct Operation {
        "Drawing" {
            /// The operation's name in comments, notices and the preview.
            name: Option<String> = plain().without_flag(),
            /// The layers that it works on; all, if there are none.
            layers: Vec<String> = layers().without_flag(),
            /// The colours that it works on; all, if there are none.
            colours: Vec<Colour> = colours().without_flag(),
            /// The spot colours that it also works on.
            spots: Vec<String> = spots().without_flag(),
            /// The line types that it works on; all, if there are none.
            line_types: Vec<String> = line_types().without_flag(),
            /// Leave the operation out of the program, but keep it in the job.
            disabled: bool = plain().without_flag(),
            /// Use only the contour nearest to this point.
            at: Vec<[f64; 2]> = plain().labelled("Only contours at"),
            /// Leave out the contour nearest to this point.
            not_at: Vec<[f64; 2]> = plain().labelled("Not contours at"),
        }
        "Tool" {
            /// The work to do on the contours.
            operation: Option<OperationKind> = plain().value_named("KIND").defaults_to("profile"),
            /// The width of the cut.
            tool_diameter: Option<f64> = length().also_called("kerf").plausible(USUAL_TOOL).defaults_to(0.0),
            /// The side of the contours on which the tool runs.
            side: Option<Side> = plain().default_note("outside if the cut has a width, else on"),
            /// The feed, in mm a minute, or with a unit such as 20mm/s or 40in/min.
            feed: Option<f64> = feed().default_note(FROM_PROFILE),
            /// The number of times that each path is cut; on a mill, the number of equal steps down.
            passes: Option<u32> =
                count().range(Bounds(1.0, MOST_PASSES)).plausible(USUAL_COUNT).defaults_to(1).replaces("step-down"),
            /// The direction of loops.
            direction: Option<Direction> = plain().default_note("climb on a mill or plasma table"),
            /// The way that the tool passes outside corners, or a chamfer's inside ones.
            corners: Option<Corners> = plain().defaults_to("round").neutral("round"),
            /// The longest mitre, in tool radii or a chamfer's widths; a sharper corner stays round.
            mitre_limit: Option<f64> = mitre_limit(),
            /// Cut into each inside corner, so that a square tenon fits.
            dogbone: bool = plain().excludes("tbone"),
            /// Cut into each inside corner along its longer wall only.
            tbone: bool = plain().labelled("T-bone"),
            /// Cut once, down the middle, where two parts touch or lie closer than the tool is wide.
            common_line: bool = plain().needs("a `kerf`, and parts that are cut on the outside"),
            /// Switch on air assist or coolant.
            air: bool = plain().alias("air-assist").labelled("Air or coolant").needs("a machine profile with air-on"),
        }
        "Laser, plasma and pen" {
            /// The power, in percent. In a raster, that of black.
            power: Option<f64> =
                percent(0.1, 100.0).alias("max-power").plausible(Bounds(1.0, 100.0)).defaults_to(100.0).only_on(Lasers),
            /// Whether the power follows the speed.
            power_mode: Option<PowerMode> = plain().value_named("MODE").default_note(FROM_PROFILE).only_on(Lasers),
            /// Wait this long after switching on, before moving.
            pierce_delay: Option<f64> = number(Quantity::Time)
                .range(Bounds(0.0, 600.0))
                .plausible(Bounds(0.0, 30.0))
                .default_note(FROM_PROFILE)
                .only_on(Beams),
            /// A plasma torch's height above the plate while it pierces.
            pierce_height: Option<f64> =
                length().range(Bounds(0.1, HIGHEST_TORCH)).default_note(FROM_PROFILE).only_on(ProbingPlasma),
            /// A plasma torch's height above the plate while it cuts.
            cut_height: Option<f64> =
                length().range(Bounds(0.0, HIGHEST_TORCH)).default_note(FROM_PROFILE).only_on(ProbingPlasma),
            /// Lower a laser's head this much for each further pass, from its focus at Z0.
            z_step: Option<f64> = length().range(Bounds(0.0, 100.0)).only_on(Lasers).needs("`passes`"),
            // The next two defaults are QtPlasmaC's.
            /// Cut holes up to this diameter more slowly.
            small_hole: Option<f64> = length().defaults_to(32.0).only_on(Plasma),
            /// The feed in those holes, in percent of the usual.
            small_hole_feed: Option<f64> = percent(10.0, 100.0).defaults_to(60.0).only_on(Plasma),
            /// The angle of hatch lines to the X axis.
            hatch_angle: Option<f64> = angle(-360.0, 360.0).defaults_to(0.0).only_in(Hatch),
            /// The distance between hatch lines.
            hatch_spacing: Option<f64> = length().range(Bounds(0.005, LONGEST)).defaults_to(0.2).only_in(Hatch),
            /// Continue this far past each end of a hatch's or a raster's lines, with the beam off.
            overscan: Option<f64> = length().default_note("none in a hatch; in a raster, enough to reach the feed"),
            /// Hatch a second time, at right angles.
            cross_hatch: bool = plain().needs("`operation = hatch`"),
        }
        "Raster" {
            /// The way that shades are engraved.
            dither: Option<Dither> =
                plain().value_named("NAME").defaults_to("jarvis").default_note("or none with a `min-power`").only_in(Raster),
            /// The distance between lines, and the length of a dot.
            line_interval: Option<f64> =
                length().range(Bounds(0.01, 100.0)).plausible(Bounds(0.025, 2.0)).defaults_to(0.1).only_in(Raster),
            /// The angle of the lines to the X axis.
            scan_angle: Option<f64> = angle(-360.0, 360.0).alias("line-angle").defaults_to(0.0).only_in(Raster),
            /// The power of the lightest shade, in percent. White is never burnt.
            min_power: Option<f64> =
                percent(0.0, 100.0).defaults_to(0.0).labelled("Least power").only_in(Raster).needs("`dither = none`"),
            /// Lighten the image, in percent; a negative value darkens it.
            brightness: Option<f64> = percent(-100.0, 100.0).defaults_to(0.0).only_in(Raster),
            /// Raise the image's contrast, in percent; a negative value lowers it.
            contrast: Option<f64> = percent(-100.0, 100.0).defaults_to(0.0).only_in(Raster),
            /// Above 1, lighten the mid-tones and leave black and white as they are.
            gamma: Option<f64> = factor(0.1, 10.0).defaults_to(1.0).only_in(Raster),
            /// Burn the light instead of the dark, as on slate or anodised aluminium.
            invert: bool = plain().without_flag().only_in(Raster),
            /// Start each line this much earlier, to make up for the beam's lag. It is half the gap between the two directions.
            scan_offset: Option<f64> =
                length().range(Bounds(-10.0, 10.0)).plausible(Bounds(-2.0, 2.0)).defaults_to(0.0).only_in(Raster),
            /// Burn in one direction only, and return by a rapid.
            one_way: bool = plain().only_in(Raster),
        }
        "Mill" {
            /// The depth below the top of the stock; a mill needs it, or a `stock-thickness` to go through.
            depth: Option<f64> =
                length().alias("inlay-depth").range(Bounds::DEPTH).only_on(Mills).replaces("chamfer-width"),
            /// The depth at which to begin, as on a pocket's floor.
            start_depth: Option<f64> = length().defaults_to(0.0).only_on(Mills),
            /// The depth of each pass.
            step_down: Option<f64> =
                length().range(Bounds::LENGTH).default_note("at most the tool's diameter").only_on(Mills),
            /// The way that the tool enters the stock.
            entry: Option<Entry> = plain().defaults_to("plunge").neutral("plunge").only_on(Mills),
            /// The slope of a ramp or helix.
            ramp_angle: Option<f64> = angle(0.5, 60.0).defaults_to(5.0).needs("`entry = ramp` or helix"),
            /// Leave this much on the walls, up to the tool's radius, then remove it in a finishing pass.
            allowance: Option<f64> = length().neutral(0).only_on(Mills),
            /// The distance between a pocket's rings, as a length or like 40%, up to 90% of the tool's diameter.
            step_over: Option<f64> = length().range(Bounds::LENGTH)
                .default_note("40%")
                .redirects(|text| text.trim_end().ends_with('%'), "step-over-percent")
                .excludes("step-over-percent")
                .needs(IN_RINGS),
            /// The distance between a pocket's rings, in percent of the tool's diameter.
            step_over_percent: Option<f64> = percent(STEP_OVERS.0, STEP_OVERS.1).hidden().needs(IN_RINGS),
            /// The feed of the pass that finishes the wall.
            finish_feed: Option<f64> = feed().default_note("the feed").only_on(Mills),
            /// Drill this much at a time, and retract in between.
            peck: Option<f64> = length()
                .range(Bounds::LENGTH)
                .default_note("the `step-down`, if one is given or the tool is an end mill")
                .only_in(Drill),
            /// The feed going down.
            plunge_feed: Option<f64> = feed().plausible(USUAL_PLUNGE).default_note(FROM_PROFILE).only_on(WithHeight),
            /// The spindle's speed.
            spindle_speed: Option<f64> = spindle_speed().default_note(FROM_PROFILE).only_on(Mills),
            /// The height of rapids above the stock.
            safe_height: Option<f64> = length().range(Bounds::HEIGHT).default_note(FROM_PROFILE).only_on(WithHeight),
            /// The height of short rapids within the operation.
            hop_height: Option<f64> = length()
                .range(Bounds::HEIGHT)
                .default_note("the profile's, unless a `safe-height` is given or parts may be loose")
                .only_on(Mills),
            /// The tool's number in the controller's table, or the pen's number.
            tool: Option<u32> = count().range(Bounds(1.0, 9999.0)).labelled("Tool number").only_on(MillsAndPens),
            /// A tool of the `tool-library`, with its number, size, shape, feeds and step-down.
            tool_name: Option<String> = plain().only_on(Mills),
            /// The kind of cutter.
            tool_shape: Option<ToolShape> =
                plain().defaults_to("flat").default_note("or drill for an operation that only drills").only_on(Mills),
            /// The included angle of a V-bit, or of a drill's point.
            tool_angle: Option<f64> =
                angle(1.0, 179.0).labelled("Bit angle").only_on(Mills).needs("a V-bit or a drill"),
            /// The width of a V-bit's flat tip.
            tip_diameter: Option<f64> = length().plausible(USUAL_TOOL).defaults_to(0.0).needs("a V-bit"),
            /// The length of the tool's cutting edges; a deeper cut is refused.
            flute_length: Option<f64> = length().range(Bounds::LENGTH).only_on(Mills),
            /// The diameter of the tool above its flutes, which must not touch the stock.
            shank_diameter: Option<f64> = length()
                .range(Bounds::LENGTH)
                .plausible(USUAL_TOOL)
                .default_note("that of the flutes")
                .only_on(Mills)
                .needs("a `flute-length`"),
        }
        "Clearing" {
            /// The strategy for clearing a pocket or a slot.
            clearing: Option<Clearing> = plain()
                .value_named("HOW")
                .defaults_to("offsets")
                .default_note("or adaptive with an `engagement`")
                .only_on(Mills),
            /// The largest angle of the tool's rim that adaptive clearing has in the stock.
            engagement: Option<f64> = angle(ENGAGEMENTS.0, ENGAGEMENTS.1).defaults_to(60.0).only_on(Mills),
            /// The feed of linking moves through cleared areas.
            link_feed: Option<f64> = feed().default_note("the rapid rate, within 2 to 5 times the feed").needs("a pocket with `clearing = adaptive`"),
            /// The width of a profile's slot, cut as trochoids: 1.1 to 1.9 times the tool's diameter.
            slot_width: Option<f64> = length()
                .range(Bounds::LENGTH)
                .default_note("1.5 times the tool's diameter")
                .needs("a profile with `clearing = adaptive`"),
            /// Cut only what earlier operations of the job have left.
            rest: bool = plain().labelled("Only what is left").only_on(Mills),
        }
        "Carving" {
            /// Carve one half of an inlay that is `depth` deep.
            inlay: Option<Inlay> = plain().value_named("HALF").only_on(Mills).only_in(Vcarve),
            /// The gap under the plug, once it is seated.
            glue_gap: Option<f64> =
                length().defaults_to(0.5).default_note("or a quarter of the depth if that is less").needs(WITH_INLAY),
            /// The gap between the two boards.
            saw_gap: Option<f64> = length().range(Bounds::HEIGHT).defaults_to(1.5).needs(WITH_INLAY),
            /// The width of the border that is carved around the plug.
            inlay_border: Option<f64> = length().default_note("`5 mm` beyond its slope").needs(WITH_INLAY),
            /// Clear a carving's flat floor first, with an end mill of this diameter.
            floor_tool_diameter: Option<f64> = length()
                .range(Bounds::LENGTH)
                .plausible(USUAL_TOOL)
                .labelled("Floor end mill")
                .only_in(Vcarve)
                .replaces("floor-tool-name"),
            /// Clear a carving's flat floor first, with this tool of the `tool-library`.
            floor_tool_name: Option<String> = plain().only_in(Vcarve),
            /// The floor tool's feed.
            floor_feed: Option<f64> = feed().default_note(FROM_CARVING).needs(WITH_FLOOR_TOOL),
            /// The floor tool's feed going down.
            floor_plunge_feed: Option<f64> =
                feed().plausible(USUAL_PLUNGE).default_note(FROM_CARVING).needs(WITH_FLOOR_TOOL),
            /// The floor tool's spindle speed.
            floor_spindle_speed: Option<f64> = spindle_speed().default_note(FROM_CARVING).needs(WITH_FLOOR_TOOL),
            /// The depth of each pass of the floor tool.
            floor_step_down: Option<f64> =
                length().range(Bounds::LENGTH).default_note(FROM_CARVING).needs(WITH_FLOOR_TOOL),
            /// The width of a chamfer, seen from above; or give its `depth`.
            chamfer_width: Option<f64> = length().range(Bounds::DEPTH).only_in(Chamfer),
        }
        "Tabs and leads" {
            /// Hold each part with this many tabs.
            tabs: Option<u32> = count().plausible(USUAL_COUNT).neutral(0).only_in(Profile).excludes("tab-spacing"),
            /// Hold each part with tabs about this far apart.
            tab_spacing: Option<f64> =
                length().range(Bounds::LENGTH).plausible(Bounds(2.0, USUAL_SIZE.1)).only_in(Profile),
            /// The width of a tab after the cut.
            tab_width: Option<f64> =
                length().range(Bounds(0.01, LONGEST)).default_note("`4 mm` on a mill, else `0.5 mm`").needs(WITH_TABS),
            /// The height of a milled tab above the floor, or the underside of the stock.
            tab_height: Option<f64> = length()
                .range(Bounds::LENGTH)
                .defaults_to(1.5)
                .default_note("or half the depth if that is less")
                .only_on(Mills)
                .needs(WITH_TABS),
            /// Put a tab as near as possible to this point.
            tab_at: Vec<[f64; 2]> = plain().labelled("Tabs at"),
            /// Give tabs to the slugs of holes too, if they are at least this wide.
            hold_slugs: Option<f64> = length().plausible(Bounds(0.0, USUAL_SIZE.1)).needs(WITH_TABS),
            /// Start the nearest contour as near as possible to this point.
            start_at: Vec<[f64; 2]> = plain().labelled("Starts at"),
            /// Lead in and out through the waste, from this distance.
            lead: Option<f64> = length().default_note("none; on a plasma table, `4 mm`").neutral(0).only_in(Profile),
            /// The shape of the leads.
            lead_shape: Option<LeadShape> = plain().value_named("SHAPE").defaults_to("arc").needs("a `lead`"),
            /// Continue this far past the start of each loop.
            overcut: Option<f64> = length().range(Bounds(0.0, 1000.0)).neutral(0).only_in(Profile),
        }
    }
}

derive_serde!(Operation);
#[cfg(feature = "cli")]
crate::declare::flags::derive_args!(Operation);
