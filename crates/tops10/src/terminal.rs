//! The terminal: typed text waiting to be read, and TTCALL. The host does any echoing and editing.

use std::collections::VecDeque;

use halfword_pdp10::{Addr, MEMORY_WORDS, Word};

use crate::call::{Call, Served, Unserved};
use crate::device::TERMINAL_INDEX;
use crate::effect::Reply;

const INCHRW: u32 = 0o0;
const OUTCHR: u32 = 0o1;
const INCHRS: u32 = 0o2;
const OUTSTR: u32 = 0o3;
const INCHWL: u32 = 0o4;
const INCHSL: u32 = 0o5;
const GETLCH: u32 = 0o6;
const RESCAN: u32 = 0o10;
const CLRBFI: u32 = 0o11;
const SKPINC: u32 = 0o13;
const SKPINL: u32 = 0o14;
const IONEOU: u32 = 0o15;

pub(crate) const CONTROL_Z: u8 = 0o32;
/// The characters that end a line: bell, LF, VT, FF, Ctrl-Z and ESC.
const BREAKS: &[u8] = b"\x07\n\x0B\x0C\x1A\x1B";

/// GETLCH's answer for the job's own line, which has lower case and tabs.
const LINE: Word = Word::from_halves(0o30, TERMINAL_INDEX);

/// A program that finds no input this often, with so few instructions between, is waiting for it.
const IDLE_POLLS: u32 = 100;
const IDLE_GAP: u64 = 100;

#[derive(Clone, Debug, Default)]
pub(crate) struct Terminal {
    /// Text may be queued far ahead, but to the program each line arrives only when it is wanted.
    typed: VecDeque<u8>,
    is_mid_line: bool,
    idle_polls: u32,
    last_poll: u64,
}

impl Terminal {
    pub fn type_in(&mut self, text: &str) {
        self.typed.extend(as_dec_text(text));
    }

    pub fn serve(&mut self, reply: &mut Reply, call: Call) -> Served {
        match call.ac {
            INCHRW | INCHWL => self.read_into(reply, call.e)?,
            INCHRS | INCHSL => {
                let is_waiting = self.poll(reply)?;
                if is_waiting {
                    self.read_into(reply, call.e)?;
                }
                reply.skip_if(is_waiting);
            }
            SKPINC | SKPINL => {
                let is_waiting = self.poll(reply)?;
                reply.skip_if(is_waiting);
            }
            OUTCHR => print(reply, [reply.read(call.e).bits() as u8 & 0x7F]),
            IONEOU => reply.printed.push(reply.read(call.e).bits() as u8 & 0x7F),
            OUTSTR => print_string(reply, call.e)?,
            CLRBFI => while self.is_mid_line && self.next().is_some() {},
            GETLCH => {
                let line = reply.read(call.e);
                let is_own = line.signed() < 0 || line.right() & !TERMINAL_INDEX == 0;
                reply.write(call.e, if is_own { LINE } else { Word::ZERO });
            }
            // The skip says that there is no command line to read again.
            RESCAN => reply.skip_if(call.e.get() & 1 == 1),
            // SETLCH and CLRBFO have nothing to change, and TOPS-10 ignores 16 and 17.
            _ => {}
        }
        Ok(())
    }

    /// The rest of the line, but at most `limit` characters.
    pub fn read_line(&mut self, limit: usize) -> Result<Vec<u8>, Unserved> {
        let mut line = vec![self.next().ok_or(Unserved::NeedsInput)?];
        while !BREAKS.contains(&line[line.len() - 1]) && line.len() < limit {
            let Some(character) = self.next() else { break };
            line.push(character);
        }
        Ok(line)
    }

    fn next(&mut self) -> Option<u8> {
        let character = self.typed.pop_front()?;
        self.is_mid_line = character != b'\n';
        self.idle_polls = 0;
        Some(character)
    }

    fn read_into(&mut self, reply: &mut Reply, addr: Addr) -> Served {
        let character = self.next().ok_or(Unserved::NeedsInput)?;
        reply.write(addr, Word::new(character.into()));
        Ok(())
    }

    /// Whether input is there.
    fn poll(&mut self, reply: &Reply) -> Result<bool, Unserved> {
        if !self.typed.is_empty() {
            return Ok(true);
        }
        let now = reply.machine.counters().instructions;
        let is_idle = now.abs_diff(std::mem::replace(&mut self.last_poll, now)) <= IDLE_GAP;
        self.idle_polls = if is_idle { IDLE_POLLS.min(self.idle_polls + 1) } else { 0 };
        if self.idle_polls == IDLE_POLLS { Err(Unserved::NeedsInput) } else { Ok(false) }
    }
}

/// Today's text as a PDP-10 expects it: seven bits, and CR LF after each line.
pub(crate) fn as_dec_text(text: &str) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    for character in text.chars().filter(|&character| character != '\u{FEFF}') {
        if character == '\n' && bytes.last() != Some(&b'\r') {
            bytes.push(b'\r');
        }
        bytes.push(if character.is_ascii() { character as u8 } else { b'?' });
    }
    bytes
}

/// NULs are padding, and print nothing.
pub(crate) fn print(reply: &mut Reply, text: impl IntoIterator<Item = u8>) {
    reply.printed.extend(text.into_iter().filter(|&character| character != 0));
}

/// How far each byte of `size` bits lies from the right of its word.
fn shifts(size: u32) -> impl Iterator<Item = u32> {
    (1..=36 / size).map(move |nth| 36 - nth * size)
}

/// The characters in the bytes of `words`.
pub(crate) fn characters(words: &[Word], size: u32) -> impl Iterator<Item = u8> {
    words.iter().flat_map(move |word| shifts(size).map(|shift| (word.bits() >> shift) as u8 & 0x7F))
}

/// `text` in bytes of `size` bits.
pub(crate) fn pack(text: &[u8], size: u32) -> Vec<Word> {
    let word = |bytes: &[u8]| {
        Word::new(
            bytes.iter().zip(shifts(size)).map(|(&byte, shift)| u64::from(byte) << shift).sum(),
        )
    };
    text.chunks(shifts(size).count()).map(word).collect()
}

pub(crate) fn print_string(reply: &mut Reply, first: Addr) -> Served {
    for addr in first.span((MEMORY_WORDS - first.index()) as u32) {
        for character in characters(&[reply.read(addr)], 7) {
            if character == 0 {
                return Ok(());
            }
            reply.printed.push(character);
        }
    }
    Err(Unserved::Failed(format!("the string at {first} has no end")))
}
