//! Buffer rings in the program's memory.
//!
//! A ring's header is three words: the current buffer, a byte pointer and a byte count. A buffer
//! is a status word, `size,,next buffer`, a word count, and the data; its address is that of its
//! second word.

use halfword_pdp10::{Addr, Word};

use crate::effect::Reply;
use crate::job::Job;
use crate::monitor::{Served, Unserved};

/// Words in a disk block, and so in a buffer.
pub(crate) const BLOCK_WORDS: usize = 128;
const BUFFER_WORDS: u32 = BLOCK_WORDS as u32 + 3;
const DEFAULT_BUFFERS: u32 = 2;

/// In the left half of a header's first word: no transfer has used the ring yet.
const UNUSED: u32 = 0o400000;

/// A ring, by the address of its header.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ring(Addr);

impl Ring {
    /// The ring whose header OPEN was given, emptied. Zero means none.
    pub fn open(reply: &mut Reply, header: u32, byte_size: u32) -> Option<Ring> {
        let ring = (header != 0).then_some(Ring(Addr::new(header)))?;
        reply.clear(ring.0, 3);
        ring.set_byte_size(reply, byte_size);
        Some(ring)
    }

    pub fn set_byte_size(self, reply: &mut Reply, byte_size: u32) {
        reply.write(self.0 + 1, reply.read(self.0 + 1).with_left(byte_size << 6));
    }

    /// Builds `count` buffers at the job's first free address.
    pub fn build(self, reply: &mut Reply, job: &mut Job, count: u32) -> Served {
        let count = if count == 0 { DEFAULT_BUFFERS } else { count };
        let no_room = || Unserved::Failed(format!("there is no core for {count} buffers"));
        let first = job.allocate(reply, count * BUFFER_WORDS).ok_or_else(no_room)?;
        reply.clear(first, count * BUFFER_WORDS);
        let buffer = |nth: u32| first + nth % count * BUFFER_WORDS + 1;
        for nth in 0..count {
            reply.write(buffer(nth), Word::from_halves(BUFFER_WORDS - 2, buffer(nth + 1).get()));
        }
        reply.write(self.0, Word::from_halves(UNUSED, buffer(0).get()));
        Ok(())
    }

    /// Moves on to the next buffer, or to `chosen` if that is not zero.
    pub fn advance(self, reply: &mut Reply, job: &mut Job, chosen: Addr) -> Served {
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
        reply.write(self.0, Word::from_halves(0, next.get()));
        Ok(())
    }

    /// The words that the current buffer holds when full.
    pub fn capacity(self, reply: &Reply) -> usize {
        let size = reply.read(self.current(reply)).left() & !UNUSED;
        (size as usize).saturating_sub(1).clamp(1, BLOCK_WORDS)
    }

    /// Puts `words` in the current buffer, and offers the program `bytes` of it, or else all.
    pub fn offer(self, reply: &mut Reply, words: &[Word], bytes: Option<usize>) {
        let count_word = self.current(reply) + 1;
        self.set_word_count(reply, words.len());
        reply.clear(count_word + 1, self.capacity(reply) as u32);
        for (addr, &word) in (count_word + 1).span(words.len() as u32).zip(words) {
            reply.write(addr, word);
        }
        // The program may have put a byte size of its own in the pointer.
        let byte_size = reply.read(self.0 + 1).left() >> 6 & 0o77;
        let bytes_per_word = 36_u32.checked_div(byte_size).unwrap_or(1).max(1) as usize;
        reply.write(self.0 + 1, Word::from_halves(byte_size << 6, count_word.get()));
        reply.write(self.0 + 2, Word::new(bytes.unwrap_or(words.len() * bytes_per_word) as u64));
    }

    pub fn set_word_count(self, reply: &mut Reply, words: usize) {
        reply.write(self.current(reply) + 1, Word::new(words as u64));
    }

    /// What the program has put in the current buffer: up to its byte pointer, or its own count.
    pub fn filled(self, reply: &Reply, by_word_count: bool) -> Vec<Word> {
        if !self.is_in_use(reply) {
            return Vec::new();
        }
        let count_word = self.current(reply) + 1;
        let count = if by_word_count {
            reply.read(count_word).right()
        } else {
            reply.read(self.0 + 1).right().saturating_sub(count_word.get())
        };
        let count = count.min(self.capacity(reply) as u32);
        (count_word + 1).span(count).map(|addr| reply.read(addr)).collect()
    }

    /// Leaves the buffers for the channel's next file.
    pub fn close(self, reply: &mut Reply) {
        if self.is_in_use(reply) {
            reply.write(self.0, reply.read(self.0).with_left(UNUSED));
            reply.write(self.0 + 2, Word::ZERO);
        }
    }

    fn current(self, reply: &Reply) -> Addr {
        reply.pointer(self.0)
    }

    fn is_in_use(self, reply: &Reply) -> bool {
        reply.read(self.0).signed() > 0
    }
}
