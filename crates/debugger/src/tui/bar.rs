//! The timeline of phases.

use ratatui::style::{Color, Stylize};
use ratatui::text::{Line, Span};

use super::screen::Screen;

/// A phase's name, and the steps at which it begins and ends.
struct Segment {
    name: String,
    from: u64,
    to: u64,
}

impl Screen<'_> {
    /// The names of the phases, over a bar with the present step on it.
    pub fn timeline(&mut self, width: usize) -> Vec<Line<'static>> {
        let (segments, now) = (self.segments(width), self.debugger.now());
        let current = segments.iter().rposition(|segment| segment.from <= now).unwrap_or(0);
        let (mut names, mut bar) = (Vec::new(), Vec::new());
        let accent = self.colour(Color::Cyan);
        for (index, (segment, cells)) in segments.iter().zip(widths(&segments, width)).enumerate() {
            let name = format!("{:cells$.shown$}", segment.name, shown = cells - 1);
            names.push(if index == current { name.bold() } else { name.dim() });
            let length = cells - usize::from(index + 1 < segments.len());
            if index == current {
                let share = (now - segment.from) as f64 / (segment.to - segment.from).max(1) as f64;
                let done = (share.min(1.0) * (length - 1) as f64) as usize;
                bar.push(Span::styled("━".repeat(done) + "●", accent.bold()));
                bar.push("─".repeat(length - 1 - done).dim());
            } else if index < current {
                bar.push(Span::styled("━".repeat(length), accent));
            } else {
                bar.push("─".repeat(length).dim());
            }
            bar.push(" ".into());
        }
        vec![names.into(), bar.into()]
    }

    /// The phases of this collection, or else the whole recorded run as one.
    fn segments(&mut self, width: usize) -> Vec<Segment> {
        let debugger = &mut *self.debugger;
        let end = debugger.is_collecting().then(|| debugger.collection_end().ok()).flatten();
        let mut segments: Vec<Segment> = Vec::new();
        if let Some(end) = end {
            let start = debugger.collection_start();
            let entries = debugger.timeline.phases_until(end.saturating_sub(1)).iter();
            for entry in entries.filter(|entry| entry.step >= start).take(width) {
                segments.last_mut().into_iter().for_each(|last| last.to = entry.step);
                let name = debugger.phases()[entry.phase].name.clone();
                segments.push(Segment { name, from: entry.step, to: end });
            }
        }
        if segments.is_empty() || 2 * segments.len() > width {
            let to = debugger.timeline.frontier();
            let name = format!(
                "steps 0 to {to}{}",
                if debugger.ending().is_some() { "" } else { " so far" }
            );
            segments = vec![Segment { name, from: 0, to }];
        }
        segments
    }
}

/// Each segment has room for its name if all can, and they share the rest by their steps.
fn widths(segments: &[Segment], width: usize) -> Vec<usize> {
    let wanted = |segment: &Segment| segment.name.chars().count() + 1;
    let all_fit = segments.iter().map(wanted).sum::<usize>() <= width;
    let least = |segment: &Segment| if all_fit { wanted(segment) } else { width / segments.len() };
    let spare = width - segments.iter().map(least).sum::<usize>();
    let (first, last) = (segments[0].from, segments[segments.len() - 1].to);
    let spare_before = |step: u64| match last - first {
        0 => 0,
        steps => (spare as u128 * u128::from(step - first) / u128::from(steps)) as usize,
    };
    let mut widths: Vec<usize> =
        segments.iter().map(|it| least(it) + spare_before(it.to) - spare_before(it.from)).collect();
    widths[0] += width - widths.iter().sum::<usize>();
    widths
}
