//! Random calls on random arguments. `FUZZ_SECONDS` lengthens the run, and `FUZZ_SEED` varies it.

use std::time::{Duration, Instant};

use halfword_pdp10::cpu::Stop;
use halfword_pdp10::{Addr, Word};
use halfword_tops10::System;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tempfile::TempDir;

use crate::Guest;

/// Channels 0 to 2 are open on files and the terminal, and all their blocks lie from 1000 to 1037.
const SET_UP: &str = "
        OPEN 0,1000
         HALT .
        OPEN 1,1003
         HALT .
        OPEN 2,1006
         HALT .
        ENTER 0,1011
         HALT .
        ENTER 1,1015
         HALT .
        HALT .
        LOC 1000
        EXP 0,SIXBIT /DSK/,<1021,,1024>,17,SIXBIT /DSK/,0,1,SIXBIT /TTY/,<1027,,1032>
        EXP SIXBIT /A/,0,0,0,SIXBIT /B/,0,0,0
        LOC 1035
        IOWD 5,1000";

#[test]
fn no_call_crashes_the_monitor_or_writes_beside_its_folder() {
    let [seed, seconds] = ["FUZZ_SEED", "FUZZ_SECONDS"]
        .map(|name| std::env::var(name).map_or(0, |value| value.parse().unwrap()));
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let deadline = Instant::now() + Duration::from_secs(seconds);
    let (mut calls, mut served) = (0, 0);
    while calls < 4000 || Instant::now() < deadline {
        let root = TempDir::new().unwrap();
        let work = root.path().join("work");
        std::fs::create_dir(&work).unwrap();
        let mut guest = Guest::working_in(&work, SET_UP);
        guest.run();
        guest.monitor.type_in("one\ntwo\n");
        for _ in 0..200 {
            let (ac, block) = (rng.random_range(0..3), rng.random_range(0o1000..0o1040));
            let spoilt = Addr::new([ac, block, 0o44, 0o121][rng.random_range(0..4)]);
            if rng.random_bool(0.3) {
                guest.machine.deposit(spoilt, Word::from_halves(half(&mut rng), half(&mut rng)));
            }
            let opcode = rng.random_range(0o040..=0o077);
            let ac = if opcode == 0o051 { rng.random_range(0..16) } else { ac };
            let effective_address = Addr::new(half(&mut rng));
            let instruction = Word::from_halves(opcode << 9 | ac << 5, effective_address.get());
            let stop = Stop::MonitorCall { at: guest.machine.pc(), instruction, effective_address };
            if let Ok(effect) = guest.monitor.serve(&guest.machine, stop) {
                effect.apply(&mut guest.machine);
                served += 1;
            }
            calls += 1;
        }
        assert_eq!(root.path().read_dir().unwrap().count(), 1);
    }
    println!("{calls} calls, of which {served} were served");
    assert!(served > calls / 10);
}

fn half(rng: &mut impl RngExt) -> u32 {
    match rng.random_range(0..8) {
        0 => rng.random(),
        1 => rng.random_range(0o777770..=0o777777),
        2 | 3 => rng.random_range(0..0o45),
        _ => rng.random_range(0o1000..0o1040),
    }
}
