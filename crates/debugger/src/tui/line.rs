//! The command line's text and history.

use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

#[derive(Default)]
pub struct LineEditor {
    /// The text on each side of the cursor.
    pub before: String,
    pub after: String,
    history: Vec<String>,
    /// How far back in the history the text came from, or zero.
    recalled: usize,
}

impl LineEditor {
    pub fn press(&mut self, key: KeyEvent) {
        match (key.code, key.modifiers.contains(KeyModifiers::CONTROL)) {
            (KeyCode::Char(character), false) => self.before.push(character),
            (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => drop(self.before.pop()),
            (KeyCode::Delete, _) => drop(self.take_next()),
            (KeyCode::Left, _) => {
                self.before.pop().into_iter().for_each(|it| self.after.insert(0, it))
            }
            (KeyCode::Right, _) => self.take_next().into_iter().for_each(|it| self.before.push(it)),
            (KeyCode::Home, _) | (KeyCode::Char('a'), true) => {
                self.after.insert_str(0, &std::mem::take(&mut self.before));
            }
            (KeyCode::End, _) | (KeyCode::Char('e'), true) => {
                self.before += &std::mem::take(&mut self.after);
            }
            (KeyCode::Char('u'), true) => self.before.clear(),
            (KeyCode::Char('k'), true) => self.after.clear(),
            (KeyCode::Char('w'), true) => {
                self.before.truncate(self.before.trim_end().rfind(' ').map_or(0, |at| at + 1));
            }
            (KeyCode::Up, _) => self.recall((self.recalled + 1).min(self.history.len())),
            (KeyCode::Down, _) => self.recall(self.recalled.saturating_sub(1)),
            _ => {}
        }
    }

    fn take_next(&mut self) -> Option<char> {
        (!self.after.is_empty()).then(|| self.after.remove(0))
    }

    pub fn recall(&mut self, back: usize) {
        self.recalled = back;
        self.before = self.history.get(self.history.len() - back).cloned().unwrap_or_default();
        self.after.clear();
    }

    /// Ends the line, and gives it.
    pub fn enter(&mut self) -> String {
        let line = format!("{}{}", self.before, self.after);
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
        if shared.len() >= self.before.len() - start {
            self.before.replace_range(start.., shared);
        }
    }
}
