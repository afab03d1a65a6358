//! Refuses operations whose intentions conflict, before anything is planned.

use kurbo::Point;
use rayon::prelude::*;

use super::breach::BESIDE;
use super::removal::{Extent, Waste};
use super::{Breach, Removal, Target, Victim};
use crate::diagnostic::{Message, fix, fix_to, message, mm, position, setting};
use crate::error::{Checked, SettingError};
use crate::setup::{Chamfer, Kind, Stock};
use crate::stock::Swath;

/// A recommended size is rounded down to a multiple of this, in mm, which also covers what sampling may have missed.
const ROUND_SIZE: f64 = 0.05;

pub(crate) fn refuse(target: &Target, stock: &Stock) -> Checked<()> {
    for (index, removal) in target.removals.iter().enumerate() {
        refuse_chamfer_through_stock(removal, stock, target.tolerance)?;
        if (0..target.removals.len()).any(|other| !target.are_one(index, other)) {
            refuse_breach(target, index)?;
            refuse_buried_tabs(target, index, stock)?;
        }
    }
    Ok(())
}

fn rounded_down(size: f64) -> Option<f64> {
    let steps = (size / ROUND_SIZE + crate::curve::MEETING_GAP).floor();
    (steps >= 1.0).then(|| crate::words::to_ten_digits(steps * ROUND_SIZE))
}

/// Returns the key that sizes a chamfer, and the advice that raises its bit by `excess`, if any chamfer is then left.
fn smaller_chamfer(chamfer: &Chamfer, excess: f64) -> (&'static str, Option<Message>) {
    let (key, size) = if chamfer.is_width_given {
        ("chamfer-width", rounded_down(chamfer.width() - excess * chamfer.cone.tan_half_angle))
    } else {
        ("depth", rounded_down(chamfer.bottom - excess).filter(|depth| *depth > chamfer.milling.start_depth))
    };
    (key, size.map(|size| fix_to(key, size)))
}

fn refuse_chamfer_through_stock(removal: &Removal, stock: &Stock, tolerance: f64) -> Checked<()> {
    let Kind::Chamfer(chamfer) = &removal.operation.kind else { return Ok(()) };
    let Some(thickness) = stock.thickness.filter(|thickness| removal.depth > thickness - 2.0 * tolerance) else {
        return Ok(());
    };
    let (key, smaller) = smaller_chamfer(chamfer, removal.depth - thickness + ROUND_SIZE.max(3.0 * tolerance));
    let message = message![
        "the chamfer takes the bit's tip ",
        mm(removal.depth),
        " deep, through ",
        stock.description(),
        "; use ",
        smaller.unwrap_or_else(|| message!["a smaller ", fix(key)]),
        ", or a bit with a wider ",
        fix("tool-angle")
    ];
    Err(SettingError::new(key, message).in_operation(removal.operation.number))
}

/// Refuses operation `index` if its tool cannot make its feature without cutting stock that must stay, or that is still
/// in the way.
fn refuse_breach(target: &Target, index: usize) -> Checked<()> {
    let own = &target.removals[index];
    let has_plug =
        target.near(own.bounds).iter().any(|other| matches!(target.removals[*other].waste, Waste::AroundPlug));
    let starts_on_floor = own.start > 0.0 && !own.operation.is_start_assumed();
    if !(has_plug || starts_on_floor || own.must_cut_waste()) {
        return Ok(());
    }
    let positions = target.positions(index);
    let worst = |test: &(dyn Fn(&Swath) -> Option<Breach> + Sync)| {
        let breaches = positions.par_iter().with_min_len(64).filter_map(test);
        breaches.reduce_with(|a, b| if b.excess > a.excess { b } else { a })
    };
    let in_the_way = |swath: &Swath| if starts_on_floor { uncleared(target, index, swath) } else { None };
    let flutes = |swath: &Swath| {
        let breaches = [in_the_way(swath), target.breach(index, swath).filter(|breach| own.cannot_avoid(breach))];
        breaches.into_iter().flatten().reduce(|a, b| if b.excess > a.excess { b } else { a })
    };
    if let Some(breach) = worst(&flutes) {
        return Err(explained(target, index, breach));
    }
    let Some(breach) = worst(&|swath| in_the_way(&own.cutter.shank_swath(swath)?)) else { return Ok(()) };
    let message = message![
        "in ",
        own.operation.label(),
        ", the tool's shank hits ",
        mm(breach.excess),
        " of stock at ",
        position(breach.at),
        "; use a tool with a greater ",
        fix("flute-length"),
        " or a smaller ",
        fix("shank-diameter")
    ];
    Err(SettingError::new("flute-length", message).in_operation(own.operation.number))
}

/// Returns the deepest stock above its start depth that operation `index` meets in `swath`, and that no earlier
/// operation removes.
fn uncleared(target: &Target, index: usize, swath: &Swath) -> Option<Breach> {
    let own = &target.removals[index];
    target.deepest(swath, |point, depth| {
        // A V-bit's flank may brush the waste beside a part.
        if depth < own.start && swath.cone.is_some() && target.is_scrap(point, own) {
            return None;
        }
        let cleared = target.depth_at(point, |other, _| other < index && !target.are_one(index, other));
        (depth.min(own.start) > cleared + target.graze).then_some(Breach {
            victim: Victim::Overhead,
            at: point,
            excess: depth - cleared,
        })
    })
}

impl Removal<'_> {
    /// Returns whether the tool has no choice of the waste that it cuts. A profile's kerf is its feature, and its
    /// planner keeps the leads out of harm's way.
    fn must_cut_waste(&self) -> bool {
        matches!(self.waste, Waste::BesideEdge | Waste::AroundPlug)
    }

    /// Returns whether any plan for this operation would cause `breach`.
    fn cannot_avoid(&self, breach: &Breach) -> bool {
        self.must_cut_waste() || matches!(breach.victim, Victim::Plug(_) | Victim::Overhead)
    }
}

impl Target<'_> {
    /// Returns the refusal for a breach that the job itself causes. Verification may find one that is too small for
    /// the sampling before planning.
    pub(crate) fn conflict(&self, index: usize, breach: Breach) -> Option<SettingError> {
        self.removals[index].cannot_avoid(&breach).then(|| explained(self, index, breach))
    }

    /// Returns the refusal for stock at `at` that stands above the start depth of operation `index`, in a corner or a
    /// gap that an earlier tool could not reach.
    pub(crate) fn unreached_floor(&self, index: usize, at: Point) -> Option<SettingError> {
        let (own, floor) = (&self.removals[index], &self.removals[self.floor_under(index)?]);
        let message = message![
            own.operation.label(),
            " starts ",
            mm(own.start),
            " deep at ",
            position(at),
            ", but the tool of ",
            floor.operation.label(),
            " cannot reach the stock above it there; give that a smaller ",
            fix("tool-diameter"),
            ", or add a pocket with ",
            setting("rest"),
            " between the two"
        ];
        floor.foot(at).filter(|foot| (0.0..floor.operation.offset()).contains(&foot.distance))?;
        Some(SettingError::new("start-depth", message).in_operation(own.operation.number))
    }

    /// Returns the earlier operation whose floor is nearest to the start depth of operation `index`.
    fn floor_under(&self, index: usize) -> Option<usize> {
        let own = &self.removals[index];
        let earlier = self.near(own.bounds).into_iter().filter(|other| *other < index && !self.are_one(index, *other));
        let gap = |other: &usize| (self.removals[*other].floor - own.start).abs();
        earlier.filter(|other| self.removals[*other].start < own.start).min_by(|a, b| gap(a).total_cmp(&gap(b)))
    }

    /// Names the stock that operation `index` cuts into.
    pub(crate) fn describe(&self, index: usize, victim: Victim) -> String {
        let label = |other: usize| self.removals[other].operation.label();
        match victim {
            Victim::Part(other) => format!("a part that {} cuts out", label(other)),
            Victim::PartOnItsSide => "a part".to_owned(),
            Victim::Plug(other) => format!("the plug of {}", label(other)),
            Victim::Floor(other) => format!("the floor of {}", label(other)),
            Victim::Beyond(other) => format!("the opposite wall of {}", label(other)),
            Victim::Overhead => match self.floor_under(index) {
                Some(floor) => format!("the wall of {}", label(floor)),
                None => "the stock above its start depth".to_owned(),
            },
        }
    }
}

/// Returns the error for a breach: the two operations, the position, and a fix.
fn explained(target: &Target, index: usize, Breach { victim, at, excess }: Breach) -> SettingError {
    let own = &target.removals[index];
    let label = |index: usize| target.removals[index].operation.label();
    let floor = target.floor_under(index);
    let is_flank = own.cutter.cone.is_some() && own.depth_at(at) == 0.0;
    if victim == Victim::Overhead && !is_flank {
        let message = message![
            label(index),
            " starts ",
            mm(own.start),
            " deep at ",
            position(at),
            ", but no earlier operation clears this area down to ",
            fix("start-depth"),
            match floor {
                Some(floor) if target.removals[floor].depth_at(at) >= target.removals[floor].floor => {
                    message![
                        "; the floor of ",
                        label(floor),
                        " is at ",
                        fix_to("start-depth", target.removals[floor].floor)
                    ]
                }
                Some(floor) => message!["; keep it within the floor of ", label(floor)],
                None => Message::default(),
            }
        ];
        return SettingError::new("start-depth", message).in_operation(own.operation.number);
    }
    let what = target.describe(index, victim);
    let (key, advice) = advice(own, victim, at, excess, target.graze);
    SettingError::new(
        key,
        message![label(index), " would cut ", mm(excess), " deep into {what}, at ", position(at), "; ", advice],
    )
    .in_operation(own.operation.number)
}

/// Returns the key of the setting that causes a breach, and the ways to avoid it.
fn advice(own: &Removal, victim: Victim, at: Point, excess: f64, graze: f64) -> (&'static str, Message) {
    let narrower = || message!["a bit with a narrower ", fix("tool-angle")];
    match (&own.operation.kind, victim) {
        (Kind::Chamfer(chamfer), _) => {
            let (key, smaller) = smaller_chamfer(chamfer, excess + graze);
            let others = match victim {
                Victim::Floor(_) => message!["make that floor deeper"],
                Victim::Overhead => message!["move it away from that wall, or use ", narrower()],
                _ => message!["move the two apart"],
            };
            (key, message![smaller.map(|smaller| message!["use ", smaller, ", or "]).unwrap_or_default(), others])
        }
        (_, Victim::Overhead) => ("start-depth", message!["move it away from that wall, or use ", narrower()]),
        _ if own.is_around_plug(at) => (
            "inlay-border",
            message!["move the two apart, give a narrower ", fix("inlay-border"), ", or cut them in separate jobs"],
        ),
        _ => (
            "operation",
            message![
                "a plug is mirrored, and needs stock of its own, so cut it in a separate job, or keep this operation outside it"
            ],
        ),
    }
}

/// Refuses the tabs of operation `index` if another operation cuts below their top all round one of its parts.
fn refuse_buried_tabs(target: &Target, index: usize, stock: &Stock) -> Checked<()> {
    let own = &target.removals[index];
    let Some(tabs) = own.operation.tabs() else { return Ok(()) };
    for other in target.near(own.bounds).into_iter().map(|other| &target.removals[other]) {
        // Other profiles lift over the tabs.
        if matches!(other.extent, Extent::Kerf(_)) || -other.depth >= tabs.top {
            continue;
        }
        let tip_below = other.depth - other.floor;
        let depth_at =
            |point: Point| Some(other.depth_at(point)).filter(|depth| *depth > 0.0).map(|depth| depth + tip_below);
        for part in target.parts.all.iter().filter(|part| part.operation == index) {
            let mut least = f64::INFINITY;
            for wall in &part.rim.segments {
                let stops = (wall.length() / tabs.width.max(1.0)) as usize + 1;
                for stop in 0..stops {
                    let point = wall.point_along(wall.length() * stop as f64 / stops as f64);
                    let outside = point - wall.tangent_near(point).turn_90() * (BESIDE * target.tolerance);
                    least = least.min(depth_at(point).or_else(|| depth_at(outside)).unwrap_or(0.0));
                }
                if -least >= tabs.top {
                    break;
                }
            }
            if -least >= tabs.top || tabs.wanted(part.rim.length()).max(tabs.positions.len()) == 0 {
                continue;
            }
            let lower = rounded_down(stock.within(own.depth) - least - target.graze);
            let message = message![
                other.operation.label(),
                " goes ",
                mm(least),
                " deep all round the part at ",
                position(part.rim.start()),
                ", which is below the top of the tabs of ",
                own.operation.label(),
                "; ",
                lower
                    .map(|height| message!["give the tabs ", fix_to("tab-height", height), ", or "])
                    .unwrap_or_default(),
                "make ",
                other.operation.label(),
                " shallower"
            ];
            return Err(SettingError::new("tab-height", message).in_operation(own.operation.number));
        }
    }
    Ok(())
}
