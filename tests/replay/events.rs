//! Stepping by event, the textbook's picture, and presenting.

use serde_json::{Value, json};

use crate::browser::Page;
use crate::objects::lettering;
use crate::support::{Sandbox, repository};
use crate::{built_in_collectors, sandbox, succeed};

const STEPS: &str = "player.lead.now.steps";
const EVENTS: &str = "player.lead.about.story.events";

/// Opens the replay of an example heap.
fn show(page: &mut Page, sandbox: &Sandbox, heap: &str, collectors: &str) {
    std::fs::copy(repository().join("examples").join(heap), sandbox.path(heap)).unwrap();
    succeed(sandbox, &format!("replay {heap} --collector {collectors} -o {collectors}.html"));
    page.visit(&sandbox.path(&format!("{collectors}.html")));
}

/// Goes to the first event of which `test`, a function in JavaScript, holds.
fn go_to_event(page: &mut Page, test: &str) {
    let number = page.number(&format!("{EVENTS}.findIndex({test}) + 1"));
    assert!(number > 0, "no event passes {test}");
    page.get(&format!("player.goToStop({number})"));
}

/// Goes to the first event at which `count` signs of a kind stand.
fn go_to_signs(page: &mut Page, kind: &str, count: usize) {
    let test = format!(
        "({{ step }}) => player.lead.about.story.signs.filter(({{ kind, from, until }}) =>
            kind == '{kind}' && from <= step && step < (until ?? Infinity)).length >= {count}"
    );
    go_to_event(page, &test);
}

fn visible(page: &mut Page, selector: &str) -> Value {
    page.get(&format!(
        "[...document.querySelectorAll({})].filter((it) => it.checkVisibility())
            .map((it) => it.innerText)",
        json!(selector)
    ))
}

/// The page's address, once it has settled.
fn address(page: &mut Page) -> Value {
    page.get("new Promise((done) => setTimeout(() => done(location.hash), 600))")
}

#[test]
#[ignore = "needs `chromium` on PATH"]
fn chromium_steps_by_event_and_by_instruction() {
    let (sandbox, mut page) = (sandbox(), Page::blank());
    show(&mut page, &sandbox, "tree.heap", "lisp2");
    let events = page.get(EVENTS).as_array().unwrap().clone();
    let step_of = |number: usize| events[number - 1]["step"].as_u64().unwrap();
    assert!(page.text(".event").starts_with(&format!("{} events", events.len())));
    assert_eq!(visible(&mut page, "#stepping button"), json!(["‹ Back", "Play", "Next event ›"]));
    for (index, event) in events.iter().enumerate() {
        page.press(&["ArrowRight"]);
        assert_eq!(page.get(STEPS), event["step"]);
        assert_eq!(page.text(".event small"), format!("event {} of {}", index + 1, events.len()));
        assert_eq!(page.text(".event span"), event["sentence"].as_str().unwrap().replace('`', ""));
    }
    page.click("#step-on");
    let closing = "Done: 4 live objects kept, 3 moved, and 11 words of garbage freed.";
    assert_eq!(page.text(".event span"), closing);
    page.click("#step-back");
    assert_eq!(page.number(STEPS), step_of(events.len()));

    page.get("location.hash = 'event=3'");
    assert_eq!(page.number(STEPS), step_of(3));
    page.click("#by-instruction");
    page.press(&["ArrowRight"]);
    assert_eq!(page.number(STEPS), step_of(3) + 1);
    assert!(page.text("#next").starts_with("Next") && page.get("player.showsDetails") == true);
    assert_eq!(address(&mut page), format!("#step={}", step_of(3) + 1));
    page.press(&["e"]);
    assert!(page.text(".event").starts_with("after event 3 of"));
    page.press(&["ArrowLeft"]);
    assert_eq!(address(&mut page), "#event=3");

    // Play stops at each event, and nowhere between.
    page.get("void (window.told = [], viewer.onStep = ({ step }) => told.push(step))");
    page.press(&["+", " "]);
    while page.number("told.length") < 3 {}
    page.press(&[" "]);
    assert_eq!(page.get("[...new Set(told)].slice(0, 3)"), json!([4, 5, 6].map(step_of)));

    // An address that names a step is about instructions.
    page.get("location.hash = 'step=40'");
    assert_eq!(page.number(STEPS), 40);
    page.press(&["ArrowRight"]);
    assert_eq!(page.number(STEPS), 41);
}

#[test]
#[ignore = "needs `chromium` on PATH"]
fn chromium_takes_each_lane_to_its_own_next_event() {
    let (sandbox, mut page) = (sandbox(), Page::blank());
    show(&mut page, &sandbox, "tree.heap", "cheney,jonkers");
    page.press(&["ArrowRight"; 3]);
    let third = "player.runs.map(({ about }) => about.story.events[2])";
    let steps = "player.runs.map(({ now }) => now.steps)";
    assert_eq!(page.get(steps), page.get(&format!("{third}.map(({{ step }}) => step)")));
    let sentences = page.get(&format!("{third}.map((it) => it.sentence.replaceAll('`', ''))"));
    assert_eq!(visible(&mut page, ".lane .event span"), sentences);

    // The shorter run waits at its end for the longer.
    page.press(&["End", "ArrowLeft"]);
    assert_eq!(page.get("player.runs.map(({ isOver }) => isOver)"), json!([true, false]));
    page.press(&["Home", "ArrowRight", "e", "ArrowRight"]);
    let lag = page.number("player.time - player.runs[1].now.time");
    assert!(lag < 100_000, "instructions share one clock, but the second lane is {lag} ns behind");
}

#[test]
#[ignore = "needs `chromium` on PATH"]
fn chromium_draws_what_a_textbook_would() {
    let (sandbox, mut page) = (sandbox(), Page::blank());
    let cases: [(_, _, _, &[_], &[_]); 5] = [
        (
            "cheney",
            "forwarding",
            2,
            &["from-space", "to-space", "scan", "free", "a old copy moved to 3000"],
            &["unused", "note", "chain"],
        ),
        ("lisp2", "forwarding", 2, &["b NODE forward 1004", "for b"], &["chain", "old copy"]),
        ("jonkers", "chain", 2, &["a's chain"], &["forwarding"]),
        ("two-finger", "finger", 2, &["free", "live"], &["chain"]),
        ("haddon-waite", "entry", 1, &["break entry address", "shift"], &["note", "chain"]),
    ];
    for (collector, kind, count, drawn, absent) in cases {
        show(&mut page, &sandbox, "tree.heap", collector);
        go_to_signs(&mut page, kind, count);
        let words = lettering(&mut page);
        assert!(drawn.iter().all(|text| words.contains(text)), "{collector}: {words}");
        let picture = words.split_once("roots").unwrap().1;
        assert!(!absent.iter().any(|text| picture.contains(text)), "{collector}: {words}");
    }

    // The pointer that has just been updated, and no other, is bold.
    go_to_event(&mut page, "({ kind }) => kind == 'update'");
    let svg = String::from_utf8(page.save("s").1).unwrap();
    assert_eq!(svg.matches(r#"stroke-width="3.6""#).count(), 1);
}

#[test]
#[ignore = "needs `chromium` on PATH"]
fn chromium_presents_every_collector_whole_on_a_projector_and_a_phone() {
    let (sandbox, mut page) = (sandbox(), Page::blank());
    let scrolling = "[...document.querySelectorAll('html, #lanes, .objects, .event, #transport')]
        .filter((it) => it.scrollHeight > it.clientHeight + 1 || it.scrollWidth > it.clientWidth + 1)
        .map((it) => it.id || it.className || it.tagName)";
    let at_every_event = format!(
        "[...Array(player.lastStop + 1).keys()].flatMap((stop) =>
            (player.goToStop(stop), player.draw(), {scrolling}))"
    );
    for collector in built_in_collectors() {
        show(&mut page, &sandbox, "upward.heap", collector);
        page.press(&["f"]);
        for (width, height) in [(1280, 720), (390, 664)] {
            page.resize(width, height);
            assert_eq!(page.get(&at_every_event), json!([]), "{collector}, {width} wide");
        }
    }
    page.press(&["Home", "PageDown", "PageDown"]);
    let buttons = visible(&mut page, "header button, footer button, select");
    assert_eq!(buttons, json!(["‹ Back", "Play", "Next event ›", "Exit"]));
    assert_eq!(address(&mut page), "#event=2&present=1");
    page.press(&["Escape"]);
    assert_eq!(address(&mut page), "#event=2");
    page.get("location.hash = 'present=1'");
    assert_eq!(page.text("#present"), "Exit");
}

#[test]
#[ignore = "needs `chromium` on PATH"]
fn chromium_offers_only_what_the_collector_uses() {
    let (sandbox, mut page) = (sandbox(), Page::blank());
    show(&mut page, &sandbox, "tree.heap", "cheney");
    page.press(&["d", "b", "?"]);
    assert_eq!(visible(&mut page, "#views button"), json!(["Objects", "Pages"]));
    assert_eq!(visible(&mut page, "#tabs button"), json!(["Free lists", "QMAP"]));
    assert_eq!(page.get("player.view"), "objects");
    let keys = page.text("#keys");
    assert!(!keys.contains("bitmap") && !keys.contains("collector"), "{keys}");

    show(&mut page, &sandbox, "tree.heap", "ecl,lisp2");
    page.press(&["d"]);
    let tabs = visible(&mut page, "#tabs button");
    assert_eq!(tabs, json!(["Free lists", "Directory", "QMAP and bitmap"]));
    page.click("#show-directory");
    page.press(&["c", "b"]);
    assert_eq!(visible(&mut page, "#tabs [aria-pressed=true]"), json!(["Free lists"]));
    assert_eq!(
        page.get("[player.view, document.querySelector('#show-directory').hidden]"),
        json!(["bitmap", true])
    );
}

#[test]
#[ignore = "needs `chromium` on PATH"]
fn chromium_shows_a_stale_mark_until_it_is_cleared() {
    let sandbox = sandbox();
    let tree = std::fs::read_to_string(repository().join("examples/tree.heap")).unwrap();
    sandbox.write("junk.heap", &tree.replace("object-heap 1", "object-heap 2\njunk bitmap"));
    succeed(&sandbox, "replay junk.heap -o ecl.html");
    let mut page = Page::open(&sandbox.path("ecl.html"));
    assert!(lettering(&mut page).contains("x stale mark"));
    assert_eq!(page.get("[0o1010, 0o1020].some((word) => player.lead.isMarked(word))"), false);
    page.press(&["PageDown"]);
    assert!(lettering(&mut page).contains("x NODE"));

    // A collector that only reads the bitmap is misled by it to the end.
    let source = ".INSERT common/interface.mac\nJUDGE==SIXBIT /NONE/\n\
                  $LOOK: MOVE T,HIMAP\nHALT .\nEND $LOOK\n";
    sandbox.write("look.mac", source);
    assert_eq!(sandbox.run("replay junk.heap --collector look.mac -o look.html").code, 1);
    page.visit(&sandbox.path("look.html"));
    page.press(&["End"]);
    assert!(lettering(&mut page).contains("x stale mark"));

    // The bitmap means nothing to a collector that never looks at it.
    succeed(&sandbox, "replay junk.heap --collector cheney -o cheney.html");
    page.visit(&sandbox.path("cheney.html"));
    assert!(!lettering(&mut page).contains("stale"));
}

#[test]
#[ignore = "needs `chromium` on PATH"]
fn chromium_says_so_if_it_lacks_what_the_page_needs() {
    let (sandbox, mut page) = (sandbox(), Page::blank());
    show(&mut page, &sandbox, "tree.heap", "ecl");
    assert_eq!(visible(&mut page, "#too-old"), json!([]));
    let older = json!({ "source": "CSS.supports = (text) => !text.includes('light-dark')" });
    page.call("Page.addScriptToEvaluateOnNewDocument", older);
    page.visit(&sandbox.path("ecl.html"));
    let shown = page.text("body");
    assert!(
        shown.starts_with("This browser is too old") && shown.ends_with("later one."),
        "{shown}"
    );
}
