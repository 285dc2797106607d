//! Moving data between a channel and memory, through buffers or by a dump list.

use halfword_pdp10::{Addr, MEMORY_WORDS, Word};

use super::{BLOCK_TOO_LARGE, Channel, DATA_MODE, END_OF_FILE, IMPROPER_MODE, OWN_WORD_COUNT};
use crate::buffers::Ring;
use crate::call::{Served, Unserved};
use crate::device::Device;
use crate::disk::BLOCK_WORDS;
use crate::effect::Reply;
use crate::file::OpenFile;
use crate::job::Job;
use crate::terminal::{self, CONTROL_Z, Terminal};

const LAST_TEXT_MODE: u32 = 0o1;
const LAST_EIGHT_BIT_MODE: u32 = 0o4;
pub(crate) const FIRST_DUMP_MODE: u32 = 0o15;

/// The block number -1, as an effective address.
const MINUS_ONE: u32 = 0o777777;

impl Channel {
    pub fn is_text(&self) -> bool {
        self.status & DATA_MODE <= LAST_TEXT_MODE
    }

    fn is_dump(&self) -> bool {
        self.status & DATA_MODE >= FIRST_DUMP_MODE
    }

    pub fn byte_size(&self) -> u32 {
        match self.status & DATA_MODE {
            _ if self.is_text() => 7,
            ..=LAST_EIGHT_BIT_MODE => 8,
            _ => 36,
        }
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
                for offset in (0..count).step_by(BLOCK_WORDS) {
                    let Some(mut block) = self.read_block() else { return Ok(()) };
                    block.resize(BLOCK_WORDS, Word::ZERO);
                    let addresses = (first + offset).span(count - offset);
                    addresses.zip(block).for_each(|(addr, word)| reply.write(addr, word));
                }
            }
            return Ok(());
        }
        let ring = self.input_ring()?;
        ring.advance(reply, job, e)?;
        let words = match self.device {
            Device::Terminal if !self.has_read_control_z => {
                let size = self.byte_size();
                let line = tty.read_line(ring.capacity(reply) * (36 / size) as usize)?;
                self.has_read_control_z = self.is_text() && line.ends_with(&[CONTROL_Z]);
                Some(terminal::pack(&line, size))
            }
            _ => self.read_block(),
        };
        if let Some(words) = words {
            ring.offer_input(reply, &words, self.status);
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
        ring.offer(reply, ring.capacity(reply));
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

    /// USETI. Block -1, like any past the file's end, is that end.
    pub fn seek_input(&mut self, block: u32) {
        self.status &= !END_OF_FILE;
        if self.file_if(self.is_looked_up).is_some_and(|file| !file.seek_input(block as usize)) {
            self.status |= END_OF_FILE;
        }
    }

    /// USETO.
    pub fn seek_output(&mut self, block: u32) {
        if let Some(file) = self.file_if(self.is_entered) {
            file.seek_output((block != MINUS_ONE).then_some(block as usize));
        }
    }

    /// UGETF.
    pub fn first_free_block(&self) -> usize {
        self.file.as_ref().map_or(0, |file| file.length().div_ceil(BLOCK_WORDS) + 1)
    }

    /// The file, if it is open in the way that a call needs. If not, the status says so.
    fn file_if(&mut self, is_open: bool) -> Option<&mut OpenFile> {
        if !is_open {
            self.status |= IMPROPER_MODE;
        }
        self.file.as_mut().filter(|_| is_open)
    }

    fn read_block(&mut self) -> Option<Vec<Word>> {
        let block = match self.device {
            Device::Terminal | Device::Null => None,
            _ => self.file_if(self.is_looked_up)?.read_block(),
        };
        if block.is_none() {
            self.status |= END_OF_FILE;
        }
        block
    }

    fn put(&mut self, reply: &mut Reply, words: &[Word]) {
        match self.device {
            Device::Null => {}
            Device::Printer => terminal::print(reply, terminal::characters(words, 7)),
            Device::Terminal => {
                terminal::print(reply, terminal::characters(words, self.byte_size()));
            }
            Device::Disk | Device::Library => {
                let is_text = self.is_text();
                if self.file_if(self.is_entered).is_some_and(|file| !file.write(words, is_text)) {
                    self.status |= BLOCK_TOO_LARGE;
                }
            }
        }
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
