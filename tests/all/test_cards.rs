//! Test cards and the kerf gauge.

use arcwright::job::{CardKind, Machine, TestCard, test_card};
use arcwright::kurbo::Rect;

use crate::support::machine::{Move, feeds};
use crate::support::{assert_near, assert_refused};

fn card(kind: CardKind, powers: &[f64], feeds: &[f64]) -> TestCard {
    let mut card = TestCard::default();
    (card.kind, card.powers, card.feeds, card.label_power) = (Some(kind), powers.to_vec(), feeds.to_vec(), Some(5.0));
    card
}

/// Returns the lit moves of the labels, and those of the rest.
fn burnt(card: &TestCard, machine: &str) -> (Vec<Move>, Vec<Move>) {
    let program = test_card(card, &Machine::named(machine).unwrap()).unwrap();
    assert!(program.report().notices.is_empty(), "{:?}", program.report().notices);
    assert!(program.report().program.bounds[..2].iter().all(|least| *least >= 0.0));
    feeds(program.text()).into_iter().filter(|step| step.power > 0.0).partition(|step| step.power == 50.0)
}

fn bounds(moves: &[Move]) -> Rect {
    moves.iter().map(|step| Rect::from_points(step.start(), step.end())).reduce(|a, b| a.union(b)).unwrap()
}

#[test]
fn feeds_run_across_and_powers_down_and_the_weakest_cell_runs_first() {
    for kind in [CardKind::Cut, CardKind::Score, CardKind::Fill] {
        let (labels, cells) = burnt(&card(kind, &[80.0, 30.0], &[500.0, 6000.0, 1000.0]), "grbl-laser");
        let cells: Vec<&[Move]> = cells.chunk_by(|a, b| (a.power, a.feed) == (b.power, b.feed)).collect();
        let order: Vec<[f64; 2]> = cells.iter().map(|cell| [cell[0].power / 10.0, cell[0].feed]).collect();
        assert_eq!(
            order,
            [[30.0, 6000.0], [80.0, 6000.0], [30.0, 1000.0], [30.0, 500.0], [80.0, 1000.0], [80.0, 500.0]]
        );
        for (one, other) in cells.iter().flat_map(|one| cells.iter().map(move |other| (one, other))) {
            let (here, there) = (bounds(one).center(), bounds(other).center());
            assert_eq!(one[0].feed < other[0].feed, here.x < there.x - 10.0);
            assert_eq!(one[0].power < other[0].power, here.y > there.y + 10.0);
        }
        for cell in cells.iter().map(|cell| bounds(cell)) {
            assert_near(cell.width(), 10.0, 0.01);
            assert!(labels.iter().all(|step| !cell.contains(step.end())));
            assert!(labels.iter().any(|step| (cell.x0..cell.x1).contains(&step.to[0])));
            assert!(labels.iter().any(|step| (cell.y0..cell.y1).contains(&step.to[1])));
        }
    }
}

#[test]
fn a_kerf_gauge_has_ten_cuts_across_it_and_its_frame_comes_last() {
    let (_, cuts) = burnt(&card(CardKind::Kerf, &[90.0], &[]), "grbl-laser");
    let is_across = |step: &&Move| step.from[0] == step.to[0];
    assert_eq!((cuts.iter().filter(is_across).count(), cuts[..8].iter().filter(is_across).count()), (10, 8));
    assert_near(bounds(&cuts).width(), 90.0, 1e-9);
}

#[test]
fn the_default_cards_suit_every_laser_and_others_are_refused() {
    for machine in ["marlin-laser", "duet-laser", "smoothieware"] {
        for kind in [CardKind::Cut, CardKind::Fill, CardKind::Kerf] {
            burnt(&card(kind, &[], &[]), machine);
        }
    }
    let made = |card: TestCard, machine: &str| test_card(&card, &Machine::named(machine).unwrap());
    assert_refused(made(TestCard::default(), "grbl-mill"), "a test card is for a laser");
    assert_refused(made(card(CardKind::Kerf, &[50.0, 60.0], &[]), "grbl-laser"), "at most 1");
    assert_refused(made(card(CardKind::Cut, &[150.0], &[]), "grbl-laser"), "--powers");
}
