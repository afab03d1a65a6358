//! Arranging parts by their bounding boxes, in columns from the left of each sheet.

use kurbo::{Point, Rect, Size};

use super::request::{FIT_SLACK, Position, Refusal, Request};
use super::silhouette::rotation;

/// The choice between the allowed angles at which a part fits.
#[derive(Clone, Copy)]
pub(super) enum Stance {
    AsDrawn,
    Narrow,
    Flat,
}

struct Column {
    x: f64,
    width: f64,
    /// The least Y that is not yet taken.
    top: f64,
}

struct Columns<'a> {
    request: &'a Request,
    /// The keep-outs and the pinned parts, grown by the gap.
    obstacles: Vec<Rect>,
    columns: Vec<Column>,
}

impl<'a> Columns<'a> {
    fn of_sheet(request: &'a Request, sheet: usize) -> Self {
        let pinned = request.pinned.iter().filter(|(own, _)| *own == sheet).map(|(_, silhouette)| silhouette.bounds());
        let obstacles =
            request.keep_outs.iter().copied().chain(pinned).map(|rect| rect.inflate(request.gap, request.gap));
        Self { request, obstacles: obstacles.collect(), columns: Vec::new() }
    }

    /// Returns the lowest free corner for a box, on the vertical line through `corner` and no lower.
    fn lowest_free(&self, mut corner: Point, size: Size) -> Option<Point> {
        let blocks = |obstacle: &Rect, corner: Point| {
            obstacle.inflate(-FIT_SLACK, -FIT_SLACK).overlaps(Rect::from_origin_size(corner, size))
        };
        while let Some(obstacle) = self.obstacles.iter().find(|obstacle| blocks(obstacle, corner)) {
            corner.y = obstacle.y1;
        }
        let area = self.request.area;
        (corner.y + size.height <= area.y1 + FIT_SLACK && corner.x + size.width <= area.x1 + FIT_SLACK)
            .then_some(corner)
    }

    /// Takes room for a box in the first column that has it, or in a new one. Returns the box's corner.
    fn take(&mut self, size: Size) -> Option<Point> {
        let Request { area, gap, .. } = *self.request;
        let in_column = |(index, column): (usize, &Column)| {
            let corner = self.lowest_free(Point::new(column.x, column.top), size)?;
            (size.width <= column.width + FIT_SLACK).then_some((index, corner))
        };
        if let Some((index, corner)) = self.columns.iter().enumerate().find_map(in_column) {
            self.columns[index].top = corner.y + size.height + gap;
            return Some(corner);
        }
        let first = self.columns.last().map_or(area.x0, |last| last.x + last.width + gap);
        let mut starts: Vec<f64> =
            self.obstacles.iter().map(|obstacle| obstacle.x1).filter(|x| *x > first).chain([first]).collect();
        starts.sort_by(f64::total_cmp);
        let corner = starts.into_iter().find_map(|x| self.lowest_free(Point::new(x, area.y0), size))?;
        self.columns.push(Column { x: corner.x, width: size.width, top: corner.y + size.height + gap });
        Some(corner)
    }
}

/// Arranges the parts in columns, the widest first. A part is turned only if it would not fit otherwise.
pub(crate) fn in_grid(request: &Request) -> Result<Vec<Position>, Refusal> {
    in_columns(request, Stance::AsDrawn)
}

pub(super) fn in_columns(request: &Request, stance: Stance) -> Result<Vec<Position>, Refusal> {
    let mut boxes: Vec<(usize, f64, Rect)> = Vec::new();
    for (index, demand) in request.demands.iter().enumerate().filter(|(_, demand)| demand.copies > 0) {
        let angles = request.angles(&demand.silhouette);
        let turned = |degrees: &f64| (index, *degrees, demand.silhouette.bounds_after(rotation(*degrees)));
        let cost = |(.., bounds): &(usize, f64, Rect)| match stance {
            Stance::AsDrawn => 0.0,
            Stance::Narrow => bounds.width(),
            Stance::Flat => bounds.height(),
        };
        let as_drawn = Some(turned(&0.0)).filter(|(.., bounds)| request.has_room_for(bounds.size()));
        let candidates = as_drawn.into_iter().chain(angles.all[..angles.square].iter().map(turned));
        let best = candidates.reduce(|best, own| if cost(&own) < cost(&best) - FIT_SLACK { own } else { best });
        boxes.push(best.ok_or(Refusal::TooLarge(index))?);
    }
    boxes.sort_by(|a, b| b.2.width().total_cmp(&a.2.width()));
    let last_pinned = request.pinned.iter().map(|(sheet, _)| *sheet).max();
    let mut sheets: Vec<Columns> = Vec::new();
    let mut positions: Vec<Position> = Vec::new();
    for (demand, degrees, bounds) in boxes {
        let (mut sheet, mut left) = (0, request.demands[demand].copies);
        while left > 0 {
            let is_new = sheet == sheets.len();
            if is_new {
                sheets.push(Columns::of_sheet(request, sheet));
            }
            match sheets[sheet].take(bounds.size()) {
                Some(corner) => {
                    positions.push(Position { demand, sheet, degrees, shift: corner - bounds.origin() });
                    left -= 1;
                }
                None if is_new && Some(sheet) > last_pinned => return Err(Refusal::Blocked(demand)),
                None => sheet += 1,
            }
        }
    }
    Ok(positions)
}
