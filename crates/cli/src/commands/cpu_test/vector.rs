//! Reading files of test vectors.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use flate2::read::MultiGzDecoder;
use halfword_pdp10::cpu::Flags;
use halfword_pdp10::files::{parse_addr, parse_word};
use halfword_pdp10::{Addr, Word};
use serde::Deserialize;

use crate::input;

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

/// The vectors in a file, of which there must be at least one.
pub fn read(path: &Path) -> Result<Vec<Vector>> {
    let name = input::name_of(path);
    let text = unpack(input::read_bytes(path)?)
        .and_then(|bytes| input::decode(&bytes))
        .with_context(|| format!("cannot read {name}"))?;
    let vectors: Vec<Vector> = (1..)
        .zip(text.lines())
        .filter(|(_, text)| !text.trim().is_empty())
        .map(|(line, text)| parse(text, line).with_context(|| format!("{name}:{line}")))
        .collect::<Result<_>>()?;
    ensure!(!vectors.is_empty(), "{name} has no vectors");
    Ok(vectors)
}

fn unpack(bytes: Vec<u8>) -> Result<Vec<u8>> {
    if !bytes.starts_with(&GZIP_MAGIC) {
        return Ok(bytes);
    }
    let mut unpacked = Vec::new();
    let mut decoder = MultiGzDecoder::new(&bytes[..]).take(MAX_UNPACKED_BYTES + 1);
    decoder.read_to_end(&mut unpacked).context("its gzip data is damaged")?;
    let limit = MAX_UNPACKED_BYTES >> 20;
    ensure!(unpacked.len() as u64 <= MAX_UNPACKED_BYTES, "it unpacks to more than {limit} MB");
    Ok(unpacked)
}

fn parse(text: &str, line: usize) -> Result<Vector> {
    // The JSON reader sees one line at a time, so the line in its message is always 1.
    let text: VectorText = serde_json::from_str(text)
        .map_err(|error| anyhow!(error.to_string().replace("at line 1 column", "at column")))?;
    let before = parse_state(&text.before, BTreeMap::new())?;
    let after = parse_state(&text.after, before.words.clone()).context("in `after`")?;
    Ok(Vector { name: text.name, line, before, after, pushdown_overflow: text.after.pdlov })
}

fn parse_state(text: &StateText, mut words: BTreeMap<Addr, Word>) -> Result<State> {
    for (addr, word) in &text.mem {
        let in_mem = |cause| anyhow!("`mem`: {cause}");
        words.insert(parse_addr(addr).map_err(in_mem)?, parse_word(word).map_err(in_mem)?);
    }
    let pc = parse_addr(&text.pc).map_err(|cause| anyhow!("`pc`: {cause}"))?;
    let flags = u32::from_str_radix(&text.flags, 8)
        .ok()
        .filter(|&bits| Flags::new(bits).bits() == bits)
        .with_context(|| {
            format!("`flags`: {:?} is not a set of KA10 flags in octal", text.flags)
        })?;
    Ok(State { pc, flags: Flags::new(flags), words })
}
