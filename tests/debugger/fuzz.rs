//! Random command lines, which must each give an answer or an error.
//!
//! `FUZZ_SECONDS=300` makes it go on with new seeds for that long.

use std::time::{Duration, Instant};

use halfword_debugger::{Debugger, Target};
use halfword_heap::{Profile, Recipe};
use halfword_host::Options;
use halfword_pdp10::{Addr, Program, Word};
use halfword_reference::all_collectors;
use halfword_tops10::{Folders, Mode, Monitor};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::*;

const MAX_STEPS: u64 = 60_000;

const ADDRESSES: &str = "0 1 17 40 140 1000 1144 1620 2000 2001 3000 4100 677777 700000 777777 T K P \
    FL pc . QMAP QMAP+1 QMAP+2 SMHEAD SMHEAD+1 SMCODE SMPLAN SMFREE NSPACE RELPAG HIPAGE DIRNUM \
    DIRSIZ DIRLOC+40 LOMAP+20 HIMAP+40 MODES+7 TYPES ROOTS RELOC SLIDE MARKWD $SLIDE tea rest lost \
    -1(P) @T [P] slide.mac:60 rest.cdr tea[3] tea[999] milk.header lost.car.x";
const VALUES: &str =
    "0 1 2 -1 777 777777 1000 2,,1000 777777,,1 1B0 ^D99 377777777777 JRST@. 1,,714000";
const SCRAPS: &str = "if count and or left right read access == != < > <= .. , ,, : :0 ( ) [ ] < > @ ^ \
    ^D \" ' / * - + _ ! ; é \u{1F600} \u{0} \t 8 99999999999999999999 18446744073709551615 0 3 \
    REPEAT BLOCK END LOC ASCIZ DEFINE .INSERT i all DTPR STRING sweep shuffle end start";

fn pick(random: &mut ChaCha8Rng, words: &'static str) -> &'static str {
    words.split(' ').collect::<Vec<_>>().choose(random).unwrap()
}

fn line(random: &mut ChaCha8Rng, commands: &[String]) -> String {
    let mut line = commands.choose(random).unwrap().clone();
    match random.random_range(0..10) {
        0 => format!("set {} {}", pick(random, ADDRESSES), pick(random, VALUES)),
        1 => format!("goto {}", random.random_range(0..MAX_STEPS / 2)),
        2..=4 => line,
        5..=7 => format!("{line} {}", pick(random, ADDRESSES)),
        _ => {
            line.push(' ');
            for _ in 0..random.random_range(1..7) {
                let words = *[ADDRESSES, VALUES, SCRAPS, SCRAPS].choose(random).unwrap();
                line += pick(random, words);
                line += if random.random_bool(0.7) { " " } else { "" };
            }
            line
        }
    }
}

fn target(random: &mut ChaCha8Rng, work: &std::path::Path) -> Target {
    let collection = |heap, name| Target::collection(heap, rom(name), &Options::default()).unwrap();
    match random.random_range(0..5) {
        0 => {
            let mut program = Program::default();
            let word = |addr| (addr, Word::new(random.random::<u64>() & 0o777757_001777));
            program.words.extend(Addr::new(0).span(0o2000).map(word));
            program.start = Some(Addr::new(0o1000));
            let mut monitor = Monitor::new(Folders::new(work));
            let machine = monitor.load(&program, Mode::User);
            Target::job(program, monitor, machine)
        }
        1 => {
            let names: Vec<&str> = all_collectors().map(|collector| collector.name()).collect();
            let mut recipe = Recipe::new(Profile::Uniform, 2, random.random());
            let name = *names.choose(random).unwrap();
            recipe.is_upward = name == "morris-one-sweep";
            collection(recipe.heap(), name)
        }
        2 => small_workload(),
        _ => collection(tutorial_heap(), "ecl"),
    }
}

/// How many of the lines succeeded, and how many failed.
fn session(seed: u64) -> (u32, u32) {
    let (mut random, work) = (ChaCha8Rng::seed_from_u64(seed), tempfile::tempdir().unwrap());
    let mut debugger = Debugger::new(target(&mut random, work.path()).max_steps(MAX_STEPS));
    let (_, commands) = debugger.complete("");
    let (mut lines, mut failed) = (Vec::new(), 0);
    for _ in 0..80 {
        let line = line(&mut random, &commands);
        lines.push(line.clone());
        let began = Instant::now();
        let attempt =
            std::panic::AssertUnwindSafe(|| (debugger.complete(&line), debugger.execute(&line)));
        let Ok((_, answer)) = std::panic::catch_unwind(attempt) else {
            panic!("seed {seed}: {lines:#?}")
        };
        if began.elapsed() > Duration::from_secs(5) {
            eprintln!("seed {seed}: `{line}` took {:?}", began.elapsed());
        }
        assert!(debugger.step() <= MAX_STEPS, "seed {seed}: {line}");
        match answer {
            Ok(text) => assert!(text.is_empty() || text.ends_with('\n'), "{line}"),
            Err(_) => failed += 1,
        }
    }
    (lines.len() as u32 - failed, failed)
}

#[test]
fn no_command_line_panics() {
    let seconds = std::env::var("FUZZ_SECONDS").map_or(0, |text| text.parse().unwrap());
    let deadline = Instant::now() + Duration::from_secs(seconds);
    let seeds = (0..).take_while(|&seed| seed < 12 || Instant::now() < deadline);
    let (good, bad) = seeds.map(session).fold((0, 0), |sum, it| (sum.0 + it.0, sum.1 + it.1));
    eprintln!("{good} lines were carried out, and {bad} refused");
    assert!(good > bad / 2 && bad > good / 10);
}
