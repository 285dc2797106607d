//! The rows of `bitmap` and `freelist`, which look the same for a ROM's tables and for ECL's.

use halfword_heap::Mark;
use halfword_pdp10::Addr;
use halfword_text::plural;

use crate::text::{FAINT, say, signed_half, styled};

const ROW_WORDS: u32 = 64;

/// The most rows that are shown unless a range asks for them.
const ROWS_SHOWN: usize = 48;

const LEGEND: &str = ". free   - data   R a pointer on the right   B pointers in both halves";

/// The most holes of each list that are shown unless the space is named.
const HOLES_SHOWN: usize = 8;

/// What a hole's first word holds.
pub(super) enum Content {
    Size,
    Factor(u32),
    Overwritten(u64),
}

pub(super) struct Hole {
    pub addr: Addr,
    pub size: u32,
    pub content: Content,
}

/// `mark` is `None` for a word whose mark is lost. Of the whole heap, only the first rows that
/// have any marks are drawn.
pub(super) fn draw_marks(
    (first, last): (Addr, Addr),
    is_whole: bool,
    mark: impl Fn(Addr) -> Option<Mark>,
    out: &mut String,
) {
    let glyph = |addr: Addr| match mark(addr) {
        _ if addr < first || addr > last => ' ',
        None => '?',
        Some(Mark::Free) => '.',
        Some(Mark::Data) => '-',
        Some(Mark::Right) => 'R',
        Some(Mark::Both) => 'B',
    };
    let starts =
        (first.get() / ROW_WORDS..=last.get() / ROW_WORDS).map(|row| Addr::new(row * ROW_WORDS));
    let is_shown = |start: &Addr| !is_whole || start.span(ROW_WORDS).any(|it| glyph(it) != '.');
    let rows: Vec<Addr> = starts.filter(is_shown).collect();
    let shown = if is_whole { rows.len().min(ROWS_SHOWN) } else { rows.len() };
    for &start in &rows[..shown] {
        let group = |index: u32| (start + 8 * index).span(8).map(glyph).collect::<String>();
        let groups: Vec<String> = (0..ROW_WORDS / 8).map(group).collect();
        say!(out, "{start}  {}", groups.join(" "));
    }
    if let Some(next) = rows.get(shown) {
        say!(
            out,
            "... {} more; `bitmap {next:o}..{last:o}` shows them.",
            plural(rows.len() - shown, "row")
        );
    }
    let live = first.span(last - first + 1).filter(|&addr| "-RB".contains(glyph(addr))).count();
    let left_out = if is_whole { " Rows with none are left out." } else { "" };
    say!(out, "{} marked.{left_out}", plural(live, "word"));
    say!(out, "{}", styled(FAINT, LEGEND));
}

pub(super) fn show_holes(space: &str, holes: &[Hole], is_brief: bool, out: &mut String) {
    let shown = if is_brief { holes.len().min(HOLES_SHOWN) } else { holes.len() };
    holes[..shown].iter().for_each(|hole| say!(out, "  {}", describe(hole)));
    if shown < holes.len() {
        say!(out, "  ... {} more; `freelist {space}` shows them all.", holes.len() - shown);
    }
}

fn describe(hole: &Hole) -> String {
    let size = format!("size {:o} ({})", hole.size, plural(hole.size, "word"));
    let content = match hole.content {
        Content::Size => size,
        Content::Factor(factor) => format!("factor {:<7} in place of {size}", signed_half(factor)),
        Content::Overwritten(step) => format!("overwritten at step {step}; it had {size}"),
    };
    format!("{}  {content}", hole.addr)
}
