//! The page as its reader uses it.

use halfword_host::{Options, Verdict};
use serde_json::json;

use crate::browser::Page;
use crate::support::{ecl, parse};
use crate::{sandbox, succeed};

const STEPS: &str = "player.lead.now.steps";

#[test]
#[ignore = "needs `chromium` on PATH"]
fn chromium_plays_and_steps_by_keyboard() {
    let sandbox = sandbox();
    succeed(&sandbox, "replay system.heap -o page.html");
    let (heap, rom) = (parse(&sandbox.read("system.heap")), ecl());
    let report = halfword_host::boot(&heap, &rom, &Options::default()).unwrap();
    let mut page = Page::open(&sandbox.path("page.html"));

    page.press(&["e", "ArrowLeft", "ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft"]);
    assert!(page.text(".steps").starts_with("step 2 of "));

    page.press(&["Home"]);
    let mut steps = 0;
    for (phase, label) in report.phases.iter().zip(rom.phases()) {
        assert_eq!(page.number(STEPS), steps);
        assert_eq!(page.text(".story"), format!("{} {}", label.name, label.description));
        steps += phase.cost.instructions;
        page.press(&["PageDown"]);
    }
    assert!(page.text(".story").starts_with("done"));
    assert!(page.text("#source .current").contains("HALT"));
    page.press(&["[", "[", "]"]);
    assert!(page.text(".story").starts_with("fixup"));

    page.press(&["Home", "Shift+ArrowRight", "Shift+ArrowRight", "Shift+ArrowLeft"]);
    assert_eq!(page.number("Math.round(1000 * player.time / player.endTime)"), 10);
    let before = page.number(STEPS);
    // Slowly, so that on a busy machine the run is not over within a few long frames.
    page.press(&["-", " "]);
    assert_eq!(page.text("#play"), "Pause");
    page.press(&[" "]);
    let paused = page.number(STEPS);
    assert!(paused > before);
    assert_eq!(page.number(STEPS), paused);

    page.press(&["?"]);
    assert!(page.text("#help[open]").contains("ne instruction"));
    assert_eq!(page.requests.len(), 1, "{:?}", page.requests);
}

#[test]
#[ignore = "needs `chromium` on PATH"]
fn chromium_follows_a_clicked_word() {
    let sandbox = sandbox();
    succeed(&sandbox, "replay list.heap -o page.html");
    let mut page = Page::open(&sandbox.path("page.html"));
    let facts =
        |page: &mut Page| page.text("#word").split_whitespace().collect::<Vec<_>>().join(" ");
    let lightness =
        |page: &mut Page, address| page.colour(address).map(u32::from).iter().sum::<u32>();

    page.press(&["e", "o"]);
    // `list` is at 1000, `lost` at 1001 and `second` at 1002.
    let unmarked = lightness(&mut page, 0o1000);
    page.press(&["PageDown"]);
    assert!(lightness(&mut page, 0o1000) > 2 * unmarked);
    assert_eq!(lightness(&mut page, 0o1001), unmarked);

    let bright_between_pages = "(({ y }, { pen, canvas }) => pen.context.getImageData(0, y, canvas.width, 1)
        .data.filter((byte, at) => at % 4 == 0 && byte > 200).length)(grids[0].centreOf(0o1100), grids[0])";
    assert_eq!(page.number(bright_between_pages), 0);
    page.press(&["Home"]);
    page.click_word(0, 0o1002);
    assert_eq!(
        facts(&mut page),
        "At 001002 DTPR second Value 002002,,001003 Left → 002002 INT two \
         Right → 001003 DTPR third Goes to 001001 1 word down from 001002 \
         RELOC 2002: directory entry 40; the next hole, 2004, is above. \
         So factor -1, and 2002 - 1 = 2001 \
         RELOC 1003: directory entry 20 → hole 1001; the next hole, 1004, is above. \
         So factor -1, and 1003 - 1 = 1002"
    );
    assert!(page.number(bright_between_pages) > 0, "no arrow is drawn");

    page.press(&["."]);
    assert!(page.text(".story").starts_with("mark"));
    page.press(&["PageDown", "PageDown", "PageDown", "PageDown", "PageDown"]);
    assert!(facts(&mut page).contains("Left → 002001 where INT two will be"));
    page.press(&["."]);
    assert!(page.text("#source .previous").contains("BLT"));
    assert!(facts(&mut page).starts_with("At 001001 DTPR second Value 002001,,001002 was"));

    page.press(&["End"]);
    page.click("#word .link");
    assert!(facts(&mut page).starts_with("At 002001 INT two Value 000000,,000002 data, 2 in"));
    page.press(&["l"]);
    assert!(facts(&mut page).starts_with("At 002002 INT three"));
    page.press(&["g"]);
    page.type_line("third");
    assert!(facts(&mut page).contains("Right → NIL Came to 001002"));
    page.press(&["Escape"]);
    assert_eq!(facts(&mut page), "");

    page.get("location.hash = 'step=40&word=second'");
    assert_eq!(page.number(STEPS), 40);
    assert!(facts(&mut page).starts_with("At 001002 DTPR second"));
}

#[test]
#[ignore = "needs `chromium` on PATH"]
fn chromium_shows_the_qmap_and_the_bitmap() {
    let sandbox = sandbox();
    succeed(&sandbox, "replay system.heap -o page.html");
    let mut page = Page::open(&sandbox.path("page.html"));
    let entry = |page: &mut Page, number: u32| {
        page.text(&format!("#qmap > :nth-child({})", number + 1)).replace('\n', " ")
    };
    page.press(&["e"]);
    page.click("#show-page-tables");
    assert_eq!([entry(&mut page, 1), entry(&mut page, 4)], ["1 · 7 ATOM", "4 · 6 DTPR"]);
    page.press(&["End"]);
    assert_eq!([entry(&mut page, 1), entry(&mut page, 4)], ["1 · 3 ATOM", "4 · · DTPR"]);

    // The buffer on page 2 is a pointer and then data; the atom on page 1 begins with a pair.
    page.press(&["b"]);
    let states = [0o1777, 0o2001, 0o2000, 0o1000];
    let marked = states.map(|address| page.colour(address));
    assert!(marked.is_sorted_by(|darker, lighter| darker[1] + 30 < lighter[1]), "{marked:?}");
    page.press(&["Home"]);
    assert_eq!(states.map(|address| page.colour(address)), [marked[0]; 4]);
}

#[test]
#[ignore = "needs `chromium` on PATH"]
fn chromium_leads_to_the_store_that_a_wrong_collector_made() {
    let sandbox = sandbox();
    succeed(&sandbox, "gen --pages 10 --seed 3 -o ten.heap");
    assert_eq!(sandbox.run("replay ten.heap --collector ecl,draft.mac -o page.html").code, 1);
    succeed(&sandbox, "asm draft.mac -o draft.rom");
    let program = halfword_pdp10::files::read_rom(&sandbox.read("draft.rom")).unwrap();
    let (heap, rom) = (parse(&sandbox.read("ten.heap")), halfword_host::Rom::new(program).unwrap());
    let report = halfword_host::boot(&heap, &rom, &Options::default()).unwrap();
    let Verdict::Mismatch(mismatch) = report.verdict else { panic!("{:?}", report.verdict) };

    let mut page = Page::open(&sandbox.path("page.html"));
    assert_eq!(page.text(".lane:first-child .verdict"), "✓ match");
    assert_eq!(page.text(".lane:last-child .verdict"), "✗ mismatch");
    assert!(page.text(".explanation").starts_with("mismatch after slide"));
    page.click(".explanation button");
    assert_eq!(page.text(".lead .name"), "draft.mac");
    assert_eq!(page.number(STEPS), mismatch.last_store.unwrap().step);
    assert!(page.text("#word dd").starts_with(&mismatch.at.unwrap().to_string()));

    page.click_word(0, 0o1000);
    assert_eq!(page.text(".lead .name"), "ecl");
}

#[test]
#[ignore = "needs `chromium` on PATH"]
fn chromium_shows_the_beginning_of_an_endless_run_and_of_an_empty_one() {
    let sandbox = sandbox();
    let head = ".INSERT common/interface.mac\nJUDGE==SIXBIT /NONE/\n";
    sandbox.write("spin.mac", &format!("{head}$SPIN: AOJA T,.\nEND $SPIN\n"));
    sandbox.write("trip.sim", "d 700000 402000700000\ngo 700000\n");
    assert_eq!(sandbox.run("replay list.heap --collector spin.mac,trip.sim -o page.html").code, 1);

    let mut page = Page::open(&sandbox.path("page.html"));
    let explanation = page.text(".explanation pre");
    assert!(explanation.starts_with("fault in spin: no HALT within 1,000,000,000 steps"));
    let number_after = |words: &str| -> u64 {
        let rest = explanation.split_once(words).unwrap().1.replace(',', "");
        rest.split([' ', '.']).next().unwrap().parse().unwrap()
    };
    assert_eq!(number_after("The replay ends after step "), number_after("1. At step ") + 1000);
    page.press(&["e", "End", "c", "ArrowLeft", "PageDown", ".", " ", "z", "l"]);
    assert_eq!(page.number(STEPS), 0);
    assert_eq!(page.text("#source .current code"), "700000: SETZM 700000");
}

#[test]
#[ignore = "needs `chromium` on PATH"]
fn chromium_takes_a_copy_of_a_fixed_word_for_no_move() {
    let sandbox = sandbox();
    let source = ".INSERT common/interface.mac\nJUDGE==SIXBIT /NONE/\n\
                  START: MOVE T,[1000,,20000]\nBLT T,26777\nMOVE T,140\nMOVEM T,30000\n\
                  HALT .\nEND START\n";
    sandbox.write("copy.mac", source);
    assert_eq!(sandbox.run("replay system.heap --collector copy.mac -o page.html").code, 1);
    let mut page = Page::open(&sandbox.path("page.html"));
    page.press(&["End"]);
    let places =
        page.get("[0o140, 0o1000, 0o7100].map((word) => player.lead.memory.placeOf(word))");
    assert_eq!(places, json!([0o140, 0o1000, 0o26100]));
}

#[test]
#[ignore = "needs `chromium` on PATH"]
fn chromium_keeps_names_and_comments_as_text() {
    let sandbox = sandbox();
    let comment =
        "</script><img src=x onerror=document.body.remove()> <!-- /* ARCHIVE */ &lt; ${1}";
    let (collector, heap) = ("<img>&amp;.mac", "<svg>\"'.heap");
    let source = format!(
        ".INSERT common/interface.mac\nJUDGE==SIXBIT /NONE/\n\
         $ONLY: SETZM ROM ;{comment}\nEND $ONLY\n"
    );
    sandbox.write(collector, &source);
    sandbox.write(heap, &sandbox.read("list.heap"));
    let ran = sandbox.run(&format!("replay {heap} --collector {collector} -o page.html"));
    assert_eq!(ran.code, 1, "{}", ran.stderr);

    let mut page = Page::open(&sandbox.path("page.html"));
    page.press(&["e"]);
    assert!(page.text("#source .current").ends_with(comment));
    assert!(page.text(".explanation pre").ends_with(comment));
    assert_eq!(page.get("document.querySelector('.story').title"), page.text(".story span"));
    assert_eq!(page.text(".name"), collector);
    assert_eq!(page.get("document.title"), format!("{collector} on {heap} · Halfword"));
    assert!(page.text("#heap-name").starts_with(heap));
    assert_eq!(page.get("[...document.querySelectorAll('img, svg')]"), json!([]));
    assert_eq!(page.requests.len(), 1, "{:?}", page.requests);
}
