//! Buffer rings in the program's memory.
//!
//! A ring's header is three words: the current buffer, a byte pointer and a byte count. A buffer
//! is a status word, `size,,next buffer`, a word count, and the data; its address is that of its
//! second word.

use halfword_pdp10::{Addr, Word};

use crate::call::{Served, Unserved};
use crate::device::Device;
use crate::disk::BLOCK_WORDS;
use crate::effect::Reply;
use crate::job::Job;

/// The words of a buffer before its data.
pub(crate) const BOOKKEEPING_WORDS: u32 = 3;
pub(crate) const DEFAULT_BUFFERS: u32 = 2;

/// In the left half of a header's first word: no transfer has used the ring yet.
const UNUSED: u32 = 0o400000;
/// Beside a buffer's size: it holds input that the program has not finished with.
const FULL: u32 = 0o400000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ring {
    header: Addr,
    device: Device,
}

impl Ring {
    /// The ring whose header OPEN was given, emptied. Zero means none.
    pub fn open(reply: &mut Reply, header: u32, device: Device, byte_size: u32) -> Option<Ring> {
        let header = (header != 0).then_some(Addr::new(header))?;
        reply.write(header, Word::ZERO);
        reply.write_left(header + 1, byte_size << 6);
        reply.write(header + 2, Word::ZERO);
        Some(Ring { header, device })
    }

    /// Builds `count` buffers at the job's first free address.
    pub fn build(self, reply: &mut Reply, job: &mut Job, count: u32) -> Served {
        let count = if count == 0 { DEFAULT_BUFFERS } else { count };
        let words = self.device.buffer_words() + BOOKKEEPING_WORDS;
        let no_room = || Unserved::Failed(format!("there is no core for {count} buffers"));
        let first = job.allocate(reply, count * words).ok_or_else(no_room)?;
        let buffer = |nth: u32| first + nth % count * words + 1;
        for nth in 0..count {
            reply.write(buffer(nth), Word::from_halves(words - 2, buffer(nth + 1).get()));
        }
        reply.write(self.header, Word::from_halves(UNUSED, buffer(0).get()));
        Ok(())
    }

    /// Moves on to the next buffer, or to `chosen` if that is not zero.
    pub fn advance(self, reply: &mut Reply, job: &mut Job, chosen: Addr) -> Served {
        self.free_current(reply);
        let next = if chosen.get() != 0 {
            chosen
        } else if self.is_in_use(reply) {
            reply.pointer(self.current(reply))
        } else {
            if self.current(reply).get() == 0 {
                self.build(reply, job, DEFAULT_BUFFERS)?;
            }
            self.current(reply)
        };
        reply.write(self.header, Word::from_halves(0, next.get()));
        Ok(())
    }

    /// The words that the current buffer holds when full.
    pub fn capacity(self, reply: &Reply) -> usize {
        let size = reply.read(self.current(reply)).left() & !FULL;
        (size as usize).saturating_sub(1).clamp(1, BLOCK_WORDS)
    }

    /// Gives the program `words` in the current buffer, with the channel's `status`.
    pub fn offer_input(self, reply: &mut Reply, words: &[Word], status: u32) {
        let buffer = self.current(reply);
        self.offer(reply, words.len());
        for (addr, &word) in (buffer + 2).span(words.len() as u32).zip(words) {
            reply.write(addr, word);
        }
        reply.write(buffer - 1, Word::from_halves(0, status));
        reply.write_left(buffer, reply.read(buffer).left() | FULL);
        reply.write_right(buffer + 1, words.len() as u32);
    }

    /// Clears the current buffer, and sets the pointer and the count for `words` of it.
    pub fn offer(self, reply: &mut Reply, words: usize) {
        let count_word = self.current(reply) + 1;
        reply.clear(count_word, self.capacity(reply) as u32 + 1);
        // The program may have put a byte size of its own in the pointer.
        let byte_size = reply.read(self.header + 1).left() >> 6 & 0o77;
        let bytes_per_word = 36_u32.checked_div(byte_size).unwrap_or(1).max(1) as usize;
        reply.write(self.header + 1, Word::from_halves(byte_size << 6, count_word.get()));
        reply.write(self.header + 2, Word::new((words * bytes_per_word) as u64));
    }

    /// What the program has put in the current buffer: up to its byte pointer, or its own count.
    pub fn filled(self, reply: &Reply, by_word_count: bool) -> Vec<Word> {
        if !self.is_in_use(reply) {
            return Vec::new();
        }
        let count_word = self.current(reply) + 1;
        let count = match reply.read(self.header + 1).right() {
            pointer if pointer == 0 || by_word_count => reply.read(count_word).right(),
            pointer => pointer.saturating_sub(count_word.get()),
        };
        let count = count.min(self.capacity(reply) as u32);
        (count_word + 1).span(count).map(|addr| reply.read(addr)).collect()
    }

    /// Leaves the buffers for the channel's next file.
    pub fn close(self, reply: &mut Reply) {
        if self.is_in_use(reply) {
            self.free_current(reply);
            reply.write_left(self.header, UNUSED);
            reply.write(self.header + 2, Word::ZERO);
        }
    }

    fn free_current(self, reply: &mut Reply) {
        if self.is_in_use(reply) {
            let buffer = self.current(reply);
            reply.write_left(buffer, reply.read(buffer).left() & !FULL);
        }
    }

    fn current(self, reply: &Reply) -> Addr {
        reply.pointer(self.header)
    }

    fn is_in_use(self, reply: &Reply) -> bool {
        reply.read(self.header).signed() > 0
    }
}
