//! What a lecturer does: chooses a collector, shows several side by side, and presents.

use serde_json::{Value, json};

use super::driver::Playground;
use crate::support::repository;

const LANES: &str =
    "[...picture.frame.document.querySelectorAll('.name')].map((it) => it.textContent)";
const SENTENCES: &str =
    "[...picture.frame.document.querySelectorAll('.event')].map((it) => it.textContent)";
const FILLS_WINDOW: &str =
    "(({ x, y, width, height }) => [x, y, width - innerWidth, height - innerHeight])(
    $('iframe').getBoundingClientRect())";

#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_gives_every_collector_a_heap_and_loses_no_edit_by_it() {
    let mut user = Playground::open(repository());
    for name in halfword::collectors::names() {
        user.load_example("tutorial.heap");
        user.load_example(name);
        assert_eq!(user.text("#verdict"), "✓ match", "{name}");
    }
    assert!(user.text("#heap-note").contains("refuses tutorial.heap"));

    user.click("#heap-back");
    user.expect("#verdict", "refused");
    user.retype("heap", "; The heap", "; MINE");
    user.load_example("lisp2");
    assert_eq!(user.text("#verdict"), "refused", "an edited heap stays");
    user.click("#why button");
    user.expect("#heap-name", "nodes.heap");
    assert_eq!(user.text("#verdict"), "✓ match");
    user.click("#heap-back");
    user.expect("#heap-editor", "; MINE");

    // It outlasts a reload too, as a draft.
    user.expect("#why", "small heap");
    user.click("#why button");
    user.expect("#heap-name", "nodes.heap");
    user.load("");
    user.click("#show-examples");
    user.click("#draft-list .entry");
    user.expect("#heap-editor", "; MINE");
}

#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_shows_a_race_side_by_side_and_links_to_it() {
    let mut user = Playground::open(repository());
    user.click("#race");
    user.expect("#beside", "Side by side");
    user.click("#race-panel [name=cheney]");
    assert_eq!(user.get(LANES), json!(["ecl", "lisp2", "cheney"]));
    user.retype("heap", "b: NODE nil c", "b: NODE c c");
    assert_eq!(user.get(LANES), json!(["ecl", "lisp2", "cheney"]), "they follow an edit");
    // Each collector is at its own event, and so at its own time.
    user.get("picture.frame.focus()");
    user.page.press(&["ArrowRight"; 9]);
    let sentences = user.get(SENTENCES);
    assert!(sentences.as_array().unwrap().iter().all(|it| it.to_string().contains("event 9")));
    let link = user.make_link();

    user.get(
        "document.querySelectorAll('#race-panel input').forEach((it) => it.checked || it.click())",
    );
    assert_eq!(user.get(&format!("{LANES}.length")), halfword::viewer::MAX_COLLECTORS);
    user.click("#alone");
    assert_eq!(user.get(LANES), json!(["ecl"]));
    user.load(&link);
    user.expect("#beside", "Side by side");
    assert_eq!(user.get(LANES), json!(["ecl", "lisp2", "cheney"]));
    assert_eq!(user.get(SENTENCES), sentences);
    user.get("(bench.edited.heap = false)");
    user.load_example("list.heap");
    user.expect("#beside", "refused by lisp2, cheney");
}

#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_presents_and_keeps_that_in_the_address() {
    let mut user = Playground::open(repository());
    let parts = ["header", "#collector-pane", "#heap-pane", "#picture"];
    user.get("picture.frame.document.querySelector('#show-pages').click()");
    user.get("$('main > hr').focus()");
    user.page.press(&["ArrowLeft"]);
    user.click("#present");
    user.wait_for("location.hash.includes('present=1')");
    let link = user.get("location.hash");

    for (width, height) in [(1280, 720), (390, 664)] {
        user.page.resize(width, height);
        user.load(link.as_str().unwrap());
        user.wait_for("!!frames[0].document.querySelector('.presenting')");
        assert_eq!(user.shown(&parts), ["#picture"]);
        assert_eq!(user.get(FILLS_WINDOW), json!([0, 0, 0, 0]));
        assert_eq!(user.get("picture.frame.document.querySelector('.objects').hidden"), true);
        let step = user.get("picture.step");
        user.page.press(&["PageDown"]);
        // A clicker works with no click first.
        user.wait_for(&format!("playground.then(({{ picture }}) => picture.step !== {step})"));
        user.get("picture.frame.document.querySelector('#present').click()");
        user.expect("header", "Present");
        assert_eq!(user.get("[$('main > hr').ariaValueNow, location.hash]"), json!(["42", ""]));
    }

    // With no picture, there is still a way back.
    user.retype("heap", "root a", "root nobody");
    user.click("#present");
    user.expect("#picture-note", "errors");
    user.click("#stop-presenting");
    assert_eq!(user.shown(&parts), parts);
}

/// The fixture never changes.
#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_opens_a_stored_link_to_a_presentation() {
    let mut user = Playground::open(repository());
    user.load(include_str!("../../fixtures/playground/presentation.txt").trim());
    user.wait_for("!!frames[0].document.querySelector('.presenting')");
    assert_eq!(user.get(LANES), json!(["jonkers", "lisp2"]));
    let dividers = "[...document.querySelectorAll('hr')].map((it) => +it.ariaValueNow)";
    let expected: Value = json!([800, "pages", [62, 30, 72]]);
    assert_eq!(user.get(&format!("[picture.step, picture.settings.view, {dividers}]")), expected);
}

#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_shows_a_control_only_while_it_can_do_something() {
    let mut user = Playground::open(repository());
    let controls =
        ["#debug-event", "#debugger-tab", "#debug-continue", "#test-tab", "#race-tab", "#stop"];
    assert_eq!(user.shown(&controls), controls[..2]);
    user.click("#debug-event");
    user.expect("#log", "a is marked");
    user.command("break SWEEP");
    assert_eq!(user.shown(&controls), controls[..3]);
    user.click("#run-tab");
    user.retype("heap", "root a", "root nobody");
    assert_eq!(user.shown(&controls), [""; 0]);
}
