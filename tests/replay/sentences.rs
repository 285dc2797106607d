//! The page explains each instruction in the debugger's words.

use std::fs;

use halfword::debugger::{Debugger, Target};
use halfword_host::{Options, Rom};
use halfword_pdp10::files;
use serde_json::json;

use crate::browser::Page;
use crate::support::{parse, repository};
use crate::{built_in_collectors, sandbox, succeed};

/// The page's sentences at these steps, with the backquotes that it turns into markup.
fn sentences(page: &mut Page, steps: &[u64]) -> Vec<String> {
    let found = page.get(&format!(
        "{}.map((step) => (player.goToStep(step), player.draw(),
            [...document.querySelector('#sentence').childNodes].map((node) => node.textContent).join('`')))",
        json!(steps)
    ));
    serde_json::from_value(found).unwrap()
}

/// Compares the leading collector's sentence at the first run of each of its instructions, and at
/// the last.
fn assert_same_sentences(page: &mut Page, collector: &str, heap: &str) {
    let text = fs::read_to_string(repository().join(format!("roms/{collector}.rom"))).unwrap();
    let rom = Rom::new(files::read_rom(&text).unwrap()).unwrap();
    let target = Target::collection(parse(heap), rom, &Options::default()).unwrap();
    let mut debugger = Debugger::new(target);
    let steps = page.get(
        "((trace, steps) => [steps, steps.toReversed()].flatMap((order) =>
            [...new Map(order.map((step) => [trace.momentAt('steps', step).pc, step])).values()]))(
            player.lead.trace, [...Array(player.lead.trace.end.steps).keys()])",
    );
    let mut steps: Vec<u64> = serde_json::from_value(steps).unwrap();
    steps.sort_unstable();
    steps.dedup();
    // The rivals share the marker, and most kinds of instruction.
    steps.retain(|step| collector == "ecl" || step % 8 == 0);
    assert!(steps.len() > 20);
    for (step, said) in steps.iter().zip(sentences(page, &steps)) {
        debugger.execute(&format!("goto {step}")).unwrap();
        let explained = debugger.execute("explain").unwrap();
        assert!(
            explained.lines().any(|line| line == said),
            "{collector}, {step}: {said}\n{explained}"
        );
    }
}

#[test]
#[ignore = "needs `chromium` on PATH"]
fn chromium_says_what_the_debugger_says() {
    let sandbox = sandbox();
    succeed(&sandbox, "replay system.heap -o system.html");
    let mut page = Page::open(&sandbox.path("system.html"));
    page.press(&["d", "b"]);
    assert_same_sentences(&mut page, "ecl", &sandbox.read("system.heap"));

    let heap = "object-heap 1\nmode CELL headed value:INT next:PTR\nroot one\n\
                CELL 0 one\none: CELL 1 two\nlost: CELL 0 nil\ntwo: CELL 2 one";
    sandbox.write("ring.heap", heap);
    let rivals = Vec::from_iter(built_in_collectors().into_iter().filter(|&name| name != "ecl"));
    succeed(&sandbox, &format!("replay ring.heap --collector {} -o ring.html", rivals.join(",")));
    page.visit(&sandbox.path("ring.html"));
    page.press(&["d", "b"]);
    for name in rivals {
        assert_same_sentences(&mut page, name, heap);
        page.press(&["c"]);
    }

    // A long run has its operands only in windows.
    let source = ".INSERT common/interface.mac\nJUDGE==SIXBIT /NONE/\n\
                  $FIRST: MOVE T,[^D1100000]\nSOJG T,.\n$NEXT: ADDI T,5\nHALT .\nLIT\nEND $FIRST\n";
    sandbox.write("long.mac", source);
    assert_eq!(sandbox.run("replay list.heap --collector long.mac -o long.html").code, 1);
    page.visit(&sandbox.path("long.html"));
    let said = sentences(&mut page, &[500_000, 1_100_000, 1_100_001]);
    let in_general = halfword::primer::explain("SOJG").unwrap().does;
    assert_eq!(said[0], format!("{in_general} Here AC is `T`, and E is `.`."));
    assert!(said[1].contains(" T") && said[1].contains('0') && said[2].contains('5'), "{said:?}");
}
