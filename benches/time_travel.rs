//! How fast the debugger travels: `cargo bench --bench time_travel`.
//!
//! It fails if a `goto` or a `back` in a run of 100 million steps takes over 100 ms, if the
//! process passes 500 MB, or if `continue`, `next` or `finish` falls below a third of full speed.

use std::process::ExitCode;
use std::time::{Duration, Instant};

use halfword_debugger::{Debugger, Target};
use halfword_heap::{Profile, Recipe, generate};
use halfword_host::{Options, Rom};
use halfword_pdp10::cpu::Machine;
use halfword_pdp10::{Program, files};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const STEPS: u64 = 100_000_000;
const JUMPS: usize = 200;
const ROUNDS: usize = 7;

const MAX_ANSWER: Duration = Duration::from_millis(100);
const MAX_MEGABYTES: u64 = 500;
const MIN_SHARE_OF_FULL_SPEED: f64 = 1.0 / 3.0;

/// The worst case for checkpoints: every page of memory changes between one and the next.
const SCATTER: &str = "
P=17
        LOC 1000
START:  MOVE  P,[IOWD 10,500]
        PUSHJ P,LOOP
LOOP:   IMULI 1,^D12345
        ADDI  1,7
        LDB   2,[POINT 18,1,24]
        CAIGE 2,2000
         JRST LOOP
HOT:    ADDM  1,(2)
        MOVE  3,(2)
        ROT   3,5
        XOR   4,3
        TRNN  2,7777
         PUSHJ P,RARE
        JRST  LOOP
RARE:   AOS   600
        POPJ  P,
NEVER:  HALT  .
        END   START";

fn timed(action: impl FnOnce()) -> Duration {
    let began = Instant::now();
    action();
    began.elapsed()
}

fn run(debugger: &mut Debugger, commands: &str) {
    for line in commands.lines() {
        debugger.execute(line).unwrap_or_else(|error| panic!("{line}: {error}"));
    }
}

fn peak_megabytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find(|line| line.starts_with("VmHWM:"))?;
    Some(line.split_whitespace().nth(1)?.parse::<u64>().ok()? / 1024)
}

/// Jumps about a recorded run. Each time is the better of two, since a busy host only adds.
fn travel(program: &Program) -> bool {
    let mut debugger = Debugger::new(Target::bare(program.clone()).max_steps(STEPS));
    println!("first goto {STEPS}: {:.0?}", timed(|| run(&mut debugger, "goto end")));
    let mut random = ChaCha8Rng::seed_from_u64(1974);
    let mut is_quick = true;
    for (name, distance) in [("goto", None), ("back 1", Some(1)), ("back 1000000", Some(1_000_000))]
    {
        let mut time = |_| {
            let (from, to) = (random.random_range(0..STEPS), random.random_range(0..STEPS));
            let command = distance.map_or(format!("goto {to}"), |steps| format!("back {steps}"));
            let mut once = || {
                run(&mut debugger, &format!("goto {from}"));
                timed(|| run(&mut debugger, &command))
            };
            once().min(once())
        };
        let mut times: Vec<Duration> = (0..JUMPS).map(&mut time).collect();
        times.sort();
        println!("{name}: median {:.1?}, slowest {:.1?}", times[JUMPS / 2], times[JUMPS - 1]);
        is_quick &= times[JUMPS - 1] <= MAX_ANSWER;
    }
    let megabytes = peak_megabytes();
    megabytes.inspect(|megabytes| println!("peak memory: {megabytes} MB"));
    is_quick && megabytes.is_none_or(|megabytes| megabytes <= MAX_MEGABYTES)
}

/// Compares each case's last command, which runs to the end and records, with the bare machine.
fn resume(start: &Machine, steps: u64, target: impl Fn() -> Target, cases: &[&str]) -> bool {
    let mut is_quick = true;
    for &case in cases {
        let (points, command) = case.rsplit_once('\n').unwrap_or(("", case));
        let (mut bare, mut debugged) = (Duration::MAX, Duration::MAX);
        for _ in 0..ROUNDS {
            let (mut machine, mut debugger) = (start.clone(), Debugger::new(target()));
            bare = bare.min(timed(|| _ = machine.run(steps)));
            run(&mut debugger, points);
            debugged = debugged.min(timed(|| run(&mut debugger, command)));
            assert_eq!(debugger.machine().counters(), machine.counters(), "{case}");
        }
        let share = bare.as_secs_f64() / debugged.as_secs_f64();
        println!("  {:3.0}% of full speed: {}", 100.0 * share, case.replace('\n', "; "));
        is_quick &= share >= MIN_SHARE_OF_FULL_SPEED;
    }
    is_quick
}

fn main() -> ExitCode {
    let program = halfword_macro10::assemble_text(SCATTER).expect("it assembles").program;
    let mut passes = travel(&program);

    println!("in a loop of 11 instructions:");
    let mut machine = Machine::new();
    machine.load(&program);
    let cases = [
        "break NEVER\nbreak START\ncontinue",
        "break RARE if 600 < 0\ncontinue",
        "break HOT if 2 == 0\ncontinue",
        "watch 700..777\ncontinue",
        "watch read 700\ncontinue",
        "watch 7\ncontinue",
        "next 2",
        "step 9\nfinish",
    ];
    let target = || Target::bare(program.clone()).max_steps(STEPS / 5);
    passes &= resume(&machine, STEPS / 5, target, &cases);

    println!("in a collection of 400 pages:");
    let text = generate(&Recipe::new(Profile::Mixed, 400, 1974));
    let heap = halfword_heap::parse("mixed", &text).expect("it parses");
    let rom = files::read_rom(include_str!("../roms/ecl.rom")).expect("it reads");
    let (rom, options) = (Rom::new(rom).expect("it is a collector"), Options::default());
    let cases = [
        "break NOROOM\ncontinue",
        "break RELOC if PTR == 0\ncontinue",
        "break NOTE if ADR == 0\nbreak RELOC if PTR == 0\nwatch TOPPAG\ncontinue",
        "watch 0\ncontinue",
        "watch read LACKS+100\ncontinue",
    ];
    let target =
        || Target::collection(heap.clone(), rom.clone(), &options).expect("it is accepted");
    passes &= resume(&halfword_host::load(&heap, &rom, &options), u64::MAX, target, &cases);

    println!("{}", if passes { "All are within their limits." } else { "Some limit is passed." });
    if passes { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
