//! The view of objects, which takes the map's place.

use halfword_heap::Object;
use halfword_pdp10::Addr;
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Span};

use super::draw::shortened;
use super::screen::Screen;
use crate::scene::{Scene, State};
use crate::steps::Step;
use crate::structures::arrows_key;

/// The columns before an object's contents, when its names are short.
const MARGIN: usize = 28;

impl Screen<'_> {
    /// The pane's title, which holds the roots.
    pub fn roots(&self, scene: &Scene, width: usize) -> Span<'static> {
        let roots = scene.names().roots().iter().copied();
        let roots = self.debugger.contents(roots, width.saturating_sub(MARGIN), scene);
        let roots = if roots.is_empty() { "(none)" } else { &roots };
        // The rule has three characters before its title.
        shortened(&format!("objects, from the roots {roots} "), width.saturating_sub(3)).into()
    }

    /// At most `height` of the `objects`, among them the one that `recent` steps last touched.
    pub fn object_view(
        &mut self,
        (scene, objects): &(Scene, Vec<(Addr, Object)>),
        recent: &[Step],
        (width, height): (usize, usize),
    ) -> Vec<Line<'static>> {
        let touched = |access: Option<(Addr, u32)>| {
            let object = scene.names().object_at(scene.now.origin(access?.0)?)?;
            objects.iter().position(|&(_, it)| it == object)
        };
        let access = |step: &Step| {
            touched(step.written).map(|row| (row, "◆")).or_else(|| Some((touched(step.read)?, "◇")))
        };
        let last = recent.iter().rev().find_map(access);
        if let Some((row, _)) =
            last.filter(|(row, _)| !(self.first_object..self.first_object + height).contains(row))
        {
            self.first_object = row.saturating_sub(height / 2);
        }
        self.first_object = self.first_object.min(objects.len().saturating_sub(height));
        let shown = &objects[self.first_object..objects.len().min(self.first_object + height)];
        let texts = self.debugger.object_lines(shown, width.saturating_sub(MARGIN), scene);
        let line = |(row, (text, &(_, object))): (usize, (&String, &(Addr, Object)))| {
            let style = match self.debugger.state_of(object, scene) {
                State::Garbage => Style::new().dim(),
                State::Unmarked => Style::new(),
                State::Missed => self.colour(Color::Red),
                _ => self.colour(Color::Green),
            };
            let mark = last.filter(|&(at, _)| at == row).map_or(" ", |(_, mark)| mark);
            Line::from(vec![
                mark.bold(),
                Span::styled(shortened(text, width.saturating_sub(1)), style),
            ])
        };
        let rows = (self.first_object..).zip(texts.iter().zip(shown));
        rows.map(line).chain(arrows_key(&texts).map(|key| key.dim().into())).collect()
    }
}
