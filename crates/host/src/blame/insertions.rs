//! Guesses at an instruction that has been left out, from the code around the gap.

use std::collections::HashSet;

use halfword_pdp10::field::instruction;
use halfword_pdp10::opcodes::{ADD, ADDI, AOBJN, AOJA, LSH, MOVE, SOJG, SUB};
use halfword_pdp10::{Addr, PAGE_WORDS, Program, SymbolKind, Word};

use super::code::{REACH, accumulators_near, words_near};
use super::flow::{JRST, Opcode, POPJ, PUSHJ};

const P: u32 = 0o17;

/// What the guesses are made from.
pub struct Guesser<'a> {
    program: &'a Program,
    /// Each label, and whether no word refers to it: a sign that a jump or a call is missing.
    labels: Vec<(Addr, bool)>,
}

impl<'a> Guesser<'a> {
    pub fn new(program: &'a Program) -> Guesser<'a> {
        let addresses: HashSet<u32> = program.words.values().map(|word| word.right()).collect();
        let labels = program.symbols.iter().filter(|symbol| symbol.kind == SymbolKind::Label);
        let labels = labels.map(|label| {
            let at = Addr::new(label.value.right());
            let is_entry = label.name.starts_with('$') || program.start == Some(at);
            (at, !is_entry && !addresses.contains(&at.get()))
        });
        Guesser { program, labels: labels.collect() }
    }

    pub fn is_labelled(&self, pc: Addr) -> bool {
        self.labels.iter().any(|&(at, _)| at == pc)
    }

    /// What may belong just after `pc`: transfers of control, arithmetic, and echoes of the
    /// instructions near it.
    pub fn after(&self, pc: Addr) -> [Vec<Word>; 3] {
        // Only the nearest few, since the guesses grow as the square of their number.
        let acs = Vec::from_iter(accumulators_near(self.program, pc).take(4));
        let mut labels = self.labels.clone();
        labels.sort_by_key(|(at, _)| at.get().abs_diff(pc.get()));
        let near = labels.iter().take_while(|(at, _)| at.get().abs_diff(pc.get()) <= 2 * REACH);
        let orphan = |&(at, is_orphan): &(Addr, bool)| is_orphan.then_some(at.get());

        let orphans = near.clone().filter_map(orphan);
        let mut transfers = Vec::from_iter(orphans.clone().map(|to| instruction(JRST, 0, to)));
        transfers.push(instruction(POPJ, P, 0));
        transfers.extend(labels.iter().filter_map(orphan).map(|to| instruction(PUSHJ, P, to)));
        transfers.extend(near.map(|(to, _)| instruction(JRST, 0, to.get())));
        for (to, &ac) in orphans.flat_map(|to| acs.iter().map(move |ac| (to, ac))) {
            transfers.extend([SOJG, AOBJN, AOJA].map(|opcode| instruction(opcode, ac, to)));
        }

        let shift = PAGE_WORDS.ilog2();
        let mut sums = Vec::new();
        for (rank, &ac) in acs.iter().enumerate() {
            let steps = [(LSH, shift), (ADDI, 1), (LSH, shift.wrapping_neg())];
            sums.extend(steps.map(|(opcode, by)| instruction(opcode, ac, by)));
            for (to, from) in acs[..rank].iter().flat_map(|&other| [(other, ac), (ac, other)]) {
                sums.extend([ADD, SUB, MOVE].map(|opcode| instruction(opcode, to, from)));
            }
        }

        let mut echoes = Vec::new();
        for word in words_near(self.program, pc) {
            let with = |opcode: u32| word.with_left(word.left() & 0o777 | opcode << 9);
            match Opcode::of(word).0 {
                // What is done to one half is commonly done to the other, and a half that has been
                // borrowed is cleared after its last use.
                opcode @ 0o500..=0o577 if opcode & 2 != 0 => echoes.push(with(opcode ^ 0o44)),
                opcode @ 0o500..=0o577 => {
                    let clear = with(if opcode == 0o550 { 0o513 } else { 0o553 });
                    echoes.extend([with(opcode ^ 4), clear.with_left(clear.left() & !0o740)]);
                }
                _ if Opcode::of(word).jumps() => {}
                _ => echoes.push(word),
            }
        }
        [transfers, sums, echoes]
    }
}
