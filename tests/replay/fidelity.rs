//! The page shows what the emulator did.

use std::fs;

use halfword_heap::{Heap, layout};
use halfword_host::{Options, Rom, Verdict};
use halfword_pdp10::cpu::Machine;
use halfword_pdp10::{Addr, PAGE_WORDS, Word, files};
use serde_json::json;

use crate::browser::Page;
use crate::support::{ecl, parse, repository};
use crate::{built_in_collectors, sandbox, succeed};

/// Thousandths of a run, in an order that seeks both ways.
const STOPS: [u64; 9] = [500, 990, 0, 850, 999, 130, 970, 700, 930];

fn machine_after(heap: &Heap, rom: &Rom, steps: u64) -> Machine {
    let mut machine = halfword_host::load(heap, rom, &Options::default());
    machine.run(steps);
    machine
}

/// Compares the leading collector's heap, QMAP and bitmap with the machine's.
fn assert_same_memory(page: &mut Page, machine: &Machine, context: &str) {
    let words = page.get(
        "(({ left, right }) => [...left.keys()].filter((at) => left[at] || right[at])
            .map((at) => [at, left[at], right[at]]))(player.lead.memory)",
    );
    let mut shown = vec![Word::ZERO; machine.memory().len()];
    for [at, left, right] in serde_json::from_value::<Vec<[u32; 3]>>(words).unwrap() {
        shown[at as usize] = Word::from_halves(left, right);
    }
    let heap = Addr::new(0o20).span(layout::ROM.get() - 0o20);
    let bitmap = layout::LOMAP.span(0o1000000 - layout::LOMAP.get());
    for addr in heap.chain(layout::QMAP.span(PAGE_WORDS)).chain(bitmap) {
        assert_eq!(shown[addr.index()], machine.read(addr), "{context}, at {addr}");
    }
}

/// Holds the collector in the leading lane to the emulator and to the checker.
fn assert_faithful(page: &mut Page, name: &str, heap: &Heap, rom: &Rom) {
    let report = halfword_host::boot(heap, rom, &Options::default()).unwrap();
    let total = report.cost.instructions;
    let is_detailed = total * page.number("player.runs.length") <= 1_000_000;
    for steps in STOPS.map(|thousandths| total * thousandths / 1000) {
        let (machine, context) = (machine_after(heap, rom, steps), format!("{name}, step {steps}"));
        let accumulators = page.get(&format!(
            "(player.goToStep({steps}), player.lead.workspace.isKnownAt({steps}) &&
                [...Array(16).keys()].map((ac) => player.lead.wordAt(ac, player.lead.now)))"
        ));
        assert_same_memory(page, &machine, &context);
        assert_eq!(page.number("player.time"), machine.counters().ka10_nanoseconds, "{context}");
        let held = Vec::from_iter(Addr::new(0).span(16).map(|ac| machine.read(ac).signed()));
        if is_detailed || accumulators != false {
            assert_eq!(accumulators, json!(held), "{context}");
        }
        let (file, line, text) = rom.program().source_at(machine.pc()).unwrap();
        assert_eq!(page.text("#source-place"), format!("{file}:{line}"), "{context}");
        assert_eq!(page.text("#source .current code"), text, "{context}");
    }
    let costs: Vec<u64> = report.phases.iter().map(|phase| phase.cost.ka10_nanoseconds).collect();
    assert_eq!(page.get("player.lead.phaseTimes"), json!(costs), "{name}");

    page.press(&["End"]);
    assert_eq!(page.number("player.lead.now.steps"), total, "{name}");
    assert_same_memory(page, &machine_after(heap, rom, total), name);
    let Verdict::Match(checked) = report.verdict else { panic!("{name}: {:?}", report.verdict) };
    let moves: Vec<[u32; 2]> =
        checked.moves.iter().map(|(old, new)| [old.get(), new.get()]).collect();
    assert!(moves.iter().any(|[old, new]| old != new));
    let astray = page.get(&format!(
        "{}.filter(([origin, place]) => player.lead.memory.placeOf(origin) !== place
            || player.lead.destinations[origin] !== place).slice(0, 5)",
        json!(moves)
    ));
    assert_eq!(astray, json!([]), "{name}: words that the page did not follow to their places");
}

#[test]
#[ignore = "needs `chromium` on PATH"]
fn chromium_shows_what_ecl_did_to_both_forms_of_heap() {
    let sandbox = sandbox();
    succeed(&sandbox, "gen --pages 30 --seed 15 -o objects.heap");
    sandbox.write("marked.heap", &parse(&sandbox.read("objects.heap")).to_marked_text());
    succeed(&sandbox, "replay objects.heap -o objects.html");
    succeed(&sandbox, "replay marked.heap -o marked.html");
    let mut page = Page::open(&sandbox.path("objects.html"));
    assert_faithful(&mut page, "objects", &parse(&sandbox.read("objects.heap")), &ecl());
    page.visit(&sandbox.path("marked.html"));
    assert_faithful(&mut page, "marked", &parse(&sandbox.read("marked.heap")), &ecl());

    // Any part of a large heap opens as objects.
    page.press(&["Home"]);
    page.double_click_word(0o37100);
    let height = page.get("lanes[0].objects.canvas.clientHeight").as_f64().unwrap();
    let y = page.get("lanes[0].objects.centreOf(0o37100).y").as_f64().unwrap();
    assert!(page.get("player.view") == "objects" && 0.0 < y && y < height, "{y}");
}

#[test]
#[ignore = "needs `chromium` on PATH"]
fn chromium_shows_what_every_collector_did_on_one_clock() {
    let sandbox = sandbox();
    let names = built_in_collectors();
    succeed(&sandbox, "gen --profile uniform --pages 4 -o uniform.heap");
    succeed(&sandbox, &format!("replay uniform.heap --collector {} -o page.html", names.join(",")));
    let heap = parse(&sandbox.read("uniform.heap"));
    let rom = |name: &&str| {
        let text = fs::read_to_string(repository().join(format!("roms/{name}.rom"))).unwrap();
        Rom::new(files::read_rom(&text).unwrap()).unwrap()
    };
    let roms: Vec<Rom> = names.iter().map(rom).collect();
    let mut page = Page::open(&sandbox.path("page.html"));
    for (name, rom) in names.iter().zip(&roms) {
        assert_eq!(page.text(".lead .name"), *name);
        assert_faithful(&mut page, name, &heap, rom);
        page.press(&["c"]);
    }

    page.press(&["PageUp", "PageUp", "PageUp", "PageUp", "ArrowLeft"]);
    let time = page.number("player.time");
    for (lane, rom) in roms.iter().enumerate() {
        let steps = page.number(&format!("player.runs[{lane}].now.steps"));
        let [done, next] = [steps, steps + 1].map(|n| machine_after(&heap, rom, n).counters());
        let is_over = page.get(&format!("player.runs[{lane}].isOver")) == true;
        assert!(done.ka10_nanoseconds <= time && (is_over || time < next.ka10_nanoseconds));
    }
}

#[test]
#[ignore = "needs `chromium` on PATH"]
fn chromium_scrubs_both_ways() {
    let sandbox = sandbox();
    succeed(&sandbox, "gen --pages 10 -o ten.heap");
    succeed(&sandbox, "replay ten.heap -o page.html");
    let heap = parse(&sandbox.read("ten.heap"));
    let mut page = Page::open(&sandbox.path("page.html"));
    let whole = page.number("player.endTime") as f64;
    let picture = "grids[0].canvas.toDataURL()";
    let mut pictures = Vec::new();
    let drag =
        [("mousePressed", 0.3), ("mouseMoved", 0.97), ("mouseMoved", 0.8), ("mouseMoved", 0.3)];
    for (event, share) in drag {
        let point = page.point_in("#track", share);
        page.mouse(event, point);
        assert!((page.number("player.time") as f64 / whole - share).abs() < 0.002);
        let steps = page.number("player.lead.now.steps");
        assert_same_memory(&mut page, &machine_after(&heap, &ecl(), steps), event);
        pictures.push(page.get(picture));
    }
    assert!(pictures[0] == pictures[3] && pictures[0] != pictures[1] && pictures[1] != pictures[2]);
}
