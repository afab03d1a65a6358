//! Surveying a drawing, and making a first job from the survey.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::{Point, Rect};

use super::groups::{Group, groups, have_overlap, styles_of, tone};
use super::operations::{Proposal, Surroundings};
use super::roles::{Member, Role, members, named_thickness};
use super::selection::exact_keys;
use super::templates::{Shop, operation_for, stock_for};
use crate::declare::{OperationKind, Table, Value, table};
use crate::diagnostic::{Message, NoticeKind, message, mm, position};
use crate::drawing::{Colour, Contour, ContourStyle, DEFAULT_LAYER, Drawing, OpenPaths};
use crate::error::Fallible;
use crate::gcode::MachineKind;
use crate::job::Geometry;
use crate::job::settings::document::{Document, operation_text};
use crate::words::quoted;

/// Gaps up to this wide, in mm, are closed without asking. A wider one may be a tab that holds the part.
const WIDEST_JOIN: f64 = 0.5;
/// Outlines whose bounds agree to this, in mm, are taken to repeat each other.
const SAME_PLACE: f64 = 0.01;
/// Where only the depth of a recess is known, the stock is assumed to be this many times as thick.
const STOCK_PER_RECESS: f64 = 2.0;
/// A drawing that lies more than this many of its own sizes from its origin was not drawn for a machine's bed.
const FAR_OUT: f64 = 2.0;
/// The room, in mm, that a first job leaves at the bed's edge: for a kerf, and for an end mill, a torch's lead or an
/// overscan.
const BEAM_MARGIN: f64 = 1.0;
const TOOL_MARGIN: f64 = 10.0;
/// The width, in mm, that a first job gives to a photo with no meaningful size.
const IMAGE_WIDTH: f64 = 100.0;
const HEADER: &str = "\
# Run it with: arcwright cut DRAWING --job THIS-FILE -o job.nc
# These are starting values: set the thickness, tool, power and feed for your machine and material.
# The settings in `arcwright cut --help`, from Drawing to Program, are also keys. Flags override the file.
# Lengths are in mm, or text with a unit such as \"1/8in\".
# Operations run in this order. Keep engraving first, and cutting out last.
";

type ByStyle = BTreeMap<ContourStyle, Vec<Contour>>;

/// The facts about a drawing from which a first job for any machine follows.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Survey {
    members: Vec<Member>,
    /// The keys with which the whole job leaves out what is unwanted, and a sentence for each reason.
    selection: Table,
    unwanted: Vec<String>,
    /// The bottom left corner of a drawing that was not drawn for a machine's bed.
    corner_off_the_bed: Option<Point>,
    bounds: Rect,
    is_compensated: bool,
    /// Whether some open paths to be cut are outlines with gaps.
    has_gaps: bool,
    /// The `join` distance that closes the outlines' gaps.
    join: Option<f64>,
    /// Whether there are images that are not traced.
    has_images: bool,
    /// Whether the drawing is a bitmap that its resolution makes implausibly large.
    is_oversized: bool,
}

/// What a first job inferred, as sentences.
#[derive(Default)]
pub(crate) struct Inferences {
    pub(crate) general: Vec<Message>,
    /// For each operation, what it selects and the reason for it.
    pub(crate) operations: Vec<(String, Option<Message>)>,
}

impl Survey {
    /// Surveys a drawing that is positioned. `healed` are its contours once they are all healed together.
    pub(crate) fn of(drawing: &Drawing, healed: &[Contour], geometry: &Geometry) -> Fallible<Self> {
        let has = |kind: NoticeKind| drawing.notices.iter().any(|notice| notice.id == kind);
        let is_oversized = drawing.hints.is_bitmap && has(NoticeKind::ImplausibleSize);
        if drawing.styles().any(|style| style.is_image) {
            return Ok(Self { bounds: drawing.bounds(), has_images: true, is_oversized, ..Self::default() });
        }
        let by_style = |contours: &[Contour]| {
            let mut styles = ByStyle::new();
            for style in drawing.styles() {
                if !styles.contains_key(style) {
                    styles.insert(style.clone(), Vec::new());
                }
            }
            for contour in contours {
                styles.entry(contour.style.clone()).or_default().push(contour.clone());
            }
            styles
        };
        let (together, mut apart) = (by_style(healed), by_style(&drawing.contours));
        for own in apart.values_mut() {
            *own = if together.len() == 1 {
                healed.to_vec()
            } else {
                geometry.healed(std::mem::take(own), &mut Vec::new())?
            };
        }
        let sharing = sharing(&apart, &together);
        // A style keeps its own contours if it only repeats others, as they still tell what it is for.
        apart.extend(together.into_iter().filter(|(style, own)| sharing.contains(style) && !own.is_empty()));
        let mut members = members(drawing, &apart, &sharing);
        let (selection, unwanted) = without_unwanted(&mut members, geometry);
        let cuts = members.iter().filter(|member| member.role == Role::Cut);
        let cuts = cuts.flat_map(|member| &apart[&member.style]);
        let open: Vec<Contour> = cuts.filter(|contour| !contour.closed).cloned().collect();
        let bounds =
            table::read::<Geometry>(&selection).map_or(drawing.bounds(), |own| own.choice().of(drawing).bounds());
        let is_far = bounds.origin().to_vec2().hypot() > FAR_OUT * bounds.size().max_side();
        let paths = OpenPaths::of(&open);
        Ok(Self {
            has_gaps: open.iter().enumerate().any(|(index, contour)| !paths.is_line(index, contour)),
            members,
            selection,
            unwanted,
            corner_off_the_bed: (bounds.x0 < 0.0 || bounds.y0 < 0.0 || is_far).then_some(bounds.origin()),
            bounds,
            is_compensated: drawing.hints.is_compensated,
            join: paths.join.filter(|join| *join <= WIDEST_JOIN),
            has_images: !drawing.images.is_empty() && has(NoticeKind::Image),
            is_oversized,
        })
    }

    /// Gives `job` its first operations, and any stock and origin that it lacks.
    pub(crate) fn start(&self, job: &mut Document, shop: Shop) -> Inferences {
        let mut inferences = self.start_vectors(job, shop);
        if self.has_images && shop.kind() == MachineKind::Laser {
            let mut raster = operation_for(OperationKind::Raster, shop);
            raster.insert("name".to_owned(), "Engrave image".into());
            let mut reason: Option<Message> = None;
            if self.members.is_empty() {
                job.operations.clear();
                inferences.operations.clear();
            } else {
                raster.insert("disabled".to_owned(), true.into());
                reason = Some(
                    "an image in a drawing is often only a guide, so it is not engraved until this is enabled".into(),
                );
            }
            job.operations.insert(0, raster);
            inferences.operations.insert(0, ("the images".to_owned(), reason));
        }
        inferences
    }

    fn start_vectors(&self, job: &mut Document, shop: Shop) -> Inferences {
        let mut inferences = Inferences { general: self.set_stock(job, shop), operations: Vec::new() };
        let origin = self.set_drawing(job, &mut inferences.general);
        inferences.general.extend(self.move_onto_bed(job, shop, origin));
        let kind = shop.kind();
        let fills = || self.members.iter().filter(|member| member.role == Role::Fill);
        let tones: BTreeSet<u8> = fills().map(|member| tone(member.style.colour)).collect();
        let around = Surroundings {
            has_cuts: self.members.iter().any(|member| member.role == Role::Cut),
            has_gaps: self.has_gaps,
            has_fills: !tones.is_empty(),
            is_compensated: self.is_compensated,
            thickness: named_thickness(&self.members),
            has_tones: kind == MachineKind::Laser && tones.len() > 1,
        };
        let groups = groups(&self.members, around.has_tones);
        job.operations.clear();
        if groups.is_empty() || have_overlap(&groups, &self.members) {
            let mut only = operation_for(OperationKind::Profile, shop);
            only.insert("name".to_owned(), "Cut".into());
            job.operations.push(only);
            inferences.operations.push(("everything".to_owned(), None));
            return inferences;
        }
        let mut proposals: Vec<Proposal> = groups.iter().map(|group| group.proposal(shop, &around)).collect();
        let running = proposals.iter().filter(|proposal| !proposal.settings.contains_key("disabled"));
        inferences.general.extend(shop.missing_recipes(running.map(|proposal| proposal.kind)));
        for (name, proposal) in names(&groups, &proposals).into_iter().zip(&mut proposals) {
            proposal.set("name", name.as_str());
        }
        for (group, mut proposal) in groups.iter().zip(proposals) {
            let frames = group.members.iter().flat_map(|member| &member.frames);
            let frames: Vec<Value> =
                frames.map(|at| [at.x - origin.x, at.y - origin.y].map(to_micrometres).into()).collect();
            if !frames.is_empty() {
                proposal.set("not-at", Value::List(frames));
                proposal.add_reason("a frame around the parts is taken as the sheet, and left out");
            }
            inferences.operations.push((group.contents(), proposal.reason));
            job.operations.push(proposal.settings);
        }
        inferences
    }

    /// Moves a drawing that lies on the edge of the machine's bed, or beyond it, far enough in for the tool to pass.
    fn move_onto_bed(&self, job: &mut Document, shop: Shop, origin: Point) -> Option<Message> {
        // A raster's overscan needs room beside the image, and most beds begin at X0 Y0.
        let is_raster = self.has_images && self.members.is_empty() && shop.kind() == MachineKind::Laser;
        let usual_bed = is_raster.then_some([0.0, 0.0, f64::INFINITY, f64::INFINITY]);
        let [x0, y0, x1, y1] = shop.machine.controller().work_area.or(usual_bed)?;
        let margin = match shop.kind() {
            MachineKind::Laser if is_raster => TOOL_MARGIN,
            MachineKind::Laser | MachineKind::Pen => BEAM_MARGIN,
            MachineKind::Mill | MachineKind::Plasma => TOOL_MARGIN,
        };
        let scale = if self.is_oversized { IMAGE_WIDTH / self.bounds.width() } else { 1.0 };
        let bounds = (self.bounds - origin.to_vec2()).scale_from_origin(scale);
        let shift = |[low, high]: [f64; 2], [least, most]: [f64; 2]| {
            let margin = margin.min(0.5 * (most - least - (high - low))).max(0.0);
            let is_inside = low >= least + margin && high <= most - margin;
            if is_inside { 0.0 } else { to_micrometres(least + margin - low) }
        };
        let shift = [shift([bounds.x0, bounds.x1], [x0, x1]), shift([bounds.y0, bounds.y1], [y0, y1])];
        if shift == [0.0; 2] || job.drawing.contains_key("move") {
            return None;
        }
        job.drawing.insert("move".to_owned(), shift.into());
        Some(message![
            "The job is moved by ",
            position(Point::new(shift[0], shift[1])),
            ", so that the tool stays on the bed."
        ])
    }

    fn set_stock(&self, job: &mut Document, shop: Shop) -> Vec<Message> {
        if job.stock.is_empty() {
            job.stock = stock_for(shop);
        }
        if shop.material.is_some_and(|material| material.thickness.is_some()) {
            return Vec::new();
        }
        let Some(thickness) = job.stock.get_mut("stock-thickness") else { return Vec::new() };
        let deepest = self.members.iter().filter(|member| !member.role.is_left_out()).filter_map(|it| it.name.depth);
        let is_too_deep = |depth: &f64| thickness.as_number().is_some_and(|thickness| *depth >= thickness);
        let (new, reason) = match (named_thickness(&self.members), deepest.reduce(f64::max).filter(is_too_deep)) {
            (Some(named), _) => (named, "from a layer's name"),
            (None, Some(depth)) => (STOCK_PER_RECESS * depth, "a guess that leaves a floor under the deepest recess"),
            (None, None) => return Vec::new(),
        };
        *thickness = new.into();
        vec![message!["The stock is ", mm(new), " thick, {reason}."]]
    }

    /// Returns the point of the surveyed drawing that becomes the origin.
    fn set_drawing(&self, job: &mut Document, inferred: &mut Vec<Message>) -> Point {
        job.drawing.extend(self.selection.clone());
        inferred.extend(self.unwanted.iter().map(Message::from));
        let mut set = |key: &str, value: Value, sentence: Message| {
            let is_free = !job.drawing.contains_key(key);
            if is_free {
                job.drawing.insert(key.to_owned(), value);
                inferred.push(sentence);
            }
            is_free
        };
        if self.is_oversized {
            set(
                "width",
                IMAGE_WIDTH.into(),
                message!["The image has no real size, so it is made ", mm(IMAGE_WIDTH), " wide."],
            );
        }
        if let Some(join) = self.join {
            set("join", join.into(), message!["Outlines have gaps, which are closed up to ", mm(join), "."]);
        }
        if self.members.iter().any(|member| member.role == Role::Fill) {
            set("material", "paint".into(), "Filled shapes are engraved where they are visible.".into());
        }
        let sentence = "The drawing is not at its origin, so its bottom left corner is moved there.";
        self.corner_off_the_bed.filter(|_| set("origin", "bottom-left".into(), sentence.into())).unwrap_or_default()
    }

    /// Returns the first job, which starts as `job`, as a file with comments. `inferred` adds to those.
    pub(crate) fn job_file(&self, mut job: Document, shop: Shop, inferred: Vec<String>) -> String {
        if self.members.iter().any(|member| member.style.is_text()) {
            job.read.insert("text".to_owned(), true.into());
        }
        let inferences = self.start(&mut job, shop);
        let general: String =
            inferred.iter().map(Message::from).chain(inferences.general).map(|line| format!("# {line}\n")).collect();
        let mut text = format!("{HEADER}{general}{}", job.text_before_operations());
        for (operation, (contents, reason)) in job.operations.iter().zip(inferences.operations) {
            let reason = reason.map_or_else(String::new, |reason| format!("# Inferred: {reason}.\n"));
            text += &format!("\n[[operation]]  # {contents}\n{reason}{}", operation_text(operation));
        }
        text
    }
}

/// Returns the styles that repeat another's outlines, or whose open paths another's close.
fn sharing(apart: &ByStyle, together: &ByStyle) -> Vec<ContourStyle> {
    let closed = |contours: &Vec<Contour>| contours.iter().filter(|contour| contour.closed).count();
    let open = |contours: &Vec<Contour>| contours.len() - closed(contours);
    let closes_more = together.iter().any(|(style, own)| closed(own) > closed(&apart[style]));
    let place = |contour: &Contour| {
        let Rect { x0, y0, x1, y1 } = contour.bounds();
        [x0, y0, x1, y1].map(|length| (length / SAME_PLACE).round() as i64)
    };
    let is_outline = |contour: &&Contour| contour.closed && contour.fill.paint.is_none() && !contour.bounds_hatch;
    let mut owners: BTreeMap<[i64; 4], BTreeSet<&ContourStyle>> = BTreeMap::new();
    for contour in apart.values().flatten().filter(is_outline).filter(|contour| contour.style.line_type.is_none()) {
        owners.entry(place(contour)).or_default().insert(&contour.style);
    }
    let repeated: BTreeSet<&ContourStyle> = owners.into_values().filter(|styles| styles.len() > 1).flatten().collect();
    let shares = |(style, own): &(&ContourStyle, &Vec<Contour>)| {
        repeated.contains(style) || (closes_more && open(own) != open(&together[*style]))
    };
    apart.iter().filter(shares).map(|(style, _)| style.clone()).collect()
}

/// Removes the unwanted members, if keys for the whole job can leave them out, so that they do not move its origin.
/// Returns those keys, and a sentence for each reason.
fn without_unwanted(members: &mut Vec<Member>, geometry: &Geometry) -> (Table, Vec<String>) {
    let wanted = styles_of(members.iter().filter(|member| member.role != Role::Unwanted));
    let Some(keys) = exact_keys(&wanted, &styles_of(&*members)).filter(|_| geometry.choice().takes_all()) else {
        return Default::default();
    };
    let mut reasons: BTreeMap<&str, BTreeSet<String>> = BTreeMap::new();
    for Member { style, reason, .. } in members.extract_if(.., |member| member.role == Role::Unwanted) {
        let name = match style.line_type.filter(|_| keys.contains_key("line-types")) {
            Some(line_type) => format!("the line type {}", quoted(&line_type)),
            None if keys.contains_key("layers") => format!("the layer {}", quoted(&style.layer)),
            None => format!("the colour {}", style.colour),
        };
        reasons.entry(reason.unwrap_or_default()).or_default().insert(name);
    }
    let sentence = |(reason, names): (&str, BTreeSet<String>)| {
        format!("Left out, because {reason}: {}.", Vec::from_iter(names).join(", "))
    };
    (keys, reasons.into_iter().map(sentence).collect())
}

pub(super) fn to_micrometres(length: f64) -> f64 {
    (1000.0 * length).round() / 1000.0
}

/// Returns a colour's common name, or its hexadecimal digits. A `#` is not safe in a comment of a program.
fn colour_name(colour: Colour) -> String {
    let names = ["black", "red", "lime", "green", "blue", "yellow", "cyan", "magenta", "orange", "grey", "white"];
    let name = names.into_iter().find(|name| name.parse::<Colour>().is_ok_and(|named| named == colour));
    name.map_or_else(|| colour.to_string().replace('#', ""), str::to_owned)
}

/// Returns a different name for each operation: its layer's if it has that to itself, or else what it does.
fn names(groups: &[Group], proposals: &[Proposal]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for (index, (group, Proposal { verb, .. })) in groups.iter().zip(proposals).enumerate() {
        let ContourStyle { layer, colour, .. } = &group.first().style;
        let is_on_layer = |member: &&Member| member.style.layer == *layer;
        let has_own_layer = &**layer != DEFAULT_LAYER
            && group.members.iter().all(is_on_layer)
            && groups.iter().enumerate().all(|(other, group)| other == index || !group.members.iter().any(is_on_layer));
        let is_one_colour = group.members.iter().all(|member| member.style.colour == *colour);
        let name = match proposals.iter().filter(|other| other.verb == *verb).count() {
            _ if has_own_layer && layer.chars().any(char::is_alphabetic) => layer.to_string(),
            2.. if is_one_colour => format!("{verb} {}", colour_name(*colour)),
            _ => (*verb).to_owned(),
        };
        let numbered = (2..).map(|number| format!("{name} {number}"));
        let free = std::iter::once(name.clone()).chain(numbered).find(|name| !names.contains(name));
        names.extend(free);
    }
    names
}
