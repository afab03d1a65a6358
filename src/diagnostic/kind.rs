//! Every kind of notice and fault. docs/notices.md is generated from this list.

macro_rules! kinds {
    ($($stage:literal { $(#[doc = $meaning:literal] $kind:ident = $name:literal,)* })*) => {
        /// The kind of a notice, or of a fault in a program.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum NoticeKind { $($(#[doc = $meaning] $kind,)*)* }

        impl NoticeKind {
            /// Each stage's heading, with the name and meaning of each of its kinds.
            #[cfg(test)]
            pub(crate) const STAGES: &[(&str, &[(&str, &str)])] = &[$(($stage, &[$(($name, $meaning)),*])),*];

            /// Returns the kind's name in reports, which never changes once it is released.
            pub(crate) fn name(self) -> &'static str {
                match self { $($(Self::$kind => $name,)*)* }
            }
        }
    };
}

kinds! {
    "Reading a drawing" {
        /// Dimensions, leaders, centre marks, comments or form fields are not cut.
        Annotation = "annotation",
        /// An SVG path has an error, and is read only up to it.
        BrokenPath = "broken-path",
        /// Shapes were trimmed to a clip path, or a clip path could not be applied.
        Clipped = "clipped",
        /// Dashed lines are cut solid, or only the dashes of a filled shape are cut.
        Dashed = "dashed",
        /// A DXF's numbers have decimal commas, which were read as points.
        DecimalComma = "decimal-comma",
        /// SVG filters are not applied.
        Filter = "filter",
        /// A font is missing, and another is substituted.
        Font = "font",
        /// A generic family, such as sans-serif, was resolved to an installed font.
        GenericFont = "generic-font",
        /// The file's unit is uncertain, and another size is plausible.
        GuessedUnits = "guessed-units",
        /// A DXF hatch is cut along its boundary only.
        Hatch = "hatch",
        /// Hidden shapes, text or layers are not cut.
        Hidden = "hidden",
        /// An image in a drawing is neither traced nor engraved, or cannot be used.
        Image = "image",
        /// The drawing is so large or so small that its unit is probably wrong.
        ImplausibleSize = "implausible-size",
        /// The resolution was inferred from the exporting program or the page size.
        InferredUnits = "inferred-units",
        /// A DXF's text is drawn in a font that may differ from the CAD program's.
        Lettering = "lettering",
        /// Markers, such as arrowheads, are not cut.
        Marker = "marker",
        /// A mask is not applied, so what it hides is cut.
        Mask = "mask",
        /// The file names no unit, and is read as millimetres.
        NoUnits = "no-units",
        /// Entities outside the XY plane are projected onto it.
        NotFlat = "not-flat",
        /// Geometry lies outside the page.
        OffPage = "off-page",
        /// Only the first page of a PDF is read.
        Pages = "pages",
        /// A pattern fill is not cut; only the shape's outline is.
        Pattern = "pattern",
        /// The file refers to something that is missing or external.
        Reference = "reference",
        /// A PDF's gradient is not cut; only its outline is.
        Shading = "shading",
        /// Text is not cut, or may differ from how it was drawn.
        Text = "text",
        /// An image was traced, or filled shapes were replaced by their centre lines.
        Traced = "traced",
        /// Shapes with neither stroke nor fill are not cut.
        Unpainted = "unpainted",
        /// Elements or entities of an unsupported type are not cut.
        Unsupported = "unsupported",
        /// A polyline with a width is cut along its centre line.
        WidePolyline = "wide-polyline",
        /// A stroke is so wide that its area is probably the artwork, but only its centre line is used.
        WideStroke = "wide-stroke",
        /// A layer is cut although its name, such as DONOTCUT, says that it must not be.
        UnwantedLayer = "unwanted-layer",
        /// Shapes of no size are not cut.
        ZeroLength = "zero-length",
    }
    "Healing and paint" {
        /// The page's background is left out.
        Background = "background",
        /// Lines that are drawn twice, or shared by two outlines, are cut once.
        Doubled = "doubled",
        /// Extending a path closed it.
        Extended = "extended",
        /// Outlines that lie wholly inside or under paint are cut, although they cannot be seen.
        InPaint = "in-paint",
        /// Gaps between ends were closed.
        Joined = "joined",
        /// Overlapping outlines were merged.
        Merged = "merged",
        /// An outline encloses nothing.
        NoArea = "no-area",
        /// An outline has a gap: two ends that are near each other do not meet.
        OpenEnd = "open-end",
        /// A line is open, so it is cut on the line, or left out of an operation on areas.
        OpenLine = "open-line",
        /// The outlines are those of the visible paint.
        Paint = "paint",
        /// A sliver thinner than the tolerance is cut as a single line.
        Sliver = "sliver",
        /// An outline smaller than the tolerance, or a speck of a traced image, is left out.
        Speck = "speck",
        /// A very short open line is left out.
        Stray = "stray",
        /// Open strokes cross to form an outline, and what they enclose is cut first.
        StrokeOutline = "stroke-outline",
        /// White paint erases the paint under it, and is not cut itself.
        White = "white",
    }
    "Settings" {
        /// A comma may separate thousands, or a fraction may be meant in inches. It is read as a decimal mark, or in millimetres.
        AmbiguousNumber = "ambiguous-number",
        /// No earlier operation clears down to the start depth, so that stock is assumed to be gone.
        AssumedFloor = "assumed-floor",
        /// An operation is disabled, and left out.
        Disabled = "disabled",
        /// A through hole is drilled deeper by the length of the drill's point.
        DrillPoint = "drill-point",
        /// GRBL's travel limits are the factory's, so the profile gets no work area.
        FactoryTravel = "factory-travel",
        /// A given position is far from every contour.
        FarPlace = "far-place",
        /// A feed is faster than the machine's axes.
        FeedLimit = "feed-limit",
        /// A feed is read as millimetres a minute, although the program is in inches.
        FeedUnit = "feed-unit",
        /// A value is valid, but far outside the usual range.
        ImplausibleValue = "implausible-value",
        /// A depth goes well into the bed.
        IntoBed = "into-bed",
        /// GRBL's laser mode ($32) does not suit the machine.
        LaserMode = "laser-mode",
        /// The kind of machine was inferred from GRBL's settings.
        MachineKind = "machine-kind",
        /// Geometry that no operation cuts sets the origin or the scale, or a setting moves no part.
        Origin = "origin",
        /// In dynamic mode this controller derives the power from the feed.
        PowerFromFeed = "power-from-feed",
        /// A material of the library gives the job some of its settings.
        Material = "material",
        /// No step-down was given, so one was chosen.
        StepDown = "step-down",
        /// No operation selects some of the drawing.
        Unchosen = "unchosen",
        /// Selection by position leaves contours out.
        Unpicked = "unpicked",
        /// A setting has no effect.
        UnusedSetting = "unused-setting",
        /// The window leaves some of the drawing out.
        Window = "window",
    }
    "Laying parts out" {
        /// Marks that lie in no part's outline are arranged as parts of their own.
        LooseMarks = "loose-marks",
        /// A drawing or a part has no copies, and is left out.
        NoCopies = "no-copies",
        /// The machine reaches only some of the sheet, so the parts are arranged there.
        SheetOffBed = "sheet-off-bed",
    }
    "Planning" {
        /// A raster's moves come faster than the controller can run them.
        LineRate = "line-rate",
        /// A raster's overscan runs below X0 or Y0, on a machine whose work area is not known.
        Overscan = "overscan",
        /// Neighbouring parts are separated by one cut.
        CommonLine = "common-line",
        /// An outline lies inside a part, and is cut as a hole.
        CutAsHole = "cut-as-hole",
        /// An operation works above the floor of an earlier pocket, and cuts nothing there.
        CutsAir = "cuts-air",
        /// A V-carving with no depth limit goes very deep.
        DeepCarving = "deep-carving",
        /// An operation has nothing to do.
        EmptyOperation = "empty-operation",
        /// Tabs were added so that every part is held.
        ExtraTabs = "extra-tabs",
        /// A part has room for fewer tabs than were requested.
        FewerTabs = "fewer-tabs",
        /// A V-carving reaches its depth limit, and has a flat floor.
        FlatFloor = "flat-floor",
        /// The tool's radius leaves material in inside corners.
        InsideCorner = "inside-corner",
        /// Gives the largest tool that would reach everything.
        LargestTool = "largest-tool",
        /// Contours are cut as parts, but look like holes of another outline.
        LikelyHole = "likely-hole",
        /// A start point was moved to make room for a lead.
        MovedStart = "moved-start",
        /// A tab was moved from its given position.
        MovedTab = "moved-tab",
        /// The tool does not fit through a gap, which is left uncut.
        NarrowGap = "narrow-gap",
        /// A polygon or an ellipse is so nearly a circle that it is drilled as one.
        NearCircle = "near-circle",
        /// The floor tool fits nowhere, so it is left out, and the V-bit carves everything.
        NoFloor = "no-floor",
        /// There is no room for a lead.
        NoLead = "no-lead",
        /// No tab fits near its given position.
        NoTab = "no-tab",
        /// A contour is not a circle or a point, and is not drilled.
        NotDrilled = "not-drilled",
        /// The tool is larger than a hole.
        OversizeHole = "oversize-hole",
        /// An inlay's corners or step-over are changed, so that the plug seats.
        InlayFit = "inlay-fit",
        /// An inlay's plug is mirrored, and must be sawn out inside its border.
        Plug = "plug",
        /// Points are left out.
        Point = "point",
        /// A corner is too sharp for the mitre limit, and stays round.
        RoundCorner = "round-corner",
        /// An outline was merged from several operations' contours, and the last of them cuts it.
        SharedOutline = "shared-outline",
        /// A lead was shortened to fit.
        ShortLead = "short-lead",
        /// A tab lies on a corner.
        TabOnCorner = "tab-on-corner",
        /// Details are narrower than the V-bit's tip.
        TooFine = "too-fine",
        /// The program only pauses for a tool change.
        ToolChange = "tool-change",
        /// A drill is smaller than a hole, and cannot bore it.
        UndersizeHole = "undersize-hole",
        /// A hole or shape is too small for the tool, and is not cut.
        Vanished = "vanished",
    }
    "Writing a drawing" {
        /// OpenSCAD ignores the arcs of DXF polylines.
        Bulges = "bulges",
        /// A colour is written as the nearest one that DXF has.
        Colour = "colour",
        /// A layer was renamed to suit DXF.
        Renamed = "renamed",
        /// A corner has no room for the rounding radius.
        TightCorner = "tight-corner",
    }
    "Verifying against the stock" {
        /// The tool cuts into a part, a plug, or a wall or floor that another operation makes.
        CutsPart = "cuts-part",
        /// A move cuts deeper than the step-down.
        DeepBite = "deep-bite",
        /// The program is farther from its source than the tolerance.
        Deviation = "deviation",
        /// The tool's engagement exceeds the limit.
        Engagement = "engagement",
        /// A finishing pass removes more than the allowance.
        HeavyFinish = "heavy-finish",
        /// Two parts are too close for the tool, and come out as one.
        JoinedParts = "joined-parts",
        /// The tool enters a keep-out, passes it too low, or goes round it.
        KeepOut = "keep-out",
        /// A part comes loose although it should have tabs.
        LoosePart = "loose-part",
        /// The tool works on a part that is already loose.
        LooseWork = "loose-work",
        /// A part has fewer tabs than the job requires.
        MissingTab = "missing-tab",
        /// The program changes tools, but is swept with only one.
        OneTool = "one-tool",
        /// An operation cuts a part out before a later one works on it.
        Order = "order",
        /// A rapid moves through the stock.
        RapidInStock = "rapid-in-stock",
        /// The tool touches the stock above its flutes.
        ShankInStock = "shank-in-stock",
        /// Moves that exceed the engagement limit run at a reduced feed.
        Slowed = "slowed",
        /// A raster does not burn its image: the beam is on outside it, or a dot is missed or has the wrong power.
        WrongBurn = "wrong-burn",
        /// A tab is smaller than was requested.
        SmallTab = "small-tab",
        /// The tool plunges, or descends more steeply than the ramp angle.
        SteepEntry = "steep-entry",
        /// The tabs are too narrow to check on a job of this size.
        UncheckedTabs = "unchecked-tabs",
    }
    "Checking a program" {
        /// Lines follow the end of the program.
        AfterEnd = "after-end",
        /// An arc's centre or radius is missing or impossible.
        ArcCentre = "arc-centre",
        /// An arc lacks its end point.
        ArcEnd = "arc-end",
        /// An arc's two radii differ, or its radius is outside the controller's limits.
        ArcRadius = "arc-radius",
        /// Feed moves run with the beam or torch off.
        BeamOff = "beam-off",
        /// The controller rejects or misreads a comment.
        Comment = "comment",
        /// A number needs a decimal point on this controller.
        DecimalPoint = "decimal-point",
        /// The file has a byte-order mark, or is UTF-16.
        Encoding = "encoding",
        /// A tiny arc's ends meet or swap, so it would be cut as a full circle.
        FullCircle = "full-circle",
        /// The program ends with the torch on.
        LeftOn = "left-on",
        /// A rapid runs with the beam or torch on.
        LitRapid = "lit-rapid",
        /// A comment contains something that the controller executes.
        LiveComment = "live-comment",
        /// A line exceeds the controller's length limit.
        LongLine = "long-line",
        /// The controller needs commands in capitals.
        LowerCase = "lower-case",
        /// A code lacks a word that it needs.
        MissingWord = "missing-word",
        /// Two codes of one modal group share a line.
        ModalGroup = "modal-group",
        /// A code is not accepted in the current mode.
        Mode = "mode",
        /// The program has no end code.
        NoEnd = "no-end",
        /// A feed move has no feed rate.
        NoFeed = "no-feed",
        /// The spindle is started with no speed.
        NoSpeed = "no-speed",
        /// Other built-in profiles accept the program.
        OtherMachines = "other-machines",
        /// The controller does not accept this % line.
        Percent = "percent",
        /// An S word exceeds the machine's power scale.
        PowerScale = "power-scale",
        /// Feed moves run with the spindle off.
        SpindleOff = "spindle-off",
        /// Feed moves run with the spindle in reverse.
        SpindleReversed = "spindle-reversed",
        /// The controller cannot parse a line.
        Syntax = "syntax",
        /// The controller does not accept a G or M code.
        UnknownCode = "unknown-code",
        /// The controller does not accept a word.
        UnknownWord = "unknown-word",
        /// Lines could not be followed, and are not checked.
        Unread = "unread",
        /// No code on the line uses one of its words.
        UnusedWord = "unused-word",
        /// A word's value is out of range.
        Value = "value",
        /// The program leaves the machine's work area.
        WorkArea = "work-area",
        /// The program uses several work offsets.
        WorkOffsets = "work-offsets",
    }
    "Shrinking a program" {
        /// Klipper's default arc resolution would take new arcs out of tolerance.
        ArcChords = "arc-chords",
        /// Little could be shrunk. Gives the reasons, and the settings that would help.
        LittleShrunk = "little-shrunk",
        /// The machine would refuse or misread lines of the result.
        Refused = "refused",
        /// Lines were left as they are, because their effect cannot be followed.
        Untouched = "untouched",
    }
}

#[cfg(test)]
mod tests {
    use super::NoticeKind;

    const INTRODUCTION: &str = "\
# Notices and faults

<!-- Generated from src/diagnostic/kind.rs. -->

A note says what was left out, changed or assumed. A warning says that the result may not be what was meant, and `--strict`
fails on it. A fault makes `check` fail. Some kinds have several levels: a wrong move is a fault, unless the job asked for it.

The terminal and the page show each cause once, warnings first, as its worst instance with a count. The report keeps every instance.

In the JSON of `--report`, each notice has these fields. A fault has `line`, `kind` and `message`.

| Field | Meaning |
|---|---|
| level | `note` or `warning` |
| kind | One of the names below. Scripts may rely on it, but not on the wording of the message. |
| message | The description, with settings named by their flags |
| at | X and Y in millimetres, or null |
| operation | The index of the job's operation, counted from 0, or null |
| line | The first line concerned, of the drawing or of the program, or null |
| fixes | Settings that may resolve it, such as `{\"key\": \"join\", \"value\": 0.31}`. The key is the flag's name. A null value is yours to choose. |
";

    #[test]
    fn the_list_in_the_manual_is_current() {
        let mut page = INTRODUCTION.to_owned();
        for (stage, kinds) in NoticeKind::STAGES {
            page += &format!("\n## {stage}\n\n| Kind | Meaning |\n|---|---|\n");
            for (name, meaning) in *kinds {
                page += &format!("| `{name}` |{meaning} |\n");
            }
        }
        crate::generated::assert_is_current("docs/notices.md", &page);
    }
}
