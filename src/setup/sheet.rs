//! The extent of the stock, and the areas that the tool must stay out of.

use kurbo::{Point, Rect};

use crate::path::Segment;

#[derive(Clone, Debug, Default)]
pub(crate) struct Sheet {
    /// `None` if the stock is assumed to extend beyond the job on all sides, and to be held there.
    pub(crate) bounds: Option<Rect>,
    pub(crate) keep_outs: Vec<Rect>,
    /// The height above the stock at which a mill clears the keep-outs, if the user has said so.
    pub(crate) clear_height: Option<f64>,
}

impl Sheet {
    /// Returns the index of a keep-out that a tool of this radius enters by more than `slack` on `segment`, and where.
    pub(crate) fn keep_out_on(&self, segment: &Segment, radius: f64, slack: f64) -> Option<(usize, Point)> {
        let contact = |(index, area): (usize, &Rect)| {
            let inset = slack.min(0.25 * area.size().min_side());
            Some((index, segment.contact_with(area.inflate(-inset, -inset), radius)?))
        };
        self.keep_outs.iter().enumerate().find_map(contact)
    }

    pub(crate) fn has_stock_at(&self, point: Point, slack: f64) -> bool {
        self.bounds.is_none_or(|bounds| bounds.inflate(slack, slack).contains(point))
    }
}
