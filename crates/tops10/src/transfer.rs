//! Moving data between a channel and memory, through buffers or by a dump list.

use std::sync::Arc;

use halfword_pdp10::files::Packing;
use halfword_pdp10::{Addr, MEMORY_WORDS, Word};

use crate::buffers::{BLOCK_WORDS, Ring};
use crate::channels::{Channel, Device};
use crate::disk::MAX_FILE_WORDS;
use crate::effect::Reply;
use crate::job::Job;
use crate::monitor::{Served, Unserved};
use crate::terminal::{self, Terminal};

/// The bits of a channel's status.
pub(crate) const ERRORS: u32 = 0o740000;
const IMPROPER_MODE: u32 = 0o400000;
const BLOCK_TOO_LARGE: u32 = 0o040000;
pub(crate) const END_OF_FILE: u32 = 0o020000;
const OWN_WORD_COUNT: u32 = 0o20;
pub(crate) const DATA_MODE: u32 = 0o17;

const LAST_TEXT_MODE: u32 = 0o1;
const FIRST_DUMP_MODE: u32 = 0o15;

const CONTROL_Z: u8 = 0o32;

impl Channel {
    pub fn is_text(&self) -> bool {
        self.status & DATA_MODE <= LAST_TEXT_MODE
    }

    fn is_dump(&self) -> bool {
        self.status & DATA_MODE >= FIRST_DUMP_MODE
    }

    pub fn byte_size(&self) -> u32 {
        if self.is_text() { 7 } else { 36 }
    }

    pub fn input_ring(&self) -> Result<Ring, Unserved> {
        self.input.ok_or_else(|| Unserved::Failed("the channel has no input header".to_owned()))
    }

    pub fn output_ring(&self) -> Result<Ring, Unserved> {
        self.output.ok_or_else(|| Unserved::Failed("the channel has no output header".to_owned()))
    }

    /// IN and INPUT.
    pub fn read(
        &mut self,
        reply: &mut Reply,
        e: Addr,
        job: &mut Job,
        tty: &mut Terminal,
    ) -> Served {
        if self.is_dump() {
            for (first, count) in dump_list(reply, e)? {
                let words = self.take(count as usize);
                if !words.is_empty() {
                    let padded = words.into_iter().chain(std::iter::repeat(Word::ZERO));
                    first.span(count).zip(padded).for_each(|(addr, word)| reply.write(addr, word));
                }
            }
            return Ok(());
        }
        let ring = self.input_ring()?;
        ring.advance(reply, job, e)?;
        let capacity = ring.capacity(reply);
        if self.device == Device::Terminal {
            let mut line = tty.read_line(capacity * Packing::Ascii.word_bytes())?;
            if line[0] == CONTROL_Z {
                self.status |= END_OF_FILE;
                line.clear();
            }
            ring.offer(reply, &Packing::Ascii.unpack(&line), Some(line.len()));
        } else {
            ring.offer(reply, &self.take(capacity), None);
        }
        Ok(())
    }

    /// OUT and OUTPUT.
    pub fn write(&mut self, reply: &mut Reply, e: Addr, job: &mut Job) -> Served {
        if self.is_dump() {
            for (first, count) in dump_list(reply, e)? {
                let words: Vec<Word> = first.span(count).map(|addr| reply.read(addr)).collect();
                self.put(reply, &words);
            }
            return Ok(());
        }
        let ring = self.output_ring()?;
        self.flush(reply);
        ring.advance(reply, job, e)?;
        let empty = vec![Word::ZERO; ring.capacity(reply)];
        ring.offer(reply, &empty, None);
        ring.set_word_count(reply, 0);
        Ok(())
    }

    /// Writes what is in the current output buffer.
    pub fn flush(&mut self, reply: &mut Reply) {
        if let Some(ring) = self.output.filter(|_| !self.is_dump()) {
            let words = ring.filled(reply, self.status & OWN_WORD_COUNT != 0);
            if !words.is_empty() {
                self.put(reply, &words);
            }
        }
    }

    /// The file's next `count` words, or fewer at its end.
    fn take(&mut self, count: usize) -> Vec<Word> {
        let is_dump = self.is_dump();
        let Some(file) = &mut self.file else {
            self.status |= IMPROPER_MODE;
            return Vec::new();
        };
        let words: Vec<Word> = file.words.iter().skip(file.position).take(count).copied().collect();
        if words.is_empty() {
            self.status |= END_OF_FILE;
        } else {
            file.position += if is_dump { count.next_multiple_of(BLOCK_WORDS) } else { count };
        }
        words
    }

    fn put(&mut self, reply: &mut Reply, words: &[Word]) {
        if self.device == Device::Terminal {
            return terminal::print(reply, terminal::characters(words));
        }
        let is_text = self.is_text();
        let Some(file) = self.file.as_mut().filter(|file| file.destination.is_some()) else {
            self.status |= IMPROPER_MODE;
            return;
        };
        let end = file.position + words.len();
        if end > MAX_FILE_WORDS {
            file.is_spoilt = true;
            self.status |= BLOCK_TOO_LARGE;
            return;
        }
        let contents = Arc::make_mut(&mut file.words);
        contents.resize(contents.len().max(end), Word::ZERO);
        contents[file.position..end].copy_from_slice(words);
        // A disk starts each write on a new block, but that would fill a text file with NULs.
        file.position = if is_text { end } else { end.next_multiple_of(BLOCK_WORDS) };
    }
}

/// The first address and length of each `-count,,address-1` in a list. `0,,address` continues the
/// list elsewhere, and zero ends it.
fn dump_list(reply: &Reply, start: Addr) -> Result<Vec<(Addr, u32)>, Unserved> {
    let mut blocks = Vec::new();
    let (mut next, mut total) = (start, 0);
    while total <= MEMORY_WORDS as u32 {
        let command = reply.read(next);
        let count = MEMORY_WORDS as u32 - command.left();
        if command == Word::ZERO {
            return Ok(blocks);
        } else if command.left() == 0 {
            (next, total) = (Addr::new(command.right()), total + 1);
        } else {
            blocks.push((Addr::new(command.right() + 1), count));
            (next, total) = (next + 1, total + count);
        }
    }
    Err(Unserved::Failed(format!("the dump list at {start} has no end, or is longer than memory")))
}
