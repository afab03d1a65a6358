//! Short human-readable summaries of each report. They may change between releases; the JSON does not.

use std::fmt::{Display, Formatter, Result};

use crate::check::CheckReport;
use crate::diagnostic::mm;
use crate::diagnostic::{Notice, NoticeKind};
use crate::job::{CutReport, Deviation, Extent, Figures, FitReport, Info, LoosePiece, SheetReport, TimeSplit};
use crate::shrink::ShrinkReport;
use crate::words::{count, duration, number, quoted, size};

impl Display for Extent {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let [width, height, x, y] =
            [self.width, self.height, self.bounds[0], self.bounds[1]].map(|length| number(length, 3));
        writeln!(f, "size       {width} × {height} mm, from X{x} Y{y}")?;
        writeln!(f, "unit       {}", self.units.source)
    }
}

impl Display for SheetReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let percent = |share: f64| number(100.0 * share, 1);
        let size = self.size.map(|[width, height]| format!(", {} × {} mm", number(width, 3), number(height, 3)));
        write!(
            f,
            "sheet      {} of {}{}: {}",
            self.number,
            self.sheets,
            size.unwrap_or_default(),
            count(self.parts.len(), "part")
        )?;
        write!(f, " up to X{}", number(self.used_length, 1))?;
        if let Some(share) = self.share {
            write!(f, "; {} % used", percent(share))?;
        }
        match self.total_share.filter(|_| self.sheets > 1) {
            Some(share) => writeln!(f, ", and {} % of all sheets", percent(share)),
            None => writeln!(f),
        }
    }
}

impl Display for Deviation {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let position = if self.largest >= 5e-6 {
            format!(", at X{} Y{}", number(self.at[0], 3), number(self.at[1], 3))
        } else {
            String::new()
        };
        let largest = if self.largest.is_finite() {
            format!("{} at most", mm(self.largest))
        } else {
            "too large to measure".to_owned()
        };
        writeln!(f, "deviation  {largest}{position} (tolerance {})", mm(self.tolerance))
    }
}

/// Says what the deviation is measured from, if the contours were traced.
fn write_basis(f: &mut Formatter<'_>, notices: &[Notice]) -> Result {
    if notices.iter().any(|notice| notice.id == NoticeKind::Traced) {
        writeln!(f, "           from the traced outline, which is only as exact as its source")?;
    }
    Ok(())
}

fn moves(all: usize, arcs: usize, bytes: usize) -> String {
    format!("{all} ({}, {}) in {}", count(arcs, "arc"), count(all - arcs, "line"), size(bytes))
}

fn write_bounds(f: &mut Formatter<'_>, figures: &Figures) -> Result {
    let [x0, y0, z0, x1, y1, z1] = figures.bounds.map(|edge| number(edge, 3));
    writeln!(f, "bounds     X{x0} to {x1}, Y{y0} to {y1}, Z{z0} to {z1} mm")
}

fn write_loose(f: &mut Formatter<'_>, pieces: &[LoosePiece]) -> Result {
    let Some(first) = pieces.first() else { return Ok(()) };
    let parts = pieces.iter().filter(|piece| piece.is_part).count();
    let what = match (parts, pieces.len() - parts) {
        (0, others) => count(others, "piece"),
        (parts, 0) => count(parts, "part"),
        (parts, waste) => format!("{} and {} of waste", count(parts, "part"), count(waste, "piece")),
    };
    let which = if pieces.len() > 1 { "the first " } else { "" };
    writeln!(f, "loose      {what}, {which}cut free by line {}", first.line)
}

fn write_lengths(f: &mut Formatter<'_>, figures: &Figures, machine: &str) -> Result {
    let (cut, rapid) = (number(figures.cut_length, 1), number(figures.rapid_length, 1));
    writeln!(f, "length     {cut} mm of cuts and {rapid} mm of rapids")?;
    writeln!(f, "time       about {} on {}: {}", duration(figures.seconds), machine.escape_debug(), figures.time)
}

impl Display for TimeSplit {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "{} cutting", duration(self.cutting))?;
        let others = [(self.air, "feeding in air"), (self.rapids, "of rapids"), (self.dwells, "of dwells")];
        let mut shown = others.into_iter().filter(|(seconds, _)| seconds.round() > 0.0);
        shown.try_for_each(|(seconds, what)| write!(f, ", {} {what}", duration(seconds)))
    }
}

impl Display for CutReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let (program, lines) = (&self.program, self.lines_alone);
        self.sheet.iter().try_for_each(|sheet| sheet.fmt(f))?;
        write!(f, "{}", self.size)?;
        write_bounds(f, program)?;
        write!(f, "moves      {}", moves(program.moves, program.arcs, program.bytes))?;
        writeln!(f, "; lines alone would take about {} in {}", lines.moves, size(lines.bytes))?;
        write!(f, "{}", self.deviation)?;
        write_basis(f, &self.notices)?;
        if let Some(angle) = self.peak_engagement {
            writeln!(f, "engagement {}° at most", number(angle, 0))?;
        }
        write_lengths(f, program, &self.machine)?;
        for own in self.operations.iter().filter(|_| self.operations.len() > 1) {
            let tool = own.tool.map(|number| format!(", tool {number}")).unwrap_or_default();
            writeln!(f, "           {}{tool}, {}: {}", quoted(&own.name), duration(own.seconds), own.time)?;
        }
        write_loose(f, &self.loose_pieces)
    }
}

impl Display for FitReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        self.sheet.iter().try_for_each(|sheet| sheet.fmt(f))?;
        write!(
            f,
            "{}moves      {}, as {}\n{}",
            self.size,
            moves(self.moves, self.arcs, self.bytes),
            count(self.contours, "contour"),
            self.deviation
        )?;
        write_basis(f, &self.notices)
    }
}

impl Display for ShrinkReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let original = self.original;
        write!(
            f,
            "moves      {}; the original has {} in {}\n{}",
            moves(self.moves, self.arcs, self.bytes),
            original.moves,
            size(original.bytes),
            self.deviation
        )?;
        let (Some(machine), Some(time), Some(before)) = (&self.machine, self.time, self.original_seconds) else {
            return Ok(());
        };
        let (after, before) = (duration(time.total()), duration(before));
        writeln!(f, "time       about {after} on {}: {time}; the original takes {before}", machine.escape_debug())
    }
}

impl Display for CheckReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write_bounds(f, &self.program)?;
        writeln!(f, "moves      {}", moves(self.program.moves, self.program.arcs, self.program.bytes))?;
        write_lengths(f, &self.program, &self.machine)?;
        if let Some(deviation) = &self.deviation {
            deviation.fmt(f)?;
        }
        write_loose(f, &self.loose_pieces)?;
        let found = match (self.distinct_faults().len(), self.faults.len()) {
            (0, _) if self.unchecked_lines > 0 => "not known".to_owned(),
            (0, _) => "none".to_owned(),
            (distinct, all) if distinct < all => format!("{distinct}, found {all} times in all"),
            (distinct, _) => distinct.to_string(),
        };
        match self.unchecked_lines {
            0 => writeln!(f, "faults     {found}"),
            lines => writeln!(f, "faults     {found}; {} could not be checked", count(lines, "line")),
        }
    }
}

impl Display for Info {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        writeln!(f, "{}contours   {} closed, {} open", self.size, self.closed, self.open)?;
        for group in &self.layers {
            let points = if group.points > 0 { format!(", {}", count(group.points, "point")) } else { String::new() };
            let named = |what: &str, name: &Option<String>| {
                name.as_ref().map_or_else(String::new, |name| format!(", {what} {}", quoted(name)))
            };
            let (spot, line_type) = (named("spot colour", &group.spot), named("line type", &group.line_type));
            writeln!(
                f,
                "layer      {} in {}{spot}{line_type}: {} closed, {} open{points}",
                quoted(&group.layer),
                group.colour,
                group.closed,
                group.open
            )?;
        }
        Ok(())
    }
}
