//! The panes, and where they go.

use halfword_host::source_names::ACCUMULATORS;
use halfword_pdp10::{Addr, SourceLine};
use halfword_primer::wrapped;
use halfword_text::printable;
use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Borders, Paragraph, Wrap};

use super::keys::HINT;
use super::screen::{Direction, SPEEDS, Screen};
use crate::steps::{Step, recall};
use crate::structures::present;

const MIN_WIDTH: u16 = 40;
const MIN_HEIGHT: u16 = 16;

/// From this width up, the map stands beside the source.
const WIDE: u16 = 150;
const SOURCE_WIDTH: u16 = 86;

/// An accumulator's six characters and twelve digits, with a space after each.
const REGISTER_WIDTH: u16 = 20;

const SENTENCE_ROWS: u16 = 2;
const MIN_SOURCE_ROWS: u16 = 4;

/// How many steps back the map looks for the last access.
const RECENT_STEPS: u64 = 64;

struct Panes {
    source: Rect,
    sentence: Rect,
    registers: Rect,
    map: Rect,
    answer: Rect,
}

/// `objects` is how many there are, if they take the map's place.
fn panes(area: Rect, has_map: bool, objects: Option<usize>) -> Panes {
    let register_rows = |width: u16| 1 + (ACCUMULATORS as u16).div_ceil(register_columns(width));
    let sentence = Length(SENTENCE_ROWS);
    if has_map && area.width >= WIDE {
        let [left, map] =
            Layout::horizontal([Length(SOURCE_WIDTH), Fill(1)]).spacing(1).areas(area);
        let rows = [Fill(1), sentence, Length(register_rows(left.width)), Length(area.height / 4)];
        let [source, sentence, registers, answer] = Layout::vertical(rows).areas(left);
        return Panes { source, sentence, registers, map, answer };
    }
    let registers = register_rows(area.width);
    let (map, answer) = match objects {
        Some(objects) => {
            let answer = 2.max(area.height / 8);
            let source = MIN_SOURCE_ROWS.max(area.height / 5);
            let room = area.height.saturating_sub(source + SENTENCE_ROWS + registers + answer);
            // A title, and room for the key to the arrows.
            (Length((objects + 2).min(room.into()) as u16), answer)
        }
        None if has_map => (Fill(4), 1 + 2.max(area.height / 8)),
        None => (Length(0), 1 + 2.max(area.height / 4)),
    };
    let rows = [Fill(3), sentence, Length(registers), map, Length(answer)];
    let [source, sentence, registers, map, answer] = Layout::vertical(rows).areas(area);
    Panes { source, sentence, registers, map, answer }
}

/// `text`, with an ellipsis in place of what does not fit.
pub fn shortened(text: &str, width: usize) -> String {
    match text.chars().count() > width {
        true => text.chars().take(width.saturating_sub(1)).chain(['…']).collect(),
        false => text.to_owned(),
    }
}

fn register_columns(width: u16) -> u16 {
    if width >= 4 * REGISTER_WIDTH - 1 { 4 } else { 2 }
}

/// Draws a rule with `title` in it, and gives the room beneath.
fn pane<'a>(frame: &mut Frame, area: Rect, title: impl IntoIterator<Item = Span<'a>>) -> Rect {
    let title: Line = std::iter::once("── ".dim()).chain(title).collect();
    let block = Block::new().borders(Borders::TOP).border_style(Style::new().dim());
    let block = block.title(title).title_style(Style::new().not_dim());
    let inner = block.inner(area);
    frame.render_widget(block, area);
    inner
}

impl Screen<'_> {
    pub fn colour(&self, colour: Color) -> Style {
        if self.has_colour { Style::new().fg(colour) } else { Style::new() }
    }

    pub fn draw(&mut self, frame: &mut Frame) {
        let area = frame.area();
        if area.width < MIN_WIDTH || area.height < MIN_HEIGHT {
            let text = format!("The window must be at least {MIN_WIDTH} by {MIN_HEIGHT}. q quits.");
            return frame.render_widget(Paragraph::new(text).wrap(Wrap { trim: true }), area);
        }
        let [timeline, body, prompt] =
            Layout::vertical([Length(2), Fill(1), Length(1)]).areas(area);
        frame.render_widget(Paragraph::new(self.timeline(area.width.into())), timeline);
        let scene = self.debugger.named_scene().unwrap_or_default();
        let event = self.debugger.present_event();
        let sentence = event.unwrap_or_else(|| self.debugger.sentence(scene.as_ref()));
        let is_wanted = self.shows_objects && self.debugger.collector().is_ok();
        let scene = scene.or_else(|| is_wanted.then(|| self.debugger.scene().ok())?);
        let objects = scene.filter(|scene| is_wanted && !scene.names().objects().is_empty());
        let objects =
            objects.map(|scene| (present(&scene), scene)).map(|(all, scene)| (scene, all));
        let count = objects.as_ref().map(|(scene, _)| scene.names().objects().len());
        let panes = panes(body, self.debugger.collector().is_ok(), count);
        self.answer_rows = panes.answer.height.saturating_sub(1).into();
        self.page_rows = body.height.saturating_sub(1).into();
        self.columns = body.width.into();
        match self.paged_from {
            Some(from) => {
                self.wrap_answer();
                self.draw_page(frame, body, from);
            }
            None => {
                let now = self.debugger.now();
                let recent =
                    recall(&mut self.debugger.timeline, now.saturating_sub(RECENT_STEPS), now);
                let recent = recent.unwrap_or_default();
                self.draw_source(frame, panes.source);
                self.draw_registers(frame, panes.registers, recent.last());
                let sentence = Paragraph::new(sentence).style(self.colour(Color::Yellow));
                frame.render_widget(sentence.wrap(Wrap { trim: true }), panes.sentence);
                match &objects {
                    Some(objects) => {
                        let area = pane(
                            frame,
                            panes.map,
                            [self.roots(&objects.0, panes.map.width.into())],
                        );
                        let size = (area.width.into(), area.height.into());
                        frame.render_widget(
                            Paragraph::new(self.object_view(objects, &recent, size)),
                            area,
                        );
                    }
                    None => self.draw_map(frame, panes.map, &recent),
                }
                self.draw_answer(frame, panes.answer);
            }
        }
        self.draw_prompt(frame, prompt);
    }

    fn draw_source(&mut self, frame: &mut Frame, area: Rect) {
        let (debugger, pc) = (&*self.debugger, self.debugger.pc());
        let place = Span::styled(debugger.names.code(pc) + " ", self.colour(Color::Cyan));
        let area = pane(frame, area, [(debugger.moment(debugger.now()) + ": ").bold(), place]);
        let height = usize::from(area.height);
        let above = (height.saturating_sub(1) / 2) as isize;
        let line = |number: String, text: &str, is_pc: bool, is_breakpoint: bool| {
            let (code, comment) = text.split_at(text.find(';').unwrap_or(text.len()));
            // The margin takes a column, which a line of 80 must give up somewhere.
            let code = code.strip_suffix(' ').filter(|it| it.ends_with(' ')).unwrap_or(code);
            let mark = if is_pc {
                "▶"
            } else if is_breakpoint {
                "●"
            } else {
                " "
            };
            let mark = Span::styled(
                mark,
                self.colour(if is_breakpoint { Color::Red } else { Color::Reset }),
            );
            let comment = Span::styled(comment.to_owned(), self.colour(Color::Green));
            let line = Line::from(vec![number.dim(), mark, code.to_owned().into(), comment]);
            if is_pc { line.bold() } else { line }
        };
        let lines: Vec<Line> = match debugger.names.source_line(pc) {
            Some(here) => {
                let text = &debugger.names.program.sources[here.file].lines;
                let (top, last_top) =
                    (here.line as isize - 1 - above, text.len().saturating_sub(height));
                let first = (top + self.scroll).clamp(0, last_top as isize);
                let scroll = if self.scroll == 0 { 0 } else { first - top };
                let shown = (1..).zip(text).skip(first as usize).take(height);
                let lines = shown.map(|(number, text)| {
                    let at = Some(SourceLine { line: number, ..here });
                    let is_set =
                        debugger.breakpoints().any(|it| debugger.names.source_line(it) == at);
                    // A narrow screen has no room for numbers as well as comments.
                    let shown =
                        if area.width > 84 { format!("{number:>4}") } else { String::new() };
                    line(shown, &printable(text), number == here.line, is_set)
                });
                let lines = lines.collect();
                self.scroll = scroll;
                lines
            }
            None => {
                let addresses = (pc + (self.scroll - above) as u32).span(height as u32);
                let is_set = |addr: Addr| debugger.breakpoints().any(|at| at == addr);
                addresses
                    .map(|it| line(String::new(), &debugger.disassembled(it), it == pc, is_set(it)))
                    .collect()
            }
        };
        frame.render_widget(Paragraph::new(lines), area);
    }

    fn draw_registers(&self, frame: &mut Frame, area: Rect, last: Option<&Step>) {
        let (machine, pc) = (self.debugger.machine(), self.debugger.pc());
        let flags: String = machine.flags().names().map(|name| format!(", {name}")).collect();
        let area = pane(frame, area, [format!("PC {pc}{flags} ").into()]);
        let names = self.debugger.names.registers(pc);
        let cell = |number: u32| {
            let addr = Addr::new(number);
            let name = names[addr.index()]
                .clone()
                .map_or(format!("{number:>6o}").dim(), |it| format!("{it:>6.6}").into());
            let digits = format!("{:012o}", machine.read(addr));
            let is_new =
                last.is_some_and(|step| step.changes.iter().any(|change| change.addr == addr));
            let (zeros, value) =
                digits.split_at(digits.len() - digits.trim_start_matches('0').len().max(1));
            let (mark, style) =
                if is_new { ("*", self.colour(Color::Yellow).bold()) } else { (" ", Style::new()) };
            [
                name,
                Span::styled(mark, style),
                zeros.to_owned().dim(),
                Span::styled(value.to_owned(), style),
                " ".into(),
            ]
        };
        let rows = ACCUMULATORS / u32::from(register_columns(area.width));
        let row =
            |row: u32| (row..ACCUMULATORS).step_by(rows as usize).flat_map(cell).collect::<Line>();
        frame.render_widget(Paragraph::new((0..rows).map(row).collect::<Vec<_>>()), area);
    }

    fn draw_map(&mut self, frame: &mut Frame, area: Rect, recent: &[Step]) {
        if area.height < 2 {
            return;
        }
        match self.picture(recent) {
            Ok(picture) => {
                let area = pane(frame, area, self.spaces(&picture));
                let lines = self.map(&picture, area.width.into(), area.height.into());
                frame.render_widget(Paragraph::new(lines), area);
            }
            Err(error) => drop(pane(frame, area, [format!("no map: {error} ").into()])),
        }
    }

    fn draw_answer(&self, frame: &mut Frame, area: Rect) {
        let phase = self.debugger.phase_at(self.debugger.now());
        let title =
            phase.map(|phase| format!("{}: {} ", phase.name, printable(&phase.description)));
        let area = pane(frame, area, [title.unwrap_or_else(|| "messages ".to_owned()).into()]);
        let rows = usize::from(area.height);
        // The source pane has a step's own line, so that is the first thing to go.
        let is_kept = |line: &&String| self.answer.len() <= rows || !line.starts_with('|');
        let kept: Vec<&String> = self.answer.iter().filter(is_kept).collect();
        let mut lines: Vec<String> = Vec::new();
        for line in &kept {
            match lines.last_mut() {
                Some(last)
                    if kept.len() > rows && line.starts_with("  ") && last.starts_with("  ") =>
                {
                    *last += line
                }
                _ => lines.push((*line).clone()),
            }
        }
        let style = if self.is_error { self.colour(Color::Red).bold() } else { Style::new() };
        let width = area.width.into();
        let mut shown: Vec<String> = lines.iter().flat_map(|line| wrapped(line, width)).collect();
        if shown.len() > rows {
            let last = &lines[lines.len().saturating_sub(rows)..];
            shown = last.iter().map(|line| shortened(line, width)).collect();
        }
        frame.render_widget(Paragraph::new(shown.join("\n")).style(style), area);
    }

    fn draw_page(&self, frame: &mut Frame, area: Rect, from: usize) {
        let (last, all) = ((from + self.page_rows).min(self.answer.len()), self.answer.len());
        let moment = self.debugger.moment(self.debugger.now()) + " ";
        let extent =
            (all > self.page_rows).then(|| format!("(lines {} to {last} of {all}) ", from + 1));
        let area = pane(frame, area, [moment.bold(), extent.unwrap_or_default().into()]);
        frame.render_widget(Paragraph::new(self.answer[from.min(last)..last].join("\n")), area);
    }

    fn draw_prompt(&self, frame: &mut Frame, area: Rect) {
        if self.is_typing {
            let (before, after) = self.editor.halves();
            let before = format!(":{before}");
            let cursor = Line::from(before.as_str()).width().min(u16::MAX.into()) as u16;
            let hidden = cursor.saturating_sub(area.width - 1);
            frame.render_widget(Paragraph::new(before + after).scroll((0, hidden)), area);
            return frame.set_cursor_position((area.x + cursor - hidden, area.y));
        }
        let speed = SPEEDS[self.speed];
        let line = match (self.paged_from, self.playing) {
            (Some(_), _) => "↑↓ scroll  space page  Esc close  : command".dim().into(),
            (None, Some(direction)) => {
                let way = if direction == Direction::Forward {
                    "▶ playing"
                } else {
                    "◀ playing back"
                };
                Line::from(vec![
                    format!("{way} at {speed} steps a second").bold(),
                    "  space pause  +- speed".dim(),
                ])
            }
            (None, None) => HINT.replace("speed", &format!("{speed}/s")).dim().into(),
        };
        frame.render_widget(line, area);
    }
}
