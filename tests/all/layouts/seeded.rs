//! Seeded layouts, measured by the tests' own geometry.

use arcwright::curve::Curve;
use arcwright::drawing::Drawing;
use arcwright::job::Program;
use arcwright::kurbo::{Point, Rect};
use fastrand::Rng;

use super::{cuts, parts, placed, try_sheets, warnings};
use crate::require;
use crate::support::machine::{Place, moves};
use crate::support::measure::{distance, flattened, is_material, length};
use crate::support::shapes::{between, circle, pick, polygon, rectangle, with_bulges};
use crate::support::{drawing_of, for_seeds};

/// The error of the tests' polylines, the fit's tolerance and the rounding of a position, in mm.
const SLACK: f64 = 0.02;

/// Returns a part's outline, and then its holes.
fn part(random: &mut Rng) -> Vec<Curve> {
    let (width, height) = (between(random, 20.0, 80.0), between(random, 20.0, 70.0));
    let arm = between(random, 8.0, 12.0);
    match random.usize(..6) {
        0 => vec![rectangle(0.0, 0.0, width, height), circle(0.5 * width, 0.5 * height, 0.5 * width.min(height) - 5.0)],
        1 => vec![circle(7.0, -3.0, 0.25 * width + 2.0)],
        2 => vec![polygon(&[(0.0, 0.0), (width, 0.0), (width, arm), (arm, arm), (arm, height), (0.0, height)])],
        3 => vec![polygon(&[(0.0, 0.0), (width, between(random, -10.0, 10.0)), (between(random, 0.0, width), height)])],
        4 => {
            let corners = [(0.0, 0.0), (width, 0.0), (width, height), (0.0, height)];
            vec![with_bulges(&corners.map(|corner| (Point::from(corner), between(random, -0.15, 0.3))))]
        }
        _ => vec![rectangle(0.0, 0.0, 80.0, 70.0), rectangle(arm, arm, 80.0 - arm, 70.0 - arm)],
    }
}

struct Case {
    curves: Vec<Vec<Curve>>,
    sheet: Rect,
    keep_outs: Vec<Rect>,
    gap: f64,
    margin: f64,
    radius: f64,
}

fn to_rect([x, y, _]: Place, rect: Rect) -> f64 {
    (x - x.clamp(rect.x0, rect.x1)).hypot(y - y.clamp(rect.y0, rect.y1))
}

impl Case {
    fn check_positions(&self, program: &Program) -> Result<(), String> {
        let rings = |part: &arcwright::job::PlacedPart| -> Vec<Vec<Place>> {
            let ring = |curve: &Curve| {
                let points = flattened(curve, 0.004);
                // A ring must close exactly, or a ray through the crack miscounts the winding.
                points.iter().chain(points.first()).map(|point| placed(part, *point)).collect()
            };
            self.curves[part.drawing].iter().map(ring).collect()
        };
        let all: Vec<Vec<Vec<Place>>> = parts(program).iter().map(rings).collect();
        let usable = self.sheet.inflate(SLACK - self.margin, SLACK - self.margin);
        for (index, own) in all.iter().enumerate() {
            let [x0, y0, x1, y1] = parts(program)[index].bounds;
            let reach = Rect::new(x0, y0, x1, y1).inflate(self.gap, self.gap);
            // Two polygons that cross without a vertex of one in the other still have points of their edges there.
            let edges = own.iter().flat_map(|ring| ring.windows(2));
            let points: Vec<Place> = edges
                .flat_map(|ends| {
                    (0..8).map(|step| {
                        [0, 1, 2].map(|axis| ends[0][axis] + (ends[1][axis] - ends[0][axis]) * f64::from(step) / 8.0)
                    })
                })
                .collect();
            require!(points.iter().all(|[x, y, _]| usable.contains((*x, *y))), "part {index} is in the margin");
            for other in all.iter().enumerate().filter(|(other, _)| *other != index).map(|(_, other)| other) {
                let is_near =
                    other[0].iter().any(|[x, y, _]| reach.contains((*x, *y))) || is_material(points[0], &other[..1]);
                let is_clear =
                    |point: &Place| distance(*point, other) > self.gap - SLACK && !is_material(*point, other);
                let fault = points.iter().filter(|_| is_near).find(|point| !is_clear(point));
                require!(
                    fault.is_none(),
                    "part {index} is {:?} from another",
                    fault.map(|at| (at, distance(*at, other)))
                );
            }
            for keep_out in &self.keep_outs {
                require!(
                    !is_material([keep_out.center().x, keep_out.center().y, 0.0], own),
                    "part {index} lies on a keep-out"
                );
            }
        }
        for place in moves(program.text()).iter().flat_map(|step| step.places(0.5, 0.01)) {
            let is_clear = |keep_out: &Rect| {
                to_rect(place, *keep_out) >= self.radius - SLACK
                    && !keep_out.inflate(-SLACK, -SLACK).contains((place[0], place[1]))
            };
            require!(self.keep_outs.iter().all(is_clear), "the tool touches a keep-out at {place:?}");
        }
        Ok(())
    }
}

/// Checks that the sheet has the cuts that each part has alone, and no others.
fn check_as_alone(program: &Program, alone: &[Vec<Vec<Place>>]) -> Result<(), String> {
    let (lines, mut expected) = (cuts(program), 0.0);
    for part in parts(program) {
        for line in &alone[part.drawing] {
            expected += length(line);
            let strays = line.iter().step_by(5).find(|point| distance(placed(part, **point), &lines) > SLACK);
            require!(strays.is_none(), "the cut at {strays:?} of drawing {} is missing", part.drawing);
        }
    }
    let found: f64 = lines.iter().map(|line| length(line)).sum();
    require!((found - expected).abs() < 1e-3 * expected, "{found} mm are cut, and not {expected} mm");
    Ok(())
}

#[test]
fn layouts_keep_their_distances_and_each_part_comes_out_as_it_does_alone() {
    for_seeds(30, |random| {
        let curves: Vec<Vec<Curve>> = (0..random.usize(1..5)).map(|_| part(random)).collect();
        let drawings: Vec<Drawing> = curves.iter().map(|own| drawing_of(own)).collect();
        let copies: Vec<usize> = curves.iter().map(|_| random.usize(1..5)).collect();
        let sheet = Rect::new(0.0, 0.0, between(random, 220.0, 320.0).round(), between(random, 170.0, 220.0).round());
        let at_edge = |random: &mut Rng| {
            let (x, y) = (between(random, 30.0, sheet.x1 - 20.0).round(), pick(random, &[-5.0, sheet.y1 - 20.0]));
            Rect::new(x, y, x + 20.0, y + 25.0)
        };
        let keep_outs: Vec<Rect> = (0..random.usize(..3)).map(|_| at_edge(random)).collect();
        // The machine, its operation, the tool's radius, the default gap and margin, and whether the cuts are the same in
        // any position. Tabs and leads are not.
        let (machine, operation, radius, [gap, margin], is_rigid) = pick(
            random,
            &[
                ("grbl-laser", "", 0.0, [2.0, 2.0], true),
                ("grbl-laser", "kerf = 0.2", 0.1, [2.5, 2.5], true),
                ("grbl-mill", "tool-diameter = 3;depth = 2;dogbone = true", 1.5, [8.0, 5.0], true),
                ("grbl-mill", "tool-diameter = 3;depth = 2;tabs = 2;tab-width = 3", 1.5, [9.0, 6.0], false),
                ("grbl-plasma", "kerf = 1.5", 0.75, [8.5, 6.5], false),
            ],
        );
        let (arrange, rotations) =
            (pick(random, &["grid", "nest", "nest"]), pick(random, &["none", "180", "90", "any"]));
        let areas: Vec<[f64; 4]> = keep_outs.iter().map(|area| [area.x0, area.y0, area.x1, area.y1]).collect();
        let mut layout = format!(
            "sheet = [{}, {}];copies = {copies:?};keep-out = {areas:?};arrange = '{arrange}';rotations = '{rotations}'",
            sheet.x1, sheet.y1
        );
        let mut case = Case { curves, sheet, keep_outs, gap, margin, radius };
        if is_rigid && random.bool() {
            (case.gap, case.margin) = (2.0 * radius + between(random, 0.1, 4.0), between(random, 0.0, 5.0));
            layout += &format!(";gap = {};margin = {}", case.gap, case.margin);
        }
        let posed = format!("{operation};[drawing];{}", pick(random, &["", "", "mirror = 'y'", "rotate = 20"]));
        let describe = |cause: String| format!("{layout} with {posed} on {machine}: {cause}");
        let sheets = try_sheets(&drawings, machine, &layout, &posed).map_err(|error| describe(error.to_string()))?;
        let alone =
            |drawing: &Drawing| try_sheets(std::slice::from_ref(drawing), machine, "", operation).unwrap().remove(0);
        let alone: Vec<Program> = drawings.iter().map(alone).collect();
        for (drawing, wanted) in copies.iter().enumerate() {
            let found = sheets.iter().flat_map(parts).filter(|part| part.drawing == drawing).count();
            require!(found == *wanted, "{}", describe(format!("{found} copies of drawing {drawing}")));
        }
        for program in &sheets {
            case.check_positions(program).map_err(describe)?;
            if is_rigid {
                check_as_alone(program, &alone.iter().map(cuts).collect::<Vec<_>>()).map_err(describe)?;
            }
            let expected: usize = parts(program).iter().map(|part| warnings(&alone[part.drawing]).len()).sum();
            // Kerfs that overlap may free a part early, which is rightly a warning.
            require!(
                warnings(program).len() <= expected || case.gap < 4.0 * radius,
                "{}",
                describe(format!("{:?}", warnings(program)))
            );
            let is_held =
                !operation.contains("tabs") || program.report().loose_pieces.iter().all(|piece| !piece.is_part);
            require!(is_held, "{}", describe("a part comes loose".to_owned()));
        }
        Ok(())
    });
}
