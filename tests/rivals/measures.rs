//! The meter, on programs whose costs can be counted by eye, and on the collectors.

use halfword_heap::{Heap, Mark, Space};
use halfword_host::measure::{Costs, boot_and_measure, measure};
use halfword_host::{Options, Rom, WordTracker};
use halfword_pdp10::cpu::Stop;
use halfword_pdp10::{Addr, Word};

use crate::{collect, names, rom, uniform, uniform_for};

/// `code` as a ROM, and a space of pages 1 to 20 (octal), whose first eight are full of data.
fn scene(code: &str) -> (Heap, Rom) {
    let mut heap = Heap::new(1, vec![Space::new("A", (1..=16).collect())]);
    for addr in Addr::of_page(1).span(0o10000) {
        heap.set(addr, Word::from_halves(1, addr.get()), Mark::Data);
    }
    let source = format!("LOC 700000\nGO: JFCL\n{code}\nHALT .\nEND GO\n");
    let program = halfword_macro10::assemble_text(&source).unwrap().program;
    (heap, Rom::new(program).unwrap())
}

fn try_costs(code: &str) -> Result<Costs, Stop> {
    let (heap, rom) = scene(code);
    let mut options = Options::default();
    options.max_steps = 100_000;
    measure(&heap, &rom, &options)
}

fn costs(code: &str) -> Costs {
    try_costs(code).unwrap()
}

const UP: &str = "MOVSI 1,-10000\nMOVE 2,1000(1)\nAOBJN 1,.-1\n";
const DOWN: &str = "MOVEI 1,7777\nMOVE 2,1000(1)\nSOJGE 1,.-1\n";

#[test]
fn references_are_data_in_core() {
    assert_eq!(costs("MOVEI 1,1000\nMOVE 2,1\nADD 1,2").compactor_references, 0);
    assert_eq!(costs("MOVE 1,1000\nHRRM 1,1001\nMOVE 1,@[1002]").compactor_references, 1 + 2 + 2);
    assert_eq!(costs("MOVE 1,[1000,,11000]\nBLT 1,11011").compactor_references, 1 + 2 * 10);
}

#[test]
fn the_marker_is_known_by_what_it_does() {
    let split = |code: &str| {
        let costs = costs(&format!("{code}\n$REST: MOVE 1,1000"));
        (costs.marker_references, costs.passes, costs.extra_words, costs.words_moved)
    };
    let (sets_a_mark, sweeps) = ("SETOM 744000\n", "SETOM 721100\n");
    assert_eq!(split(&format!("$A: {UP}{sets_a_mark}")), (0o10001, 0, 0, 0));
    let sweep_phase = format!("$B: {sweeps}SETOM 725000");
    assert_eq!(split(&format!("$A: {UP}{sets_a_mark}{sweep_phase}")), (0o10003, 0, 1, 0));
    // Free lists that follow no marking are the compactor's work.
    assert_eq!(split(&format!("$A: {UP}{sweep_phase}")), (0, 1, 1, 0));
    assert_eq!(split(&format!("$A: {sets_a_mark}{sweeps}$MARK: SETZM 744000")), (2, 0, 0, 0));
    assert_eq!(split(&format!("$MARK: {UP}")), (0, 1, 0, 0));
    let moves = "MOVE 1,1000\nMOVEM 1,11000\nSETZM 1000";
    assert_eq!(split(&format!("$MARK: {sets_a_mark}{moves}")), (0, 0, 0, 1));
}

#[test]
fn the_order_within_a_cell_makes_no_difference_to_the_passes() {
    let heap = uniform(4, |recipe| (recipe.object_words, recipe.live_percent) = (4, 100));
    for fields in ["0,1,2,3", "3,2,1,0", "2,0,3,1"] {
        let source = format!(
            "LOC 700000\nGO: MOVEI 1,1000\nCELL: MOVSI 2,-4\nFIELD: MOVE 3,ORDER(2)\n\
             ADDI 3,(1)\nMOVE 3,(3)\nAOBJN 2,FIELD\nADDI 1,4\nCAIGE 1,5000\nJRST CELL\n\
             HALT .\nORDER: EXP {fields}\nEND GO\n"
        );
        let rom = Rom::new(halfword_macro10::assemble_text(&source).unwrap().program).unwrap();
        assert_eq!(measure(&heap, &rom, &Options::default()).unwrap().passes, 1, "{fields}");
    }
}

#[test]
fn two_finger_makes_two_passes_however_few_cells_move() {
    for live_percent in [10, 50, 90, 97] {
        let heap = uniform(12, |recipe| recipe.live_percent = live_percent);
        let costs = measure(&heap, &rom("two-finger"), &Options::default()).unwrap();
        assert_eq!(costs.passes, 2, "{live_percent}% live");
    }
}

#[test]
fn a_pass_is_a_loop_that_goes_steadily_one_way() {
    let passes = |code: &str| costs(code).passes;
    assert_eq!(passes(UP), 1);
    assert_eq!(passes(&[UP, DOWN, UP].concat()), 3);
    assert_eq!(passes(&format!("MOVEI 3,4\nAGAIN: {UP}SOJG 3,AGAIN")), 4);
    assert_eq!(passes("MOVE 1,[1000,,11000]\nBLT 1,20777"), 1);
    // The top half and then the bottom half are one pass, unless they are different phases.
    let half = |first: &str| UP.replace("-10000", "-4000").replace("1000(1)", first);
    assert_eq!(passes(&format!("{}{}", half("5000(1)"), half("1000(1)"))), 1);
    assert_eq!(passes(&format!("$A: {}$B: {}", half("5000(1)"), half("1000(1)"))), 2);
    // Two fingers at once, and then probes that jump about.
    let fingers = "MOVEI 1,3777\nL: MOVN 3,1\nMOVE 2,1000(1)\nMOVE 2,10777(3)\nSOJGE 1,L";
    assert_eq!(passes(fingers), 1);
    let probes = "MOVEI 1,7777\nL: ADDI 3,3571\nANDI 3,7777\nMOVE 2,1000(3)\nSOJGE 1,L";
    assert_eq!(passes(probes), 0);
    // One page in eight is too little, and free words are no part of it.
    assert_eq!(passes(&UP.replace("-10000", "-1000")), 0);
    assert_eq!(passes(&UP.replace("1000(1)", "11000(1)")), 0);
}

#[test]
fn a_move_is_a_live_word_copied_elsewhere_in_the_heap() {
    let moved = |code: &str| costs(code).words_moved;
    assert_eq!(moved("MOVE 1,[10770,,12000]\nBLT 1,12077"), 8);
    assert_eq!(moved("MOVE 1,1000\nHRRI 1,5\nMOVEM 1,11000"), 1);
    assert_eq!(moved("MOVE 1,1000\nEXCH 1,1001\nMOVEM 1,1000"), 2);
    assert_eq!(moved("MOVE 1,1000\nMOVEM 1,725000\nMOVE 2,725000\nMOVEM 2,11000"), 1);
    assert_eq!(moved("MOVE 1,1000\nMOVEM 1,1000"), 0);
    assert_eq!(moved("MOVE 1,1000\nMOVEI 1,(1)\nMOVEM 1,11000"), 0);
}

#[test]
fn a_swap_is_a_move_but_threading_is_not() {
    let moved = |code: &str| costs(code).words_moved;
    assert_eq!(moved("MOVE 1,1000\nMOVE 2,1001\nMOVEM 1,1001\nMOVEM 2,1000"), 2);
    assert_eq!(moved("MOVE 1,1000\nEXCH 1,1001\nEXCH 1,1002\nMOVEM 1,1000"), 3);
    assert_eq!(moved("MOVE 1,1000\nMOVE 2,5(1)\nMOVEM 2,1000"), 0);
}

#[test]
fn the_tracker_knows_where_a_word_is_and_what_stored_it() {
    let code = "MOVE 1,1000\nHRRI 1,5\nMOVEM 1,11000\nMOVE 2,[11000,,12000]\nBLT 2,12000";
    let (heap, rom) = scene(code);
    let mut tracker = WordTracker::new(&heap).keeping_stores();
    halfword_host::load(&heap, &rom, &Options::default()).run_observed(10, &mut tracker);
    let (origin, place) = (Addr::new(0o1000), Addr::new(0o12000));
    assert_eq!((tracker.place(origin), tracker.origin(place)), (Some(place), Some(origin)));
    assert_eq!(tracker.origin(origin), None);
    assert_eq!(tracker.last_store(place).unwrap().step, 6);
}

#[test]
fn extra_words_are_those_written_outside_the_heap_and_its_tables() {
    let extra = |code: &str| costs(code).extra_words;
    assert_eq!(extra("SETOM 725000\nSETZM 725000\nSETOM 722000\nSETOM 30000"), 3);
    assert_eq!(extra("SETOM 760000"), 1, "the bitmap's planes are longer than this heap needs");
    // The result may come to lie on a new page, unless its pointers are changed after that.
    let to_page_30 = "MOVE 1,[1000,,30000]\nBLT 1,30007\nSETOM 720030\n";
    assert_eq!([extra(to_page_30), extra(&format!("{to_page_30}AOS 30000"))], [0, 8]);
    assert_eq!(extra("SETOM 11000\nSETOM 721200\nSETOM 744040\nSETOM 5\nMOVE 1,725000"), 0);
}

#[test]
fn a_borrowed_word_is_one_whose_data_was_overwritten() {
    let code = "MOVEI 1,1000\nHRRM 1,1000\nHRRM 1,1001\nHRLM 1,1001\nHRRM 1,11000";
    assert_eq!(costs(code).borrowed_words, 1);
}

#[test]
fn a_run_that_does_not_halt_has_no_costs() {
    assert_eq!(try_costs("JRST ."), Err(Stop::OutOfSteps));
}

#[test]
fn the_collectors_measure_as_their_papers_say() {
    for name in names() {
        let heap = uniform_for(name, 12, |_| {});
        let objects = heap.objects().len() as u64;
        let passes = match name {
            "lisp2" | "jonkers2" | "morris-blocks" => 3,
            "compressor" | "cheney" | "depth-first" => 1,
            "mark-sweep" => 0,
            _ => 2,
        };
        let costs = measure(&heap, &rom(name), &Options::default()).unwrap();
        assert_eq!(costs.passes, passes, "{name}");

        let moves = collect(&rom(name), &heap, "uniform").moves;
        let displaced = moves.iter().filter(|(old, new)| old != new).count();
        assert_eq!(costs.words_moved, displaced as u64, "{name}");

        let uses_a_field = name.starts_with("morris")
            || matches!(name, "lisp2" | "jonkers" | "jonkers2" | "threaded-mark");
        // One object is addressed only from above in its own block, and so heads no chain.
        let chains = objects - u64::from(name == "morris-blocks");
        assert_eq!(costs.borrowed_words, if uses_a_field { chains } else { 0 }, "{name}");

        let larger =
            measure(&uniform_for(name, 24, |_| {}), &rom(name), &Options::default()).unwrap();
        let has_a_table = name.starts_with("morris")
            || matches!(name, "ecl" | "compressor" | "cheney" | "depth-first" | "threaded-mark");
        assert_eq!(larger.extra_words > costs.extra_words, has_a_table, "{name}");
    }
}

#[test]
fn measuring_with_the_judges_gives_what_measuring_alone_does() {
    let (heap, options) = (uniform(3, |recipe| recipe.is_upward = true), Options::default());
    for name in names() {
        let (_, costs) = boot_and_measure(&heap, &rom(name), &options).unwrap();
        assert_eq!(costs, Some(measure(&heap, &rom(name), &options).unwrap()), "{name}");
    }
}
