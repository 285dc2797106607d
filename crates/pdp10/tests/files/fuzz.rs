//! Spoilt files never crash a loader. `FUZZ_SECONDS` lengthens the run, and `FUZZ_SEED` varies it.

use std::time::{Duration, Instant};

use halfword_pdp10::disasm::{self, Symbols};
use halfword_pdp10::files::{self, Error, Packing};
use halfword_pdp10::{Addr, Program};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{halves, random_program};

const QUICK_CASES: u64 = 1500;

fn setting(name: &str) -> u64 {
    std::env::var(name).map_or(0, |value| value.parse().expect("a decimal number"))
}

#[test]
fn mutated_files_load_or_give_an_error_inside_the_file() {
    let mut rng = ChaCha8Rng::seed_from_u64(setting("FUZZ_SEED"));
    let deadline = Instant::now() + Duration::from_secs(setting("FUZZ_SECONDS"));
    let (mut cases, mut loaded) = (0, 0);
    while cases < QUICK_CASES || Instant::now() < deadline {
        let packing = *Packing::ALL.choose(&mut rng).unwrap();
        let mut bytes = good_file(&mut rng, packing);
        for _ in 0..rng.random_range(1..4) {
            mutate(&mut rng, &mut bytes, packing);
        }
        let text = String::from_utf8_lossy(&bytes);
        let images = [files::read_image(&bytes, None), files::read_high_segment(&bytes, None)];
        for result in images.into_iter().chain([files::read_rom(&text), files::read_sim(&text)]) {
            match result {
                Ok(program) => {
                    loaded += 1;
                    use_program(&program);
                }
                Err(Error::Binary { offset, .. }) => assert!(offset <= bytes.len()),
                Err(Error::Text { line, .. }) => assert!(line <= text.lines().count().max(1)),
                Err(_) => {}
            }
        }
        cases += 1;
    }
    println!("{cases} files, of which {loaded} loaded");
    assert!(loaded > cases / 20 && loaded < cases, "the mutations are too mild or too wild");
}

fn good_file(rng: &mut impl RngExt, packing: Packing) -> Vec<u8> {
    let mut program = random_program(rng);
    let table = program.words.keys().next().unwrap().get();
    program.words.insert(Addr::new(0o116), halves(0o777776, table));
    match rng.random_range(0..4) {
        0 => files::write_sav(&program, packing),
        1 => files::write_exe(&program, packing),
        2 => files::write_rom(&program).into(),
        _ => files::write_sim(&program).into(),
    }
}

fn mutate(rng: &mut impl RngExt, bytes: &mut Vec<u8>, packing: Packing) {
    // The structure of a binary file is mostly at its start.
    let reach = if rng.random() { bytes.len() } else { bytes.len().min(100) };
    let at = rng.random_range(0..=reach);
    let end = bytes.len().min(at + rng.random_range(1..30));
    match rng.random_range(0..6) {
        0 => bytes.truncate(at),
        1 => drop(bytes.drain(at..end)),
        2 => bytes.extend_from_within(at..end),
        3 => {
            bytes[at..end].iter_mut().take(1).for_each(|byte| *byte ^= 1 << rng.random_range(0..8))
        }
        4 => {
            let marks =
                ["\n", "-", ",,", " ", "|", "+", "\\", ";", "777777", "é", "\nend\n", "\ngo "];
            bytes.splice(at..at, marks.choose(rng).unwrap().bytes());
        }
        _ => {
            let edges =
                [0, 1, 2, 3, 0o777, 0o1775, 0o1776, 0o1777, 0o254000, 0o400000, 0o777000, 0o777777];
            let word = halves(*edges.choose(rng).unwrap(), *edges.choose(rng).unwrap());
            let at = at - at % packing.word_bytes();
            bytes.splice(at..bytes.len().min(at + packing.word_bytes()), packing.pack(&[word]));
        }
    }
}

/// Whatever loads must survive a ROM and be fit to list.
fn use_program(program: &Program) {
    if program.words.len() < 2000 {
        let mut again = files::read_rom(&files::write_rom(program)).unwrap();
        again.high_segment.clone_from(&program.high_segment);
        assert_eq!(&again, program);
        let listing =
            disasm::listing(program, &Symbols::new(program), Addr::new(0)..=Addr::new(0o777777));
        assert_eq!(listing.lines().filter(|line| line.contains(';')).count(), program.words.len());
    }
}
