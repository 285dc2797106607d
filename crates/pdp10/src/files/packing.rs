//! The ways in which 36-bit words are kept in 8-bit bytes.

use std::fmt;

use crate::Word;

/// How a file's bytes hold words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Packing {
    /// Eight bytes a word, little-endian. SIMH's `pdp10` reads this.
    #[default]
    Data8,
    /// Bits 0-31 in four bytes, then bits 32-35 in the low half of a fifth. KLH10 reads this.
    CoreDump,
    /// Seven bits in each of five bytes, and bit 35 on top of the fifth. Plain text is valid as it is.
    Ascii,
}

impl Packing {
    /// Every packing.
    pub const ALL: &[Packing] = &[Packing::Data8, Packing::CoreDump, Packing::Ascii];

    /// The name by which a user chooses it.
    pub const fn name(self) -> &'static str {
        match self {
            Packing::Data8 => "data8",
            Packing::CoreDump => "core-dump",
            Packing::Ascii => "ascii",
        }
    }

    /// The bytes that hold one word.
    pub const fn word_bytes(self) -> usize {
        match self {
            Packing::Data8 => 8,
            Packing::CoreDump | Packing::Ascii => 5,
        }
    }

    /// `words` as bytes.
    pub fn pack(self, words: &[Word]) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(words.len() * self.word_bytes());
        for &word in words {
            bytes.extend_from_slice(&self.encode(word)[..self.word_bytes()]);
        }
        bytes
    }

    /// `bytes` as words. A short last word is padded with zeros, and unused bits are ignored.
    pub fn unpack(self, bytes: &[u8]) -> Vec<Word> {
        bytes.chunks(self.word_bytes()).map(|chunk| self.decode(chunk)).collect()
    }

    /// The word in `chunk`, unless a bit is set that this packing never sets.
    pub(super) fn decode_strictly(self, chunk: &[u8]) -> Option<Word> {
        let word = self.decode(chunk);
        self.encode(word).starts_with(chunk).then_some(word)
    }

    fn encode(self, word: Word) -> [u8; 8] {
        let bits = word.bits();
        match self {
            Packing::Data8 => bits.to_le_bytes(),
            Packing::CoreDump => ((bits >> 4) << 32 | (bits & 0xF) << 24).to_be_bytes(),
            Packing::Ascii => {
                let [a, b, c, d, e] = word.characters();
                [a, b, c, d, e | (bits as u8) << 7, 0, 0, 0]
            }
        }
    }

    fn decode(self, chunk: &[u8]) -> Word {
        let mut bytes = [0; 8];
        bytes[..chunk.len()].copy_from_slice(chunk);
        Word::new(match self {
            Packing::Data8 => u64::from_le_bytes(bytes),
            Packing::CoreDump => (u64::from_be_bytes(bytes) >> 32) << 4 | u64::from(bytes[4] & 0xF),
            Packing::Ascii => {
                let text =
                    bytes[..5].iter().fold(0, |bits, byte| bits << 7 | u64::from(byte & 0x7F));
                text << 1 | u64::from(bytes[4] >> 7)
            }
        })
    }
}

impl fmt::Display for Packing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
