//! A picture of a heap's pages: whose each is, and how full.

use anstyle::{AnsiColor, Style};
use halfword::heap::Heap;
use halfword::pdp10::PAGE_WORDS;

use crate::output::STRONG;

const PAGES_PER_ROW: u32 = 16;
const COLUMNS: usize = 80;
const FAINT: Style = Style::new().dimmed();
const LEVELS: [char; 9] = ['·', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
/// One for each of the most spaces that a heap can have.
const LETTERS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789#%";
const COLOURS: [AnsiColor; 6] = [
    AnsiColor::Cyan,
    AnsiColor::Yellow,
    AnsiColor::Magenta,
    AnsiColor::Green,
    AnsiColor::Blue,
    AnsiColor::Red,
];

/// Sixteen pages a row, each as its space's letter and a bar of its live words. A `|` stands
/// before RELPAG. Every line ends in a newline.
pub fn page_map(heap: &Heap) -> String {
    let (owners, letters) = (heap.page_owners(), letters(heap));
    let live = heap.live_words_by_page();
    let cell = |page: u32| match (owners[page as usize], live[page as usize]) {
        (Some(space), words) => {
            let (style, bar) = (colour(space), level(words));
            format!("{style}{}{bar}{bar}{style:#}", letters[space])
        }
        (None, 0) => format!("{FAINT} - {FAINT:#}"),
        (None, _) => " * ".to_owned(),
    };
    let pages = heap.spaces.iter().flat_map(|space| &space.pages).copied();
    let last_page = pages.fold(heap.relpag, u32::max);
    let columns: String = (0..PAGES_PER_ROW).map(|column| format!(" {column:>2o} ")).collect();
    let mut map = format!("{FAINT}  page {}{FAINT:#}\n", columns.trim_end());
    for first in (0..=last_page).step_by(PAGES_PER_ROW as usize) {
        map += &format!("{FAINT}{first:>6o}{FAINT:#} ");
        for page in first..(first + PAGES_PER_ROW).min(last_page + 1) {
            map += &if page == heap.relpag { format!("{STRONG}|{STRONG:#}") } else { " ".into() };
            map += &cell(page);
        }
        map.push('\n');
    }
    map
}

/// What the marks of [`page_map`] mean. It is the same before and after a collection.
pub fn legend(heap: &Heap) -> String {
    let mut text = String::new();
    let mut width = 0;
    for (index, (space, letter)) in heap.spaces.iter().zip(letters(heap)).enumerate() {
        let entry_width = space.name.chars().count() + 4;
        if width + entry_width > COLUMNS {
            text.push('\n');
            width = 0;
        }
        let style = colour(index);
        text += &format!("  {style}{letter}{style:#} {}", space.name);
        width += entry_width;
    }
    if width > 0 {
        text.push('\n');
    }
    let relpag = heap.relpag;
    text + &format!(
        "  ·▁▄█ none to all live  * roots  - unused  | RELPAG, page {relpag:o} (octal)\n"
    )
}

/// Only an empty page looks empty, and only a full one full.
fn level(live_words: u32) -> char {
    match live_words {
        PAGE_WORDS => LEVELS[8],
        words => LEVELS[(words * 7).div_ceil(PAGE_WORDS) as usize],
    }
}

fn colour(space: usize) -> Style {
    COLOURS[space % COLOURS.len()].on_default()
}

/// For each space, its initial if that is free, or else another letter, of its name if it can be.
fn letters(heap: &Heap) -> Vec<char> {
    let mut chosen = Vec::new();
    for space in &heap.spaces {
        let initial = space.name.chars().take(1).flat_map(|c| [c, c.to_ascii_lowercase()]);
        let mut choices = initial.chain(space.name.chars()).chain(LETTERS.chars());
        let is_free = |letter: &char| LETTERS.contains(*letter) && !chosen.contains(letter);
        chosen.push(choices.find(is_free).unwrap_or('?'));
    }
    chosen
}
