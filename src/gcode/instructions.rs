//! A complete toolpath: all that the machine does, in order. The post-processor only prints it.

use kurbo::Point;

use super::moves::Move;
use super::scan::Scan;

/// The instructions for a run of operations. Heights are measured from the top of the stock.
pub(crate) type LinkedToolpath<'a> = Vec<Instruction<'a>>;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Instruction<'a> {
    /// Lists the tool of the operation with this index, in a comment at the top of the program.
    ListTool {
        operation: u16,
        number: u32,
    },
    /// The instructions that follow belong to the operation with this index.
    SelectOperation(u16),
    /// Tells the operator the name of the operation that comes next.
    Announce(&'a str),
    /// A comment that names the half of an inlay.
    AnnounceInlay(&'static str),
    /// Tells the operator which tool the selected operation needs. `stops` says whether the machine must change to it,
    /// as it need not for a first tool that is set by hand.
    ChangeTool {
        number: u32,
        stops: bool,
    },
    /// Applies the new tool's length, as the tool first comes down.
    ApplyToolLength,
    /// Takes Z to its home position.
    Retract,

    /// A rapid in X and Y. One that `is_whole` is printed with both axes, even if the tool is there already.
    Rapid {
        to: Point,
        is_whole: bool,
    },
    RapidToHeight(f64),
    /// Feed moves from `start` and `height`, at a laser's power or a spindle's speed. Those with the role `Travel` have
    /// no power.
    Feed {
        start: Point,
        height: f64,
        moves: &'a [Move],
        power: f64,
    },
    /// A raster's line, with its run-up and run-out.
    Scan(&'a Scan),
    /// A drill's feed move straight down.
    Drill {
        at: Point,
        bottom: f64,
        feed: f64,
    },
    /// One hole of a canned cycle, which returns to the height that it starts from.
    DrillCycle {
        at: Point,
        retract: f64,
        bottom: f64,
        peck: Option<f64>,
        feed: f64,
    },
    EndCycle,
    Dwell {
        seconds: f64,
    },

    /// Switches the tool on, at a laser's power or a spindle's speed.
    ToolOn {
        power: f64,
    },
    /// Lights a beam so that it burns while it stands still.
    PierceOn {
        power: f64,
    },
    ToolOff,
    /// Whether rapids must carry S0, because the beam stays switched on during them.
    DarkenRapids(bool),
    /// Switches air assist or coolant.
    Air(bool),

    /// Finds the plate under a plasma torch.
    Probe,
    /// Moves a torch in Z alone: at this feed, or else as a rapid.
    TorchHeight {
        z: f64,
        feed: Option<f64>,
    },
    HeightControl(bool),
    /// Forgets the position, which height control may have changed.
    ForgetPosition,

    /// Hands the feed to the controller's table of materials, or takes it back.
    MaterialFeed(bool),
    /// Sets the feed to this percentage of the material's, from the next move on.
    FeedPercent(f64),
    /// Sets the feed to 100 % at once.
    ResetFeed,
}
