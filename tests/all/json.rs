use std::f64::consts::{PI, TAU};

use crate::support::{assert_bounds, assert_near, assert_refused, read, read_sample, try_read};

fn length(fragment: &str) -> f64 {
    read(fragment).contours().iter().flat_map(|contour| contour.curves()).map(|curve| curve.length()).sum()
}

#[test]
fn imodel_fragments_have_their_known_lengths() {
    let w = 0.5f64.sqrt();
    let cases = [
        (r#"{"lineSegment":[[0,0,2],[3,4,2]]}"#.to_owned(), 5.0),
        (r#"[{"lineString":[{"x":0,"y":0},{"x":4},[4,4]]},{"lineSegment":[[9,9],[9,10]]}]"#.to_owned(), 9.0),
        (r#"{"arc":{"center":[0,0,5],"vectorX":[4,0,0],"vectorY":[0,4,0],"sweepStartEnd":[90,-45]}}"#.to_owned(), 3.0 * PI),
        (r#"{"arc":[[1,0,0],[-1,0,0],[0,-1,0]]}"#.to_owned(), 1.5 * PI),
        (r#"{"loop":[{"arc":{"center":[0,0],"vectorX":[1,0],"vectorY":[0,1],"sweepStartEnd":[0,180]}},{"lineSegment":[[-1,0],[1,0]]}]}"#.to_owned(), PI + 2.0),
        (r#"{"bcurve":{"points":[[0,0,0],[1,0,0],[2,0,0],[7,0,0]],"knots":[0,0,0,0,1,1,1,1],"closed":false,"order":4}}"#.to_owned(), 7.0),
        (format!(r#"{{"bcurve":{{"points":[[1,0,3,1],[{w},{w},{},{w}],[0,1,3,1]],"knots":[0,0,1,1],"order":3}}}}"#, 3.0 * w), PI / 2.0),
        (r#"{"bcurve":{"points":[[0,0],[1,0],[1,1],[0,1]],"knots":[-1,0,1,2,3,4,5],"closed":true,"order":2}}"#.to_owned(), 4.0),
    ];
    cases.iter().for_each(|(fragment, expected)| assert_near(length(fragment), *expected, 1e-9));
    // A closed circle has all of its points, and a spare knot at each end.
    let s = 3f64.sqrt() / 2.0;
    let points =
        format!("[[1,0,0,1],[0.5,{s},0,0.5],[-0.5,{s},0,1],[-1,0,0,0.5],[-0.5,-{s},0,1],[0.5,-{s},0,0.5],[1,0,0,1]]");
    assert_near(
        length(&format!(
            r#"{{"bcurve":{{"points":{points},"knots":[-1,0,0,0,1,1,2,2,3,3,3,4],"closed":true,"order":3}}}}"#
        )),
        TAU,
        1e-9,
    );
}

#[test]
fn a_drawing_survives_json_with_every_kind_of_curve() {
    for name in ["bracket.dxf", "coaster.svg"] {
        let (drawing, again) = (read_sample(name), read(read_sample(name).to_json()));
        assert_eq!(drawing.contours().len(), again.contours().len());
        for (a, b) in drawing.contours().iter().zip(again.contours()) {
            assert_eq!((a.layer(), a.colour(), a.is_closed()), (b.layer(), b.colour(), b.is_closed()));
            a.curves()
                .iter()
                .zip(b.curves())
                .for_each(|(a, b)| assert_near(a.point(0.3).distance(b.point(0.3)), 0.0, 1e-9));
        }
    }
    let inches =
        r#"{"version":1,"units":"in","contours":[{"closed":true,"curves":[{"lineString":[[0,0],[2,0],[2,1]]}]}]}"#;
    assert_bounds(read(inches).bounds(), [0.0, 0.0, 50.8, 25.4]);
}

#[test]
fn an_error_names_the_curve() {
    let second =
        |curve: &str| format!(r#"{{"version":1,"contours":[{{"curves":[{{"lineSegment":[[0,0],[1,0]]}},{curve}]}}]}}"#);
    let cases = [
        (second(r#"{"lineString":[[0,0,0],[1,1,1]]}"#), "contour 1: curve 2: lineString: the curve is not flat"),
        (
            second(r#"{"arc":{"center":[0,0],"vectorX":[1,0,0],"vectorY":[0,0,1]}}"#),
            "curve 2: arc: vectorY: the curve is not flat",
        ),
        (
            second(r#"{"bcurve":{"points":[[0,0],[1,1],[2,0]],"knots":[0,0,1,1,1],"order":3}}"#),
            "curve 2: bcurve: 3 control points of order 3 need 6 or 4 knots, not 5",
        ),
        (
            second(r#"{"spline":{"points":[[0,0],[1,1]],"weights":[1,-1],"order":2}}"#),
            "curve 2: spline: weight 2 is -1",
        ),
        (second(r#"{"bezir":[[0,0],[1,1]]}"#), "did you mean \"bezier\"?"),
        (r#"{"version":2,"shapes":[]}"#.to_owned(), "format version 2"),
        ("{\n\"version\":1,,}".to_owned(), "line 2: invalid JSON"),
    ];
    cases.iter().for_each(|(text, words)| assert_refused(try_read(text), words));
}

#[test]
fn counts_may_have_a_point_and_units_any_case() {
    let drawing = |version: &str, order: &str| {
        format!(
            r#"{{"version":{version},"units":" CM","contours":[{{"curves":[{{"spline":{{"order":{order},"points":[[0,0],[3,4]]}}}}]}}]}}"#
        )
    };
    assert_near(length(&drawing("1.0", "2.0")), 50.0, 1e-9);
    assert_refused(try_read(drawing("1", "2.5")), "order: expected a whole number");
    assert_refused(try_read(drawing("1.5", "2")), "needs \"version\": 1");
}
