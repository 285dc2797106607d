//! An open file. It is held whole in the host's memory, and reaches the disk only when closed.

use std::sync::Arc;

use halfword_pdp10::Word;
use halfword_pdp10::files::{Packing, read_image};

use crate::disk::{BLOCK_WORDS, MAX_FILE_WORDS, Refusal};
use crate::terminal::as_dec_text;

const WORD_BYTES: usize = Packing::Ascii.word_bytes();
const MAX_BLOCKS: usize = MAX_FILE_WORDS / BLOCK_WORDS;

#[derive(Clone, Debug)]
pub(crate) struct OpenFile {
    /// A short block stands for a whole one that ends in zeros, unless it is the last.
    blocks: Arc<Vec<Vec<Word>>>,
    /// The next block to read or write, from 1. Block 0 is the monitor's own record of the file.
    next_block: usize,
    /// The block that was last read when an update began.
    last_block_read: usize,
    /// How many words a new file has, while all were written in order and as text. Such a file is
    /// saved without the zeros that end its short blocks, which would only be NULs in the host's text.
    plain_text_words: Option<usize>,
    /// Whether the NULs that pad the last word are left off the disk.
    is_trimmed: bool,
    /// The bytes of a text of today's, which reads differently in text and binary modes.
    modern_text: Option<Arc<[u8]>>,
    /// Whether saving would keep all that the disk's file has.
    pub is_whole: bool,
    pub is_changed: bool,
    /// Whether a write failed, so that it must not replace a good file.
    is_spoilt: bool,
}

impl OpenFile {
    pub fn new() -> OpenFile {
        OpenFile {
            blocks: Arc::default(),
            next_block: 1,
            last_block_read: 0,
            plain_text_words: Some(0),
            is_trimmed: false,
            modern_text: None,
            is_whole: true,
            is_changed: true,
            is_spoilt: false,
        }
    }

    /// In a text mode, a file of today's is read as a PDP-10 would have written it.
    pub fn from_bytes(bytes: &[u8], is_text: bool) -> Result<OpenFile, Refusal> {
        if let Some(packing) = other_packing(bytes) {
            return Ok(OpenFile::holding(&packing.unpack(bytes)));
        }
        let modern_text = is_modern_text(bytes).then(|| Arc::from(bytes));
        let (words, is_whole) = if is_text && modern_text.is_some() {
            let text = halfword_text::decode(bytes).map_err(|_| Refusal::Unreadable)?;
            (Packing::Ascii.unpack(&as_dec_text(&text)), text.is_ascii())
        } else {
            (Packing::Ascii.unpack(bytes), is_ascii_packing(bytes))
        };
        Ok(OpenFile {
            is_trimmed: !bytes.len().is_multiple_of(WORD_BYTES)
                || is_text && bytes.last() != Some(&0),
            is_whole,
            modern_text,
            ..OpenFile::holding(&words)
        })
    }

    fn holding(words: &[Word]) -> OpenFile {
        OpenFile {
            blocks: Arc::new(words.chunks(BLOCK_WORDS).map(Vec::from).collect()),
            is_changed: false,
            plain_text_words: None,
            ..OpenFile::new()
        }
    }

    /// A program may choose its mode after LOOKUP, before it reads.
    pub fn change_mode(&mut self, is_text: bool) {
        let unread = self.modern_text.as_ref().filter(|_| self.next_block == 1);
        if let Some(Ok(file)) = unread.map(|bytes| OpenFile::from_bytes(bytes, is_text)) {
            *self = file;
        }
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>, &'static str> {
        if self.is_spoilt || self.plain_text_words.is_none() && self.length() > MAX_FILE_WORDS {
            return Err("it is over the limit of 4M words");
        }
        let mut words = Vec::new();
        for block in self.blocks.iter() {
            if self.plain_text_words.is_none() {
                words.resize(words.len().next_multiple_of(BLOCK_WORDS), Word::ZERO);
            }
            words.extend(block);
        }
        let mut bytes = Packing::Ascii.pack(&words);
        if self.is_trimmed {
            bytes.truncate(without_padding(&bytes).len());
        }
        Ok(bytes)
    }

    /// The length in words.
    pub fn length(&self) -> usize {
        self.blocks.last().map_or(0, |last| (self.blocks.len() - 1) * BLOCK_WORDS + last.len())
    }

    /// The next block, unless the file has ended.
    pub fn read_block(&mut self) -> Option<Vec<Word>> {
        let mut block = match self.next_block {
            0 => Vec::new(),
            number => self.blocks.get(number - 1)?.clone(),
        };
        if self.next_block != self.blocks.len() {
            block.resize(BLOCK_WORDS, Word::ZERO);
        }
        self.next_block += 1;
        Some(block)
    }

    /// Writes from the start of the next block on, and says whether there was such a place.
    pub fn write(&mut self, words: &[Word], is_text: bool) -> bool {
        self.plain_text_words.take_if(|_| !is_text);
        for block in words.chunks(BLOCK_WORDS) {
            let Some(index) = self.next_block.checked_sub(1) else { return false };
            let end = self.plain_text_words.unwrap_or(index * BLOCK_WORDS) + block.len();
            self.is_spoilt |= end > MAX_FILE_WORDS;
            self.is_changed = true;
            if self.is_spoilt {
                return false;
            }
            self.plain_text_words = self.plain_text_words.and(Some(end));
            self.extend_to(index + 1);
            Arc::make_mut(&mut self.blocks)[index] = block.to_vec();
            if self.next_block == self.blocks.len() {
                self.is_trimmed = is_text;
            }
            self.next_block += 1;
        }
        true
    }

    /// ENTER after LOOKUP goes back to the first block.
    pub fn begin_update(&mut self) {
        self.modern_text = None;
        self.last_block_read = std::mem::replace(&mut self.next_block, 1).saturating_sub(1);
    }

    /// USETI. It says whether the file has that block; if not, the place is the file's end.
    pub fn seek_input(&mut self, block: usize) -> bool {
        self.next_block = block.min(self.blocks.len() + 1);
        block <= self.blocks.len()
    }

    /// USETO, which makes the file as long as need be. No number means the block last transferred.
    pub fn seek_output(&mut self, block: Option<usize>) {
        self.plain_text_words = None;
        self.next_block = block.unwrap_or(match self.next_block {
            0 | 1 => self.last_block_read,
            next => next - 1,
        });
        if self.next_block <= MAX_BLOCKS {
            self.extend_to(self.next_block.saturating_sub(1));
        }
    }

    fn extend_to(&mut self, blocks: usize) {
        if blocks > self.blocks.len() {
            self.is_changed = true;
            Arc::make_mut(&mut self.blocks).resize(blocks, vec![Word::ZERO; BLOCK_WORDS]);
        }
    }
}

fn without_padding(bytes: &[u8]) -> &[u8] {
    let padding = bytes.iter().rev().take(WORD_BYTES - 1).take_while(|&&byte| byte == 0).count();
    &bytes[..bytes.len() - padding]
}

/// The packing of a file that is plainly not in the disk's own: a program that loads only in
/// another, or any words in data8 that the disk's could not hold.
fn other_packing(bytes: &[u8]) -> Option<Packing> {
    let has_spare_bits = |word: &[u8]| word[4] < 16 && word[5..].iter().all(|&byte| byte == 0);
    let loads = |packing| read_image(bytes, Some(packing)).is_ok();
    [Packing::Data8, Packing::CoreDump].into_iter().find(|&packing| {
        bytes.len().is_multiple_of(packing.word_bytes())
            && bytes.chunks(packing.word_bytes()).all(has_spare_bits)
            && (packing == Packing::Data8 && !is_ascii_packing(bytes)
                || loads(packing) && !loads(Packing::Ascii))
    })
}

/// Whether only the fifth byte of each word has its top bit set.
fn is_ascii_packing(bytes: &[u8]) -> bool {
    bytes.chunks(WORD_BYTES).all(|word| word[..word.len().min(WORD_BYTES - 1)].is_ascii())
}

/// Whether a file was written on today's machines. One from a PDP-10 is taken word for word.
fn is_modern_text(bytes: &[u8]) -> bool {
    let is_printable = |text: String| text.chars().all(|c| !c.is_control() || c.is_whitespace());
    let is_text = || halfword_text::decode(bytes).is_ok_and(is_printable);
    let has_byte_order_mark = matches!(bytes, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]);
    if halfword_text::is_utf16(bytes) {
        return has_byte_order_mark || is_text();
    }
    // A line-sequence number is five digits, in a word whose last bit is set.
    let has_line_numbers = matches!(bytes, [b'0'..=b'9', _, _, _, 0xB0..=0xB9, ..]);
    if without_padding(bytes).contains(&0) || has_line_numbers {
        return false;
    }
    let count = |wanted: u8| bytes.iter().filter(|&&byte| byte == wanted).count();
    let (returns, feeds) = (count(b'\r'), count(b'\n'));
    if bytes.is_ascii() {
        // Most lines end in LF alone, or all in CR alone.
        feeds > 2 * returns || feeds == 0 && returns > 0 && is_text()
    } else {
        !is_ascii_packing(bytes) || is_text()
    }
}
