//! SVG line plots.

use std::fmt::{self, Display, Formatter};

use halfword_text::count;

/// A line plot. Its `Display` is a whole SVG document. The ticks up the side are round.
pub struct Plot {
    pub title: String,
    /// A smaller line under the title. It may be empty.
    pub subtitle: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    /// Whether the ticks across are round too, and not at the data.
    pub is_round_across: bool,
}

/// An axis: its title, and how values are spread along it.
pub struct Axis {
    pub title: String,
    /// A logarithmic axis leaves out points at or below zero.
    pub logarithmic: bool,
}

/// One line.
pub struct Series {
    pub name: String,
    pub points: Vec<(f64, f64)>,
    pub dashed: bool,
    /// Where its markers go, if not at each point.
    pub marks: Option<Vec<(f64, f64)>>,
}

const WIDTH: f64 = 800.0;
const HEIGHT: f64 = 480.0;
const LEFT: f64 = 96.0;
const RIGHT: f64 = 620.0;
const TOP: f64 = 68.0;
const BOTTOM: f64 = 420.0;
const LEGEND_CHARACTERS: usize = 18;
/// The width of a digit in a tick's label.
const DIGIT_WIDTH: f64 = 8.0;

/// Okabe and Ito's palette, with a grey for its yellow, which is too faint on white.
const COLOURS: [&str; 8] =
    ["#000000", "#d55e00", "#0072b2", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#888888"];

/// Paths round the origin. There is one more than there are colours, so pairs do not soon recur.
const MARKERS: [&str; 9] = [
    "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0z",
    "M-3.5-3.5h7v7h-7z",
    "M0-5L4.5 3.5h-9z",
    "M0-5L5 0L0 5L-5 0z",
    "M0 5L4.5-3.5h-9z",
    "M-4-4L4 4M-4 4L4-4",
    "M-5 0h10M0-5v10",
    "M5 0L-3.5 4.5v-9z",
    "M-5 0L3.5 4.5v-9z",
];

impl Plot {
    /// The SVG, with `name` giving each tick across its label.
    pub fn with_tick_names(&self, name: impl Fn(f64) -> String) -> String {
        struct Named<'a, F>(&'a Plot, F);
        impl<F: Fn(f64) -> String> Display for Named<'_, F> {
            fn fmt(&self, f: &mut Formatter) -> fmt::Result {
                self.0.write(f, &self.1)
            }
        }
        Named(self, name).to_string()
    }

    /// The points of a series that these axes can show.
    fn visible<'a>(&'a self, series: &'a Series) -> impl Iterator<Item = (f64, f64)> + 'a {
        series.points.iter().copied().filter(|&(x, y)| self.x.shows(x) && self.y.shows(y))
    }

    fn grid(&self, f: &mut Formatter, across: &Scale, up: &Scale, name: TickName) -> fmt::Result {
        let line = r##"<path stroke="#e2e2e2" d="M"##;
        for tick in across.legible_ticks(name) {
            let (x, y, text) = (across.place(tick), BOTTOM + 20.0, name(tick));
            let text = Text(&text);
            writeln!(f, r#"{line}{x:.1} {TOP}V{BOTTOM}"/>"#)?;
            writeln!(f, r#"<text x="{x:.1}" y="{y}" text-anchor="middle">{text}</text>"#)?;
        }
        for &tick in &up.ticks {
            let (x, y, text) = (LEFT - 8.0, up.place(tick), figure(tick));
            writeln!(f, r#"{line}{LEFT} {y:.1}H{RIGHT}"/>"#)?;
            writeln!(f, r#"<text x="{x}" y="{y:.1}" dy="4" text-anchor="end">{text}</text>"#)?;
        }
        writeln!(f, r##"<path fill="none" stroke="#444" d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}"/>"##)
    }

    fn titles(&self, f: &mut Formatter) -> fmt::Result {
        let (title, subtitle) = (Text(&self.title), Text(&self.subtitle));
        let (centre, middle) = ((LEFT + RIGHT) / 2.0, (TOP + BOTTOM) / 2.0);
        let under = format!("translate({centre} {})", BOTTOM + 46.0);
        let beside = format!("translate(20 {middle}) rotate(-90)");
        writeln!(f, r#"<text x="{LEFT}" y="28" font-size="17" font-weight="bold">{title}</text>"#)?;
        writeln!(f, r##"<text x="{LEFT}" y="49" fill="#555">{subtitle}</text>"##)?;
        for (axis, place) in [(&self.x, under), (&self.y, beside)] {
            let (title, note) =
                (Text(&axis.title), if axis.logarithmic { ", log scale" } else { "" });
            writeln!(f, r#"<text transform="{place}" text-anchor="middle">{title}{note}</text>"#)?;
        }
        Ok(())
    }

    /// Draws the `nth` series and its entry in the legend.
    fn line(&self, f: &mut Formatter, nth: usize, across: &Scale, up: &Scale) -> fmt::Result {
        let series = &self.series[nth];
        let (colour, marker) = (COLOURS[nth % COLOURS.len()], MARKERS[nth % MARKERS.len()]);
        let dashes = if series.dashed { r#" stroke-dasharray="6 4""# } else { "" };
        let fill = if series.dashed { "#fff" } else { colour };
        let pitch = ((BOTTOM - TOP) / self.series.len() as f64).min(22.0);
        let (key_x, key_y) = (RIGHT + 32.0, TOP + 8.0 + pitch * nth as f64);
        let place = |(x, y)| format!("{:.1},{:.1}", across.place(x), up.place(y));
        let points: Vec<String> = self.visible(series).map(place).collect();

        let name = Text(&series.name);
        writeln!(
            f,
            r#"<g stroke="{colour}" stroke-width="1.8" fill="none"><title>{name}</title>"#
        )?;
        writeln!(f, r#"<polyline{dashes} points="{}"/>"#, points.join(" "))?;
        writeln!(f, r#"<path{dashes} d="M{} {key_y:.1}h32"/>"#, key_x - 16.0)?;
        let marks = series.marks.as_ref().map(|it| Vec::from_iter(it.iter().copied().map(place)));
        for at in marks.as_ref().unwrap_or(&points).iter().chain([&format!("{key_x},{key_y:.1}")]) {
            writeln!(f, r#"<path fill="{fill}" transform="translate({at})" d="{marker}"/>"#)?;
        }
        let short = shortened(&series.name);
        writeln!(
            f,
            r#"</g><text x="{}" y="{key_y:.1}" dy="4">{}</text>"#,
            key_x + 22.0,
            Text(&short)
        )
    }

    fn write(&self, f: &mut Formatter, name: TickName) -> fmt::Result {
        let points = || self.series.iter().flat_map(|series| self.visible(series));
        let across = match self.is_round_across {
            true => Scale::round(&self.x, points().map(|(x, _)| x), LEFT, RIGHT),
            false => Scale::at_data(&self.x, points().map(|(x, _)| x), LEFT, RIGHT),
        };
        let up = Scale::round(&self.y, points().map(|(_, y)| y), BOTTOM, TOP);
        write!(f, r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" "#)?;
        write!(f, r#"width="{WIDTH}" height="{HEIGHT}" role="img" "#)?;
        writeln!(f, r#"font-family="sans-serif" font-size="13">"#)?;
        writeln!(f, "<title>{}</title>", Text(&self.title))?;
        writeln!(f, r##"<rect width="100%" height="100%" fill="#fff"/>"##)?;
        self.titles(f)?;
        self.grid(f, &across, &up, name)?;
        (0..self.series.len()).try_for_each(|nth| self.line(f, nth, &across, &up))?;
        writeln!(f, "</svg>")
    }
}

impl Display for Plot {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        self.write(f, &figure)
    }
}

type TickName<'a> = &'a dyn Fn(f64) -> String;

impl Axis {
    fn shows(&self, value: f64) -> bool {
        value.is_finite() && (value > 0.0 || !self.logarithmic)
    }
}

/// An axis fitted to its values. It runs from its first tick to its last.
struct Scale {
    ticks: Vec<f64>,
    logarithmic: bool,
    start: f64,
    end: f64,
}

impl Scale {
    fn at_data(axis: &Axis, values: impl Iterator<Item = f64>, start: f64, end: f64) -> Scale {
        let mut ticks = Vec::from_iter(values);
        ticks.sort_by(f64::total_cmp);
        ticks.dedup();
        Scale { ticks, logarithmic: axis.logarithmic, start, end }
    }

    /// A linear scale takes in zero.
    fn round(axis: &Axis, values: impl Iterator<Item = f64>, start: f64, end: f64) -> Scale {
        let range = values.map(|v| (v, v)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = range.unwrap_or((1.0, 1.0));
        let ticks = if axis.logarithmic { log_ticks(low, high) } else { linear_ticks(low, high) };
        Scale { ticks, logarithmic: axis.logarithmic, start, end }
    }

    fn place(&self, value: f64) -> f64 {
        let spread = |value: f64| if self.logarithmic { value.ln() } else { value };
        let (first, last) = (spread(self.ticks[0]), spread(self.ticks[self.ticks.len() - 1]));
        let share = if first == last { 0.5 } else { (spread(value) - first) / (last - first) };
        self.start + (self.end - self.start) * share
    }

    /// The ticks whose labels do not run into each other. The first and the last are among them.
    fn legible_ticks(&self, name: TickName) -> Vec<f64> {
        let is_clear = |low: f64, high: f64| {
            let letters = (name(low).len() + name(high).len()) as f64 / 2.0 + 1.0;
            self.place(high) - self.place(low) >= letters * DIGIT_WIDTH
        };
        let mut kept: Vec<f64> = Vec::new();
        for (index, &tick) in self.ticks.iter().enumerate() {
            let last = self.ticks[self.ticks.len() - 1];
            if index == 0
                || tick == last
                || is_clear(kept[kept.len() - 1], tick) && is_clear(tick, last)
            {
                kept.push(tick);
            }
        }
        kept
    }
}

/// Two or more multiples of a round step that take in `low`, `high` and zero.
fn linear_ticks(low: f64, high: f64) -> Vec<f64> {
    let (low, high) = if low == 0.0 && high == 0.0 { (0.0, 1.0) } else { (low, high) };
    let (low, high) = (low.min(0.0), high.max(0.0));
    let least = (high - low) / 8.0;
    let power = 10f64.powf(least.log10().floor());
    let step = [1.0, 2.0, 5.0].map(|m| m * power).into_iter().find(|&step| step >= least);
    let step = step.unwrap_or(10.0 * power);
    ((low / step).floor() as i64..=(high / step).ceil() as i64).map(|n| n as f64 * step).collect()
}

/// Two or more round values that take in `low` and `high`: 1, 2 and 5, or only 1 over a wide range.
fn log_ticks(low: f64, high: f64) -> Vec<f64> {
    let multiples: &[f64] = if high / low > 2000.0 { &[1.0] } else { &[1.0, 2.0, 5.0] };
    let decades = low.log10().floor() as i32 - 1..=high.log10().ceil() as i32 + 1;
    let round: Vec<f64> =
        decades.flat_map(|d| multiples.iter().map(move |m| m * 10f64.powi(d))).collect();
    let first = round.iter().rposition(|&tick| tick <= low).unwrap_or(0);
    let last = round.iter().position(|&tick| tick >= high).unwrap_or(round.len() - 1);
    round[first..=last.max(first + 1)].to_vec()
}

/// A tick's label, without the noise of binary fractions.
fn figure(value: f64) -> String {
    match value {
        1e8.. => format!("{}M", count((value / 1e6).round() as u64)),
        1e3.. => count(value.round() as u64),
        _ => format!("{}", (value * 1e9).round() / 1e9),
    }
}

/// As much of the end of a name as the legend has room for: a path's end says the most.
fn shortened(name: &str) -> String {
    match name.chars().count().saturating_sub(LEGEND_CHARACTERS) {
        0 => name.to_owned(),
        over => std::iter::once('…').chain(name.chars().skip(over + 1)).collect(),
    }
}

/// Displays as XML text, whatever it holds.
struct Text<'a>(&'a str);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '&' | '<' | '>' | '"' | '\'' => write!(f, "&#{};", u32::from(character)),
            // XML has no way to write these.
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => f.write_str("\u{fffd}"),
            _ => write!(f, "{character}"),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plot(name: &str, logarithmic: bool, points: &[(f64, f64)]) -> String {
        let axis = || Axis { title: name.into(), logarithmic };
        let series =
            vec![Series { name: name.into(), points: points.to_vec(), dashed: false, marks: None }];
        Plot {
            title: name.into(),
            subtitle: name.into(),
            x: axis(),
            y: axis(),
            series,
            is_round_across: false,
        }
        .to_string()
    }

    #[test]
    fn ticks_are_round_and_take_in_the_values() {
        assert_eq!(linear_ticks(12.0, 87.0), [0.0, 20.0, 40.0, 60.0, 80.0, 100.0]);
        assert_eq!(log_ticks(3.0, 40.0), [2.0, 5.0, 10.0, 20.0, 50.0]);
        assert_eq!(log_ticks(3.0, 9000.0), [1.0, 10.0, 100.0, 1000.0, 10000.0]);
    }

    #[test]
    fn ticks_across_are_at_the_data_unless_they_would_collide() {
        let labels = |values: &[f64]| {
            let svg = plot("a", true, &Vec::from_iter(values.iter().map(|&x| (x, 1.0))));
            let across = svg.lines().filter(|line| line.contains(r#"y="440""#));
            Vec::from_iter(across.filter_map(|line| line.split(['>', '<']).nth(2))).join(" ")
        };
        assert_eq!(labels(&[32.0, 16.0, 8.0, 4.0, 2.0, 1.0, 4.0]), "1 2 4 8 16 32");
        assert_eq!(labels(&[3.0, 100.0, 101.0, 439.0, 440.0]), "3 100 440");
        assert_eq!(labels(&[7.0]), "7");
    }

    #[test]
    fn the_extreme_points_lie_at_the_corners() {
        let corners = format!(r#"points="{LEFT:.1},{BOTTOM:.1} {RIGHT:.1},{TOP:.1}""#);
        assert!(plot("a", false, &[(0.0, 0.0), (100.0, 8.0)]).contains(&corners));
        assert!(plot("a", true, &[(0.0, 5.0), (1.0, 10.0), (100.0, 50.0)]).contains(&corners));
    }

    #[test]
    fn too_few_points_still_make_a_plot() {
        for points in [&[][..], &[(0.0, 0.0)], &[(5.0, 5.0)], &[(f64::NAN, f64::INFINITY)]] {
            for logarithmic in [false, true] {
                let svg = plot("a", logarithmic, points);
                assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
            }
        }
    }

    #[test]
    fn names_stay_text() {
        let svg = plot("<script>&\u{1}", false, &[(1.0, 1.0)]);
        assert!(svg.contains("&#60;script&#62;&#38;\u{fffd}") && !svg.contains("<script"));
    }
}
