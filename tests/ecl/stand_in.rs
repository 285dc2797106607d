//! The adapter and the splice, in a stand-in for ECL that has only its tables and its one call.

use halfword::lab::ecl::{Account, Audit, Finding, Spliced, is_comparable, suits};
use halfword::pdp10::cpu::{Machine, Stop};
use halfword::pdp10::{Addr, Word};
use halfword::tops10::ecl::Ecl;
use halfword::tops10::{Folders, Mode, Monitor, Pause, System};
use halfword::{Options, Rom, assembly, collectors, splice};

/// Two pairs point to each other from pages 3 and 5, with the bitmap between them. Word 611 is a
/// root that the bitmap leaves out, and word 700 counts each Ctrl-C.
const STAND_IN: &str = "
        DEFINE AT (ADDRESS,WORD) <
        LOC ADDRESS
        WORD>
        AT 44,7777
        AT 124,CTRLC
        AT 145,<2,,401005>
        AT 146,401005
        AT 147,<5,,401537>
        AT 150,401007
        AT 151,401537
        AT 611,5002
        AT 632,<WANTED,,4>
        AT 634,357775
        AT 635,4000
        AT 640,4161
        AT 641,4200
        AT 657,3
        AT 772,<772,,772>
        AT 1102,<3,,401537>
        AT 1104,<1,,401005>
        AT 3100,<5002,,5002>
        AT 4054,1B16
        AT 4107,1B6
        AT 4254,1B16
        AT 4307,1B6
        AT 5002,<3100,,0>
        AT 403003,<ASCIZ /FULL/>
        LOC 406227
START:  MOVE 17,[IOWD 10,1260]
        MOVEI 0,^D1979
        PUSHJ 17,0
        EXIT
CTRLC:  AOS 700
        JRSTF @130
        END START";

/// It only sweeps, which is all that ECL needs if there is no request.
const IDLE: &str = ".INSERT common/interface.mac
JUDGE==<SIXBIT /NONE/>
START:  MOVE P,[IOWD PDLSIZ,PDL]
        PUSHJ P,SWEEP
        JFCL
        HALT .
        .INSERT common/spaces.mac
        .INSERT common/sweep.mac
        END START";

fn mine(source: &str) -> Rom {
    Rom::new(assembly::assemble("mine.mac", source).unwrap().program).unwrap()
}

fn boot(rom: Rom, wanted: u32) -> (Audit, Machine) {
    boot_with_limit(rom, wanted, 200_000)
}

fn boot_with_limit(rom: Rom, wanted: u32, max_steps: u64) -> (Audit, Machine) {
    let source = format!("WANTED=={wanted:o}{STAND_IN}");
    let program = assembly::assemble("stand-in.mac", &source).unwrap().program;
    let mut monitor = Monitor::new(Folders::new("."));
    let mut machine = monitor.load(&program, Mode::User);
    let (adapter, options) =
        (splice::adapter().unwrap(), Options::default().with_step_limit(max_steps));
    let spliced = Spliced::new(Ecl::new(monitor), &mut machine, &adapter, rom, &options).unwrap();
    (Audit::of_splice(spliced, &mut machine, false), machine)
}

fn finish(audit: &mut Audit, machine: &mut Machine) -> (Account, String, Pause) {
    let mut accounts = Vec::new();
    let (printed, pause) = audit.run_program(machine, "", |account| accounts.push(account));
    assert_eq!(accounts.len(), 1, "{pause}");
    (accounts.remove(0), String::from_utf8(printed).unwrap(), pause)
}

fn halves(machine: &Machine, addr: u32) -> (u32, u32) {
    let word = machine.read(Addr::new(addr));
    (word.left(), word.right())
}

fn assert_compacted(machine: &Machine) {
    assert_eq!(halves(machine, 0o3000), (0o3001, 0o3001));
    assert_eq!(halves(machine, 0o3001), (0o3000, 0));
    assert_eq!(halves(machine, 0o611), (0, 0o3001));
    assert_eq!(halves(machine, 0o1010), (0, 0o3002), "the list of DTPR");
    assert_eq!(machine.read(Addr::new(0)), Word::new(1979));
}

#[test]
fn a_collector_suits_ecl_unless_it_needs_what_its_heaps_lack() {
    for (name, does) in
        [("ecl", true), ("wegbreit", true), ("morris", false), ("two-finger", false)]
    {
        assert_eq!(suits(&collectors::rom(name).unwrap()).is_ok(), does, "{name}");
    }
    let refusal = |need: &str| {
        let start = format!(".INSERT common/needs.mac\nNEEDS {need}\nSTART:");
        suits(&mine(&collectors::STARTER.replacen("START:", &start, 1))).unwrap_err().to_string()
    };
    let marked = "come marked, with no modes to describe their objects";
    for (need, rule, lack) in [
        ("OBJECTS", "an object heap", marked),
        ("NOATOMS", "no atoms", marked),
        ("ONESPACE", "one space", "have twelve"),
        ("NOFIXED", "no fixed pages", "have some"),
        ("HEADERS", "headers on the objects that may move", "have none"),
        ("ONEPOINTER", "one pointer a word, in the right half", "have pointers in both halves"),
        ("ONCE", "only one collection", "are compacted again and again"),
    ] {
        assert_eq!(refusal(need), format!("it needs {need} ({rule}), but ECL's heaps {lack}"));
    }
}

#[test]
fn of_those_that_suit_ecl_only_mark_sweep_cannot_be_compared_with_the_original() {
    let roms = collectors::names().map(|name| (name, collectors::rom(name).unwrap()));
    let unlike = roms.filter(|(_, rom)| suits(rom).is_ok() && !is_comparable(rom));
    assert_eq!(Vec::from_iter(unlike.map(|(name, _)| name)), ["mark-sweep"]);
}

#[test]
fn a_low_step_limit_does_not_make_a_collector_wrong() {
    let (mut audit, mut machine) = boot_with_limit(mine(collectors::STARTER), 0, 100);
    assert_eq!(finish(&mut audit, &mut machine).0.finding, Finding::Right);
}

#[test]
fn a_right_result_that_ecl_cannot_use_is_not_called_wrong() {
    let (mut audit, mut machine) = boot(mine(IDLE), 0o1000);
    let (account, _, pause) = finish(&mut audit, &mut machine);
    assert_eq!(account.finding, Finding::Refused);
    assert!(account.faults[0].contains("asked for 512 words of DTPR"), "{:?}", account.faults);
    assert!(matches!(pause, Pause::FailedCall { .. }), "{pause}");
}

#[test]
fn the_adapter_gives_a_rom_the_heap_and_gives_ecl_the_result() {
    for rom in [collectors::rom("ecl").unwrap(), mine(collectors::STARTER)] {
        let (mut audit, mut machine) = boot(rom, 0);
        let (account, _, pause) = finish(&mut audit, &mut machine);
        assert_eq!((account.finding, pause), (Finding::Right, Pause::Exit), "{:?}", account.faults);
        assert_compacted(&machine);
        assert_eq!(halves(&machine, 0o3002), (0o776, 0));
        let qmap = [0o147, 0o150, 0o151].map(|addr| halves(&machine, addr));
        assert_eq!(qmap, [(0, 0o401537), (0, 0), (0, 0)]);
        assert_eq!(halves(&machine, 0o44), (0, 0o7777));
        assert!(account.adapter > 0 && account.ours > Some(0));
    }
}

#[test]
fn a_request_grows_core_or_else_aborts_the_compaction() {
    let (mut audit, mut machine) = boot(collectors::rom("ecl").unwrap(), 0o20000);
    assert_eq!(finish(&mut audit, &mut machine).0.finding, Finding::Right);
    assert_compacted(&machine);
    assert_eq!([0o44, 0o707].map(|addr| halves(&machine, addr).1), [0o23777; 2]);

    let (mut audit, mut machine) = boot(collectors::rom("ecl").unwrap(), 0o354000);
    let (account, printed, pause) = finish(&mut audit, &mut machine);
    assert_eq!((account.finding, &*printed, pause), (Finding::Aborted, "FULL", Pause::Exit));
    assert_eq!([0o44, 0o611].map(|addr| halves(&machine, addr).1), [0o7777, 0o5002]);
    let list = [0o1010, 0o5003, 0o5000, 0o3101, 0o3000].map(|addr| halves(&machine, addr).1);
    assert_eq!(list, [0o5003, 0o5000, 0o3101, 0o3000, 0]);
}

#[test]
fn a_control_c_at_any_moment_reaches_ecl_once_and_spoils_nothing() {
    let (mut audit, mut machine) = boot(collectors::rom("ecl").unwrap(), 0);
    finish(&mut audit, &mut machine);
    let end = machine.counters().instructions;
    for step in [5, 7, 9, 900, end / 2, end - 900, end - 8, end - 4, end - 3] {
        let (mut audit, mut machine) = boot(collectors::rom("ecl").unwrap(), 0);
        while machine.counters().instructions < step {
            let steps = step - machine.counters().instructions;
            if audit.run(&mut machine, steps, None, &mut |_, _| {})
                == Pause::Machine(Stop::Breakpoint)
            {
                audit.notice(&machine);
            }
        }
        audit.monitor().reenter(&machine).unwrap().apply(&mut machine);
        assert_eq!(finish(&mut audit, &mut machine).2, Pause::Exit);
        assert_compacted(&machine);
        assert_eq!(halves(&machine, 0o700), (0, 1), "at step {step}");
    }
}

#[test]
fn a_wrong_collector_is_blamed_and_never_touches_ecls_memory() {
    let (mut audit, mut machine) = boot(mine(&IDLE.replace("JFCL", "SETOM 356777")), 0);
    assert_eq!(finish(&mut audit, &mut machine).0.finding, Finding::Right, "TOPPAG is 356");
    for (instruction, only_in_ecl, complaint) in [
        ("AOS 3100", false, "mine.mac:5"),
        ("SETZM START", false, "a store in 700000, which is in the ROM"),
        ("SETOM 357000", true, "a store in 357000, which is in a page above TOPPAG"),
        ("SETZM 406232", true, "a store in 406232, which is in ECL's code"),
        ("SETZM 472000", true, "a store in 472000, which is in the adapter's memory"),
        ("SETZM 144", false, "a store in 000144, which is in low core"),
        ("OUTCHR 3100", false, "mine.mac:5"),
        ("JRST .", false, "mine.mac:5"),
    ] {
        let (mut audit, mut machine) = boot(mine(&IDLE.replace("JFCL", instruction)), 0);
        let (account, printed, pause) = finish(&mut audit, &mut machine);
        assert_eq!((account.finding, &*printed), (Finding::Wrong, ""), "{instruction}");
        assert!(matches!(pause, Pause::FailedCall { .. }), "{pause}");
        assert_eq!(account.is_wrong_only_in_ecl, only_in_ecl, "{instruction}");
        assert!(account.faults.concat().contains(complaint), "{:?}", account.faults);
        assert_eq!([0o3000, 0o3100].map(|addr| halves(&machine, addr)), [(0, 0), (0o5002, 0o5002)]);
    }
}
