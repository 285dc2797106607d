//! The command line's text and history.

use ratatui::crossterm::event::{Event, KeyCode, KeyEvent};
use tui_input::Input;
use tui_input::backend::crossterm::EventHandler;

#[derive(Default)]
pub struct LineEditor {
    input: Input,
    history: Vec<String>,
    /// How far back in the history the text came from, or zero.
    recalled: usize,
}

impl LineEditor {
    pub fn press(&mut self, key: KeyEvent) {
        match key.code {
            KeyCode::Up => self.recall((self.recalled + 1).min(self.history.len())),
            KeyCode::Down => self.recall(self.recalled.saturating_sub(1)),
            _ => drop(self.input.handle_event(&Event::Key(key))),
        }
    }

    /// The text on each side of the cursor.
    pub fn halves(&self) -> (&str, &str) {
        let text = self.input.value();
        text.split_at(text.char_indices().nth(self.input.cursor()).map_or(text.len(), |(at, _)| at))
    }

    pub fn recall(&mut self, back: usize) {
        self.recalled = back;
        let line = self.history.get(self.history.len() - back);
        self.input = Input::new(line.cloned().unwrap_or_default());
    }

    /// Ends the line, and gives it.
    pub fn enter(&mut self) -> String {
        let line = self.input.value().to_owned();
        if !line.trim().is_empty() && self.history.last() != Some(&line) {
            self.history.push(line.clone());
        }
        self.recall(0);
        line
    }

    /// Replaces the text from `start` to the cursor by what all of `choices` begin with.
    pub fn complete(&mut self, start: usize, choices: &[String]) {
        let Some(first) = choices.first() else { return };
        let is_shared = |&end: &usize| choices.iter().all(|it| it.get(..end) == first.get(..end));
        let ends = (0..=first.len()).filter(|&end| first.is_char_boundary(end));
        let shared = &first[..ends.take_while(is_shared).last().unwrap_or(0)];
        let (before, after) = self.halves();
        let (kept, typed) = before.split_at(start);
        if shared.len() >= typed.len() {
            // As in a shell, a finished command is ready for its arguments.
            let space = if choices.len() == 1 && kept.trim().is_empty() { " " } else { "" };
            let before = format!("{kept}{shared}{space}");
            self.input = Input::new(format!("{before}{after}")).with_cursor(before.chars().count());
        }
    }
}
