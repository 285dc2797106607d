//! The playground, which `node crates/playground/build.js` must have built.

mod driver;
mod exercises;
mod settings;
mod teaching;

use std::io::Write;

use flate2::{Compression, write::ZlibEncoder};
use halfword::collectors::STARTER;
use halfword::text::count;
use serde_json::{Value, json};

use self::driver::Playground;
use crate::support::{Sandbox, repository, run_in};

const RIGHT: &str = "HRLM  PTR,(ADR)";
const WRONG: &str = "HRRM  PTR,(ADR) ;<img src=x>";

fn line_of(text: &str) -> usize {
    1 + STARTER.lines().position(|line| line.contains(text)).unwrap()
}

fn figure(number: &Value) -> String {
    count(number.as_u64().unwrap())
}

/// Makes a link as the page does, but of any text.
fn fragment_of(playground: &mut Playground, field: &str, json: &str) -> String {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(json.as_bytes()).unwrap();
    let bytes = encoder.finish().unwrap();
    let base64 = playground.get(&format!("btoa(String.fromCharCode(...{bytes:?}))"));
    format!("#{field}={}", base64.as_str().unwrap().replace('+', "-"))
}

#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_blames_a_typed_bug_and_follows_a_link_to_it() {
    let mut user = Playground::open(repository());
    assert_eq!(user.text("#verdict"), "✓ match");
    assert_eq!(user.get("picture.frame.document.querySelector('.name').innerText"), "ecl");

    user.load_starter();
    user.retype("collector", RIGHT, "HRLN  PTR,(ADR)");
    assert_eq!(user.text("#verdict"), "✗ errors");
    assert_eq!(user.text(".cm-lintRange-error"), "HRLN  PTR,(ADR)");
    user.retype("collector", "HRLN  PTR,(ADR)", WRONG);
    assert_eq!(user.text("#verdict"), "✗ mismatch");
    assert_eq!(user.text(".likeliest").trim(), WRONG);
    assert!(user.text(".diagnosis").contains(&format!("starter.mac:{}", line_of(RIGHT))));
    assert_eq!(user.get("$('#app img[src=x]')"), Value::Null);

    user.command("goto 1234");
    let link = user.make_link();

    assert_ne!(user.get("$('#files').value"), "starter.mac", "the editor follows the step");
    user.click("#run-tab");
    user.click(".diagnosis button:nth-of-type(2)");
    user.retype("collector", WRONG, "HRLM  PTR,(ADR) ;mended");
    assert_eq!(user.text("#verdict"), "✓ match");
    assert_eq!(user.get("[$('.suspect'), location.hash]"), json!([null, ""]));

    // The edit outlasts a reload, an example and a link, until the user lets it go.
    let has_edit = "bench.project.sources['starter.mac'].includes(';mended')";
    user.load("");
    assert_eq!(user.get(has_edit), true);
    user.choose("morris");
    user.expect("#question", "edits to the collector");
    user.click("#keep");
    user.load(&link);
    user.expect("#question", "this link");
    assert_eq!(user.get(has_edit), true);
    user.click("#replace");
    user.expect("#verdict", "mismatch");
    let steps = "picture.frame.document.querySelector('.steps').innerText";
    assert!(user.get(steps).as_str().unwrap().starts_with("step 1,234 "));
    assert!(user.command("where").contains("at step 1234 "));

    user.click("#test");
    user.expect("#heap-name", "smallest.heap");
    assert_eq!(user.text("#verdict"), "✗ mismatch");
    let sandbox = Sandbox::new();
    sandbox.write("starter.mac", &STARTER.replace(RIGHT, WRONG));
    let test = sandbox.run("test --collector starter.mac --heaps 10000 -o a.heap --json").json();
    assert_eq!(user.get("bench.project.heap.text"), test["heap"]);

    let is_own =
        |url: &&String| ["file:", "blob:", "data:", "about:"].iter().any(|it| url.starts_with(it));
    assert_eq!(user.page.requests.iter().find(|url| !is_own(url)), None);
}

#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_counts_as_the_command_does() {
    let mut user = Playground::open(repository());
    for (heap, collector, arguments) in [
        ("system.heap", "starter.mac", "examples/system.heap --collector examples/starter.mac"),
        (
            "tutorial.heap",
            "draft-slide.mac",
            "examples/tutorial.heap --collector examples/draft-slide.mac",
        ),
        ("built-in.heap", "ecl", "--collector ecl"),
    ] {
        user.load_example(heap);
        user.load_example(collector);
        let boot = run_in(repository(), &format!("boot --json {arguments}")).json();
        let phases = boot["phases"].as_array().unwrap().iter().chain([&boot]);
        let expected = phases.map(|it| {
            json!([figure(&it["instructions"]), figure(&it["blt_words"]), it["verdict"]])
        });
        let shown = user.rows("#run-panel").into_iter().map(|row| json!([row[1], row[2], row[4]]));
        assert_eq!(Vec::from_iter(shown), Vec::from_iter(expected), "{arguments}");
    }

    user.click("#show-examples");
    user.get("($('#profile').value = 'uniform', $('#pages').value = 3)");
    user.click("#generate");
    user.expect("#heap-name", "uniform.heap");
    user.click("#race");
    user.expect("#race-panel", "fastest");
    let rows = user.rows("#race-panel");
    let race = run_in(repository(), "race --all --pages 3 --json").json();
    assert_eq!(rows.len(), race.as_array().unwrap().len());
    for runner in race.as_array().unwrap() {
        let row = rows.iter().find(|row| row[0] == runner["collector"]).unwrap();
        if runner["verdict"] == "refused" {
            assert!(row.concat().contains("refused"), "{row:?}");
            continue;
        }
        assert_eq!(
            row[1..3],
            [figure(&runner["instructions"]), figure(&runner["memory_references"])]
        );
    }
}

#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_steps_stops_and_grades() {
    let mut user = Playground::open(repository());
    user.load_starter();
    user.select("collector", "NEW,PAGLOG");
    user.page.press(&["ArrowLeft", "F2"]);
    user.expect(".meaning", "Where the next live word goes");
    let [x, y] = user.select("collector", RIGHT);
    user.hover([x, y]);
    user.expect(".meaning", "left half");
    user.hover([8.0, y]);
    user.wait_for("!document.querySelector('.meaning')");
    user.page.click_at([8.0, y]);
    user.click("#debug-continue");
    user.expect("#log", &format!("starter.mac:{}", line_of(RIGHT)));
    assert_eq!(user.text("#collector-editor .next").trim(), RIGHT);
    let step = user.get("picture.step").as_u64().unwrap();
    user.get("picture.frame.focus()");
    user.page.press(&["ArrowLeft", "ArrowLeft"]);
    user.expect("#prompt", &format!("step {}", step - 2));
    assert!(user.command("where").contains(&format!("at step {} ", step - 2)));
    user.get("picture.frame.focus()");
    user.page.press(&[" "]);
    user.expect("#log > :last-child", "Breakpoint");
    assert_eq!(user.get("picture.step"), step);

    user.retype("collector", RIGHT, "AOJA  T,.");
    assert_eq!(user.text("#verdict"), "unfinished");
    user.click("#run");
    user.expect("#task", "Running");
    user.click("#stop");
    assert_eq!(user.text("#verdict"), "stopped");

    user.click("#show-exercises");
    user.click("#exercise-list .entry");
    user.expect("#question", "this exercise");
    user.click("#replace");
    user.expect("#exercise", "Find the leak");
    user.click("#check");
    user.expect("#grade", "Not yet");
    user.retype("heap", "previous=done", "previous=nil");
    user.click("#check");
    user.expect("#grade", "Solved");

    // An exercise keeps its work until it is begun afresh.
    let is_mended = "!bench.project.heap.text.includes('previous=done')";
    user.begin_exercise("jffo", "takes at most");
    user.begin_exercise("leak", "Find the leak");
    assert_eq!(user.get(is_mended), true);
    user.click("#restart");
    user.expect("#question", "the exercise");
    user.click("#replace");
    user.wait_for("document.querySelector('#heap-editor').innerText.includes('previous=done')");
}

#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_goes_to_the_blamed_step_of_an_endless_loop() {
    let mut user = Playground::open(repository());
    user.load_starter();
    user.retype("collector", "SOJG  ADR,UPDAT1", "JUMPG ADR,UPDAT1");
    let link = user.text(".diagnosis button");
    user.click(".diagnosis button");
    user.wait_for(&format!("document.querySelector('#prompt').textContent === '{link}'"));
    assert!(user.text("#run-panel").contains("The picture and the debugger stop at step"));
}

#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_loses_no_tabs_edits_to_another() {
    // A tab is its session storage, so one window can play two.
    let mut user = Playground::open(repository());
    let become_tab = |user: &mut Playground, session: &Value| {
        user.load("");
        let left = user.get("({ ...sessionStorage })");
        user.get(&format!(
            "addEventListener('unload', () => {{
                sessionStorage.clear();
                Object.assign(sessionStorage, {session});
            }})"
        ));
        user.load("");
        left
    };
    let heading = |user: &mut Playground| user.get("bench.project.heap.text.slice(0, 5)");
    let idle = become_tab(&mut user, &json!({}));
    user.retype("heap", "; Three", "; ONE");
    become_tab(&mut user, &idle);
    assert_eq!(heading(&mut user), "; Thr");
    user.load_example("list.heap");
    let idle = become_tab(&mut user, &json!({}));
    assert_eq!(heading(&mut user), "; ONE", "a new tab begins with the latest edits");

    become_tab(&mut user, &idle);
    user.retype("heap", ";", "; TWO");
    become_tab(&mut user, &json!({}));
    assert_eq!(heading(&mut user), "; TWO");
    user.open_draft("the heap");
    user.expect("#heap-editor", "; ONE");
}

#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_keeps_an_attempt_from_a_link_and_one_from_another_tab() {
    let mut author = Playground::open(repository());
    author.begin_exercise("leak", "leak");
    author.retype("heap", "; A printer", "; LINKED");
    let link = author.make_link();

    let mut user = Playground::open(repository());
    user.load(&link);
    user.expect("#heap-editor", "; LINKED");
    user.begin_exercise("bugs", "bugs");
    user.begin_exercise("leak", "leak");
    user.expect("#heap-editor", "; LINKED");

    let key = "localStorage['halfword.exercise.leak']";
    user.get(&format!("void ({key} = {key}.replace('LINKED', 'ELSEWHERE'))"));
    user.begin_exercise("bugs", "bugs");
    user.open_draft("the exercise");
    user.expect("#heap-editor", "; ELSEWHERE");
}

#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_reads_files_and_links_as_text_and_refuses_bad_ones() {
    let (mut user, sandbox) = (Playground::open(repository()), Sandbox::new());
    let heap = "object-heap 1 ; <b>café</b>\nroot a\na: INT 1\n";
    let utf16 = format!("\u{FEFF}{}", heap.replace('\n', "\r\n"));
    let files = ["<i>.heap", "mine.mac", "part.mac", "huge.heap"].map(|name| sandbox.path(name));
    std::fs::write(&files[0], Vec::from_iter(utf16.encode_utf16().flat_map(u16::to_le_bytes)))
        .unwrap();
    sandbox.write("mine.mac", &STARTER.replace(RIGHT, ".INSERT part.mac"));
    sandbox.write("part.mac", &format!("{RIGHT}\n"));
    std::fs::File::create(&files[3]).unwrap().set_len(17 << 20).unwrap();

    user.drop_files(&[&files[0], &files[1]]);
    user.expect("#run-panel", "there is no file part.mac");
    user.drop_files(&[&files[2]]);
    user.expect("#verdict", "✓ match");
    assert_eq!(user.text("#heap-name"), "<i>.heap");
    let button = user.middle_of("#save-heap");
    let (_, saved) = user.page.download(|page| page.click_at(button));
    assert_eq!(saved, heap.as_bytes());
    user.drop_files(&[&files[3]]);
    user.expect("#notice", "huge.heap is over");

    let ill_typed = json!({ "heap": { "name": "a", "text": 5 }, "main": "b", "sources": {} });
    for (fragment, complaint) in [
        (fragment_of(&mut user, "project", &ill_typed.to_string()), "damaged"),
        (fragment_of(&mut user, "project", &" ".repeat(17 << 20)), "too large"),
        ("#project=eJw".to_owned(), "damaged"),
    ] {
        user.get(&format!("location.hash = {}", json!(fragment)));
        user.expect("#notice", complaint);
    }
    assert_eq!(user.get("bench.project.main"), "mine.mac");
}

#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_has_the_stack_for_a_long_chain_of_instructions() {
    let mut user = Playground::open(repository());
    user.load_starter();
    let (chain, cycle) =
        ("UPDATE: REPEAT ^D4200,<JRST .+1\n>\n", "UPDATE: MOVE 1,[JRST 1]\nJRST 1\n");
    user.retype("collector", "UPDATE:", chain);
    assert_eq!(user.text("#verdict"), "✓ match");
    user.retype("collector", chain, cycle);
    assert_eq!(user.text("#verdict"), "unfinished");
}

#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_blames_and_draws_a_heap_with_a_life() {
    let mut user = Playground::open(repository());
    let shrink = |user: &mut Playground, bug: &str, line: &str| {
        user.load_example("list.heap");
        user.drop_files(&[&repository().join("tests/fixtures/bugs").join(bug)]);
        user.expect("#files", bug);
        user.click("#test");
        user.expect("#heap-editor", line);
        assert_eq!(user.text("#verdict"), "✗ mismatch");
        assert_eq!(user.get("[!!$('.likeliest'), $('.stale')]"), json!([true, null]));
    };
    let keywords = "[...document.querySelectorAll('#heap-editor .tok-keyword')]
        .map((word) => word.innerText).join(' ')";

    shrink(&mut user, "old-hipage.mac", "collections 2");
    assert!(user.text(".likeliest").contains("HIPAGE"));
    shrink(&mut user, "no-clear.mac", "junk bitmap");
    let picture = user.get("picture.frame.document.querySelector('.objects').innerText");
    assert_eq!(picture, "This heap has no roots and no objects.");
    assert!(user.get(keywords).as_str().unwrap().starts_with("object-heap junk "));

    // In clean memory, only a second collection finds the bitmap uncleared.
    user.retype("heap", "junk bitmap", "collections 3\nseed 1");
    user.retype("heap", "space NODE", "root seed\nseed: DTPR junk seed\njunk: INT 1");
    assert!(user.text(".diagnosis").contains("This is collection 2 "));
    assert_eq!(user.get(keywords), "object-heap collections seed mode headed root");
    let drawn = "[...picture.frame.document.querySelectorAll('.steps')].map((it) => it.innerText)";
    let steps = user.rows("#run-panel").pop().unwrap().swap_remove(1);
    assert_eq!(user.get(drawn), json!([format!("step 0 of {steps}")]));
}
