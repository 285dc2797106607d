use std::time::Duration;

use halfword_heap::layout;
use halfword_host::{Options, Rom};
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;
use ratatui::crossterm::event::{KeyCode, KeyEvent};
use ratatui::style::Color;

use super::screen::Screen;
use crate::{Debugger, Target};

/// Slides two words down page 1, as a collector might.
fn slider() -> Debugger {
    slider_of("space ALL 1\nroot a b\ngap ALL 8\na: INT 1\nb: REF a")
}

fn slider_of(heap: &str) -> Debugger {
    let source = format!(
        "FROM=5
        LOC {}
$READY: MOVE FROM,[XWD 1010,1000]
$SLIDE: BLT FROM,1001           ;Close the hole
        HALT .
        END $READY",
        layout::ROM
    );
    let heap = halfword_heap::parse("heap", &format!("object-heap 1\n{heap}")).unwrap();
    let rom = Rom::new(halfword_macro10::assemble_text(&source).unwrap().program).unwrap();
    Debugger::new(Target::collection(heap, rom, &Options::default()).unwrap())
}

fn draw(screen: &mut Screen, width: u16, height: u16) -> Buffer {
    let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
    terminal.draw(|frame| screen.draw(frame)).unwrap().buffer.clone()
}

/// Presses `keys`, and gives the text of an 80 by 24 screen.
fn after(screen: &mut Screen, keys: &str) -> String {
    for key in keys.chars() {
        draw(screen, 80, 24);
        screen.press(KeyEvent::from(match key {
            '\n' => KeyCode::Enter,
            '\t' => KeyCode::Tab,
            _ => KeyCode::Char(key),
        }));
    }
    let buffer = draw(screen, 80, 24);
    let row =
        |cells: &[ratatui::buffer::Cell]| cells.iter().map(|it| it.symbol()).collect::<String>();
    buffer.content.chunks(80).map(row).collect::<Vec<_>>().join("\n")
}

#[test]
fn the_map_shows_words_move_and_move_back() {
    let mut debugger = slider();
    let mut screen = Screen::new(&mut debugger, false);
    after(&mut screen, "vzzzzzzzzz");
    let moved = after(&mut screen, "m");
    assert!(moved.contains("A◆◆······◇◇··") && moved.contains("FROM 001010001000"), "{moved}");
    let undone = after(&mut screen, "b");
    assert!(undone.contains("A········▒█··") && undone.contains("▶$SLIDE: BLT"), "{undone}");
}

#[test]
fn a_small_heap_opens_with_its_objects_and_each_step_has_its_sentence() {
    let mut debugger = slider();
    let mut screen = Screen::new(&mut debugger, false);
    let ready = after(&mut screen, "s");
    assert!(ready.contains("001011  b  REF  live  -> a"), "{ready}");
    assert!(
        ready.contains("Copies 2 words, from word 1010 (`a`) up, to word 1000 (free space) up."),
        "{ready}"
    );
    let moved = after(&mut screen, "s");
    assert!(moved.contains("◆001000  a  INT  live  1") && moved.contains("roots ~> a"), "{moved}");
}

#[test]
fn an_events_sentence_takes_the_place_of_the_instructions() {
    let mut debugger = slider();
    let mut screen = Screen::new(&mut debugger, false);
    let told = after(&mut screen, "e");
    assert_eq!(told.matches("event 1 of 1: a and b move together, from 1010 to 1000.").count(), 1);
    assert!(screen.answer.is_empty(), "it is not left to the answer's one row");
    assert!(!after(&mut screen, "E").contains("event 1"));
}

#[test]
fn a_typed_command_is_completed_and_a_long_answer_covers_the_panes() {
    let mut debugger = slider();
    let mut screen = Screen::new(&mut debugger, false);
    assert!(after(&mut screen, ":got\t2\n").contains("step 2 in slide"));
    assert!(after(&mut screen, ":gotto\n").contains("did you mean `goto`?"));
    assert!(after(&mut screen, ":help\n").contains("(lines 1 to 20 of"));
    assert!(after(&mut screen, "q").contains("HALT"));
    assert!(!screen.debugger.has_quit());
}

#[test]
fn playing_keeps_its_speed_and_pauses_at_either_end() {
    let mut debugger = slider();
    let mut screen = Screen::new(&mut debugger, false);
    after(&mut screen, "-------- ");
    let steps = [0, 500, 500, 5000].map(|milliseconds| {
        screen.play(Duration::from_millis(milliseconds));
        (screen.debugger.now(), screen.playing.is_some())
    });
    assert_eq!(steps, [(1, true), (1, true), (2, true), (3, false)]);
    after(&mut screen, "r");
    screen.play(Duration::from_secs(9));
    assert!(screen.debugger.now() == 0 && screen.playing.is_none());
}

#[test]
fn it_draws_at_any_size_and_colours_only_if_it_may() {
    let mut debugger = slider();
    for has_colour in [false, true] {
        let mut screen = Screen::new(&mut debugger, has_colour);
        for (width, height) in
            [(1, 1), (39, 50), (40, 16), (41, 17), (79, 23), (150, 16), (300, 90)]
        {
            let buffer = draw(&mut screen, width, height);
            let is_coloured = buffer.content.iter().any(|cell| cell.fg != Color::Reset);
            assert_eq!(is_coloured, has_colour && width >= 40, "{width} by {height}");
        }
    }
}

#[test]
fn a_long_row_ends_in_an_ellipsis_and_a_long_answer_is_wrapped() {
    let mut debugger = slider_of(&format!("root a\na: DTPR nil {0}\n{0}: INT 1", "z".repeat(40)));
    let mut screen = Screen::new(&mut debugger, false);
    assert!(after(&mut screen, "").contains("…\n"));
    let words = "word ".repeat(17);
    assert_eq!(after(&mut screen, &format!(":echo {words}\n")).matches("word").count(), 17);
}

#[test]
fn the_command_line_is_edited_and_completed_at_the_cursor() {
    let mut debugger = slider();
    let mut screen = Screen::new(&mut debugger, false);
    after(&mut screen, ":eché");
    screen.press(KeyCode::Left.into());
    after(&mut screen, "\tà");
    assert_eq!(screen.editor.halves(), ("echo à", "é"));
    after(&mut screen, "\n:");
    screen.press(KeyCode::Up.into());
    assert_eq!(screen.editor.halves(), ("echo àé", ""));
}
