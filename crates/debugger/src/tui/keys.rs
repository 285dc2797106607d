//! What each key does.

use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::screen::{Direction, SPEEDS, Screen};

pub const HINT: &str =
    "e E event  ←→ step  [] phase  space play  v view  : command  ? keys  q quit";

const HELP: &str = "\
Forwards      Backwards
  e             E            one event: a mark, a move, a pointer updated
  → or s        ← or b       one step
  n             N            one step, counting a whole call as one
  f             F            to this routine's return, or its call
  m             M            to the next step that moves words of the heap
  ]             [            to the start of a phase
  c             C            to a breakpoint or a watchpoint
  End           Home         to the end, or the start
  space         r            play, or pause

  + -      play faster, slower
  v        view the objects, or the map
  z Z      zoom the map in, out; it follows the last access
  ↑ ↓      scroll the source
  B        set or delete a breakpoint at the PC
  d        diverge: go to the store that made the first wrong word
  :        type any command; Tab completes, and `help` lists them
  o        show the last answer in full
  Ctrl-C   interrupt
  q        quit";

/// No heap is more than this many halvings from a word for each cell.
const MAX_ZOOM: u32 = 9;

pub fn is_interrupt(key: &KeyEvent) -> bool {
    key.code == KeyCode::Char('c') && key.modifiers.contains(KeyModifiers::CONTROL)
}

/// The command that a key stands for.
fn command(code: KeyCode) -> Option<&'static str> {
    Some(match code {
        KeyCode::Char('e') => "event",
        KeyCode::Char('E') => "reverse-event",
        KeyCode::Right | KeyCode::Char('s') => "step",
        KeyCode::Left | KeyCode::Char('b') => "back",
        KeyCode::Char('n') => "next",
        KeyCode::Char('N') => "reverse-next",
        KeyCode::Char('f') => "finish",
        KeyCode::Char('F') => "reverse-finish",
        KeyCode::Char(']') => "phase",
        KeyCode::Char('[') => "reverse-phase",
        KeyCode::Char('c') => "continue",
        KeyCode::Char('C') => "reverse-continue",
        KeyCode::End => "goto end",
        KeyCode::Home => "goto start",
        KeyCode::Char('q') => "quit",
        _ => return None,
    })
}

impl Screen<'_> {
    pub fn press(&mut self, key: KeyEvent) {
        if is_interrupt(&key) {
            (self.playing, self.paged_from, self.is_typing) = (None, None, false);
            self.editor.recall(0);
            self.debugger.timeline.clear_interrupt();
        } else if self.is_typing {
            self.press_in_line(key);
        } else if key.modifiers.contains(KeyModifiers::CONTROL) {
            self.debugger.has_quit |= key.code == KeyCode::Char('d');
        } else if !self.press_in_page(key.code) {
            self.press_in_panes(key.code);
        }
    }

    fn press_in_line(&mut self, key: KeyEvent) {
        match key.code {
            KeyCode::Enter => {
                self.is_typing = false;
                let typed = Some(self.editor.enter()).filter(|line| !line.trim().is_empty());
                if let Some(line) = typed.or(self.debugger.repetition().map(str::to_owned)) {
                    self.execute_typed(&line);
                }
            }
            KeyCode::Esc => {
                self.is_typing = false;
                self.editor.recall(0);
            }
            KeyCode::Tab => {
                let (start, choices) = self.debugger.complete(self.editor.halves().0);
                self.editor.complete(start, &choices);
                if choices.len() > 1 {
                    (self.answer, self.is_error) = (vec![choices.join("  ")], false);
                    self.paged_from = None;
                }
            }
            _ => self.editor.press(key),
        }
    }

    /// Whether a page that is open takes the key. Any other key closes it, and then acts.
    fn press_in_page(&mut self, code: KeyCode) -> bool {
        let Some(from) = self.paged_from else { return false };
        let last = self.answer.len().saturating_sub(self.page_rows);
        self.paged_from = match code {
            KeyCode::Down => Some((from + 1).min(last)),
            KeyCode::Up => Some(from.saturating_sub(1)),
            KeyCode::PageDown | KeyCode::Char(' ') if from < last => {
                Some((from + self.page_rows).min(last))
            }
            KeyCode::PageUp => Some(from.saturating_sub(self.page_rows)),
            KeyCode::Esc | KeyCode::Enter | KeyCode::PageDown | KeyCode::Char('q' | ' ') => None,
            _ => {
                self.paged_from = None;
                return false;
            }
        };
        true
    }

    fn press_in_panes(&mut self, code: KeyCode) {
        if let Some(line) = command(code) {
            self.playing = None;
            return self.execute(line);
        }
        if matches!(
            code,
            KeyCode::Char(':' | '?' | 'o' | 'd' | 'm' | 'M') | KeyCode::Enter | KeyCode::Esc
        ) {
            self.playing = None;
        }
        match code {
            KeyCode::Char(' ') if self.playing.is_some() => self.playing = None,
            KeyCode::Char(' ') => self.toggle_play(Direction::Forward),
            KeyCode::Char('r') => self.toggle_play(Direction::Backward),
            KeyCode::Char('+' | '=') => self.speed = (self.speed + 1).min(SPEEDS.len() - 1),
            KeyCode::Char('-') => self.speed = self.speed.saturating_sub(1),
            KeyCode::Char('v') => self.shows_objects = !self.shows_objects,
            KeyCode::Char('z') if self.shows_objects => self.shows_objects = false,
            KeyCode::Char('z') => self.zoom = (self.zoom + 1).min(MAX_ZOOM),
            KeyCode::Char('Z') => self.zoom = self.zoom.saturating_sub(1),
            KeyCode::Char('m') => self.goto_move(Direction::Forward),
            KeyCode::Char('M') => self.goto_move(Direction::Backward),
            KeyCode::Char('B') => self.toggle_breakpoint(),
            KeyCode::Char('d') => self.execute_typed("diverge"),
            KeyCode::Char('o') => self.paged_from = Some(0),
            KeyCode::Char('?') => self.page(HELP),
            KeyCode::Char(':') | KeyCode::Enter => self.is_typing = true,
            KeyCode::Up => self.scroll -= 1,
            KeyCode::Down => self.scroll += 1,
            KeyCode::PageUp => self.scroll -= 10,
            KeyCode::PageDown => self.scroll += 10,
            _ => {}
        }
    }
}
