//! .EXE: a directory of blocks, each headed `type,,length`, and then whole pages.

use super::words::{Fault, Words};
use super::{JRST, Packing};
use crate::{Addr, MEMORY_WORDS, PAGE_WORDS, Program, Word};

const PAGE_MAP: u32 = 0o1776;
const ENTRY_VECTOR: u32 = 0o1775;
const END: u32 = 0o1777;

const PAGE: usize = PAGE_WORDS as usize;
const MEMORY_PAGES: usize = MEMORY_WORDS / PAGE;

/// Both words of a page map entry hold a page number under nine bits of something else.
const PAGE_NUMBER_BITS: u32 = 27;
const HIGH_SEGMENT: u64 = 0o400 << PAGE_NUMBER_BITS;
const WRITABLE: u64 = 0o100 << PAGE_NUMBER_BITS;

pub(super) fn begins_with(word: Word) -> bool {
    word.left() == PAGE_MAP
}

/// The program, and how many of the file's words it took. Zero words are not listed.
pub(super) fn read(words: Words) -> Result<(Program, usize), Fault> {
    let mut loader =
        Loader { words, program: Program::default(), is_mapped: [false; MEMORY_PAGES], used: 0 };
    let mut index = 0;
    loop {
        let header = words.get(index, "the end of the .exe directory")?;
        let length = header.right() as usize;
        match header.left() {
            _ if length == 0 => {
                return Err(words.fault(index, format!("directory block {header} has no length")));
            }
            END => return Ok((loader.program, loader.used.max(index + 1))),
            PAGE_MAP if length.is_multiple_of(2) => {
                return Err(words.fault(index, "the page map ends in half an entry".to_owned()));
            }
            PAGE_MAP => {
                (index + 1..index + length).step_by(2).try_for_each(|entry| loader.load(entry))?;
            }
            ENTRY_VECTOR if length >= 3 => {
                let start = words.get(index + 2, "the start address")?;
                loader.program.start = Some(Addr::new(start.right()));
            }
            _ => {}
        }
        index += length;
    }
}

struct Loader<'a> {
    words: Words<'a>,
    program: Program,
    is_mapped: [bool; MEMORY_PAGES],
    used: usize,
}

impl Loader<'_> {
    /// Loads the run of pages that the map entry at `index` describes.
    fn load(&mut self, index: usize) -> Result<(), Fault> {
        let page_number = |word: Word| (word.bits() & ((1 << PAGE_NUMBER_BITS) - 1)) as usize;
        let source = self.words.get(index, "the end of the page map")?;
        let file_page = page_number(source);
        let target = self.words.get(index + 1, "the end of the page map")?;
        for nth in 0..=(target.bits() >> PAGE_NUMBER_BITS) as usize {
            let page = page_number(target) + nth;
            let fault = |what| self.words.fault(index + 1, format!("page {page:o} {what}"));
            match self.is_mapped.get_mut(page) {
                None => return Err(fault("lies beyond the 256K words of a KA10")),
                Some(true) => return Err(fault("is mapped twice")),
                Some(is_mapped) => *is_mapped = true,
            }
            if source.bits() & HIGH_SEGMENT != 0 {
                self.add_to_high_segment(Addr::of_page(page as u32));
            }
            // File page 0 stands for pages of zeros.
            if file_page != 0 {
                self.load_page(file_page + nth, page as u32)?;
            }
        }
        Ok(())
    }

    fn add_to_high_segment(&mut self, page: Addr) {
        let (first, last) = (page, page + (PAGE_WORDS - 1));
        let (low, high) = self.program.high_segment.take().unwrap_or(first..=last).into_inner();
        self.program.high_segment = Some(low.min(first)..=high.max(last));
    }

    fn load_page(&mut self, file_page: usize, page: u32) -> Result<(), Fault> {
        let first = file_page.saturating_mul(PAGE);
        for (nth, addr) in Addr::of_page(page).span(PAGE_WORDS).enumerate() {
            let word = self.words.get(first + nth, format_args!("the word for address {addr}"))?;
            if word != Word::ZERO {
                self.program.words.insert(addr, word);
            }
        }
        self.used = self.used.max(first + PAGE);
        Ok(())
    }
}

/// The words and start address of `program` as an .EXE file.
pub fn write_exe(program: &Program, packing: Packing) -> Vec<u8> {
    let mut pages: Vec<u32> = program.words.keys().map(|addr| addr.page()).collect();
    pages.dedup();
    let is_high = |page| {
        program.high_segment.as_ref().is_some_and(|high| high.contains(&Addr::of_page(page)))
    };
    let is_run = |&one: &u32, &next: &u32| one + 1 == next && is_high(one) == is_high(next);
    let runs: Vec<&[u32]> = pages.chunk_by(is_run).collect();

    let map_words = 1 + 2 * runs.len();
    let mut ending = Vec::new();
    if let Some(start) = program.start {
        let header = Word::from_halves(ENTRY_VECTOR, 3);
        ending.extend([header, Word::from_halves(0, JRST), Word::from_halves(0, start.get())]);
    }
    ending.push(Word::from_halves(END, 1));
    let directory_pages = (map_words + ending.len()).div_ceil(PAGE);

    let mut file = vec![Word::from_halves(PAGE_MAP, map_words as u32)];
    let mut file_page = directory_pages as u64;
    for run in runs {
        let count = run.len() as u64;
        let segment = if is_high(run[0]) { HIGH_SEGMENT } else { 0 };
        file.push(Word::new(segment | WRITABLE | file_page));
        file.push(Word::new((count - 1) << PAGE_NUMBER_BITS | u64::from(run[0])));
        file_page += count;
    }
    file.extend(ending);
    file.resize(directory_pages * PAGE, Word::ZERO);
    let addresses = pages.iter().flat_map(|&page| Addr::of_page(page).span(PAGE_WORDS));
    file.extend(addresses.map(|addr| program.words.get(&addr).copied().unwrap_or_default()));
    packing.pack(&file)
}
