//! Union, intersection and difference of filled shapes, keeping their curves.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;
use kurbo::{BezPath, PathSeg, Shape as _};
use linesweeper::topology::{Contours, Topology};

use super::{Contour, bezier_path};
use crate::curve::Curve;
use crate::error::{Error, Result};

/// The sweep treats edges closer than this, in mm, as one edge.
const SWEEP_ACCURACY: f64 = 2e-6;
/// The chord error, in mm, of the polygons that are used if the sweep fails.
const POLYGON_SAG: f64 = 1e-4;

/// The algorithm that computes boolean operations.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Engine {
    /// A sweep line that preserves curves, and falls back to polygons if it fails.
    Sweep,
    /// Fine polygons with integer coordinates, for when the sweep's result fails verification.
    Polygons,
}

/// An area, bounded by outlines that do not cross and that wind around it once.
#[derive(Clone, Default)]
pub(crate) struct Region(BezPath);

impl Region {
    /// Returns the region that the closed contours of one shape fill.
    pub(crate) fn filled<'a>(
        contours: impl IntoIterator<Item = &'a Contour>,
        even_odd: bool,
        engine: Engine,
    ) -> Result<Self> {
        Self::wound(&bezier_path(contours), if even_odd { FillRule::EvenOdd } else { FillRule::NonZero }, engine)
    }

    /// Returns the area that `path` fills by the nonzero rule.
    pub(crate) fn of_path(path: &BezPath) -> Result<Self> {
        Self::wound(path, FillRule::NonZero, Engine::Sweep)
    }

    pub(crate) fn union(mut regions: Vec<Self>, engine: Engine) -> Result<Self> {
        if regions.len() <= 1 {
            return Ok(regions.pop().unwrap_or_default());
        }
        Self::wound(&regions.into_iter().flat_map(|region| region.0).collect(), FillRule::NonZero, engine)
    }

    pub(crate) fn intersection(&self, other: &Self) -> Result<Self> {
        let both: BezPath = self.0.iter().chain(other.0.iter()).collect();
        if let Some(region) = sweep(&both, |winding| winding.abs() >= 2) {
            return Ok(region);
        }
        // The union, minus the area that only one region covers.
        let (either, only_one) = (
            Self::wound(&both, FillRule::NonZero, Engine::Polygons)?,
            Self::wound(&both, FillRule::EvenOdd, Engine::Polygons)?,
        );
        Self::wound(&either.0.into_iter().chain(only_one.0).collect(), FillRule::EvenOdd, Engine::Polygons)
    }

    pub(crate) fn without(&self, other: &Self, engine: Engine) -> Result<Self> {
        let run = || {
            let topology = Topology::from_paths_binary(&self.0, &other.0, SWEEP_ACCURACY).ok()?;
            Some(region_of(topology.contours(|winding| winding.shape_a != 0 && winding.shape_b == 0)))
        };
        if engine == Engine::Sweep
            && let Ok(Some(region)) = std::panic::catch_unwind(std::panic::AssertUnwindSafe(run))
        {
            return Ok(region);
        }
        // The union, minus `other`.
        let either = Self::union(vec![self.clone(), other.clone()], Engine::Polygons)?;
        let other = Self::wound(&other.0, FillRule::NonZero, Engine::Polygons)?;
        Self::wound(&either.0.into_iter().chain(other.0).collect(), FillRule::EvenOdd, Engine::Polygons)
    }

    fn wound(path: &BezPath, rule: FillRule, engine: Engine) -> Result<Self> {
        let is_inside = |winding: i32| if rule == FillRule::EvenOdd { winding % 2 != 0 } else { winding != 0 };
        let swept = if engine == Engine::Sweep { sweep(path, is_inside) } else { None };
        swept.or_else(|| std::panic::catch_unwind(|| by_polygons(path, rule)).ok()).ok_or_else(|| {
            Error::verification(
                path.bounding_box().center(),
                "the outlines around here cross in a way that could not be merged",
            )
        })
    }

    /// Returns the region's outlines, with the style and fill of `like`.
    pub(crate) fn contours(&self, like: &Contour) -> Vec<Contour> {
        let outlines = self.0.elements().split_inclusive(|element| *element == kurbo::PathEl::ClosePath);
        let curve = |segment: PathSeg| match segment {
            PathSeg::Line(line) => Curve::from(line),
            other => other.to_cubic().into(),
        };
        let rows = outlines.map(|outline| kurbo::segments(outline.iter().copied()).map(curve).collect::<Vec<Curve>>());
        rows.filter(|curves| !curves.is_empty())
            .map(|curves| like.with_curves(curves))
            .filter(|contour| contour.closed)
            .collect()
    }
}

/// Returns `None` if the sweep fails. That includes a panic, because the sweep asserts on rare tangencies.
fn sweep(path: &BezPath, is_inside: impl Fn(i32) -> bool) -> Option<Region> {
    if path.is_empty() {
        return Some(Region::default());
    }
    let run = || {
        Topology::from_path(path, SWEEP_ACCURACY).ok().map(|topology| topology.contours(|winding| is_inside(*winding)))
    };
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(run)).ok()?.map(region_of)
}

fn region_of(contours: Contours) -> Region {
    let mut outlines = BezPath::new();
    for contour in contours.into_contours() {
        outlines.extend(contour.path.iter().filter(|element| *element != kurbo::PathEl::ClosePath));
        outlines.close_path();
    }
    Region(outlines)
}

fn by_polygons(path: &BezPath, rule: FillRule) -> Region {
    let mut rings: Vec<Vec<[f64; 2]>> = Vec::new();
    kurbo::flatten(path, POLYGON_SAG, |element| match (element, rings.last_mut()) {
        (kurbo::PathEl::MoveTo(point), _) => rings.push(vec![[point.x, point.y]]),
        (kurbo::PathEl::LineTo(point), Some(ring)) => ring.push([point.x, point.y]),
        _ => {}
    });
    let mut outlines = BezPath::new();
    for ring in rings.simplify_shape(rule).into_iter().flatten() {
        outlines.move_to((ring[0][0], ring[0][1]));
        ring[1..].iter().for_each(|[x, y]| outlines.line_to((*x, *y)));
        outlines.close_path();
    }
    Region(outlines)
}

#[cfg(test)]
mod tests {
    use kurbo::Rect;

    use super::*;

    #[test]
    fn the_sweep_and_the_polygons_agree_on_known_areas() {
        let squares = [Rect::new(0.0, 0.0, 2.0, 2.0), Rect::new(1.0, 1.0, 3.0, 3.0)].map(|square| square.to_path(0.1));
        let both: BezPath = squares.iter().flatten().collect();
        for (rule, area) in [(FillRule::NonZero, 7.0), (FillRule::EvenOdd, 6.0)] {
            assert!((Region::wound(&both, rule, Engine::Sweep).unwrap().0.area().abs() - area).abs() < 1e-6);
            assert!((by_polygons(&both, rule).0.area().abs() - area).abs() < 1e-6);
        }
        let [a, b] = squares.map(|square| Region::wound(&square, FillRule::NonZero, Engine::Sweep).unwrap());
        assert!((a.intersection(&b).unwrap().0.area().abs() - 1.0).abs() < 1e-6);
        for engine in [Engine::Sweep, Engine::Polygons] {
            assert!((a.without(&b, engine).unwrap().0.area().abs() - 3.0).abs() < 1e-6);
        }
        assert!(a.0.area() * by_polygons(&a.0, FillRule::NonZero).0.area() > 0.0, "both must wind the same way");
    }
}
