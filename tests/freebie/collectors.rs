//! Any collector under a workload: what it is given, what is measured, and what is refused.

use std::fs;

use halfword::{Rom, collectors, workloads};
use halfword_heap::layout;
use halfword_host::workload::{Ending, Policy, Run, Settings, Workload};
use halfword_pdp10::cpu::{Flags, Stop};
use halfword_pdp10::{Addr, Word};
use halfword_reference::freebie;

use crate::support::{Sandbox, answer, every_policy, repository, run, settings, source};

fn assembled(text: &str) -> halfword_pdp10::Program {
    halfword::assembly::assemble("test.mac", text).unwrap_or_else(|it| panic!("{it}")).program
}

fn with(collector: &str, workload: &str) -> Workload {
    workloads::with_collector(workload, collectors::rom(collector).unwrap()).unwrap()
}

fn own(collector: Rom, body: &str) -> Workload {
    let text = format!("{}{}", Workload::PRELUDE, source(body));
    Workload::with_collector(assembled(&text), collector).unwrap()
}

/// A built-in collector's main file, with these lines after its first.
fn source_of(collector: &str, lines: &str) -> String {
    let path = repository().join(format!("asm/{collector}/{collector}.mac"));
    let text = fs::read_to_string(path).unwrap().replace(".INSERT ../", ".INSERT @");
    let text = text.replace(".INSERT ", &format!(".INSERT {collector}/"));
    let text = text.replace(&format!("{collector}/@"), "");
    text.replace("interface.mac", &format!("interface.mac\n.INSERT common/needs.mac\n{lines}"))
}

fn needing(needs: &str) -> Rom {
    Rom::new(assembled(&source_of("ecl", &format!("NEEDS {needs}")))).unwrap()
}

fn brief(mut settings: Settings) -> Settings {
    settings.rounds = Some(1);
    settings
}

fn refusal(run: &Run) -> String {
    match &run.ending {
        Ending::Refused(refusal) => refusal.to_string(),
        other => panic!("{other:?}"),
    }
}

/// It keeps a list of every `STRIDE`th of 6,000 cells.
fn sparse_list(stride: u32) -> String {
    format!(
        "SEQUENCE .CELL\nFIELD ,POINTER\nSPACE CELLS,.CELL\nROOT LIST,POINTER
MAIN:   MOVEI N,^D6000
MAIN1:  NEWROW CELLS,2
        MOVEI T,(N)
        IDIVI T,^D{stride}
        JUMPN T1,MAIN2
        MOVE  B,LIST
        MOVEM B,1(A)
        MOVEM A,LIST
MAIN2:  SOJG  N,MAIN1
        SKIPA A,LIST
MAIN3:  MOVE  A,1(A)
        JUMPE A,RETURN
        AOS   ANSWER
        JRST  MAIN3"
    )
}

#[test]
fn every_collector_runs_the_trees_unless_it_needs_pointers_that_run_one_way() {
    for name in collectors::names() {
        let run = run(&with(name, "trees"), &brief(settings(Policy::Freebie(3), 1)));
        if name == "morris-one-sweep" {
            assert!(refusal(&run).contains("the rule is"));
            continue;
        }
        assert_eq!(Some(answer(&run)), freebie::answer("trees", 1974, 1), "{name}");
        assert!(run.collections.len() >= 3, "{name}");
    }
}

#[test]
fn a_rom_serves_every_policy_with_ports_code_and_breaks() {
    let workload = with("compressor", "compiler");
    let policies =
        every_policy().filter(|it| it.compact_every != 0 && it.policy != Policy::WhenEmpty);
    for mut settings in policies.map(brief) {
        settings.break_every = Some(400_000);
        assert_eq!(Some(answer(&run(&workload, &settings))), freebie::answer("compiler", 1974, 1));
    }
}

#[test]
fn a_rom_begins_in_the_state_that_the_interface_promises() {
    let workload = with("compressor", "compiler");
    let (rom, restart) = workload.collector().unwrap();
    let mut machine = workload.load(&brief(settings(Policy::Freebie(4), 1)));
    machine.set_breakpoint(rom.program().start.unwrap(), true);
    let workspace = |memory: &[Word]| memory[layout::MAXPAG.index()..].to_vec();
    let (mut left, mut collections) = (workspace(machine.memory()), 0);
    while machine.run(u64::MAX) == Stop::Breakpoint {
        let tables = layout::SMHEAD.span(layout::SMREQS - layout::SMHEAD);
        let mut zeros = Addr::new(0).span(0o20).chain(tables).chain([layout::LACKS]);
        assert!(zeros.all(|addr| machine.read(addr) == Word::ZERO));
        assert_eq!(machine.flags(), Flags::NONE);
        assert!(workspace(machine.memory()) == left, "only the ROM changes its workspace");
        let mut runs = layout::LAYOUTS.span(layout::QMAP - layout::LAYOUTS);
        assert!(runs.all(|run| machine.read(run).right() <= 3));
        assert!(matches!(machine.run(u64::MAX), Stop::Halt(_)));
        (left, collections) = (workspace(machine.memory()), collections + 1);
        machine.set_pc(restart);
    }
    assert!(collections > 3);
}

#[test]
fn needs_are_met_or_refused() {
    let usual = brief(settings(Policy::Freebie(4), 1));
    let on_trees = |needs, settings: &Settings| {
        run(&workloads::with_collector("trees", needing(needs)).unwrap(), settings)
    };
    answer(&on_trees("ONESPACE,NORESERVES,NOFIXED,ROOM,TYPED,HEADERS,NOGAPS,CLEAN", &usual));
    assert!(refusal(&on_trees("ONCE", &usual)).ends_with("only one collection"));
    assert!(refusal(&on_trees("MARKED", &usual)).ends_with("a marked heap"));
    assert!(refusal(&on_trees("CLEAN", &settings(Policy::Freebie(4), 2))).contains("bitmap"));
    // A break comes when the last page is only partly used.
    let mut broken = usual.clone();
    (broken.policy, broken.break_every) = (Policy::Freebie(20), Some(1000));
    for needs in ["NOGAPS", "CLEAN"] {
        assert!(refusal(&on_trees(needs, &broken)).starts_with("NODES has a free block"));
    }
    let deep_stack = run(&own(needing("NOFIXED"), &sparse_list(2)), &usual);
    assert!(refusal(&deep_stack).contains("STKSIZ"));
}

#[test]
fn a_copier_pays_in_room_and_moves_and_a_slider_lets_old_objects_settle() {
    let mut settings = settings(Policy::Freebie(8), 1);
    settings.rounds = Some(3);
    let [copied, slid, swept] =
        ["cheney", "lisp2", "mark-sweep"].map(|name| run(&with(name, "trees"), &settings));
    let peak = |run: &Run| run.pages_in_use.iter().map(|&(_, pages)| pages).max().unwrap();
    let moved = |run: &Run| Vec::from_iter(run.collections.iter().map(|it| it.words_moved));
    const OLD_TREE: u64 = 1023 * 4;
    assert!(u64::from(peak(&copied)) >= u64::from(peak(&slid)) + OLD_TREE / 512);
    assert!(moved(&copied).iter().all(|&words| words >= OLD_TREE));
    assert!(moved(&slid).iter().all(|&words| words < OLD_TREE / 2));
    assert!(moved(&swept).iter().all(|&words| words == 0));
    for run in [&copied, &slid, &swept] {
        assert_eq!(run.allocations, 1023 + 3 * (2 * (16 * 15 + 4 * 63 + 255) + 21 * 3));
        let pauses = run.collections.iter().map(|it| it.cost.ka10_nanoseconds);
        assert_eq!(Some(run.longest_pause), pauses.max());
    }

    settings.core_pages = 16;
    let cramped = run(&with("cheney", "trees"), &settings);
    assert!(matches!(cramped.ending, Ending::NoRoomToCollect(_)));
    // With a count that would fill core, the allocator collects while a to-space still fits.
    (settings.core_pages, settings.policy) = (40, Policy::Freebie(64));
    assert_eq!(answer(&run(&with("cheney", "trees"), &settings)), answer(&slid));
}

#[test]
fn a_stack_that_fills_core_leaves_none_for_the_heap() {
    let text = format!("{}STKSIZ==4000\n{}", Workload::PRELUDE, source("MAIN: JRST CONS"));
    let rom = collectors::rom("compressor").unwrap();
    let mut settings = settings(Policy::Freebie(2), 1);
    settings.core_pages = 2;
    let text = text.replace("MAIN:", "MAIN: SETZB A,B\nMOVEI N,3000\nPUSH P,A\nSOJG N,.-1\n");
    let run = run(&Workload::with_collector(assembled(&text), rom).unwrap(), &settings);
    assert!(matches!(run.ending, Ending::Exhausted { .. }), "{:?}", run.ending);
}

#[test]
fn counting_page_faults_changes_nothing_else() {
    for workload in [workloads::workload("trees").unwrap(), with("cheney", "trees")] {
        let mut settings = brief(settings(Policy::Freebie(4), 1));
        let plain = run(&workload, &settings);
        let [tight, ample] = [4, 512].map(|pages| {
            settings.resident_pages = Some(pages);
            let paged = run(&workload, &settings);
            assert_eq!((paged.cost, &paged.collections), (plain.cost, &plain.collections));
            paged.page_faults.unwrap()
        });
        assert!(tight.collector > ample.collector && tight.program > ample.program);
        // With room for all, each page faults once.
        assert!(ample.collector > 0 && ample.collector + ample.program < 100);
    }
}

#[test]
fn compaction_can_wait_until_the_free_space_is_split() {
    let mut settings = settings(Policy::Freebie(8), 0);
    settings.compact_if_split = true;
    // All live; one cell in four; and all dead but the first few.
    for (stride, is_split) in [(1, false), (4, true), (6000, false)] {
        let body = sparse_list(stride);
        let roms = ["jonkers", "cheney"].map(|name| own(collectors::rom(name).unwrap(), &body));
        for workload in roms.into_iter().chain([crate::support::workload(&body)]) {
            let run = run(&workload, &settings);
            assert_eq!(answer(&run), u64::from(6000 / stride));
            assert!(!run.collections.is_empty());
            assert!(run.collections.iter().all(|it| it.compacted == is_split), "{stride}");
        }
    }
}

#[test]
fn a_list_compares_collectors_and_a_refusal_is_no_failure() {
    let sandbox = Sandbox::new();
    sandbox.write("mine.mac", collectors::STARTER);
    assert_eq!(sandbox.run("asm mine.mac -o mine.rom").code, 0);
    let common = "freebie table --rounds 1 --counts 8 --resident 6 --collector";
    let ran = sandbox.run(&format!("{common} ecl,mine.rom,lisp2 --json --plot room.svg"));
    assert_eq!(ran.code, 0, "{}", ran.stderr);
    let rows = ran.json();
    let column = |key| Vec::from_iter(rows.as_array().unwrap().iter().map(|row| &row[key]));
    assert_eq!(column("collector"), ["ecl", "mine.rom", "lisp2"]);
    assert_eq!(column("verdict"), ["match", "match", "refused"]);
    assert_eq!(rows[0]["words_moved"], rows[1]["words_moved"]);
    assert!(rows[0]["longest_pause"].as_f64() < rows[1]["longest_pause"].as_f64());
    assert!(rows[1]["page_faults"]["collector"].as_u64() > Some(0));
    let plot = sandbox.read("room.svg");
    assert!(plot.contains(">mine.rom<") && !plot.contains("lisp2"));

    let csv =
        sandbox.run(&format!("{common} ecl,lisp2 --csv --plot heap.svg --plot-of heap")).stdout;
    assert!(
        csv.lines().next().unwrap().ends_with("program_page_faults") && csv.lines().count() == 3
    );
    assert!(sandbox.read("heap.svg").contains("The heap over one run"));

    for command in ["freebie table", "debug --workload table"] {
        let ran = sandbox.run(&format!("{command} --collector lisp2"));
        assert_eq!((ran.code, ran.stdout.as_str()), (2, ""));
        assert!(ran.stderr.contains("lisp2 refuses table") && ran.stderr.contains("headers"));
    }
}

/// Runs a collector that goes wrong, and then `diverge` by each command that the report offers.
fn accounts_of(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    let ran = sandbox.run(&format!("freebie {arguments} --collector bad.mac -o bad.heap"));
    assert_eq!(ran.code, 1, "{}", ran.stderr);
    sandbox.write("script", "diverge\n");
    let commands = ran.stderr.lines().filter_map(|line| line.strip_prefix("    halfword "));
    let accounts = commands.map(|it| sandbox.run(&format!("{it} --script script")).stdout);
    Vec::from_iter([ran.stderr.clone()].into_iter().chain(accounts))
}

#[test]
fn a_collector_that_goes_wrong_is_blamed_and_can_be_debugged() {
    let sandbox = Sandbox::new();
    let slip = "HRLM  PTR,(ADR)";
    let line = collectors::STARTER.lines().position(|line| line.contains(slip)).unwrap() + 1;
    sandbox.write("bad.mac", &collectors::STARTER.replace(slip, "HRRM  PTR,(ADR)"));
    let accounts = accounts_of(&sandbox, "compiler --counts 4 --seed 5 --break-every 20000");
    assert_eq!(accounts.len(), 3);
    for account in accounts {
        assert!(
            account.contains("mismatch") && account.contains(&format!("bad.mac:{line} ")),
            "{account}"
        );
    }
    assert_eq!(sandbox.run("boot bad.heap").code, 0);
    assert_eq!(sandbox.run("boot bad.heap --collector bad.mac").code, 1);
}

#[test]
fn a_fault_that_needs_the_whole_run_is_reached_through_the_workload() {
    let sandbox = Sandbox::new();
    let text = source_of("ecl", "VARIABLE CALLS,1");
    let wild = "$SWEEP: AOS T,CALLS\nCAIN T,6\nSETZM 660000\n";
    sandbox.write("bad.mac", &text.replace("$SWEEP:", wild));
    let accounts = accounts_of(&sandbox, "trees --counts 1 --rounds 2");
    assert!(accounts[0].contains("after 5 collections") && accounts[0].contains("does not show"));
    assert_eq!(accounts.len(), 2);
    assert!(accounts.iter().all(|it| it.contains("fault in sweep") && it.contains("SETZM 660000")));
}
