//! `diverge` on collectors with a mistake in them.

use halfword_debugger::{Debugger, Target};
use halfword_heap::Profile;
use halfword_host::{Options, Verdict};
use insta::assert_snapshot;

use crate::support::*;

#[test]
fn it_goes_to_the_store_that_boot_blames() {
    let heap = generated(Profile::Mixed, 30, 15);
    let mistakes = [
        ("ADDM  T,SMFREE(K)\n        HRLOM", "MOVEM T,SMFREE(K)\n        HRLOM"),
        ("ADDI  T1,PAGESZ-1", "ADDI  T1,0"),
        ("ADD   RF,GFIN", "ADD   RF,GSTART\n ADDI RF,1"),
        ("JRST RELOC1", "JFCL"),
        ("BLT   T,-1(HOLEBGN)", "BLT   T,-2(HOLEBGN)"),
        ("BLT   T,BUFLOC+PAGESZ-1", "BLT   T,BUFLOC+7"),
        ("HRLOM T,(NEWPG)", "HRLZM T,(NEWPG)"),
    ];
    for (right, wrong) in mistakes {
        let rom = spoiled(right, wrong);
        let report = halfword_host::boot(&heap, &rom, &Options::default()).unwrap();
        let Verdict::Mismatch(mismatch) = report.verdict else { panic!("{wrong} is no mismatch") };
        let mut debugger = collecting(heap.clone(), rom);
        let answer = debugger.ask("diverge");
        assert!(answer.contains(&format!("The first is {}", mismatch.at.unwrap())), "{answer}");
        match mismatch.last_store {
            Some(store) => assert_eq!(debugger.step(), store.step, "{answer}"),
            None => assert!(answer.contains("a store is missing"), "{answer}"),
        }
    }
}

fn diverge(right: &str, wrong: &str) -> String {
    let target = Target::collection(tutorial_heap(), spoiled(right, wrong), &Options::default());
    Debugger::new(target.unwrap().max_steps(200_000)).ask("diverge")
}

#[test]
fn a_wrong_store_is_found_before_a_fault() {
    assert_snapshot!(diverge("HRRM  PTR,@SLOT", "HRRM  SLOT,@SLOT\n TRNE PTR,1\n MOVEM ROM"));
}

#[test]
fn a_fault_with_nothing_wrong_before_it() {
    assert_snapshot!(diverge("TRIM:   HLRE", "TRIM: SETZM 77\n HLRE"));
}

#[test]
fn a_runaway() {
    assert_snapshot!(diverge("JRST  SLIDE3", "JRST  SLIDE5"));
}

#[test]
fn a_runaway_round_a_long_blt() {
    let answer = diverge("JRST  SLIDE3", "MOVE T,[XWD 1001,1000]\n BLT T,300000\n JRST .-2");
    assert!(answer.contains("slide has not ended") && answer.contains("BLT T,300000"), "{answer}");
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
