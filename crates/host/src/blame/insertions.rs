//! Guesses at an instruction that has been left out, from the code around the gap.

use std::collections::{BTreeMap, HashSet};

use halfword_pdp10::field::instruction;
use halfword_pdp10::opcodes::{ADD, ADDI, AOBJN, AOJA, LSH, MOVE, MOVEI, SOJG, SUB};
use halfword_pdp10::{Addr, Program, SymbolKind, Word};

use super::edits::{accumulator, accumulators_near, index};
use super::flow::{JRST, Opcode, POPJ, PUSHJ};
use super::oddities::runs_into_routine;

const P: u32 = 0o17;
/// Shifting by this turns a page into an address.
const PAGLOG: u32 = 9;
/// How far, in words, a routine is taken to reach.
const REACH: u32 = 20;

/// What the guesses are made from.
pub struct Guesser<'a> {
    program: &'a Program,
    /// Each label, and whether no word refers to it: a sign that a jump or a call is missing.
    labels: Vec<(Addr, bool)>,
    /// The instructions under suspicion, whose like may be wanted elsewhere.
    known: Vec<(Addr, Word)>,
}

impl<'a> Guesser<'a> {
    pub fn new(program: &'a Program, suspects: impl Iterator<Item = Addr>) -> Guesser<'a> {
        let addresses: HashSet<u32> = program.words.values().map(|word| word.right()).collect();
        let labels = program.symbols.iter().filter(|symbol| symbol.kind == SymbolKind::Label);
        let labels =
            labels.map(|label| (label, Addr::new(label.value.right()))).map(|(label, at)| {
                let is_entry = label.name.starts_with('$') || program.start == Some(at);
                (at, !is_entry && !addresses.contains(&at.get()))
            });
        let known = suspects.filter_map(|pc| Some((pc, *program.words.get(&pc)?))).collect();
        Guesser { program, labels: labels.collect(), known }
    }

    pub fn is_labelled(&self, pc: Addr) -> bool {
        self.labels.iter().any(|&(at, _)| at == pc)
    }

    /// What may belong just after `before`, each with its likelihood.
    pub fn after(&self, before: Addr) -> impl Iterator<Item = (Word, f32)> {
        let at = |addr: Addr| self.program.words.get(&addr).copied().unwrap_or(Word::ZERO);
        let (last, next) = (at(before), at(before + 1));
        let mut guesses = BTreeMap::new();
        let mut guess = |word: Word, odds: f32| {
            let best = guesses.entry(word.bits()).or_insert(odds);
            *best = odds.max(*best);
        };
        let is_near = |addr: Addr| addr.get().abs_diff(before.get()) <= REACH;
        let nearby: Vec<u32> = accumulators_near(self.program, before).take(5).collect();
        let mut at_hand = vec![accumulator(last), accumulator(next), index(next)];
        at_hand.retain(|ac| (1..P).contains(ac));

        let skips = Opcode::of(last).is_conditional() && !Opcode::of(last).jumps();
        let is_end = runs_into_routine(self.program, before);
        let leaving = if is_end {
            1.0
        } else if skips || Opcode::of(last).0 == PUSHJ {
            0.5
        } else {
            0.03
        };
        guess(instruction(POPJ, P, 0), 0.6 * leaving);
        for &(label, is_orphan) in &self.labels {
            let to = label.get();
            if is_near(label) {
                guess(instruction(JRST, 0, to), if is_orphan { 0.5 } else { 0.25 * leaving });
            }
            if is_orphan {
                guess(instruction(PUSHJ, P, to), 0.15);
                for &ac in nearby.iter().filter(|_| is_near(label)) {
                    [SOJG, AOBJN, AOJA]
                        .into_iter()
                        .for_each(|it| guess(instruction(it, ac, to), 0.12));
                }
            }
        }
        for &ac in &at_hand {
            let odds = if ac == accumulator(last) { 0.3 } else { 0.15 };
            guess(instruction(LSH, ac, PAGLOG), odds);
            guess(instruction(LSH, ac, PAGLOG.wrapping_neg()), odds / 2.0);
            guess(instruction(ADDI, ac, 1), odds);
            for &other in nearby.iter().filter(|&&other| other != ac) {
                [ADD, SUB, MOVE]
                    .into_iter()
                    .for_each(|it| guess(instruction(it, ac, other), odds / 4.0));
            }
        }
        nearby.iter().for_each(|&ac| guess(instruction(ADDI, ac, 1), 0.08));
        if Opcode::of(next).0 == PUSHJ {
            // A routine may take the address of some accumulators.
            (5..P).for_each(|ac| guess(instruction(MOVEI, 1, ac), 0.04));
        }
        for &(from, word) in &self.known {
            let opcode = Opcode::of(word);
            let is_related = [accumulator(word), index(word)].iter().any(|it| at_hand.contains(it));
            if opcode.0 == PUSHJ || is_related && !opcode.jumps() {
                guess(word, if is_near(from) { 0.08 } else { 0.05 });
            }
            // What is done to one half is commonly done to the other.
            if (0o500..=0o577).contains(&opcode.0) && is_near(from) {
                let bits = if opcode.0 & 2 == 0 { 0o004 } else { 0o044 };
                guess(
                    word.with_left(word.left() ^ bits << 9),
                    if is_related { 0.25 } else { 0.12 },
                );
            }
        }
        guesses.into_iter().map(|(bits, odds)| (Word::new(bits), odds))
    }
}
