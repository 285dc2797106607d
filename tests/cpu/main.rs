//! The processor, tried with small assembly programs and with the vectors.

mod control;
mod host;
mod models;
mod times;
mod vectors;

use halfword_macro10::assemble_text;
use halfword_pdp10::cpu::{Machine, Observer, Stop};
use halfword_pdp10::{Addr, Word};

const START: Addr = Addr::new(0o1000);
const STEP_LIMIT: u64 = 10_000;

struct Idle;

impl Observer for Idle {}

/// A machine about to run `source`, which is assembled at 1000. A `|` separates lines.
fn load(source: &str) -> Machine {
    let source = format!("LOC 1000\n{}\nEND 1000\n", source.replace('|', "\n"));
    let assembly = assemble_text(&source).unwrap_or_else(|errors| panic!("{errors}"));
    let mut machine = Machine::new();
    machine.load(&assembly.program);
    machine
}

/// Runs at full speed, observed, and a step at a time, and checks that all three end alike.
#[track_caller]
fn resume(machine: &mut Machine) -> Stop {
    let (mut observed, mut stepped) = (machine.clone(), machine.clone());
    let stop = machine.run(STEP_LIMIT);
    assert_eq!(observed.run_observed(STEP_LIMIT, &mut Idle), stop);
    let mut steps = (0..STEP_LIMIT).map(|_| stepped.run(1));
    assert_eq!(steps.find(|&stop| stop != Stop::OutOfSteps).unwrap_or(Stop::OutOfSteps), stop);
    assert_same(machine, &observed);
    assert_same(machine, &stepped);
    stop
}

#[track_caller]
fn assert_same(a: &Machine, b: &Machine) {
    assert_eq!((a.pc(), a.flags(), a.counters()), (b.pc(), b.flags(), b.counters()));
    assert_eq!(a.memory().iter().zip(b.memory()).position(|(a, b)| a != b), None);
}

/// The machine after `source` has run to a `HALT` with no address.
#[track_caller]
fn run(source: &str) -> Machine {
    let mut machine = load(source);
    assert_eq!(resume(&mut machine), Stop::Halt(Addr::new(0)));
    machine
}

/// The words from `first` on, as numbers.
fn words<const N: usize>(machine: &Machine, first: u32) -> [u64; N] {
    std::array::from_fn(|offset| machine.read(Addr::new(first) + offset as u32).bits())
}

fn halves(left: u32, right: u32) -> u64 {
    Word::from_halves(left, right).bits()
}
