//! The time from a key to its verdict on the screen, in Chromium. Build the page first.

#![cfg_attr(not(unix), allow(unused))]

#[cfg(unix)]
#[allow(dead_code)]
#[path = "../../../tests/replay/browser.rs"]
mod browser;
#[cfg(unix)]
#[allow(dead_code)]
#[path = "../../../tests/replay/playground/driver.rs"]
mod driver;

use std::path::Path;

const EDITS: usize = 20;

/// Notes the time from each input to the frame after the next verdict.
const STOPWATCH: &str = "{
    const badge = document.getElementById('verdict');
    let typed;
    window.times = [];
    addEventListener('beforeinput', (event) => (typed = event.timeStamp), { capture: true });
    new MutationObserver(() => {
        if (badge.ariaBusy === 'true') return;
        requestAnimationFrame(() => times.push(performance.now() - typed));
    }).observe(badge, { attributeFilter: ['aria-busy'] });
}";

#[cfg(unix)]
fn main() {
    let mut user = driver::Playground::open(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."));
    user.page.evaluate(STOPWATCH);
    println!("{:15}{:13}{:22}{:>10}{:>10}", "heap", "collector", "edit", "median ms", "worst ms");
    // Each pair of texts is typed in turn, an even number of times.
    let cases = [
        ("ecl", "collector", "a comment", ["TITLE ECL", "TITLE  ECL"]),
        ("starter.mac", "collector", "a bug, and its mending", ["HRLM  PTR", "HRRM   PTR"]),
        ("ecl", "heap", "the heap", ["\nroot ", "\nroot nil "]),
    ];
    for heap in ["tutorial.heap", "built-in.heap"] {
        for (collector, editor, edit, texts) in cases {
            user.get("(bench.edited = { heap: false, collector: false }, null)");
            user.load_example(heap);
            user.load_example(collector);
            user.get("times = []");
            for round in 0..EDITS {
                user.retype(editor, texts[round % 2], texts[1 - round % 2]);
            }
            let mut times: Vec<f64> = serde_json::from_value(user.get("times")).unwrap();
            assert_eq!(times.len(), EDITS);
            times.sort_by(f64::total_cmp);
            let (median, worst) = (times[EDITS / 2], times[EDITS - 1]);
            println!("{heap:15}{collector:13}{edit:22}{median:10.0}{worst:10.0}");
        }
    }
}

#[cfg(not(unix))]
fn main() {
    eprintln!("This benchmark drives Chromium over a Unix pipe.");
}
