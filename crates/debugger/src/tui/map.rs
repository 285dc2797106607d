//! The map of the heap. Each word keeps its mark and its space's colour as it moves.

use halfword_heap::Mark;
use halfword_heap::layout::{self, QmapEntry};
use halfword_pdp10::{Addr, PAGE_WORDS};
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Span};

use super::screen::Screen;
use crate::error::Result;
use crate::moves::{NOTHING, mark_in_bitmap};
use crate::steps::Step;

/// The first six are those of `halfword show`.
const COLOURS: [Color; 7] = [
    Color::Cyan,
    Color::Yellow,
    Color::Magenta,
    Color::Green,
    Color::Blue,
    Color::Red,
    Color::Gray,
];

/// The columns that a row's address takes.
const MARGIN: usize = 6;

/// The page that the shuffle uses as its buffer.
const BUFFER: u32 = layout::SCRATCH.page();

const KEY: &str = "▒ data  █ pointers  ░▄ partly  ◇ read  ◆ written";

/// What the map shows of one moment.
pub struct Picture {
    pages: Vec<u32>,
    /// For each page, the space that the QMAP now gives it.
    owners: Vec<Option<usize>>,
    /// For each word, its mark, and the space that it began in.
    words: Vec<(Mark, Option<u8>)>,
    letters: Vec<char>,
    /// What a word with no mark is.
    unmarked: &'static str,
    read: Option<(Addr, u32)>,
    written: Option<(Addr, u32)>,
}

/// How the pages are laid out in rows.
#[derive(Clone, Copy)]
struct Scale {
    words_per_cell: u32,
    /// A piece is a page, or as much of one as fits in a row. Each has its space's letter.
    words_per_piece: u32,
    pieces_per_row: usize,
}

impl Scale {
    fn new(words_per_cell: u32, width: usize) -> Scale {
        let room = width.saturating_sub(MARGIN).max(3);
        let cells = (PAGE_WORDS / words_per_cell).min(1 << (room - 2).ilog2());
        let pieces_per_row = room / (cells as usize + 2);
        Scale { words_per_cell, words_per_piece: cells * words_per_cell, pieces_per_row }
    }

    fn rows(self, pages: usize) -> usize {
        (pages * (PAGE_WORDS / self.words_per_piece) as usize).div_ceil(self.pieces_per_row)
    }
}

/// For each space, its initial if that is free, or else the first free letter.
fn letters(names: &[String]) -> Vec<char> {
    let mut chosen = Vec::new();
    for name in names {
        let initial = name.chars().take(1).flat_map(|it| [it, it.to_ascii_lowercase()]);
        let mut choices =
            initial.chain(name.chars()).chain('A'..='Z').chain('a'..='z').chain('0'..='9');
        chosen.push(
            choices.find(|it| it.is_ascii_alphanumeric() && !chosen.contains(it)).unwrap_or('?'),
        );
    }
    chosen
}

/// Between collections, garbage takes up room as live data does.
fn show_allocated(
    words: &mut [(Mark, Option<u8>)],
    owners: &[Option<usize>],
    holes: &[(Addr, u32)],
) {
    for (page, owner) in
        words.chunks_mut(PAGE_WORDS as usize).zip(owners).filter(|it| it.1.is_some())
    {
        let garbage = page.iter_mut().filter(|(mark, _)| !mark.is_live());
        garbage.for_each(|word| *word = (Mark::Data, owner.map(|space| space as u8)));
    }
    for &(first, size) in holes {
        words[first.index()..]
            .iter_mut()
            .take(size as usize)
            .for_each(|word| *word = (Mark::Free, None));
    }
}

impl Screen<'_> {
    /// The heap now. `recent` are the last few steps.
    pub fn picture(&mut self, recent: &[Step]) -> Result<Picture> {
        let debugger = &mut *self.debugger;
        let (moves, now) = (debugger.moves()?, debugger.now());
        let (start, end) = moves.steps;
        let [before, after] = [start, end].map(|step| debugger.timeline.snapshot_at(step));
        let owner = |entry: QmapEntry| debugger.space_of_code(entry.code);
        let all_pages = || (0..PAGE_WORDS).map(|page| layout::QMAP + page);
        let first_owners: Vec<_> = all_pages().map(|at| owner(before.read(at).into())).collect();
        let is_used = |&page: &u32| {
            first_owners[page as usize].or(owner(after.read(layout::QMAP + page).into())).is_some()
        };
        let mut pages: Vec<u32> =
            (0..=(1..=layout::LAST_HEAP_PAGE).rfind(is_used).unwrap_or(0)).collect();
        pages.extend(debugger.has_phase("shuffle").then_some(BUFFER));

        let is_marking = matches!(debugger.phase_steps("mark", now), Some((_, None)));
        let mut origins = moves.first_origins();
        moves.until(now).iter().for_each(|found| found.apply(&mut origins));
        let word = |(addr, &origin): (u32, &u32)| match origin {
            _ if is_marking && addr < layout::ROM.get() => {
                let space = first_owners[Addr::new(addr).page() as usize];
                (mark_in_bitmap(|at| debugger.read(at), Addr::new(addr)), space.map(|it| it as u8))
            }
            NOTHING => (Mark::Free, None),
            _ => (
                moves.mark(origin),
                first_owners[Addr::new(origin).page() as usize].map(|it| it as u8),
            ),
        };
        let mut words: Vec<_> = (0..).zip(&origins).map(word).collect();
        if !debugger.is_collecting() {
            show_allocated(&mut words, &first_owners, &debugger.holes());
        }
        let in_heap = |access: Option<(Addr, u32)>| {
            access.filter(|&(at, count)| {
                at < layout::ROM || (at.page() == BUFFER && count == PAGE_WORDS)
            })
        };
        let accesses = recent.iter().map(|step| (in_heap(step.read), in_heap(step.written)));
        let (read, written) = accesses.rev().find(|it| *it != (None, None)).unwrap_or_default();
        Ok(Picture {
            pages,
            owners: all_pages().map(|at| owner(debugger.read(at).into())).collect(),
            words,
            unmarked: if is_marking { "unmarked" } else { "free" },
            letters: letters(&debugger.space_names()),
            read,
            written,
        })
    }

    fn space_style(&self, space: Option<usize>) -> Style {
        space.map_or(Style::new(), |space| self.colour(COLOURS[space % COLOURS.len()]))
    }

    /// The spaces' letters and names.
    pub fn spaces(&self, picture: &Picture) -> Vec<Span<'static>> {
        let entry = |(space, (letter, name))| {
            Span::styled(format!("{letter} {name} "), self.space_style(Some(space)))
        };
        picture.letters.iter().zip(self.debugger.space_names()).enumerate().map(entry).collect()
    }

    /// At most `height` lines: the rows of the map, and then its key.
    pub fn map(&mut self, picture: &Picture, width: usize, height: usize) -> Vec<Line<'static>> {
        let (pages, height) = (picture.pages.len(), height.saturating_sub(1).max(1));
        let fits = |&log: &u32| Scale::new(1 << log, width).rows(pages) <= height;
        let coarsest = (0..PAGE_WORDS.ilog2()).find(fits).unwrap_or(PAGE_WORDS.ilog2());
        self.zoom = self.zoom.min(coarsest);
        let scale = Scale::new(1 << (coarsest - self.zoom), width);

        let starts = |&page: &u32| {
            Addr::of_page(page).span(PAGE_WORDS).step_by(scale.words_per_piece as usize)
        };
        let pieces: Vec<Addr> = picture.pages.iter().flat_map(starts).collect();
        let rows: Vec<&[Addr]> = pieces.chunks(scale.pieces_per_row).collect();
        self.focus = picture.written.or(picture.read).map_or(self.focus, |(addr, _)| addr);
        let focus = rows.iter().rposition(|row| row[0] <= self.focus).unwrap_or(0);
        if !(self.first_row..self.first_row + height).contains(&focus) {
            self.first_row = focus.saturating_sub(height / 2);
        }
        self.first_row = self.first_row.min(rows.len().saturating_sub(height));

        let row = |row: &&[Addr]| {
            let pieces = row.iter().flat_map(|&start| self.piece(picture, start, scale));
            std::iter::once(row[0].to_string().dim()).chain(pieces).collect::<Line>()
        };
        let mut lines: Vec<Line> = rows[self.first_row..].iter().take(height).map(row).collect();
        let words = halfword_text::plural(scale.words_per_cell, "word");
        lines.push(format!("· {}  {KEY}  {words} a cell", picture.unmarked).dim().into());
        lines
    }

    fn piece(&self, picture: &Picture, start: Addr, scale: Scale) -> Vec<Span<'static>> {
        let owner = picture.owners[start.page() as usize].filter(|_| start < layout::ROM);
        let letter = match (owner, start.page()) {
            (Some(space), _) => picture.letters[space],
            (None, 0) => '*',
            (None, BUFFER) => '+',
            (None, _) => '-',
        };
        let starts = start.span(scale.words_per_piece).step_by(scale.words_per_cell as usize);
        let cells = starts.map(|first| self.cell(picture, first, scale.words_per_cell, owner));
        let letter = Span::styled(format!(" {letter}"), self.space_style(owner).bold());
        std::iter::once(letter).chain(cells).collect()
    }

    fn cell(
        &self,
        picture: &Picture,
        first: Addr,
        size: u32,
        owner: Option<usize>,
    ) -> Span<'static> {
        let touches = |access: Option<(Addr, u32)>| {
            access.is_some_and(|(at, count)| at - first < size || first - at < count)
        };
        if touches(picture.written) {
            return "◆".bold();
        }
        if touches(picture.read) {
            return "◇".bold();
        }
        let words = &picture.words[first.index()..][..size as usize];
        let live = words.iter().filter(|(mark, _)| mark.is_live());
        let pointers = live.clone().filter(|(mark, _)| mark.planes().0).count();
        let (count, space) = (live.clone().count(), live.clone().find_map(|&(_, space)| space));
        let glyph = match (count, 2 * pointers >= count, count == words.len()) {
            (0, ..) if owner.is_none() => return " ".into(),
            (0, ..) => return Span::styled("·", self.space_style(owner).dim()),
            (_, true, true) => "█",
            (_, true, false) => "▄",
            (_, false, true) => "▒",
            (_, false, false) => "░",
        };
        Span::styled(glyph, self.space_style(space.map(usize::from)))
    }
}
