//! The rivals against outside judges: the original ECL's results, and SIMH's KS10.

use std::fs::{self, File};
use std::io::Write;
use std::process::{Command, Stdio};

use halfword_heap::layout;
use halfword_host::Options;
use halfword_pdp10::cpu::Stop;

use crate::marked_heaps::{ANY_MARK, marked_heap};
use crate::object_heaps::varied_heap_text;
use crate::support::{Sandbox, parse, repository};
use crate::{BITMAP_ONLY, collect, names, rom};

#[test]
#[ignore = "needs the real ECL heaps in ../shared/heaps"]
fn shared_real_heaps_come_out_as_the_original_left_them() {
    let files = fs::read_dir(repository().join("../shared/heaps")).unwrap();
    let paths = files.map(|file| file.unwrap().path().into_os_string().into_string().unwrap());
    let results: Vec<String> = paths.filter(|path| path.ends_with(".after.heap")).collect();
    assert_eq!(results.len(), 8);
    for result in results {
        let heap = parse(&fs::read_to_string(result.replace(".after.heap", ".heap")).unwrap());
        let expected = fs::read_to_string(&result).unwrap();
        for name in BITMAP_ONLY {
            let after = collect(&rom(name), &heap, &result).heap;
            assert!(after.to_marked_text() == expected, "{name} differs from {result}");
        }
    }
}

/// SIMH must leave the heap, the QMAP and the spaces' tables just as our machine does.
fn assert_simh_agrees(name: &str, heap_text: &str) {
    let (heap, rom) = (parse(heap_text), rom(name));
    collect(&rom, &heap, "for SIMH");
    let mut machine = halfword_host::load(&heap, &rom, &Options::default());
    let Stop::Halt(halt) = machine.run(u64::MAX) else { panic!("{name} did not halt") };

    let sandbox = Sandbox::new();
    sandbox.write("a.heap", heap_text);
    assert_eq!(sandbox.run(&format!("export a.heap --collector {name} -o a.sim")).code, 0);
    let mut script = File::create(sandbox.path("b.sim")).unwrap();
    let last = layout::MAXPAG;
    writeln!(script, "{}e 20-{last}\nquit", sandbox.read("a.sim").replace("quit\n", "")).unwrap();
    let simh = Command::new("pdp10").arg(sandbox.path("b.sim")).stdin(Stdio::null()).output();
    let printed = String::from_utf8(simh.expect("SIMH's pdp10 is on PATH").stdout).unwrap();

    assert!(printed.contains(&format!("HALT instruction, PC: {halt}")), "{name}");
    let theirs: Vec<(&str, &str)> = printed.lines().filter_map(|it| it.split_once(":\t")).collect();
    let ours = &machine.memory()[0o20..=last.index()];
    assert_eq!(theirs.len(), ours.len());
    for ((addr, theirs), ours) in theirs.into_iter().zip(ours) {
        assert_eq!(u64::from_str_radix(theirs, 8), Ok(ours.bits()), "{name}, word {addr}");
    }
}

#[test]
#[ignore = "needs SIMH's pdp10 on PATH"]
fn simh_runs_every_rivals_export_to_the_same_heap() {
    let large = "gen --profile uniform --pages 440 --size 20 --live 10 --pointers 10";
    let uniform =
        ["gen --profile uniform --upward", large].map(|command| Sandbox::new().run(command).stdout);
    for name in names().skip(1) {
        let fitting = uniform.iter().filter(|text| rom(name).accepts(&parse(text)).is_ok());
        fitting.for_each(|text| assert_simh_agrees(name, text));
        (0..3).for_each(|seed| assert_simh_agrees(name, &varied_heap_text(name, seed)));
    }
    for (name, seed) in BITMAP_ONLY.into_iter().flat_map(|name| [(name, 1), (name, 2)]) {
        assert_simh_agrees(name, &marked_heap(seed, ANY_MARK, &[0, 900]).to_marked_text());
    }
}
