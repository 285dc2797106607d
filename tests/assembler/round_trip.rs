//! The disassembler's output assembles to the words that it came from.

use halfword_pdp10::disasm::{self, Symbols};
use halfword_pdp10::{Addr, Word};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{program_of, sources_in, words_of};

fn assert_round_trip(words: &[Word]) {
    let lines: Vec<String> = words.iter().map(|&word| disasm::instruction(word)).collect();
    let again = words_of(&lines.join("\n"));
    assert_eq!(again.len(), words.len());
    for ((word, line), again) in words.iter().zip(&lines).zip(again) {
        assert_eq!(Word::new(again), *word, "{line}");
    }
}

#[test]
fn every_opcode_with_every_accumulator() {
    let addresses = [(0, 0), (0, 0o12), (0o20, 0), (0o17, 0o777777), (0o21, 0o400000)];
    let with_addresses =
        |fields: u32| addresses.map(|(left, right)| Word::from_halves(fields << 5 | left, right));
    assert_round_trip(&(0..1 << 13).flat_map(with_addresses).collect::<Vec<_>>());
}

#[test]
fn every_monitor_call() {
    let calls = |left| (0..0o200).chain([0o777777]).map(move |it| Word::from_halves(left, it));
    assert_round_trip(
        &[0o047000, 0o047040, 0o072000].into_iter().flat_map(calls).collect::<Vec<_>>(),
    );
}

#[test]
fn random_words() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    // Sparse and dense words reach the fields' edge cases, which uniform words seldom do.
    let mut word = || {
        let [a, b, c]: [u64; 3] = random.random();
        [a, a & b & c, a | b | c].map(Word::new)
    };
    assert_round_trip(&(0..20_000).flat_map(|_| word()).collect::<Vec<_>>());
}

#[test]
fn whole_programs_with_their_symbols() {
    for source in sources_in("answers") {
        let program = program_of(&source.text);
        let all = Addr::new(0)..=Addr::new(0o777777);
        let again = program_of(&disasm::listing(&program, &Symbols::new(&program), all));
        let nonzero = |(_, word): &(Addr, Word)| *word != Word::ZERO;
        let [before, after] =
            [program, again].map(|it| it.words.into_iter().filter(nonzero).collect::<Vec<_>>());
        assert_eq!(after, before, "{}", source.name);
    }
}
