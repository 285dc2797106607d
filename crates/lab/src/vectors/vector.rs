//! Reading files of test vectors.

use std::collections::BTreeMap;
use std::io::Read;

use flate2::read::MultiGzDecoder;
use halfword_pdp10::cpu::Flags;
use halfword_pdp10::files::{parse_addr, parse_word};
use halfword_pdp10::{Addr, Word};
use serde::Deserialize;

use crate::{Error, require};

const GZIP_MAGIC: [u8; 2] = [0x1F, 0x8B];
const MAX_UNPACKED_BYTES: u64 = 256 << 20;

/// One instruction, with the machine before and after it.
pub struct Vector {
    pub name: String,
    pub line: usize,
    pub before: State,
    pub after: State,
    pub pushdown_overflow: bool,
}

/// A machine whose unlisted words are zero.
pub struct State {
    pub pc: Addr,
    pub flags: Flags,
    pub words: BTreeMap<Addr, Word>,
}

impl State {
    pub fn word(&self, addr: Addr) -> Word {
        self.words.get(&addr).copied().unwrap_or_default()
    }
}

#[derive(Deserialize)]
#[serde(expecting = "a test vector")]
struct VectorText {
    #[serde(default)]
    name: String,
    #[serde(flatten)]
    before: StateText,
    after: StateText,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with pc, flags and mem")]
struct StateText {
    pc: String,
    flags: String,
    #[serde(default)]
    mem: BTreeMap<String, String>,
    #[serde(default)]
    pdlov: bool,
}

/// The vectors in the file `name`, of which there must be at least one.
pub fn read(name: &str, bytes: &[u8]) -> Result<Vec<Vector>, Error> {
    let text =
        text_of(bytes).map_err(|cause| Error::other(format!("cannot read {name}: {cause}")))?;
    let vectors: Vec<Vector> = (1..)
        .zip(text.lines())
        .filter(|(_, text)| !text.trim().is_empty())
        .map(|(line, text)| {
            parse(text, line).map_err(|cause| Error::other(format!("{name}:{line}: {cause}")))
        })
        .collect::<Result<_, _>>()?;
    require!(!vectors.is_empty(), Other, "{name} has no vectors");
    Ok(vectors)
}

fn text_of(bytes: &[u8]) -> Result<String, Error> {
    let (mut bytes, mut unpacked) = (bytes, Vec::new());
    if bytes.starts_with(&GZIP_MAGIC) {
        let read =
            MultiGzDecoder::new(bytes).take(MAX_UNPACKED_BYTES + 1).read_to_end(&mut unpacked);
        read.map_err(|cause| Error::other(format!("its gzip data is damaged: {cause}")))?;
        let limit = MAX_UNPACKED_BYTES >> 20;
        require!(
            unpacked.len() as u64 <= MAX_UNPACKED_BYTES,
            Other,
            "it unpacks to more than {limit} MB"
        );
        bytes = &unpacked;
    }
    halfword_text::decode(bytes).map_err(Error::other)
}

fn parse(text: &str, line: usize) -> Result<Vector, String> {
    // The JSON reader sees one line at a time, so the line in its message is always 1.
    let text: VectorText = serde_json::from_str(text)
        .map_err(|error| error.to_string().replace("at line 1 column", "at column"))?;
    let before = parse_state(&text.before, BTreeMap::new())?;
    let after = parse_state(&text.after, before.words.clone())
        .map_err(|cause| format!("in `after`: {cause}"))?;
    Ok(Vector { name: text.name, line, before, after, pushdown_overflow: text.after.pdlov })
}

fn parse_state(text: &StateText, mut words: BTreeMap<Addr, Word>) -> Result<State, String> {
    for (addr, word) in &text.mem {
        let in_mem = |cause| format!("`mem`: {cause}");
        words.insert(parse_addr(addr).map_err(in_mem)?, parse_word(word).map_err(in_mem)?);
    }
    let pc = parse_addr(&text.pc).map_err(|cause| format!("`pc`: {cause}"))?;
    let flags = u32::from_str_radix(&text.flags, 8)
        .ok()
        .filter(|&bits| Flags::new(bits).bits() == bits)
        .ok_or_else(|| format!("`flags`: {:?} is not a set of KA10 flags in octal", text.flags))?;
    Ok(State { pc, flags: Flags::new(flags), words })
}
