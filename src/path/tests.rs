use std::f64::consts::PI;

use super::*;

fn random_segment(random: &mut fastrand::Rng) -> Segment {
    let mut point = || Point::new(random.f64() * 10.0, random.f64() * 10.0);
    let (start, end) = (point(), point());
    let bulge = [0.0, 1.0, 1e-9, random.f64() * 2.0 - 1.0, random.f64() * 0.2 - 0.1][random.usize(0..5)];
    Segment::with_bulge(start, end, bulge)
}

fn samples(segment: &Segment) -> Vec<Point> {
    (0..=400).map(|step| segment.point_along(segment.length() * f64::from(step) / 400.0)).collect()
}

#[test]
fn a_quarter_circle_has_its_known_measures() {
    let arc = Segment::leaving(Point::new(2.0, 0.0), Vec2::new(0.0, 1.0), Point::new(0.0, 2.0));
    assert!((arc.length() - PI).abs() < 1e-12);
    assert!(arc.centre().unwrap().distance(Point::ZERO) < 1e-12);
    assert!((arc.bulge() - (PI / 8.0).tan()).abs() < 1e-12);
    assert!((arc.side_distance(Point::new(3.0, 4.0)) + 3.0).abs() < 1e-12);
    assert!((arc.distance(Point::new(2.0, -1.0)) - 1.0).abs() < 1e-12);
    assert!((arc.area(Point::ZERO) - PI).abs() < 1e-12);
}

#[test]
fn distances_and_bounds_agree_with_sampling() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let (a, b) = (random_segment(&mut random), random_segment(&mut random));
        let points = samples(&a);
        let distances: Vec<f64> = points.iter().map(|point| b.distance(*point)).collect();
        let least = distances.iter().copied().fold(f64::MAX, f64::min);
        let nearest = a.nearest_to(&b).0;
        assert!(nearest <= least + 1e-9 && least - nearest < 0.03, "{a:?} {b:?}");
        let sampled = points.iter().fold(Rect::from_points(a.start, a.end), |all, point| all.union_pt(*point));
        assert!(
            a.bounds().inflate(1e-9, 1e-9).contains_rect(sampled)
                && sampled.inflate(1e-3, 1e-3).contains_rect(a.bounds())
        );
        let direct = samples(&b).iter().map(|point| point.distance(a.start)).fold(f64::MAX, f64::min);
        assert!((direct - b.distance(a.start)).abs() < 0.03);
        for crossing in a.crossings(&b) {
            assert!(a.distance(crossing) < 1e-7 && b.distance(crossing) < 1e-7);
        }
    }
}

#[test]
fn the_farthest_point_of_a_neighbour_is_exact() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..3000 {
        let a = random_segment(&mut random);
        let mut nudge = || (random.f64() - 0.5) * 0.05 * a.chord();
        let b = Segment::with_bulge(
            a.start + (nudge(), nudge()),
            a.end + (nudge(), nudge()),
            (a.bulge() + 0.1 * nudge()).clamp(-1.0, 1.0),
        );
        let sampled = samples(&a).iter().map(|point| b.distance(*point)).fold(0.0, f64::max);
        let exact = a.farthest_from(&b).0;
        assert!(exact >= sampled - 1e-9 && exact < sampled + 1e-4, "{exact} {sampled}");
    }
}

#[test]
fn a_segment_of_no_length_is_no_farther_than_its_point() {
    let arc = Segment::with_bulge(Point::new(0.0, 4.0), Point::new(-4.0, 0.0), 0.4);
    let (nothing, _) = Segment::line(arc.end, Point::new(-4.0, -9.0)).split_at(arc.end);
    assert!(nothing.farthest_from(&arc).0 < 1e-12);
}

#[test]
fn a_circle_winds_once_about_its_centre() {
    for radial in [Vec2::new(1.0, 0.0), Vec2::new(0.0, 1.0), Vec2::new(-0.6, 0.8)] {
        let circle = ArcPath::circle(Point::ZERO, radial);
        assert_eq!(circle.winding(Point::ZERO), 1);
        assert_eq!(circle.winding(Point::new(-2.0, 0.0)), 0);
        assert_eq!(circle.reversed().winding(Point::new(0.1, 0.5)), -1);
    }
}

#[test]
fn the_index_finds_what_a_scan_finds() {
    let mut random = fastrand::Rng::with_seed(3);
    for count in [1, 2, 9, 300] {
        let index = SegmentIndex::new((0..count).map(|_| random_segment(&mut random)).collect());
        for _ in 0..100 {
            let point = Point::new(random.f64() * 30.0 - 10.0, random.f64() * 30.0 - 10.0);
            let scanned = index.segments.iter().map(|segment| segment.distance(point)).fold(f64::MAX, f64::min);
            assert_eq!(index.distance(point), scanned);
            assert!(
                index.any_within(point, scanned * 1.001).is_some()
                    && index.any_within(point, scanned * 0.999).is_none()
            );
        }
    }
}

#[test]
fn tidying_unites_a_circle_and_a_split_side() {
    let quarters: Vec<_> =
        (0..4).map(|turn| (Vec2::from_angle(f64::from(turn) * PI / 2.0).to_point(), (PI / 8.0).tan())).collect();
    assert_eq!(ArcPath::from_bulges(&quarters, true).tidied(1e-6).segments.len(), 2);
    let square = [(5.0, 0.0), (10.0, 0.0), (10.0, 10.0), (0.0, 10.0), (0.0, 0.0)].map(|point| (point.into(), 0.0));
    assert_eq!(ArcPath::from_bulges(&square, true).tidied(1e-6).segments.len(), 4);
}

#[test]
fn nesting_counts_parts_holes_and_islands() {
    let circles = [1.0, 3.0, 2.0].map(|radius| ArcPath::circle(Point::ZERO, Vec2::new(radius, 0.0)));
    let apart = ArcPath::circle(Point::new(2.7, 2.7), Vec2::new(0.2, 0.0));
    let found = parents(&[&circles[0], &circles[1], &circles[2], &apart], 0.0);
    assert_eq!(found, [Some(2), None, Some(1), None]);
    assert_eq!(depths(&found), [2, 0, 1, 0]);
}
