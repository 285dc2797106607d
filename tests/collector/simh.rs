//! Another emulator, of another PDP-10, must make the same heap from an exported program.

use std::process::{Command, Stdio};

use halfword_heap::Heap;
use halfword_host::Options;
use halfword_pdp10::cpu::Stop;
use halfword_pdp10::{Addr, MEMORY_WORDS, Word};

use crate::random_heaps::random_heap;
use crate::real_heaps::{ORIGINAL, real_heap};
use crate::support::{Sandbox, collect, ecl, parse};

/// All of memory after SIMH has run the export of this heap file.
fn memory_after_simh(heap_text: &str) -> Vec<Word> {
    let sandbox = Sandbox::new();
    sandbox.write("test.heap", heap_text);
    assert_eq!(sandbox.run("export test.heap -o test.sim").code, 0);
    let script = sandbox.read("test.sim");
    sandbox.write(
        "test.sim",
        &format!("{}e 0-777777\nquit\n", script.strip_suffix("quit\n").unwrap()),
    );

    let mut simh = Command::new("pdp10");
    let output = simh.arg(sandbox.path("test.sim")).stdin(Stdio::null()).output();
    let printed = String::from_utf8(output.expect("SIMH's pdp10 is on PATH").stdout).unwrap();
    assert!(printed.contains("HALT instruction"));
    let words = printed.lines().filter_map(|line| line.split_once(":\t"));
    let memory: Vec<Word> =
        words.map(|(_, word)| Word::new(u64::from_str_radix(word, 8).unwrap())).collect();
    assert_eq!(memory.len(), MEMORY_WORDS);
    memory
}

fn assert_simh_agrees(heap_text: &str) {
    let heap: Heap = parse(heap_text);
    let theirs = memory_after_simh(heap_text);
    for (addr, word, _) in collect(&heap).1.heap.live() {
        assert_eq!(theirs[addr.index()], word, "live word {addr}");
    }

    // The tables and the free lists too: everything but the accumulators and the saved flags.
    let rom = ecl();
    let mut machine = halfword_host::load(&heap, &rom, &Options::default());
    assert!(matches!(machine.run(u64::MAX), Stop::Halt(_)));
    let symbol = |name: &str| rom.program().symbol(name).unwrap().right();
    let stack = symbol("PDL")..symbol("PDL") + symbol("PDLSIZ");
    for addr in (0o20..MEMORY_WORDS as u32).filter(|addr| !stack.contains(addr)).map(Addr::new) {
        assert_eq!(theirs[addr.index()], machine.read(addr), "word {addr}");
    }
}

#[test]
#[ignore = "needs SIMH's pdp10 on PATH"]
fn simh_collects_generated_and_random_heaps_as_we_do() {
    let sandbox = Sandbox::new();
    for (profile, pages) in [("mixed", 30), ("deep", 60), ("mixed", 440)] {
        assert_simh_agrees(
            &sandbox.run(&format!("gen --profile {profile} --pages {pages}")).stdout,
        );
    }
    for seed in 0..6 {
        assert_simh_agrees(&random_heap(seed).to_marked_text());
    }
}

#[test]
#[ignore = "needs SIMH's pdp10 on PATH, and the real ECL heaps in ../shared/heaps"]
fn shared_simh_collects_the_real_heaps_as_we_do() {
    for (name, ..) in ORIGINAL {
        assert_simh_agrees(&real_heap(name));
    }
}
