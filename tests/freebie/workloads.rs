//! The built-in workloads compute what Rust does, however they are collected.

use halfword_heap::layout;
use halfword_host::workload::{Ending, Policy, Workload};
use halfword_pdp10::cpu::{Machine, Stop};
use halfword_pdp10::{Addr, Word};
use halfword_reference::freebie;

use crate::support::{address, answer, built_in, every_policy, run, settings};

fn assert_right_under_every_policy(name: &str) {
    let workload = built_in(name);
    for (seed, mut settings) in (1..).zip(every_policy()) {
        (settings.seed, settings.rounds) = (Some(seed), Some(1));
        let run = run(&workload, &settings);
        assert_eq!(Some(answer(&run)), freebie::answer(name, seed.into(), 1), "{settings:?}");
        assert!(run.collections.len() >= 3, "{settings:?}");
    }
}

#[test]
fn the_compiler_is_right_under_every_policy() {
    assert_right_under_every_policy("compiler");
}

#[test]
fn the_table_generator_is_right_under_every_policy() {
    assert_right_under_every_policy("table");
}

#[test]
fn the_trees_are_right_under_every_policy() {
    assert_right_under_every_policy("trees");
}

#[test]
fn the_answers_depend_on_the_seed_and_the_rounds() {
    for name in ["compiler", "table", "trees"] {
        let answers =
            [(1, 1), (2, 1), (1, 2)].map(|(seed, rounds)| freebie::answer(name, seed, rounds));
        assert!(answers[0] != answers[1] && answers[0] != answers[2]);
    }
}

#[test]
fn compiled_code_is_moved_while_it_runs() {
    let compiler = built_in("compiler");
    let mut settings = settings(Policy::Freebie(1), 1);
    settings.rounds = Some(1);
    let mut machine = compiler.load(&settings);
    let [mark, done, stack, saved] =
        ["$MARK", "GCDONE", "NXTRT", "SAVEDP"].map(|name| address(&compiler, name));
    machine.set_breakpoint(mark, true);
    machine.set_breakpoint(done, true);
    // The stack then begins with START's call of MAIN, its call of INVOKE, the unit, the call of
    // its code, and the code's own call.
    let return_into_code = |machine: &Machine| {
        let slot = stack + 4;
        let is_call =
            |slot: Addr| machine.read(slot - 1).right() == address(&compiler, "INVOK1").get();
        (slot.get() <= machine.read(saved).right() && is_call(slot))
            .then(|| machine.read(slot).right())
    };
    let mut moves = 0;
    while machine.run(u64::MAX) == Stop::Breakpoint {
        let before = return_into_code(&machine);
        assert_eq!(machine.run(u64::MAX), Stop::Breakpoint);
        assert!(before < Some(layout::ROM.get()));
        moves += u32::from(before != return_into_code(&machine));
    }
    assert!(moves > 0);
    let answer = machine.read(address(&compiler, "ANSWER")).bits();
    assert_eq!(Some(answer), freebie::answer("compiler", 1974, 1));
}

#[test]
fn compiled_code_without_its_bitmap_goes_wrong() {
    let compiler = built_in("compiler");
    let mut program = compiler.rom().program().clone();
    let no_op = Word::from_halves(0o255000, 0);
    program.words.insert(address(&compiler, "COMPI3") - 1, no_op);
    let mut settings = settings(Policy::Freebie(2), 1);
    (settings.rounds, settings.max_steps) = (Some(1), 20_000_000);
    let right = freebie::answer("compiler", 1974, 1).map(Word::new);
    let ending = run(&Workload::new(program).unwrap(), &settings).ending;
    assert!(!matches!(ending, Ending::Answer(answer) if Some(answer) == right));
}
