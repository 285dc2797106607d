//! Random words as programs: however a run is driven, it ends the same way.
//!
//! `FUZZ_SECONDS` lengthens the run.

use std::ops::{ControlFlow, RangeInclusive};
use std::time::{Duration, Instant};

use halfword_pdp10::cpu::{Flags, Machine, Observer, Stop};
use halfword_pdp10::{Addr, Word};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Most addresses fall in this many words, so that a program meets and rewrites itself.
const ARENA: u32 = 0o200;
const ROUNDS: usize = 1000;

/// Opcodes that the fast driver runs in pairs: jumps, skips, stores and stacks.
const COMMON: [u32; 12] =
    [0o201, 0o202, 0o242, 0o243, 0o253, 0o260, 0o262, 0o263, 0o265, 0o302, 0o306, 0o606];

fn random_addr(rng: &mut ChaCha8Rng) -> Addr {
    match rng.random_range(0..40) {
        0 => Addr::new(rng.random()),
        1 => Addr::new(0) - rng.random_range(0..3),
        2 => Addr::new(rng.random_range(0o40..=0o41)),
        _ => Addr::new(rng.random_range(0..ARENA)),
    }
}

fn random_word(rng: &mut ChaCha8Rng) -> Word {
    let opcode: u32 = match rng.random_range(0..32) {
        0 => return Word::new(rng.random()),
        1 => return Word::from_halves(random_addr(rng).get(), random_addr(rng).get()),
        2 => 0o256,
        3 => rng.random_range(0o001..0o040),
        4 | 5 => rng.random_range(0o130..0o140),
        6..10 => rng.random_range(0o240..0o270),
        10..22 => COMMON[rng.random_range(0..COMMON.len())],
        _ => rng.random_range(0o130..0o700),
    };
    let ac = rng.random_range(0..16);
    let indirect = u32::from(rng.random_ratio(1, 8));
    let index = if rng.random_ratio(1, 5) { rng.random_range(0..16) } else { 0 };
    Word::from_halves(opcode << 9 | ac << 5 | indirect << 4 | index, random_addr(rng).get())
}

fn random_machine(rng: &mut ChaCha8Rng) -> Machine {
    let mut machine = Machine::new();
    for addr in (Addr::new(0) - 2).span(ARENA + 2) {
        machine.deposit(addr, random_word(rng));
    }
    for _ in 0..rng.random_range(0..4) {
        let first = random_addr(rng);
        machine.protect(first..=first + rng.random_range(0..4), true);
        machine.set_breakpoint(random_addr(rng), true);
    }
    machine.trap_pushdown_overflow(rng.random());
    machine.set_flags(Flags::new(rng.random()));
    machine
}

/// Keeps its own memory from the writes that it hears of, and checks all else against that.
struct Shadow {
    memory: Vec<Word>,
    finished: u64,
}

impl Observer for Shadow {
    fn start(&mut self, pc: Addr, instruction: Word) {
        assert_eq!(self.memory[pc.index()], instruction);
    }

    fn read(&mut self, addr: Addr, value: Word) {
        assert_eq!(self.memory[addr.index()], value);
    }

    fn write(&mut self, addr: Addr, old: Word, new: Word) {
        assert_eq!(std::mem::replace(&mut self.memory[addr.index()], new), old);
    }

    fn end(&mut self, _: &Machine) -> ControlFlow<()> {
        self.finished += 1;
        ControlFlow::Continue(())
    }
}

/// Notes each read and write of some words.
struct Touches(Vec<RangeInclusive<Addr>>, Vec<(Addr, Word)>);

impl Observer for Touches {
    fn read(&mut self, addr: Addr, value: Word) {
        if self.0.iter().any(|words| words.contains(&addr)) {
            self.1.push((addr, value));
        }
    }

    fn write(&mut self, addr: Addr, _: Word, new: Word) {
        self.read(addr, new);
    }
}

#[test]
fn watching_misses_no_touch_of_a_watched_word() {
    for seed in 0..60 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut watching = random_machine(rng);
        let mut observed = watching.clone();
        let words = [random_addr(rng), Addr::new(rng.random_range(0..0o40))].map(|at| at..=at);
        watching.run(100);
        observed.run(100);
        watching.watch(&words);
        let [mut some, mut all] = [(); 2].map(|()| Touches(words.to_vec(), Vec::new()));
        for _ in 0..ROUNDS {
            let (pc, addr, word) = (random_addr(rng), random_addr(rng), random_word(rng));
            for machine in [&mut watching, &mut observed] {
                machine.deposit(addr, word);
                machine.set_pc(pc);
            }
            let stops = (watching.run_watching(50, &mut some), observed.run_observed(50, &mut all));
            assert_eq!(
                (stops.0, watching.counters()),
                (stops.1, observed.counters()),
                "seed {seed}"
            );
        }
        assert!(!all.1.is_empty() && some.1 == all.1, "seed {seed}");
    }
}

fn run_in_slices(machine: &mut Machine, mut steps: u64, mut slice: impl FnMut() -> u64) -> Stop {
    while steps > 0 {
        let slice = slice().min(steps);
        match machine.run(slice) {
            Stop::OutOfSteps => steps -= slice,
            stop => return stop,
        }
    }
    Stop::OutOfSteps
}

#[test]
fn running_stepping_observing_and_replaying_agree() {
    let seconds = std::env::var("FUZZ_SECONDS").map_or(0, |text| text.parse().unwrap());
    let deadline = Instant::now() + Duration::from_secs(seconds);
    let mut instructions = 0;
    for seed in (0..).take_while(|&seed| seed < 60 || Instant::now() < deadline) {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut fast = random_machine(rng);
        let [mut stepped, mut sliced, mut observed] = [(); 3].map(|()| fast.clone());
        let mut shadow = Shadow { memory: fast.memory().to_vec(), finished: 0 };
        for round in 0..ROUNDS {
            let (pc, steps) = (random_addr(rng), rng.random_range(0..100));
            let (addr, word) = (random_addr(rng), random_word(rng));
            for machine in [&mut fast, &mut stepped, &mut sliced, &mut observed] {
                machine.deposit(addr, word);
                machine.set_pc(pc);
            }
            shadow.memory[addr.index()] = word;
            if round % 200 == 99 {
                let snapshot = fast.snapshot();
                fast.run(100);
                fast.restore(&snapshot);
            }

            let state = |stop, machine: &Machine| {
                let arena = machine.memory()[..ARENA as usize].to_vec();
                (stop, machine.pc(), machine.flags(), machine.counters(), arena)
            };
            let expected = state(observed.run_observed(steps, &mut shadow), &observed);
            for found in [
                state(fast.run(steps), &fast),
                state(run_in_slices(&mut stepped, steps, || 1), &stepped),
                state(run_in_slices(&mut sliced, steps, || rng.random_range(0..9)), &sliced),
            ] {
                assert_eq!(found, expected, "seed {seed}, round {round}");
            }
        }
        for machine in [&fast, &stepped, &sliced, &observed] {
            assert!(machine.memory()[..] == shadow.memory[..], "seed {seed}");
            assert_eq!(machine.counters().instructions, shadow.finished, "seed {seed}");
        }
        instructions += shadow.finished;
    }
    assert!(instructions > 100_000, "only {instructions} instructions ran");
}
