//! JSON drawings, and bare iModel JSON curve fragments. docs/json.md gives the format.

use kurbo::{Affine, Line, Point, Vec2};
use serde_json::{Map, Value};

use super::{OUT_OF_RANGE, is_in_range};
use crate::choices::Choices;
use crate::curve::{Bezier, Curve, EllipticArc, LineString, Spline};
use crate::drawing::{Colour, Contour, ContourStyle, DEFAULT_LAYER, Drawing, ReadOptions, Units};
use crate::error::{Error, Result};
use crate::export::{JSON_FORMAT, JSON_VERSION};
use crate::path::Segment;
use crate::units::Unit;
use crate::words::{quoted, suggestion};

/// The maximum file size. The whole document is in memory while it is read, at about 20 times its size.
const MOST_BYTES: usize = 32 << 20;
/// Heights that differ by less than this are in the same plane.
const LEVEL: f64 = 1e-9;
/// The longest sweep of an arc, in degrees.
const LONGEST_SWEEP: f64 = 3600.0;
const CURVES: [&str; 7] = ["lineSegment", "lineString", "arc", "bcurve", "bezier", "spline", "through"];
/// iModel collections of connected curves (`CHAINS`), and those that only group curves (`BAGS`).
const CHAINS: [&str; 2] = ["path", "loop"];
const BAGS: [&str; 4] = ["parityRegion", "unionRegion", "bagOfCurves", "bagofCurves"];

/// A result whose error is a message, to which each level of the file prefixes its location.
type Parsed<T> = std::result::Result<T, String>;

pub(super) fn read(bytes: &[u8], options: &ReadOptions) -> Result<Drawing> {
    if bytes.len() > MOST_BYTES {
        return Err(Error::input("a JSON drawing is limited to 32 MB"));
    }
    let root: Value = serde_json::from_str(&crate::text::decode(bytes, |_| None))
        .map_err(|error| Error::at_line(error.line(), format!("invalid JSON: {error}")))?;
    let mut drawing = Drawing::empty(super::units_assumed());
    let is_own = ["format", "version", "contours"].iter().any(|key| root.get(key).is_some());
    let declared = if is_own { own_format(&root, &mut drawing) } else { fragments(&root, &mut drawing).map(|()| None) };
    match (options.input_units, declared.map_err(Error::input)?) {
        (Some(unit), _) => drawing.units = super::units_as_asked(unit),
        (None, Some(unit)) => {
            drawing.units = Units::new(unit.millimetres(), format!("{}, from the file", unit.name()), &["input-units"])
        }
        (None, None) => drawing.notices.push(super::no_unit_notice()),
    }
    drawing.transform(Affine::scale(drawing.units.mm_per_unit));
    Ok(drawing)
}

fn object<'a>(value: &'a Value, keys: &[&str]) -> Parsed<&'a Map<String, Value>> {
    let map = value.as_object().ok_or("expected an object")?;
    match map.keys().find(|key| !keys.contains(&key.as_str())) {
        Some(key) => Err(format!("unknown key {}{}", quoted(key), suggestion(key, keys.iter().copied()))),
        None => Ok(map),
    }
}

fn field<'a, T>(
    map: &'a Map<String, Value>,
    key: &str,
    parse: impl FnOnce(&'a Value) -> Parsed<T>,
) -> Parsed<Option<T>> {
    map.get(key).filter(|value| !value.is_null()).map(parse).transpose().map_err(|cause| format!("{key}: {cause}"))
}

fn needed<'a, T>(map: &'a Map<String, Value>, key: &str, parse: impl FnOnce(&'a Value) -> Parsed<T>) -> Parsed<T> {
    field(map, key, parse)?.ok_or_else(|| format!("{} is missing", quoted(key)))
}

/// Parses each item of a list; an error names it as `noun` and its number from 1.
fn list<T>(value: &Value, noun: &str, mut parse: impl FnMut(&Value) -> Parsed<T>) -> Parsed<Vec<T>> {
    let items = value.as_array().ok_or("expected a list")?;
    items
        .iter()
        .enumerate()
        .map(|(index, item)| parse(item).map_err(|cause| format!("{noun} {}: {cause}", index + 1)))
        .collect()
}

fn plain<T: serde::de::DeserializeOwned>(value: &Value) -> Parsed<T> {
    // serde names the Rust type, which means nothing to the file's author.
    T::deserialize(value).map_err(|error| error.to_string().replace("expected f64", "expected a number"))
}

/// Parses a whole number, which scripts write as `4` or `4.0`.
fn whole(value: &Value) -> Parsed<u64> {
    let number = value.as_f64().filter(|number| number.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(number));
    number.map(|number| number as u64).ok_or_else(|| "expected a whole number".to_owned())
}

fn own_format(root: &Value, drawing: &mut Drawing) -> Parsed<Option<Unit>> {
    match root.get("version").and_then(|version| whole(version).ok()) {
        Some(JSON_VERSION) => {}
        Some(version) => {
            return Err(format!(
                "this drawing has format version {version}, and this arcwright reads version {JSON_VERSION}"
            ));
        }
        None => return Err(format!("a JSON drawing needs \"version\": {JSON_VERSION}")),
    }
    let root = object(root, &["format", "version", "units", "contours", "points"])?;
    if field(root, "format", plain::<String>)?.is_some_and(|format| format != JSON_FORMAT) {
        return Err(format!("\"format\" must be \"{JSON_FORMAT}\""));
    }
    let style = |map: &Map<String, Value>| -> Parsed<ContourStyle> {
        Ok(ContourStyle {
            is_image: false,
            layer: field(map, "layer", plain::<String>)?.as_deref().unwrap_or(DEFAULT_LAYER).into(),
            colour: field(map, "colour", plain::<Colour>)?.unwrap_or_default(),
            spot: field(map, "spot", plain::<String>)?.map(Into::into),
            line_type: field(map, "lineType", plain::<String>)?.map(Into::into),
        })
    };
    let contour = |value: &Value| -> Parsed<Vec<Contour>> {
        let map = object(value, &["layer", "colour", "spot", "lineType", "closed", "curves"])?;
        let curves = list(map.get("curves").ok_or("\"curves\" is missing")?, "curve", curve)?;
        let mut contours = Contour::unbroken(curves, &style(map)?);
        match (field(map, "closed", plain::<bool>)?, &mut contours[..]) {
            (Some(true), [only]) => only.close(),
            (Some(true), [first, second, ..]) => {
                return Err(format!("marked as closed, but has a gap from {} to {}", first.end(), second.start()));
            }
            _ => {}
        }
        Ok(contours)
    };
    let point = |value: &Value| -> Parsed<(Point, ContourStyle)> {
        let map = object(value, &["layer", "colour", "at"])?;
        Ok((needed(map, "at", coordinates)?.point, style(map)?))
    };
    drawing.contours =
        root.get("contours").map_or(Ok(Vec::new()), |contours| list(contours, "contour", contour))?.concat();
    drawing.points = root.get("points").map_or(Ok(Vec::new()), |points| list(points, "point", point))?;
    field(root, "units", |units| plain(&Value::from(plain::<String>(units)?.trim().to_lowercase())))
}

fn fragments(value: &Value, drawing: &mut Drawing) -> Parsed<()> {
    if let Some(items) = value.is_array().then_some(value).or_else(|| BAGS.iter().find_map(|bag| value.get(bag))) {
        return list(items, "curve", |item| fragments(item, drawing)).map(drop);
    }
    let curves = CHAINS
        .iter()
        .find_map(|chain| value.get(chain))
        .map_or_else(|| curve(value).map(|only| vec![only]), |links| list(links, "curve", curve))?;
    drawing.contours.extend(Contour::unbroken(curves, &ContourStyle::new(DEFAULT_LAYER, Colour::default())));
    Ok(())
}

#[derive(Clone, Copy)]
struct Coordinates {
    point: Point,
    height: f64,
    weight: f64,
}

/// Parses `[x, y]`, `[x, y, z]`, `{"x": …, "y": …}`, or iModel's weighted `[wx, wy, wz, w]`.
fn coordinates(value: &Value) -> Parsed<Coordinates> {
    let numbers: Vec<f64> = match value {
        Value::Object(_) => {
            let map = object(value, &["x", "y", "z"])?;
            ["x", "y", "z"]
                .iter()
                .map(|key| field(map, key, plain::<f64>).map(Option::unwrap_or_default))
                .collect::<Parsed<_>>()?
        }
        _ => plain(value)?,
    };
    let (x, y, z, weight) = match numbers[..] {
        [x, y] => (x, y, 0.0, 1.0),
        [x, y, z] => (x, y, z, 1.0),
        [x, y, z, weight] if weight > 0.0 => (x, y, z, weight),
        [_, _, _, weight] => return Err(format!("the weight is {weight}, and weights must be positive")),
        _ => return Err(format!("a point needs 2 to 4 numbers, not {}", numbers.len())),
    };
    let point = Point::new(x / weight, y / weight);
    if point.to_vec2().hypot() <= super::FARTHEST {
        Ok(Coordinates { point, height: z / weight, weight })
    } else {
        Err(OUT_OF_RANGE.to_owned())
    }
}

/// Parses points that all have the same Z. Returns them without the Z, and their weights.
fn flat_points(value: &Value) -> Parsed<(Vec<Point>, Vec<f64>)> {
    let all = list(value, "point", coordinates)?;
    match all.iter().position(|other| (other.height - all[0].height).abs() > LEVEL * (1.0 + all[0].height.abs())) {
        Some(index) => Err(format!(
            "the curve is not flat: point {} has Z {}, and the first has {}",
            index + 1,
            all[index].height,
            all[0].height
        )),
        None => Ok(all.iter().map(|each| (each.point, each.weight)).unzip()),
    }
}

fn flat_vector(value: &Value) -> Parsed<Vec2> {
    let Coordinates { point, height, .. } = coordinates(value)?;
    if height.abs() <= LEVEL * point.to_vec2().hypot() {
        Ok(point.to_vec2())
    } else {
        Err(format!("the curve is not flat: its Z is {height}"))
    }
}

fn curve(value: &Value) -> Parsed<Curve> {
    let map = object(value, &CURVES)?;
    let (kind, data) = map
        .iter()
        .next()
        .filter(|_| map.len() == 1)
        .ok_or_else(|| format!("a curve needs exactly one of the keys {}", CURVES.join(", ")))?;
    let made = curve_of_kind(kind, data)
        .and_then(|curve| if is_in_range(&curve) { Ok(curve) } else { Err(OUT_OF_RANGE.to_owned()) });
    made.map_err(|cause| format!("{kind}: {cause}"))
}

fn curve_of_kind(kind: &str, data: &Value) -> Parsed<Curve> {
    let made: Result<Curve> = match kind {
        "lineSegment" => match flat_points(data)?.0[..] {
            [start, end] => Ok(Line::new(start, end).into()),
            ref points => return Err(format!("a segment needs 2 points, not {}", points.len())),
        },
        "lineString" => LineString::new(flat_points(data)?.0).map(Curve::from),
        "bezier" => Bezier::new(&flat_points(data)?.0).map(Curve::from),
        "arc" => Ok(arc(data)?.into()),
        "through" => {
            let map = object(data, &["points", "startDerivative", "endDerivative"])?;
            Spline::through(
                &needed(map, "points", flat_points)?.0,
                field(map, "startDerivative", flat_vector)?,
                field(map, "endDerivative", flat_vector)?,
            )
            .map(Curve::from)
        }
        _ => {
            let map = object(data, &["points", "weights", "knots", "order", "closed"])?;
            let ((points, weights), order) =
                (needed(map, "points", flat_points)?, needed(map, "order", whole)? as usize);
            let (weights, closed) =
                (field(map, "weights", plain)?.unwrap_or(weights), field(map, "closed", plain)? == Some(true));
            let knots: Vec<f64> = field(map, "knots", plain)?.unwrap_or_default();
            Spline::from_file(
                order,
                &points,
                &weights,
                if closed { without_wrap_knots(&knots, points.len(), order) } else { &knots },
                closed,
            )
            .map(Curve::from)
        }
    };
    made.map_err(|error| error.to_string())
}

/// Removes the extra knots that iModel writes at each end of a closed, clamped curve such as a circle. Such a curve is
/// written with all of its control points.
fn without_wrap_knots(knots: &[f64], points: usize, order: usize) -> &[f64] {
    let is_wrapped = order > 1 && order <= points && knots.len() + 1 == points + 2 * order;
    if is_wrapped {
        let (before, after) = (order / 2, order - 1 - order / 2);
        for (head, tail) in [(before, after), (after, before)] {
            let inner = &knots[head..knots.len() - tail];
            if inner[1] == inner[order - 1] && inner[inner.len() - 2] == inner[inner.len() - order] && order > 2 {
                return inner;
            }
        }
    }
    knots
}

fn arc(data: &Value) -> Parsed<EllipticArc> {
    if data.is_array() {
        let [start, between, end] = flat_points(data)?.0[..] else {
            return Err("an arc through points needs exactly 3 points".to_owned());
        };
        let bulge = (0.25 * Segment::through(start, between, end).sweep()).tan();
        return if (between - start).cross(end - between) == 0.0 {
            Err("the 3 points are collinear".to_owned())
        } else {
            Ok(EllipticArc::with_bulge(start, end, bulge))
        };
    }
    let map = object(data, &["center", "vectorX", "vectorY", "sweepStartEnd"])?;
    let degrees = |value: &Value| -> Parsed<[f64; 2]> {
        match value.get("radians") {
            Some(radians) => plain::<[f64; 2]>(radians).map(|angles| angles.map(f64::to_degrees)),
            None => plain(value.get("degrees").unwrap_or(value)),
        }
    };
    let [start, end] = field(map, "sweepStartEnd", degrees)?.unwrap_or([0.0, 360.0]);
    if !(0.0..=LONGEST_SWEEP).contains(&(end - start).abs()) {
        return Err(format!("the arc sweeps {}°, and the limit is {LONGEST_SWEEP}°", end - start));
    }
    let (u, v) = (needed(map, "vectorX", flat_vector)?, needed(map, "vectorY", flat_vector)?);
    Ok(EllipticArc::new(
        needed(map, "center", coordinates)?.point,
        u,
        v,
        start.to_radians(),
        (end - start).to_radians(),
    ))
}
