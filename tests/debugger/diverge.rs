//! `diverge` on collectors with a mistake in them.

use halfword_debugger::{Debugger, Target};
use halfword_heap::Profile;
use halfword_host::{Options, Verdict};
use insta::assert_snapshot;

use crate::support::*;

#[test]
fn it_goes_to_the_line_that_boot_blames_and_why_agrees() {
    let heap = generated(Profile::Mixed, 12, 3);
    let mistakes = [
        ("HLRZ  FL1,FL1", "HRRZ  FL1,FL1"),
        ("BLT   T,-1(HOLEBGN)", "BLT   T,-2(HOLEBGN)"),
        ("HRLOM T,(NEWPG)", "HRLZM T,(NEWPG)"),
    ];
    for (index, (right, wrong)) in mistakes.into_iter().enumerate() {
        let rom = spoiled(right, wrong);
        let report = halfword_host::boot(&heap, &rom, &Options::default()).unwrap();
        let first = &report.blame(&heap, &rom)[0];
        assert!(rom.quote(first.pc).contains(wrong), "{first:?}");
        let mut debugger = collecting(heap.clone(), rom.clone());
        let answer = debugger.ask("diverge");
        assert!(answer.contains(&report.explain(&heap, &rom).unwrap()), "{answer}");
        assert_eq!(debugger.step(), first.step, "{answer}");

        let (0, Verdict::Mismatch(mismatch)) = (index, &report.verdict) else { continue };
        debugger.ask(&format!("goto {}", report.cost.instructions));
        let answer = debugger.ask(&format!("why {}", mismatch.at.unwrap()));
        let (history, blamed) = answer.split_once("`diverge` blames").unwrap();
        assert!(history.contains("ADD   PTR,FL1") && blamed.contains(wrong), "{answer}");
    }
}

fn diverge(right: &str, wrong: &str) -> String {
    let target = Target::collection(tutorial_heap(), spoiled(right, wrong), &Options::default());
    Debugger::new(target.unwrap().max_steps(200_000)).ask("diverge")
}

#[test]
fn a_fault_shows_the_path_that_led_to_it() {
    assert_snapshot!(diverge(
        "HRRM  PTR,(SLOT)\nRIGHT1",
        "HRRM  SLOT,(SLOT)\n TRNE PTR,1\n MOVEM ROM\nRIGHT1"
    ));
}

#[test]
fn a_fault_with_nothing_wrong_before_it() {
    assert_snapshot!(diverge("TRIM:   HLRE", "TRIM: SETZM 77\n HLRE"));
}

#[test]
fn a_runaway() {
    assert_snapshot!(diverge("JRST SLIDE3 ", "JRST .-1 "));
}

#[test]
fn a_runaway_round_a_long_blt() {
    let answer = diverge("JRST SLIDE3 ", "MOVE T,[XWD 1001,1000]\n BLT T,300000\n JRST .-2 ");
    assert!(answer.contains("going round the loop") && answer.contains("JRST .-2"), "{answer}");
}

#[test]
fn a_missing_store() {
    assert_snapshot!(diverge("MOVEM ORIGIN,MAXPAG", "JFCL"));
}

#[test]
fn with_no_reference_the_graph_checker_judges() {
    let wrong = "JUDGE==<SIXBIT /NONE/>\n HRLZM T,(NEWPG)";
    assert_snapshot!(diverge("HRLOM T,(NEWPG)", wrong));
}

#[test]
fn edits_are_judged_too() {
    let mut debugger = tutorial();
    assert!(debugger.ask("phase slide\nset T 5\ndiverge").contains("with your edits"));
    let step = debugger.step();
    let answer = debugger.ask("set tea+1 0\ngoto 0\ndiverge");
    assert_eq!(debugger.step(), step, "{answer}");
    assert!(answer.contains("`set` stored it here"), "{answer}");
}
