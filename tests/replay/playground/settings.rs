//! The playground in a small window, in a sandbox, and with what an earlier release stored.

use serde_json::{Value, json};

use super::driver::Playground;
use crate::support::{Sandbox, repository};

#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_scrolls_only_the_editor_in_a_small_window() {
    let mut user = Playground::open(repository());
    let shows_next_line = "((line, box) => line.top >= box.top && line.bottom <= box.bottom)(
        ...['.next', '.cm-scroller'].map((it) => $(`#collector-editor ${it}`).getBoundingClientRect()))";
    for (width, height) in [(390, 664), (853, 480)] {
        user.page.resize(width, height);
        user.load("");
        assert_eq!(user.get("scrollY"), 0, "{width} by {height}");
        user.get("picture.frame.focus()");
        for key in ["Home", "ArrowRight", "ArrowRight", "]", "]", "End"] {
            let step = user.get("picture.step");
            user.page.press(&[key]);
            if key != "Home" {
                user.wait_for(&format!("playground.then((it) => it.picture.step !== {step})"));
                assert_eq!(user.get(shows_next_line), true, "{key} at {width} by {height}");
            }
            assert_eq!(user.get("scrollY"), 0, "{key} at {width} by {height}");
        }
    }
}

#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_runs_the_playground_in_a_sandboxed_frame() {
    let sandbox = Sandbox::new();
    let mut user = Playground::open(repository());
    let frame = format!(r#"<iframe sandbox="allow-scripts" src="{}"></iframe>"#, user.address);
    user.load_in_sandbox(&sandbox.path("course.html"), &frame);
    assert_eq!(user.get("[origin, $('#verdict').innerText]"), json!(["null", "✓ match"]));

    // The picture moves the debugger, and passes on the page's own keys.
    let middle = "(({ x, y }) => [x + 20, y + 120])($('#picture').getBoundingClientRect())";
    let middle = serde_json::from_value(user.get(middle)).unwrap();
    user.page.click_at(middle);
    user.wait_for("document.activeElement.tagName === 'IFRAME'");
    user.page.press(&["ArrowRight", "ArrowRight"]);
    user.wait_for("document.querySelector('#prompt').textContent !== 'step 0'");
    user.page.press(&["F8"]);
    user.expect("#log", "> continue");

    // A sandbox submits no form, but the dialogs work.
    user.retype("heap", "; Three", "; Mine");
    user.click("#show-examples");
    user.get("($('#profile').value = 'uniform', $('#pages').value = 3)");
    user.click("#generate");
    user.expect("#question", "edits to the heap");
    user.click("#replace");
    user.expect("#heap-name", "uniform.heap");
    assert!(user.make_link().starts_with("#project="));
    user.wait_for("!document.querySelector('dialog[open]')");
}

#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_opens_the_line_that_link_offers_and_saves_from_it() {
    let sandbox = Sandbox::new();
    let mut user = Playground::open(repository());
    user.load_example("tree.heap");
    user.command("goto 700");
    user.make_link();
    let frame = user.get("$('#embedding').value");
    user.load_in_sandbox(&sandbox.path("course.html"), frame.as_str().unwrap());
    user.expect("#heap-name", "tree.heap");
    assert_eq!(user.get("[origin, picture.step]"), json!(["null", 700]));
    assert_eq!(user.get("!!$('[autofocus]')"), false, "the browser would log an error");
    let button = user.middle_of("#save-heap");
    let (name, saved) = user.page.download(|page| page.click_at(button));
    assert_eq!((&*name, std::str::from_utf8(&saved).ok()), ("tree.heap", halfword::example(&name)));
}

#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_says_which_browsers_will_do_when_it_lacks_a_feature() {
    let mut user = Playground::open(repository());
    assert_eq!(user.shown(&["#unfit", "#app"]), ["#app"]);
    let lack = json!({ "source": "delete window.DecompressionStream" });
    user.page.call("Page.addScriptToEvaluateOnNewDocument", lack);
    user.page.call("Page.reload", json!({}));
    user.expect(".unfit #unfit", "Firefox 121");
    let manual = std::fs::read_to_string(repository().join("docs/playground.md")).unwrap();
    let message = user.page.evaluate("document.querySelector('#unfit').innerText");
    let (_, browsers) = message.as_str().unwrap().split_once("needs ").unwrap();
    assert!(manual.contains(browsers), "the manual does not say {browsers}");
}

/// Release dd501b1 made both, of one piece of work. They never change.
#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_opens_the_link_and_the_draft_of_an_earlier_release() {
    let link = include_str!("../../fixtures/playground/link.txt").trim();
    let drafts = include_str!("../../fixtures/playground/drafts.json");
    let stored = &serde_json::from_str::<Value>(drafts).unwrap()[0]["project"];
    let expect_whole = |user: &mut Playground| {
        user.expect("#heap-editor", "; Café, kept");
        assert_eq!(user.get("JSON.parse(JSON.stringify(bench.project))"), *stored);
        assert_eq!(user.text("#verdict"), "✓ match");
    };

    let mut user = Playground::open(repository());
    user.load(link);
    expect_whole(&mut user);
    assert_eq!(user.get("picture.step"), 123);

    user.get(&format!(
        "addEventListener('unload', () => {{
            sessionStorage.clear();
            localStorage['halfword.drafts'] = {};
        }})",
        json!(drafts)
    ));
    user.load("");
    expect_whole(&mut user);
    assert_eq!(user.get("bench.edited"), json!({ "heap": true, "collector": true }));
}
