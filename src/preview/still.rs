//! The static SVG preview.

use std::collections::HashSet;
use std::fmt::Write as _;

use kurbo::{Affine, Point, Rect, Shape as _, Vec2};

use super::{Colouring, Drawn, Preview};
use crate::diagnostic::{Level, Notice};
use crate::export::{escaped, push_path_data};
use crate::path::Segment;
use crate::words::number;

const STYLE: &str = include_str!("page/still.css");
/// The picture's width, the greatest height of the drawing in it, its margin and its line spacing, in pixels.
const WIDTH: f64 = 960.0;
const TALLEST: f64 = 760.0;
const MARGIN: f64 = 44.0;
const LINE: f64 = 19.0;
/// Moves shorter than this, in pixels, get no mark at their joints, and strokes under this no arrow.
const MARKED: (f64, f64) = (6.0, 24.0);
/// The side, in pixels, of a grid cell that gets at most one start mark and one arrow.
const PATCH: f64 = 32.0;
/// A figure of more characters than this gets a line of its own.
const COLUMN: usize = 50;
/// The most notices, and the most characters of one, that are written out.
const LISTED: (usize, usize) = (12, 135);

struct Canvas {
    svg: String,
    /// The transform from millimetres to pixels, Y down, and its scale.
    map: Affine,
    scale: f64,
}

fn pixels(point: Point) -> String {
    format!("{} {}", number(point.x, 2), number(point.y, 2))
}

impl Canvas {
    fn path(&mut self, attributes: &str, data: &str) {
        if !data.is_empty() {
            _ = writeln!(self.svg, "<path {attributes} d=\"{data}\"/>");
        }
    }

    fn segments<'a>(&mut self, attributes: &str, segments: impl Iterator<Item = &'a Segment>) {
        let upright = Affine::FLIP_Y * self.map;
        let placed: Vec<Segment> =
            segments.map(|segment| segment.with_ends(upright * segment.start, upright * segment.end)).collect();
        let mut data = String::new();
        push_path_data(&mut data, &placed, 0.0, 3);
        self.path(attributes, &data);
    }

    fn text(&mut self, class: &str, at: Point, words: &str) {
        _ = writeln!(self.svg, "<text class=\"{class}\" x=\"{:.1}\" y=\"{:.1}\">{}</text>", at.x, at.y, escaped(words));
    }

    fn ring(&mut self, class: &str, at: Point, radius: f64) {
        _ = writeln!(self.svg, "<circle class=\"{class}\" cx=\"{:.2}\" cy=\"{:.2}\" r=\"{radius}\"/>", at.x, at.y);
    }
}

impl Preview {
    /// Returns a static picture, with its legend, statistics and notices below it.
    pub fn svg(&self, colouring: Colouring) -> String {
        let (cuts, mut all) = self.bounds();
        if all.inflate(0.5 * all.width(), 0.5 * all.height()).contains(Point::ZERO) {
            all = all.union_pt(Point::ZERO);
        }
        let scale = ((WIDTH - 2.0 * MARGIN) / all.width()).min(TALLEST / all.height()).min(1e6);
        let frame = Rect::new(0.0, 1.5 * MARGIN, WIDTH, 1.5 * MARGIN + all.height() * scale);
        let map = Affine::translate(frame.center().to_vec2())
            * Affine::scale_non_uniform(scale, -scale)
            * Affine::translate(-all.center().to_vec2());
        let mut canvas = Canvas { svg: String::new(), map, scale };
        canvas.text("title", Point::new(MARGIN, 0.7 * MARGIN), &self.title);
        _ = writeln!(
            canvas.svg,
            "<clipPath id=\"frame\"><rect y=\"{MARGIN}\" width=\"{WIDTH}\" height=\"{}\"/></clipPath><g clip-path=\"url(#frame)\">",
            frame.height() + MARGIN
        );
        self.draw_paths(&mut canvas, colouring);
        self.draw_marks(&mut canvas);
        canvas.svg += "</g>\n";
        let height = self.write_legend(&mut canvas, colouring, cuts, frame.y1 + MARGIN).ceil();
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\">\n<style>\n{STYLE}</style>\n\
             <rect class=\"paper\" width=\"100%\" height=\"100%\"/>\n{}</svg>\n",
            canvas.svg
        )
    }

    fn draw_paths(&self, canvas: &mut Canvas, colouring: Colouring) {
        let moves = |test: &dyn Fn(usize, &Drawn) -> bool| -> Vec<&Segment> {
            self.moves
                .iter()
                .enumerate()
                .filter(|(index, drawn)| !drawn.is_scan && test(*index, drawn))
                .map(|(_, drawn)| &drawn.segment)
                .collect()
        };
        for (class, area) in
            self.sheet.iter().map(|area| ("sheet", area)).chain(self.keep_outs.iter().map(|area| ("keep-out", area)))
        {
            canvas.path(&format!("class=\"{class}\""), &(canvas.map * area.to_path(0.0)).to_svg());
        }
        for burn in &self.burns {
            let matrix = (canvas.map * Affine::new(burn.map)).as_coeffs().map(|entry| number(entry, 3)).join(" ");
            _ = writeln!(
                canvas.svg,
                "<image width=\"1\" height=\"1\" preserveAspectRatio=\"none\" transform=\"matrix({matrix})\" href=\"{}\"/>",
                burn.picture
            );
        }
        let is_in_raster = |index: usize| self.burns.iter().any(|burn| (burn.moves[0]..burn.moves[1]).contains(&index));
        let carving = self.grooves.as_ref().filter(|grooves| grooves.is_carved());
        if let Some(relief) = carving.and_then(|grooves| super::relief::Relief::new(&grooves.all)) {
            let frame = canvas.map.transform_rect_bbox(relief.area);
            let [x, y, width, height] =
                [frame.x0, frame.y0, frame.width(), frame.height()].map(|pixels| number(pixels, 2));
            _ = writeln!(
                canvas.svg,
                "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" href=\"{}\"/>",
                relief.picture()
            );
        }
        for (operation, radius) in
            self.operations.iter().map(|own| own.radius).enumerate().filter(|(_, radius)| *radius > 0.0)
        {
            let attributes = format!("class=\"band\" stroke-width=\"{:.2}\"", 2.0 * radius * canvas.scale);
            canvas.segments(&attributes, moves(&|_, drawn| drawn.is_cut && drawn.operation == operation).into_iter());
        }
        let rounded = |point: Point| Point::new((point.x * 100.0).round() / 100.0, (point.y * 100.0).round() / 100.0);
        let curves: kurbo::BezPath =
            (canvas.map * &self.curves).into_iter().map(|element| map_points(element, rounded)).collect();
        canvas.path("class=\"source\"", &curves.to_svg());
        canvas.segments("class=\"source\"", self.source.iter());
        canvas.segments("class=\"rapid\"", moves(&|index, drawn| !drawn.is_cut && !is_in_raster(index)).into_iter());
        canvas.segments("class=\"tab\"", self.tabs.iter());
        let scale = self.scale(colouring);
        for (place, colour) in scale.colours.iter().map(String::as_str).chain(["#8b949e"]).enumerate() {
            let is_its_own = |index: usize, drawn: &Drawn| {
                drawn.is_cut && usize::from(scale.places[index]).min(scale.colours.len()) == place
            };
            canvas.segments(&format!("class=\"cut\" stroke=\"{colour}\""), moves(&is_its_own).into_iter());
        }
    }

    fn draw_marks(&self, canvas: &mut Canvas) {
        let (mut joints, mut starts, mut arrows) = (String::new(), String::new(), String::new());
        // Draw at most one start mark and one arrow per cell, or a hatch would be covered in marks.
        let mut taken: HashSet<(bool, i64, i64)> = HashSet::new();
        let mut is_free = |is_arrow: bool, at: Point| {
            taken.insert((is_arrow, (at.x / PATCH).floor() as i64, (at.y / PATCH).floor() as i64))
        };
        for stroke in
            self.moves.chunk_by(|a, b| a.is_cut && b.is_cut).filter(|stroke| stroke[0].is_cut && !stroke[0].is_scan)
        {
            let is_long = |drawn: &Drawn, least: f64| drawn.segment.chord() * canvas.scale >= least;
            for pair in stroke.windows(2).filter(|pair| {
                pair[0].line != pair[1].line && is_long(&pair[0], MARKED.0) && is_long(&pair[1], MARKED.0)
            }) {
                _ = write!(joints, "M{}h0", pixels(canvas.map * pair[0].segment.end));
            }
            let is_seen = stroke.iter().all(|drawn| drawn.segment.chord() == 0.0)
                || crate::path::bounds_of(stroke.iter().map(|drawn| &drawn.segment))
                    .is_some_and(|area| area.size().max_side() * canvas.scale >= MARKED.1);
            if !is_seen || !is_free(false, canvas.map * stroke[0].segment.start) {
                continue;
            }
            _ = write!(starts, "M{}h0", pixels(canvas.map * stroke[0].segment.start));
            if let Some(drawn) = stroke
                .iter()
                .find(|drawn| is_long(drawn, 0.5 * MARKED.1))
                .filter(|drawn| is_free(true, canvas.map * drawn.segment.middle()))
            {
                let (middle, chord) =
                    (canvas.map * drawn.segment.middle(), (drawn.segment.end - drawn.segment.start).normalize() * 4.0);
                let ahead = Vec2::new(chord.x, -chord.y);
                let [tip, left, right] = [ahead, ahead.turn_90() * 0.8 - ahead, ahead.turn_90() * -0.8 - ahead]
                    .map(|corner| pixels(middle + corner));
                _ = write!(arrows, "M{tip}L{left}L{right}Z");
            }
        }
        for (class, data) in [("joint", joints), ("start", starts), ("arrow", arrows)] {
            canvas.path(&format!("class=\"{class}\""), &data);
        }
        let origin = canvas.map * Point::ZERO;
        canvas.path("class=\"axes\"", &format!("M{}v18h18", pixels(origin - (0.0, 18.0))));
        canvas.text("faint", origin + (4.0, 14.0), "X0 Y0");
        for (place, cause) in Notice::by_cause(&self.notices).iter().take(LISTED.0).enumerate() {
            for at in cause.iter().take(LISTED.0).filter_map(|notice| notice.at) {
                let at = canvas.map * Point::new(at[0], at[1]);
                canvas.ring("notice", at, 8.0);
                canvas.text("warning", at + (10.0, -6.0), &(place + 1).to_string());
            }
        }
        if let Some(deviation) = self.deviation.filter(|deviation| deviation.largest > 0.0) {
            canvas.ring("worst", canvas.map * Point::new(deviation.at[0], deviation.at[1]), 7.0);
        }
    }

    /// Writes from `top` down, and returns the picture's height.
    fn write_legend(&self, canvas: &mut Canvas, colouring: Colouring, cuts: Rect, top: f64) -> f64 {
        let scale = self.scale(colouring);
        let at = |x: f64| Point::new(x, top);
        canvas.text("", at(MARGIN), &scale.ends[0]);
        let (left, swatch) =
            (MARGIN + 10.0 + 8.0 * scale.ends[0].len() as f64, if scale.colours.len() > 2 { 4.0 } else { 22.0 });
        for (place, colour) in scale.colours.iter().enumerate() {
            _ = writeln!(
                canvas.svg,
                "<rect x=\"{}\" y=\"{}\" width=\"{}\" height=\"6\" fill=\"{colour}\"/>",
                left + swatch * place as f64,
                top - 7.0,
                swatch + 0.5
            );
        }
        let mut x = left + swatch * scale.colours.len() as f64 + 8.0;
        canvas.text("", at(x), &scale.ends[1]);
        x += 7.0 * scale.ends[1].len() as f64 + 20.0;
        let keys = [
            ("source", "source", "h16", true),
            ("rapid", "rapid", "h16", true),
            ("tab", "tab", "h16", !self.tabs.is_empty()),
            ("start", "start", "m8 0h0", true),
            ("worst", "largest deviation", "m2 0a6 6 0 0 0 12 0a6 6 0 0 0-12 0", self.deviation.is_some()),
        ];
        for (class, label, shape, _) in keys.into_iter().filter(|key| key.3) {
            canvas.path(&format!("class=\"{class}\""), &format!("M{}{shape}", pixels(at(x) - (0.0, 4.0))));
            canvas.text("", at(x + 22.0), label);
            x += 38.0 + 6.5 * label.len() as f64;
        }
        let decade = 10f64.powf((110.0 / canvas.scale).log10().floor());
        let bar = [5.0, 2.0, 1.0]
            .into_iter()
            .map(|factor| factor * decade)
            .find(|length| length * canvas.scale <= 110.0)
            .unwrap_or(decade);
        canvas.path(
            "class=\"axes\"",
            &format!("M{}v5h{:.2}v-5", pixels(at(WIDTH - MARGIN) - (0.0, 1.0)), -bar * canvas.scale),
        );
        canvas.text("end", at(WIDTH - MARGIN - 4.0) - (0.0, 2.0), &format!("{} mm", number(bar, 4)));
        let mut y = top + 0.5 * LINE;
        let size = ("Toolpath", format!("{} × {} mm", number(cuts.width(), 2), number(cuts.height(), 2)).into());
        let mut has_room_beside = false;
        for (label, figure) in [size].iter().chain(&self.figures) {
            let words = figure.to_string();
            let is_narrow = words.chars().count() <= COLUMN;
            let is_beside = has_room_beside && is_narrow;
            y += if is_beside { 0.0 } else { LINE };
            let x = MARGIN + if is_beside { 0.46 * WIDTH } else { 0.0 };
            canvas.text("faint", Point::new(x, y), label);
            canvas.text("", Point::new(x + 70.0, y), &words);
            has_room_beside = is_narrow && !is_beside;
        }
        y += 0.5 * LINE;
        let causes = Notice::by_cause(&self.notices);
        for (place, cause) in causes.iter().take(LISTED.0).enumerate() {
            let (notice, times) =
                (cause[0], if cause.len() > 1 { format!("({} times) ", cause.len()) } else { String::new() });
            let words: String = format!("{}. {times}{notice}", place + 1);
            y += LINE;
            canvas.text(
                if notice.level == Level::Warning { "warning" } else { "faint" },
                Point::new(MARGIN, y),
                &words
                    .chars()
                    .take(LISTED.1)
                    .chain((words.chars().count() > LISTED.1).then_some('…'))
                    .collect::<String>(),
            );
        }
        if causes.len() > LISTED.0 {
            y += LINE;
            canvas.text(
                "faint",
                Point::new(MARGIN, y),
                &format!("and {} more, all listed in an .html preview", causes.len() - LISTED.0),
            );
        }
        y + LINE
    }
}

fn map_points(element: kurbo::PathEl, map: impl Fn(Point) -> Point) -> kurbo::PathEl {
    use kurbo::PathEl::{ClosePath, CurveTo, LineTo, MoveTo, QuadTo};
    match element {
        MoveTo(end) => MoveTo(map(end)),
        LineTo(end) => LineTo(map(end)),
        QuadTo(handle, end) => QuadTo(map(handle), map(end)),
        CurveTo(first, second, end) => CurveTo(map(first), map(second), map(end)),
        ClosePath => ClosePath,
    }
}
