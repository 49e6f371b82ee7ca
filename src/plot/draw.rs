//! One chart in its cell of a figure.

use super::axis::Axis;
use super::chart::{Chart, Series};
use super::svg::{FONT_SIZE, INK, Rect, Svg, shortened, text_width};
use super::{image, marks};

pub const TITLE_HEIGHT: f64 = 26.0;
const TICK: f64 = 4.0;
/// Of one line of text.
const LEADING: f64 = 1.4 * FONT_SIZE;
/// The room for a slanted label.
const SLANTED_WIDTH: f64 = 90.0;
const SLANTED_PITCH: f64 = 1.2 * FONT_SIZE;
/// The share of the space between two positions that their bars fill.
const BAR_SHARE: f64 = 0.8;

/// A chart with its axes worked out. A figure asks it for its margins, so that neighbours can line up.
pub struct Layout<'a> {
    chart: &'a Chart,
    x: Axis,
    y: Axis,
    y_ticks: Vec<(f64, String)>,
}

impl<'a> Layout<'a> {
    pub fn new(chart: &'a Chart) -> Self {
        let points = chart.series.iter().flat_map(|series| &series.points);
        let bars = chart
            .series
            .iter()
            .filter(|series| series.look.has_bars)
            .map(|series| series.points.len());
        let (sides, floor) = match bars.max() {
            Some(count) => (vec![-0.45, count as f64 - 0.55], Some(0.0)),
            None => (Vec::new(), None),
        };
        let marked = chart.marks.iter().map(|(x, _)| *x);
        let x = Axis::new(
            points
                .clone()
                .map(|point| point.0)
                .chain(sides)
                .chain(marked),
            chart.x.is_log,
        );
        let y = Axis::new(points.map(|point| point.1).chain(floor), chart.y.is_log);
        Self {
            chart,
            x,
            y_ticks: y.ticks(7),
            y,
        }
    }

    pub fn left_margin(&self) -> f64 {
        let widest = self
            .y_ticks
            .iter()
            .map(|(_, label)| text_width(label))
            .fold(0.0, f64::max);
        widest
            + 2.0 * TICK
            + 8.0
            + if self.chart.y.label.is_empty() {
                0.0
            } else {
                LEADING
            }
    }

    /// For axes of this width.
    pub fn bottom_margin(&self, width: f64) -> f64 {
        let widest = self
            .chart
            .categories
            .iter()
            .map(|label| text_width(label))
            .fold(0.0, f64::max);
        let slant = if self.is_slanted(width) {
            0.7 * widest.min(SLANTED_WIDTH)
        } else {
            0.0
        };
        slant
            + LEADING
            + 12.0
            + if self.chart.x.label.is_empty() {
                0.0
            } else {
                LEADING
            }
    }

    fn is_slanted(&self, width: f64) -> bool {
        let room = 0.85 * width / self.chart.categories.len() as f64;
        // Short labels are rather thinned than slanted, unless slanting lets all of them show.
        let room = if room < SLANTED_PITCH {
            2.0 * FONT_SIZE
        } else {
            room
        };
        self.chart
            .categories
            .iter()
            .any(|label| text_width(label) > room)
    }

    /// Draws the chart with its axes around `area`.
    pub fn draw(&self, svg: &mut Svg, area: Rect) {
        let title = shortened(&self.chart.title, 0.95 * area.width);
        svg.text(
            [area.middle(), area.top - 9.0],
            "middle",
            r#" font-weight="bold""#,
            &title,
        );
        if let Some((values, range)) = &self.chart.image {
            return image::draw(svg, values, *range, area);
        }

        self.vertical_axis(svg, area);
        self.horizontal_axis(svg, area);
        for (x, note) in &self.chart.marks {
            let Some(x) = self.across(*x, area) else {
                continue;
            };
            svg.line(
                [x, area.top],
                [x, area.bottom()],
                "#777",
                r#" stroke-dasharray="3 3""#,
            );
            let (anchor, shift) = if x > area.middle() {
                ("end", -5.0)
            } else {
                ("start", 5.0)
            };
            svg.text(
                [x + shift, area.top + LEADING],
                anchor,
                r##" fill="#555""##,
                &shortened(note, area.width / 2.0),
            );
        }
        let (bars, traces): (Vec<_>, Vec<_>) = self
            .chart
            .coloured()
            .partition(|(_, series)| series.look.has_bars);
        for (turn, &(place, series)) in bars.iter().enumerate() {
            self.bars(svg, area, series, place, [turn, bars.len()]);
        }
        for (place, series) in traces {
            let point = |&(x, y): &(f64, f64)| Some([self.across(x, area)?, self.up(y, area)?]);
            marks::trace(
                svg,
                &series.points.iter().map(point).collect::<Vec<_>>(),
                place,
                series.look,
            );
        }
        svg.add(format_args!(
            r#"<rect {area} fill="none" stroke="{INK}" stroke-width="0.8"/>"#
        ));
    }

    fn across(&self, x: f64, area: Rect) -> Option<f64> {
        Some(area.left + self.x.share(x)? * area.width)
    }

    fn up(&self, y: f64, area: Rect) -> Option<f64> {
        Some(area.bottom() - self.y.share(y)? * area.height)
    }

    fn bars(
        &self,
        svg: &mut Svg,
        area: Rect,
        series: &Series,
        place: usize,
        [turn, count]: [usize; 2],
    ) {
        let offset = |turn: usize| BAR_SHARE * (turn as f64 / count as f64 - 0.5);
        let floor = self.up(0.0, area).unwrap_or(area.bottom());
        for &(x, y) in &series.points {
            let corners = [
                self.across(x + offset(turn), area),
                self.across(x + offset(turn + 1), area),
                self.up(y, area),
            ];
            if let [Some(left), Some(right), Some(end)] = corners {
                marks::bar(
                    svg,
                    Rect {
                        left,
                        top: end.min(floor),
                        width: right - left,
                        height: (end - floor).abs(),
                    },
                    place,
                );
            }
        }
    }

    fn vertical_axis(&self, svg: &mut Svg, area: Rect) {
        for (value, label) in &self.y_ticks {
            let Some(y) = self.up(*value, area) else {
                continue;
            };
            let colour = if *value == 0.0 { "#aaa" } else { "#e8e8e8" };
            svg.line(
                [area.left, y],
                [area.right(), y],
                colour,
                r#" stroke-width="0.8""#,
            );
            svg.line(
                [area.left - TICK, y],
                [area.left, y],
                INK,
                r#" stroke-width="0.8""#,
            );
            svg.text(
                [area.left - TICK - 3.0, y + FONT_SIZE / 3.0],
                "end",
                "",
                label,
            );
        }
        let at = [
            area.left - self.left_margin() + LEADING,
            area.top + area.height / 2.0,
        ];
        svg.turned_text(
            at,
            "middle",
            90.0,
            &shortened(&self.chart.y.label, area.height + TITLE_HEIGHT),
        );
    }

    fn horizontal_axis(&self, svg: &mut Svg, area: Rect) {
        let is_slanted = self.is_slanted(area.width);
        for (value, label) in self.x_ticks(area.width) {
            let Some(x) = self
                .across(value, area)
                .filter(|x| (area.left..=area.right()).contains(x))
            else {
                continue;
            };
            svg.line(
                [x, area.bottom()],
                [x, area.bottom() + TICK],
                INK,
                r#" stroke-width="0.8""#,
            );
            match is_slanted {
                true => svg.turned_text(
                    [x + 4.0, area.bottom() + 13.0],
                    "end",
                    45.0,
                    &shortened(&label, SLANTED_WIDTH),
                ),
                false => svg.text([x, area.bottom() + LEADING], "middle", "", &label),
            }
        }
        let at = [
            area.middle(),
            area.bottom() + self.bottom_margin(area.width) - 10.0,
        ];
        svg.text(
            at,
            "middle",
            "",
            &shortened(&self.chart.x.label, area.width),
        );
    }

    /// As many as have room.
    fn x_ticks(&self, width: f64) -> Vec<(f64, String)> {
        let categories = &self.chart.categories;
        if categories.is_empty() {
            let fits = |ticks: &Vec<(f64, String)>| {
                ticks.iter().all(|(_, label)| {
                    (text_width(label) + FONT_SIZE) * ticks.len() as f64 <= 1.1 * width
                })
            };
            return [8, 6, 4, 3]
                .map(|most| self.x.ticks(most))
                .into_iter()
                .find(fits)
                .unwrap_or_else(|| self.x.ticks(2));
        }
        let widest = categories
            .iter()
            .map(|label| text_width(label))
            .fold(0.0, f64::max);
        let each = if self.is_slanted(width) {
            SLANTED_PITCH
        } else {
            widest + 2.0
        };
        let step = (categories.len() as f64 * each / (0.9 * width))
            .ceil()
            .max(1.0) as usize;
        categories
            .iter()
            .enumerate()
            .step_by(step)
            .map(|(i, label)| (i as f64, label.clone()))
            .collect()
    }
}
