//! Mutated sources never cause a panic. `FUZZ_SECONDS` lengthens the run.

use std::panic::catch_unwind;
use std::time::{Duration, Instant};

use halfword_macro10::{Severity, Source};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::sources_in;

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "<", ">", "[", "]", "(", ")", ",", ",,", "'", "\"", "\\", "^", "#", "##", ":", "=", ";", ";;",
    "@", "_", "-", ".", "\n", "\r", "\x0C", "\x1F", "\0", "é", "\u{B0}", "\t", "B", "%A", "0", "9",
    "777777", "1B0", "1.0E38", "^F", "IF1,<", "IF2,<", "REPEAT 3,<", "IRP A,<", "IRPC ", "STOPI",
    "DEFINE M(A)<", "M ", "LIT\n", "VAR\n", "END\n", "LOC ", "RELOC ", "PHASE ", "BLOCK ", "PURGE ",
    ".IF ", "SYN ", "OPDEF ", "ARRAY ", "RADIX ", "TAPE\n", "LALL\n", "SALL\n", "XLIST\n", ".INSERT A\n",
];

fn excerpt(random: &mut ChaCha8Rng, corpus: &[Source], most_lines: usize) -> String {
    let lines: Vec<&str> = corpus.choose(random).unwrap().text.split_inclusive('\n').collect();
    let first = random.random_range(0..lines.len());
    lines[first..].iter().take(random.random_range(1..=most_lines)).copied().collect()
}

fn mutant(random: &mut ChaCha8Rng, corpus: &[Source]) -> String {
    let mut chars: Vec<char> = excerpt(random, corpus, 40).chars().collect();
    for _ in 0..random.random_range(0..8) {
        let start = random.random_range(0..=chars.len());
        let end = chars.len().min(start + random.random_range(0..4));
        let replacement = match random.random_range(0..6) {
            0 => String::new(),
            1 => excerpt(random, corpus, 3),
            _ => (*PIECES.choose(random).unwrap()).to_owned(),
        };
        chars.splice(start..end, replacement.chars());
    }
    chars.into_iter().collect()
}

fn check(main: &str, inserted: &str) {
    let resolve = |_: &str, _: &str| Ok(Source::new("inserted", inserted));
    match halfword_macro10::assemble([Source::new("main", main)], resolve) {
        Ok(assembly) => {
            let program = &assembly.program;
            assert!(program.words.keys().all(|&addr| program.source_at(addr).is_some()));
            assert!(assembly.listing().contains("main:") || program.words.is_empty());
            assert_eq!(assembly.warnings.to_string().is_empty(), assembly.warnings.is_empty());
        }
        Err(errors) => {
            assert!(errors.iter().any(|error| error.severity == Severity::Error));
            assert!(errors.iter().all(|error| error.place().is_some()));
            assert!(errors.to_string().contains("error: "));
        }
    }
}

#[test]
fn mutated_sources_give_a_program_or_errors() {
    let seconds = std::env::var("FUZZ_SECONDS").map_or(0, |text| text.parse().unwrap());
    let deadline = Instant::now() + Duration::from_secs(seconds);
    let corpus = [sources_in("answers"), sources_in("diagnostics")].concat();
    for seed in (0..).take_while(|&seed| seed < 1_000 || Instant::now() < deadline) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let [main, inserted] = [(); 2].map(|()| mutant(&mut random, &corpus));
        let outcome = catch_unwind(|| check(&main, &inserted));
        assert!(outcome.is_ok(), "seed {seed}: {main:?}, inserting {inserted:?}");
    }
}
