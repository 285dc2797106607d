//! .SHR and .HGH: the words of a high segment, with nothing round them.
//!
//! The first eight words are a copy of some job data, so that a program needs a .LOW beside it only
//! if its low segment has data of its own.

use super::job_data::{JB41, JBCOR, JBDA, JBHRL, JBREN, JBSA, JBVER, with_job_data, word_at};
use super::words::{Fault, Words};
use crate::{Addr, MEMORY_WORDS, Program, Word};

const HEADER_WORDS: usize = 8;
/// The header's `length,,reentry address`.
const LENGTH: usize = 3;
/// The header word whose left half has the segment's first page, unless the file is an old one.
const ORIGIN: usize = 7;

const USUAL_ORIGIN: u32 = 0o400000;
/// A KA10 allots core in blocks of 1K.
const CORE_BLOCK_MASK: u32 = 0o1777;

/// The program, and how many of the file's words it took. Zero words are not listed.
pub(super) fn read(words: Words) -> Result<(Program, usize), Fault> {
    let all = words.all()?;
    words.get(HEADER_WORDS - 1, "the end of a high segment's header")?;
    let length = all[LENGTH].left() as usize;
    words.get(length.max(1) - 1, format_args!("the {length} words that its header counts"))?;
    let origin = match all[ORIGIN].left() & 0o777 {
        0 => USUAL_ORIGIN.max((all[2].right() | CORE_BLOCK_MASK) + 1),
        page => Addr::of_page(page).get(),
    };
    if origin as usize + all.len() > MEMORY_WORDS {
        let cause = format!("{} words at {origin:o} run past the end of memory", all.len());
        return Err(words.fault(ORIGIN, cause));
    }
    let top = (origin + all.len() as u32 - 1) | CORE_BLOCK_MASK;
    let job_data = [
        (JBSA, all[0]),
        (JB41, all[1]),
        (JBCOR, all[2]),
        (JBHRL, all[LENGTH].with_right(top)),
        (JBREN, all[LENGTH].with_left(0)),
        (JBVER, all[4]),
    ];
    let segment = Addr::new(origin).span(all.len() as u32).zip(all.iter().copied());
    let listed = job_data.into_iter().chain(segment).filter(|&(_, word)| word != Word::ZERO);
    let high_segment = Some(Addr::new(origin)..=Addr::new(top));
    Ok((Program { words: listed.collect(), high_segment, ..Program::default() }, all.len()))
}

/// Whether a high segment's header says that the program's low segment has data, in a .LOW.
pub fn needs_low_segment(high: &Program) -> bool {
    word_at(high, JBCOR).left() >= JBDA
}

/// The program that a .LOW and a high segment make together. The .LOW's job data is the later.
pub fn join_segments(low: Program, mut high: Program) -> Program {
    high.words.extend(low.words);
    high.start = low.start.or(high.start);
    with_job_data(high)
}
