use std::f64::consts::{PI, TAU};

use arcwright::drawing::{Colour, Drawing};
use arcwright::job::{Converted, Format, Geometry, Shaping, convert};
use arcwright::{Error, Progress};

use crate::require;
use crate::support::measure::{distance, flattened};
use crate::support::shapes::{self, chain, circle, dumbbell, polyline, rectangle};
use crate::support::{assert_bounds, assert_near, drawing_of, for_seeds, of_kind, read, read_sample};

fn try_convert(drawing: &Drawing, format: Format, shape: impl FnOnce(&mut Shaping)) -> Result<Converted, Error> {
    let mut shaping = Shaping::default();
    shape(&mut shaping);
    convert(drawing, &Geometry::default(), &shaping, format, &Progress::default())
}

fn shaped(drawing: &Drawing, shape: impl FnOnce(&mut Shaping)) -> Drawing {
    read(try_convert(drawing, Format::Dxf, shape).unwrap().bytes())
}

fn lengths(drawing: &Drawing) -> Vec<f64> {
    let mut lengths: Vec<f64> =
        drawing.contours().iter().map(|contour| chain(contour.curves().to_vec()).length()).collect();
    lengths.sort_by(f64::total_cmp);
    lengths
}

#[test]
fn every_format_reads_back_with_its_layers_and_colours() {
    let source = read_sample("bracket.dxf");
    for format in [Format::Dxf, Format::DxfR12, Format::Svg, Format::Json] {
        let bytes = try_convert(&source, format, |_| ()).unwrap().bytes().to_vec();
        assert_eq!(bytes, try_convert(&source, format, |_| ()).unwrap().bytes());
        let again = read(&bytes);
        assert_bounds(again.bounds(), [5.0, 5.0, 105.0, 105.0]);
        let mut pens: Vec<String> = again
            .contours()
            .iter()
            .filter(|contour| contour.is_closed())
            .map(|contour| format!("{} {}", contour.layer(), contour.colour()))
            .collect();
        assert_eq!(pens.len(), 7);
        pens.dedup();
        assert_eq!(pens, ["holes #0000ff", "outline #ff0000"]);
    }
    let text = |format| String::from_utf8(try_convert(&source, format, |_| ()).unwrap().bytes().to_vec()).unwrap();
    assert_eq!(
        (text(Format::Dxf).matches("\nLWPOLYLINE").count(), text(Format::DxfR12).matches("\nPOLYLINE").count()),
        (7, 7)
    );
    assert!(text(Format::Dxf).contains("AC1015") && text(Format::DxfR12).contains("AC1009"));
    assert!(
        text(Format::Svg)
            .split(" d=\"")
            .skip(1)
            .flat_map(|rest| rest.split('"').next().unwrap().matches(char::is_alphabetic))
            .all(|letter| "MLAZ".contains(letter))
    );
}

#[test]
fn a_layers_name_stays_text() {
    let (name, mut drawing) = ("a\"/><x>&\n0\nEOF Größe", Drawing::default());
    drawing.add(circle(5.0, 5.0, 3.0), name, Colour([1, 2, 3]));
    for (format, kept) in [
        (Format::Svg, name),
        (Format::Json, name),
        (Format::Dxf, "a____x_&_0_EOF Größe"),
        (Format::DxfR12, "a____x___0_EOF_Gr__e"),
    ] {
        let converted = try_convert(&drawing, format, |_| ()).unwrap();
        assert_eq!(read(converted.bytes()).contours()[0].layer(), kept);
        assert_eq!(of_kind(&converted.report().notices, "renamed").len(), usize::from(kept != name));
    }
}

#[test]
fn a_positive_offset_grows_the_material_and_an_offset_of_it_comes_back() {
    let washer = drawing_of(&[circle(0.0, 0.0, 10.0), circle(0.0, 0.0, 5.0)]);
    let grown = lengths(&shaped(&washer, |shaping| shaping.offset = Some(1.0)));
    assert_near((grown[0] - 4.0 * TAU).abs() + (grown[1] - 11.0 * TAU).abs(), 0.0, 1e-5);
    let grown = shaped(&drawing_of(&[dumbbell(4.0)]), |shaping| shaping.offset = Some(2.0));
    let back = shaped(&grown, |shaping| shaping.offset = Some(-2.0));
    // The outside corners are sharp again, and the four inside ones have been filled to the radius.
    assert_near(lengths(&back)[0], dumbbell(4.0).length() - 4.0 * (4.0 - PI), 1e-3);
    assert_eq!(back.contours()[0].curves().len(), 16);
}

#[test]
fn a_slot_has_round_ends_and_a_closed_path_two_walls() {
    assert_near(
        lengths(&shaped(&drawing_of(&[polyline(&[(0., 0.), (20., 0.)])]), |shaping| shaping.slot = Some(4.0)))[0],
        40.0 + 4.0 * PI,
        1e-5,
    );
    let walls = lengths(&shaped(&drawing_of(&[rectangle(0., 0., 20., 10.)]), |shaping| shaping.slot = Some(2.0)));
    assert_near((walls[0] - 52.0).abs() + (walls[1] - 60.0 - TAU).abs(), 0.0, 1e-5);
    for_seeds(60, |random| {
        let curve = if random.bool() {
            shapes::tangle(random)
        } else {
            arcwright::curve::Curve::from(shapes::awkward_cubic(random))
                .transformed(arcwright::kurbo::Affine::scale(30.0))
        };
        let (width, source) = (shapes::between(random, 0.2, 8.0), [flattened(&curve, 3e-4)]);
        let slot = read(
            try_convert(&drawing_of(&[curve]), Format::Json, |shaping| shaping.slot = Some(width))
                .map_err(|error| error.to_string())?
                .bytes(),
        );
        let mut middles = slot.contours().iter().flat_map(|contour| contour.curves()).map(|curve| curve.point(0.4));
        require!(
            middles.all(|point| (distance([point.x, point.y, 0.0], &source) - 0.5 * width).abs() < 0.0104),
            "it strays"
        );
        Ok(())
    });
}

#[test]
fn rounding_puts_a_tangent_arc_at_each_corner_and_cusp() {
    assert_near(
        lengths(&shaped(&drawing_of(&[rectangle(0., 0., 20., 10.)]), |shaping| shaping.round = Some(5.0)))[0],
        20.0 + 10.0 * PI,
        1e-6,
    );
    let cramped =
        try_convert(&drawing_of(&[rectangle(0., 0., 20., 2.)]), Format::Svg, |shaping| shaping.round = Some(5.0))
            .unwrap();
    assert_eq!(of_kind(&cramped.report().notices, "tight-corner").len(), 4);
    let smooth =
        shaped(&read_sample("lettering.svg"), |shaping| (shaping.offset, shaping.round) = (Some(0.4), Some(0.3)));
    for curves in smooth.contours().iter().map(|contour| contour.curves()) {
        assert!(
            curves.iter().zip(curves.iter().cycle().skip(1)).all(|(a, b)| a.tangent(1.0).dot(b.tangent(0.0)) > 0.9999)
        );
    }
}
