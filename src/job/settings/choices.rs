//! The values of a job's multiple-choice settings.

use crate::choices::choices;

choices! {
    /// The unit of an exported DXF.
    pub enum OutputUnits default Mm {
        /// The unit of the drawing that was read.
        Keep = "keep",
        /// Millimetres.
        Mm = "mm",
        /// Centimetres.
        Cm = "cm",
        /// Metres.
        M = "m",
        /// Inches.
        In = "in" | "inch" | "inches",
        /// Feet.
        Ft = "ft",
    }
    /// The half of an inlay that is carved.
    pub enum Inlay {
        /// The recess, as it is drawn.
        Socket = "socket",
        /// The piece that fills it, mirrored.
        Plug = "plug",
    }
    /// The strategy for clearing a pocket, or a profile's slot.
    pub enum Clearing {
        /// In rings that follow the walls; a profile in one slot.
        Offsets = "offsets",
        /// In arcs that stay within the `engagement`.
        Adaptive = "adaptive",
    }
    /// The side of a contour on which the tool runs.
    pub enum Side {
        /// Outside outlines and inside holes, so that the parts are true to size.
        Outside = "outside",
        /// The reverse, so that the openings are true to size.
        Inside = "inside",
        /// On the line.
        On = "on" => "On the line",
        /// Left of each path as it was drawn.
        Left = "left",
        /// Right of each path as it was drawn.
        Right = "right",
    }
    /// The way that the tool passes an outside corner.
    pub enum Corners {
        /// On an arc.
        Round = "round",
        /// By a mitre.
        Sharp = "sharp",
    }
    /// The direction of loops, for a spindle that turns clockwise.
    pub enum Direction {
        /// With the part on the tool's right.
        Climb = "climb",
        /// With the part on the tool's left.
        Conventional = "conventional",
    }
    /// The way that a mill enters the stock.
    pub enum Entry {
        /// Straight down.
        Plunge = "plunge",
        /// Along the path and back.
        Ramp = "ramp",
        /// Around the loop, or in a pocket around a small circle.
        Helix = "helix",
    }
    /// The shape of leads.
    pub enum LeadShape {
        /// A tangent quarter circle.
        Arc = "arc",
        /// A line at right angles to the cut.
        Line = "line",
    }
    /// The relation between a laser's power and its speed.
    pub enum PowerMode {
        /// The power is constant (M3).
        Constant = "constant",
        /// The power falls as the machine slows (M4).
        Dynamic = "dynamic",
    }
    /// The kind of a mill's cutter.
    pub enum ToolShape {
        /// An end mill.
        Flat = "flat",
        /// A V-bit.
        V = "v" => "V-bit",
        /// A drill, which cuts only straight down.
        Drill = "drill",
    }
    /// A reflection.
    pub enum Mirror {
        /// Swap left and right.
        X = "x" => "Left and right",
        /// Swap top and bottom.
        Y = "y" => "Top and bottom",
    }
    /// The way that parts get their positions on the sheet.
    pub enum Arrange {
        /// Each part stays where it is drawn.
        Keep = "keep" => "As drawn",
        /// In columns, by their bounding boxes.
        Grid = "grid",
        /// As tightly as their outlines allow.
        Nest = "nest",
    }
    /// The position of Z0.
    pub enum ZZero {
        /// On top of the stock.
        Top = "top",
        /// On the bed, under the stock.
        Bed = "bed",
    }
    /// The point that becomes X0 Y0.
    pub enum Origin {
        /// A DXF's own origin, or the bottom-left corner of an SVG's page.
        Drawing = "drawing" => "As drawn",
        /// The bottom-left corner of the selected geometry's bounding box.
        BottomLeft = "bottom-left",
        /// The box's bottom-right corner.
        BottomRight = "bottom-right",
        /// The box's top-left corner.
        TopLeft = "top-left",
        /// The box's top-right corner.
        TopRight = "top-right",
        /// The box's centre.
        Centre = "centre" | "center",
    }
}
