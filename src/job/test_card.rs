//! Test cards, from which a laser's settings for a material are read.

use kurbo::{Affine, BezPath, Circle, Line, Point, Rect, Shape as _, Vec2};

use super::cut::{Program, programs};
use super::resolve::validation::require_machine;
use super::{Job, Operation, OperationKind};
use crate::choices::choices;
use crate::declare::{Machines, Section, count, feed, length, percent, plain, settings};
use crate::diagnostic::{fix, message};
use crate::drawing::{Colour, Drawing};
use crate::error::{Checked, Fallible, Result, SettingError};
use crate::gcode::{Controller, Machine};
use crate::import::single_line_text;
use crate::units::Bounds;
use crate::words::number;

/// The most powers, and the most feeds.
const MOST_STEPS: usize = 20;
/// Sizes in mm: the height of a label, and the space between cells and around labels.
const LETTERS: f64 = 3.0;
const SPACE: f64 = 3.0;
const CELL: f64 = 10.0;
/// The labels' power in percent, and their feed.
const LABEL_POWER: f64 = 20.0;
const LABEL_FEED: f64 = 1500.0;
/// A kerf gauge has this many cuts across it, so that the kerf is a tenth of the gap that they leave.
const KERF_CUTS: u32 = 10;
const LABELS: &str = "labels";

choices! {
    /// The work that a test card tries.
    pub enum CardKind default Cut {
        /// Squares to cut out.
        Cut = "cut" | "profile",
        /// Squares and circles that are marked on the line.
        Score = "score",
        /// Filled squares.
        Fill = "fill" | "hatch",
        /// A row of pieces. Pushed together, they leave a gap of ten kerfs.
        Kerf = "kerf" => "Kerf gauge",
    }
}

settings! {
    /// The settings of a test card.
    #[derive(PartialEq)]
    pub struct TestCard {
        "Card" {
            /// The work to try.
            kind: Option<CardKind> = plain().alias("operation").defaults_to("cut"),
            /// The power of each row, in percent. A kerf gauge has one.
            powers: Vec<f64> = percent(0.1, 100.0)
                .alias("power")
                .comma_separated()
                .value_named("P[,P…]")
                .default_note("five that suit the kind"),
            /// The feed of each column, in mm a minute or with a unit. A kerf gauge has one.
            feeds: Vec<f64> = feed().alias("feed").comma_separated().value_named("F[,F…]").default_note("five that suit the kind"),
            /// The number of times that each cell is run.
            passes: Option<u32> = count().range(Bounds(1.0, 100.0)).defaults_to(1),
            /// The side of a cell.
            cell: Option<f64> = length().range(Bounds(3.0, 100.0)).defaults_to(CELL),
            /// The distance between the lines of a fill.
            hatch_spacing: Option<f64> = length().range(Bounds(0.02, 2.0)).defaults_to(0.2),
            /// Switch on air assist.
            air: bool = plain(),
            /// The labels' power, in percent.
            label_power: Option<f64> = percent(0.1, 100.0).defaults_to(LABEL_POWER),
            /// The labels' feed.
            label_feed: Option<f64> = feed().defaults_to(LABEL_FEED),
            /// The position of the card's bottom-left corner.
            move_by: Option<[f64; 2]> = plain().keyed("move").default_note("that of the machine's work area, else 0,0"),
        }
    }
}

crate::declare::table::derive_serde!(TestCard);
#[cfg(feature = "cli")]
crate::declare::flags::derive_args!(TestCard);

/// Returns the verified program for a test card. Its labels are engraved first. The cells then run in the order of the
/// energy that they put into each millimetre, so that the operator can stop before the card catches fire.
///
/// # Errors
/// If a setting is invalid, the machine is no laser, or the card does not fit its work area.
pub fn test_card(card: &TestCard, machine: &Machine) -> Result<Program> {
    Ok(card.program(machine)?)
}

/// A card's drawing and operations, as they are built up.
struct Draft {
    drawing: Drawing,
    operations: Vec<Operation>,
}

impl Draft {
    fn add(&mut self, path: &BezPath, layer: &str) -> Fallible<()> {
        Ok(self.drawing.add_path(path, layer, Colour::default())?)
    }

    /// Adds a label whose baseline passes through `at`, with the fraction `before` of its width to the left of that.
    fn label(&mut self, text: &str, at: Point, before: f64) -> Fallible<()> {
        let (path, width) = single_line_text(text);
        let start = at.to_vec2() - Vec2::new(before * width * LETTERS, 0.0);
        self.add(&(Affine::translate(start) * Affine::scale(LETTERS) * path), LABELS)
    }
}

fn widest(values: &[f64], unit: &str) -> f64 {
    values.iter().map(|value| single_line_text(&label(*value, unit)).1 * LETTERS).fold(0.0, f64::max)
}

fn label(value: f64, unit: &str) -> String {
    number(value, 1) + unit
}

impl TestCard {
    /// Returns the powers of the rows from the top, and the feeds of the columns from the left.
    pub(crate) fn steps(&self, machine: &Controller) -> Checked<[Vec<f64>; 2]> {
        self.check_ranges()?;
        let kind = self.kind.unwrap_or_default();
        let (powers, feeds): (&[f64], &[f64]) = match kind {
            CardKind::Cut => (&[60.0, 70.0, 80.0, 90.0, 100.0], &[150.0, 250.0, 400.0, 600.0, 900.0]),
            CardKind::Score => (&[10.0, 20.0, 30.0, 40.0, 50.0], &[600.0, 1000.0, 1500.0, 2000.0, 3000.0]),
            CardKind::Fill => (&[10.0, 20.0, 35.0, 50.0, 70.0], &[1500.0, 2000.0, 3000.0, 4500.0, 6000.0]),
            CardKind::Kerf => (&[100.0], &[400.0]),
        };
        // A feed that the machine cannot reach would be mislabelled.
        let fastest = 60.0 * machine.limits().top_speed_along(0.0);
        let mut reachable: Vec<f64> = feeds.iter().map(|feed| feed.min(fastest)).collect();
        reachable.dedup();
        let sorted = |key: &'static str, given: &[f64], usual: &[f64]| {
            let mut values = if given.is_empty() { usual } else { given }.to_vec();
            values.sort_by(f64::total_cmp);
            values.dedup();
            let most = if kind == CardKind::Kerf { 1 } else { MOST_STEPS };
            if values.len() > most {
                let message = message![
                    fix(key),
                    " has ",
                    values.len().to_string(),
                    " values, and this card takes at most {most}"
                ];
                return Err(SettingError::new(key, message));
            }
            Ok(values)
        };
        Ok([sorted("powers", &self.powers, powers)?, sorted("feeds", &self.feeds, &reachable)?])
    }

    pub(crate) fn program(&self, machine: &Machine) -> Fallible<Program> {
        let controller = machine.controller();
        require_machine("machine", "a test card".into(), Machines::Lasers, controller)?;
        let [powers, feeds] = self.steps(controller)?;
        let labels = Operation {
            name: Some("Labels".to_owned()),
            operation: Some(OperationKind::Score),
            layers: vec![LABELS.to_owned()],
            power: Some(self.label_power.unwrap_or(LABEL_POWER)),
            feed: Some(self.label_feed.unwrap_or(LABEL_FEED.min(controller.rapid_feed))),
            ..Operation::default()
        };
        let mut draft = Draft { drawing: Drawing::default(), operations: vec![labels] };
        if self.kind == Some(CardKind::Kerf) {
            self.add_gauge(&mut draft, powers[0], feeds[0], controller)?;
        } else {
            self.add_grid(&mut draft, &powers, &feeds, controller)?;
        }
        let mut job = Job { operations: draft.operations, ..Job::default() };
        job.geometry.move_by = self.move_by.or(controller.work_area.map(|[x0, y0, ..]| [x0, y0]));
        Ok(programs(&[&draft.drawing], &job, machine, false)?.remove(0))
    }

    /// Returns the operation for the cell on `layer`.
    fn operation(&self, layer: &str, power: f64, feed: f64, machine: &Controller) -> Operation {
        let kind = match self.kind.unwrap_or_default() {
            CardKind::Cut | CardKind::Kerf => OperationKind::Profile,
            CardKind::Score => OperationKind::Score,
            CardKind::Fill => OperationKind::Hatch,
        };
        let is_fill = kind == OperationKind::Hatch;
        Operation {
            name: Some(format!("Power {}, feed {}", label(power, ""), label(feed, ""))),
            operation: Some(kind),
            layers: vec![layer.to_owned()],
            power: Some(power),
            feed: Some(feed),
            passes: self.passes,
            air: self.air,
            hatch_spacing: self.hatch_spacing,
            // A cell is too small for the head to reach a high feed within it.
            overscan: (is_fill && machine.power_on_moves).then(|| machine.limits().run_up(0.0, feed / 60.0).ceil()),
            ..Operation::default()
        }
    }

    fn add_grid(&self, draft: &mut Draft, powers: &[f64], feeds: &[f64], machine: &Controller) -> Fallible<()> {
        let side = self.cell.unwrap_or(CELL);
        let pitch = Vec2::new(side.max(widest(feeds, "")) + SPACE, side + SPACE);
        let overscan = self.operation("", 0.0, feeds[feeds.len() - 1], machine).overscan.unwrap_or(0.0);
        let (left, top) = ((widest(powers, "%") + SPACE).max(overscan) + SPACE, pitch.y * powers.len() as f64);
        let square = |row: usize, column: usize| {
            Rect::from_origin_size((left + pitch.x * column as f64, top - side - pitch.y * row as f64), (side, side))
        };
        let passes =
            self.passes.filter(|passes| *passes > 1).map(|passes| format!(", {passes} passes")).unwrap_or_default();
        let title = format!("{:?}{passes} (mm/min)", self.kind.unwrap_or_default());
        draft.label(&title, Point::new(left, top + 2.0 * SPACE + LETTERS), 0.0)?;
        for (column, feed) in feeds.iter().enumerate() {
            draft.label(&label(*feed, ""), Point::new(square(0, column).center().x, top + SPACE), 0.5)?;
        }
        let mut cells: Vec<(f64, Operation)> = Vec::new();
        for (row, &power) in powers.iter().enumerate() {
            draft.label(
                &label(power, "%"),
                Point::new(left - SPACE, square(row, 0).center().y - 0.5 * LETTERS),
                1.0,
            )?;
            for (column, &feed) in feeds.iter().enumerate() {
                let (layer, square) = (format!("cell {row}-{column}"), square(row, column));
                draft.add(&square.to_path(0.0), &layer)?;
                if self.kind == Some(CardKind::Score) {
                    let circle =
                        Circle::new(square.center(), 0.3 * side).segment(0.0, 0.0, std::f64::consts::TAU).outer_arc();
                    draft.drawing.add(circle, &layer, Colour::default());
                }
                cells.push((power / feed, self.operation(&layer, power, feed, machine)));
            }
        }
        cells.sort_by(|a, b| a.0.total_cmp(&b.0));
        draft.operations.extend(cells.into_iter().map(|(_, operation)| operation));
        Ok(())
    }

    fn add_gauge(&self, draft: &mut Draft, power: f64, feed: f64, machine: &Controller) -> Fallible<()> {
        let side = self.cell.unwrap_or(CELL);
        let slot = Rect::from_origin_size((SPACE, SPACE), (f64::from(KERF_CUTS - 1) * side, 1.5 * side));
        let title = format!("Kerf = gap / {KERF_CUTS} at {}, {}", label(power, "%"), label(feed, " mm/min"));
        draft.label(&title, Point::new(SPACE, slot.y1 + SPACE), 0.0)?;
        for x in (1..KERF_CUTS - 1).map(|cut| slot.x0 + side * f64::from(cut)) {
            draft.drawing.add(Line::new((x, slot.y0), (x, slot.y1)), "gauge", Colour::default());
        }
        draft.add(&slot.to_path(0.0), "gauge")?;
        draft.operations.push(self.operation("gauge", power, feed, machine));
        Ok(())
    }
}
