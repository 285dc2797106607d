//! What can be told without a browser.

use crate::{built_in_collectors, sandbox, succeed};

#[test]
fn a_hundred_pages_come_under_five_megabytes() {
    let sandbox = sandbox();
    succeed(&sandbox, "gen --pages 100 -o big.heap");
    succeed(&sandbox, "replay big.heap -o big.html");
    assert!(sandbox.read("big.html").len() < 5_000_000);
}

#[test]
fn the_page_is_the_same_each_time_and_names_no_other_file() {
    let sandbox = sandbox();
    let ran = sandbox.run("replay list.heap -o list.html");
    assert!(ran.stdout.contains("match\nWrote list.html ("), "{}", ran.stdout);
    let page = sandbox.read("list.html");
    assert!(sandbox.run("replay list.heap -o -").stdout == page);
    // That only looks like an address: it is the name of SVG's vocabulary.
    let page = page.replace("http://www.w3.org/2000/svg", "");
    for reference in ["src=", "://", "url(", "\nimport ", "/* SCRIPT */"] {
        assert!(!page.contains(reference), "{reference}");
    }
}

#[test]
fn collectors_are_listed_or_repeated() {
    let sandbox = sandbox();
    let names = built_in_collectors();
    succeed(&sandbox, "gen --profile uniform --pages 2 -o small.heap");
    let list = names.join(",");
    let ran = sandbox.run(&format!("replay small.heap --collector {list} --collector ecl -o p"));
    let reported: Vec<&str> =
        ran.stdout.lines().filter_map(|l| Some(l.split_once(':')?.0)).collect();
    assert_eq!(reported, [&names[..], &["ecl"]].concat(), "{}", ran.stderr);
}

#[test]
fn a_wrong_collector_still_gets_its_page() {
    let sandbox = sandbox();
    succeed(&sandbox, "gen --pages 10 --seed 3 -o ten.heap");
    let ran = sandbox.run("replay ten.heap --collector draft.mac -o draft.html");
    assert_eq!(ran.code, 1);
    assert!(ran.stderr.starts_with("error: draft.mac: mismatch after slide"), "{}", ran.stderr);
    assert!(sandbox.read("draft.html").starts_with("<!doctype html>"));
}

#[test]
fn a_run_too_long_is_refused_with_the_steps_that_would_fit() {
    let sandbox = sandbox();
    let source = ".INSERT common/interface.mac\nJUDGE==SIXBIT /NONE/\n\
                  START: MOVEI T,^D100\nAGAIN: MOVE T1,[1000,,1001]\nBLT T1,200777\n\
                  SOJG T,AGAIN\nHALT .\nEND START\n";
    sandbox.write("smear.mac", source);
    let earlier = "<!doctype html>\n<title>Halfword</title>\nUnpacking the trace";
    sandbox.write("page.html", earlier);
    let ran = sandbox.run("replay list.heap --collector smear.mac -o page.html");
    assert_eq!(
        (ran.code, ran.stderr.as_str()),
        (
            2,
            "error: smear.mac's run is too long for a page: it passes the limit of 4,000,000 \
             stores at step 186; take a smaller heap, or `--max-steps 185`\n"
        )
    );
    assert_eq!(sandbox.read("page.html"), earlier);

    let ran = sandbox.run("replay list.heap --collector smear.mac --max-steps 5 -o page.html");
    assert_eq!(ran.code, 1);
    assert!(sandbox.read("page.html").contains("<script"));
}

#[test]
fn bad_input_writes_nothing() {
    let sandbox = sandbox();
    let crowd = ["ecl"; 13].join(",");
    for (arguments, complaint) in [
        ("--collector elc", "did you mean `ecl`?"),
        ("missing.heap", "cannot read missing.heap"),
        (&format!("--collector {crowd}"), "room for 12 collectors, not 13"),
    ] {
        let ran = sandbox.run(&format!("replay {arguments} -o page.html"));
        assert_eq!(ran.code, 2);
        assert!(ran.stderr.contains(complaint), "{}", ran.stderr);
        assert!(!sandbox.path("page.html").exists());
    }
}
