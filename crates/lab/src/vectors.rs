//! Checks the processor against single-instruction test vectors.

mod trial;
mod vector;

use halfword_pdp10::{Addr, disasm};
use serde::Serialize;

pub use self::trial::Difference;
use self::vector::Vector;
use crate::Error;

/// A vector that the machine got wrong.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Failure {
    /// The vector's name.
    pub name: String,
    /// Its file.
    pub file: String,
    /// Its line there.
    pub line: usize,
    /// The instruction, disassembled.
    pub instruction: String,
    /// The machine beforehand, in words.
    #[serde(skip)]
    pub before: String,
    /// What was wrong afterwards.
    pub differences: Vec<Difference>,
}

/// Runs the vectors in `bytes`, which are those of the plain or gzipped file `name`. It gives how
/// many passed, and the rest.
pub fn run(name: &str, bytes: &[u8]) -> Result<(usize, Vec<Failure>), Error> {
    let vectors = vector::read(name, bytes)?;
    let failed =
        vectors.iter().zip(trial::run_all(&vectors)).filter(|(_, wrong)| !wrong.is_empty());
    let failures =
        Vec::from_iter(failed.map(|(vector, wrong)| Failure::new(name.to_owned(), vector, wrong)));
    Ok((vectors.len() - failures.len(), failures))
}

impl Failure {
    fn new(file: String, vector: &Vector, differences: Vec<Difference>) -> Failure {
        let word = |(addr, word): (&Addr, _)| format!("\n    {addr}/ {word}");
        let words: String = vector.before.words.iter().map(word).collect();
        Failure {
            name: vector.name.clone(),
            file,
            line: vector.line,
            instruction: disasm::instruction(vector.before.word(vector.before.pc)),
            before: format!("pc {}, flags {}{words}", vector.before.pc, vector.before.flags),
            differences,
        }
    }
}
