//! The viewer inside another page.

use halfword::viewer::{self, Collection};
use halfword_host::Options;
use serde_json::json;

use crate::browser::Page;
use crate::sandbox;
use crate::support::{ecl, parse};

const EMBEDDER: &str = r#"<!doctype html><textarea></textarea><iframe width=1000 height=700></iframe>
<script>
const frame = document.querySelector("iframe");
const [told, recordings] = [[], RECORDINGS.map((bytes) => new Uint8Array(bytes))];
const changes = [];
const inner = (selector) => frame.contentDocument.querySelectorAll(selector);
frame.onload = () => {
  window.viewer = frame.contentWindow.viewer;
  viewer.onStep = (position) => told.push(position);
  viewer.onSettings = (settings) => changes.push(settings);
  window.replay = Promise.resolve(viewer.open(recordings[0], { stepsBy: "instruction" }));
};
frame.srcdoc = FRAME;
</script>"#;

#[test]
#[ignore = "needs `chromium` on PATH"]
fn chromium_shows_one_recording_after_another_in_a_frame() {
    let sandbox = sandbox();
    let recordings = ["list.heap", "system.heap"].map(|name| {
        let (heap, options) = (parse(&sandbox.read(name)), Options::default());
        let report = halfword_host::boot(&heap, &ecl(), &options).unwrap();
        let collections = [Collection::new("ecl", ecl(), report)];
        viewer::record(name, &heap, &collections, &options).unwrap().bytes()
    });
    let frame = json!(viewer::frame()).to_string().replace('<', r"\u003c");
    let embedder = EMBEDDER.replace("RECORDINGS", &format!("{recordings:?}"));
    sandbox.write("page.html", &embedder.replace("FRAME", &frame));
    let mut page = Page::open(&sandbox.path("page.html"));
    let steps_told = "told.splice(0).map(({ step }) => step)";
    assert_eq!(page.get("told[0].source.file"), "asm/ecl/ecl.mac");

    page.get(
        "(location.hash = 'step=9', void viewer.open(recordings[1], { showsDetails: false }))",
    );
    assert!(page.get("inner('#heap-name')[0].innerText").as_str().unwrap().starts_with("system"));
    assert_eq!(page.get("[inner('.lane').length, inner('#details')[0].hidden]"), json!([1, true]));
    assert_eq!(page.get(steps_told), json!([0, 0]));

    page.get("viewer.goToStep(40)");
    page.click("textarea");
    page.press(&["ArrowRight", "t"]);
    assert_eq!(page.get(steps_told), json!([]));
    page.get("frame.contentWindow.focus()");
    page.press(&["ArrowRight"]);
    assert_eq!(page.get(steps_told), json!([41]));

    // The embedder hears of the reader's settings, and not of its own.
    let shown = "[inner('body.presenting').length, inner('#views [aria-pressed=true]')[0].id]";
    page.get("viewer.set({ isPresenting: true, view: 'bitmap' })");
    assert_eq!(page.get(shown), json!([1, "show-bitmap"]));
    page.get("void viewer.open(recordings[0], { view: 'pages' })");
    page.get("viewer.set({ view: 'nonsense' })");
    assert_eq!(page.get(shown), json!([1, "show-pages"]));
    page.press(&["f"]);
    assert_eq!(page.get("changes"), json!([{ "isPresenting": false, "view": "pages" }]));

    page.get("viewer.setTheme('light')");
    assert_eq!(
        page.get("getComputedStyle(inner('body')[0]).backgroundColor"),
        "rgb(255, 255, 255)"
    );
    assert_eq!(page.get("location.hash"), "#step=9");
}
