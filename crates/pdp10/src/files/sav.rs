//! .SAV: blocks of `-count,,address-1` and that many words, and last `JRST start`.
//! The oldest are not in blocks, but are all of core from word 74 on.

use super::job_data::{self, JBDA, JBDDT, JBFF, JBSA};
use super::words::{Fault, Words};
use super::{JRST, Packing};
use crate::{Addr, MEMORY_WORDS, Program, Word};

/// The count must leave a block's header negative.
const MAX_BLOCK_WORDS: usize = MEMORY_WORDS / 2;

const HALT: u32 = 0o254200;

/// TENEX ends a file with `length,,address` of an entry vector, whose first word starts it.
const MAX_ENTRY_VECTOR_WORDS: u32 = 0o777;

/// The program, and how many of the file's words it took.
pub(super) fn read(words: Words) -> Result<(Program, usize), Fault> {
    let (mut program, used) = uncompressed(words).map_or_else(|| read_blocks(words), Ok)?;
    job_data::restore_low_words(&mut program);
    Ok((program, used))
}

/// Such a file has no mark of its own, so it is known by its job data.
fn uncompressed(words: Words) -> Option<(Program, usize)> {
    let word_at = |addr: Addr| words.get((addr - JBDDT) as usize, "").ok();
    let first = word_at(JBDDT)?;
    if first.signed() < 0 || [JRST, HALT].contains(&first.left()) {
        return None;
    }
    let (start, first_free) = (word_at(JBSA)?, word_at(JBFF)?);
    if start.left() < JBDA || start.right() < JBDA || first_free.left() != 0 {
        return None;
    }
    word_at(Addr::new(start.right()))?;
    let all = words.all().ok().filter(|all| JBDDT.index() + all.len() <= MEMORY_WORDS)?;
    let listed = JBDDT.span(all.len() as u32).zip(all.iter().copied());
    let words = listed.filter(|&(_, word)| word != Word::ZERO).collect();
    Some((Program { words, ..Program::default() }, all.len()))
}

fn read_blocks(words: Words) -> Result<(Program, usize), Fault> {
    let mut program = Program::default();
    // A map is built far faster from a list than word by word. Of two for an address, the last wins.
    let mut listed = Vec::new();
    let mut index = 0;
    loop {
        let header = words.get(index, "the JRST that ends a .sav")?;
        if header.signed() >= 0 {
            let is_entry_vector =
                index > 0 && (1..=MAX_ENTRY_VECTOR_WORDS).contains(&header.left());
            if !is_entry_vector && ![JRST, HALT].contains(&header.left()) {
                let cause = format!("{header} is neither a block's header nor JRST START");
                return Err(words.fault(index, cause));
            }
            program.words = listed.into_iter().collect();
            program.start = Some(Addr::new(header.right()));
            return Ok((program, index + 1));
        }
        let count = MEMORY_WORDS - header.left() as usize;
        let first = Addr::new(header.right() + 1);
        if first.index() + count > MEMORY_WORDS {
            let cause = format!("a block of {count} words at {first} runs past the end of memory");
            return Err(words.fault(index, cause));
        }
        for addr in first.span(count as u32) {
            index += 1;
            let word = words.get(index, format_args!("the word for address {addr}"))?;
            listed.push((addr, word));
        }
        index += 1;
    }
}

/// The words and start address of `program` as a .SAV file.
pub fn write_sav(program: &Program, packing: Packing) -> Vec<u8> {
    let listed: Vec<(Addr, Word)> = program.words.iter().map(|(&at, &word)| (at, word)).collect();
    let runs = listed.chunk_by(|(before, _), (after, _)| *before + 1 == *after);
    let mut file = Vec::new();
    for block in runs.flat_map(|run| run.chunks(MAX_BLOCK_WORDS)) {
        let (first, _) = block[0];
        file.push(Word::from_halves((block.len() as u32).wrapping_neg(), (first - 1).get()));
        file.extend(block.iter().map(|&(_, word)| word));
    }
    file.push(Word::from_halves(JRST, program.start.unwrap_or_default().get()));
    packing.pack(&file)
}
