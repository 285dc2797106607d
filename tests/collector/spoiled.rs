//! Collectors with a mistake in them, each of which must be caught where it is made.

use std::fs;

use halfword_host::{Options, Rom, Verdict};
use halfword_pdp10::files;
use serde_json::Value;

use crate::random_heaps::random_heap;
use crate::support::{Ran, Sandbox, collect, repository, run_in};

/// Boots the built-in heap on a copy of `asm/` with these `(file, right, wrong)` changes.
fn boot_changed(changes: &[(&str, &str, &str)], flags: &str) -> Ran {
    let sandbox = Sandbox::new();
    for folder in ["common", "ecl"] {
        fs::create_dir(sandbox.path(folder)).unwrap();
        for entry in fs::read_dir(repository().join("asm").join(folder)).unwrap() {
            let entry = entry.unwrap();
            fs::copy(entry.path(), sandbox.path(folder).join(entry.file_name())).unwrap();
        }
    }
    for (file, right, wrong) in changes {
        let source = sandbox.read(file);
        assert!(source.contains(right), "{file} has no `{right}`");
        sandbox.write(file, &source.replacen(right, wrong, 1));
    }
    sandbox.write("after.heap", "marked-heap 1 ; precious");
    let ran = sandbox.run(&format!("boot --collector ecl/ecl.mac -o after.heap{flags}"));
    assert_eq!(ran.code, 1, "{changes:?}: {}", ran.stderr);
    assert_eq!(sandbox.read("after.heap"), "marked-heap 1 ; precious");
    ran
}

fn verdicts(report: &Value) -> Vec<&str> {
    let phases = report["phases"].as_array().unwrap();
    phases.iter().map(|phase| phase["verdict"].as_str().unwrap()).collect()
}

#[test]
fn a_mistake_in_each_phase_is_caught_as_that_phase_ends() {
    let mistakes = [
        ("mark", "common/mark.mac", "IORM  MAPBIT,LOMAP(MAPWD)       ;M.BOTH", "JFCL"),
        ("sweep", "common/sweep.mac", "ADDM  T,SMFREE(K)", "MOVEM T,SMFREE(K)"),
        ("plan", "ecl/plan.mac", "ADDI  T1,PAGESZ-1", "ADDI  T1,0"),
        ("directory", "ecl/directory.mac", "ADD   RF,GFIN", "ADD   RF,GSTART\n ADDI RF,1"),
        ("relocate", "ecl/relocate.mac", "JRST RELOC1", "JFCL"),
        ("slide", "ecl/slide.mac", "MOVSI T,(FRAGBGN)", "MOVSI T,1(FRAGBGN)"),
        ("shuffle", "ecl/shuffle.mac", "BLT   T,BUFLOC+PAGESZ-1", "BLT   T,BUFLOC+7"),
        ("fixup", "ecl/fixup.mac", "HRLOM T,(NEWPG)", "HRLZM T,(NEWPG)"),
    ];
    for (index, (phase, file, right, wrong)) in mistakes.into_iter().enumerate() {
        let report = boot_changed(&[(file, right, wrong)], " --json").json();
        assert_eq!(verdicts(&report), [vec!["match"; index], vec!["mismatch"]].concat(), "{phase}");
        let mismatch = &report["mismatch"];
        assert_eq!(mismatch["phase"], phase);
        assert_ne!(mismatch["machine"], mismatch["reference"]);
        assert!(
            mismatch["source"].as_str().is_some_and(|line| line.starts_with(file)),
            "{mismatch}"
        );
    }
}

#[test]
fn the_drafts_slide_is_caught_in_the_slide_and_nowhere_else() {
    let source = run_in(repository(), "asm examples/draft-slide.mac -o -").stdout;
    let draft = Rom::new(files::read_rom(&source).unwrap()).unwrap();
    let mut options = Options::default();
    options.max_steps = 2_000_000;
    let (mut mismatches, mut faults) = (0, 0);
    for seed in 0..60 {
        match halfword_host::boot(&random_heap(seed), &draft, &options).unwrap().verdict {
            Verdict::Mismatch(mismatch) if mismatch.phase == "slide" => mismatches += 1,
            Verdict::Fault(fault) if fault.phase == "slide" => faults += 1,
            Verdict::Match(checked) => {
                assert!(checked.heap == collect(&random_heap(seed)).1.heap, "seed {seed}");
            }
            other => panic!("seed {seed}: {other:?}"),
        }
    }
    assert!(mismatches > 0 && mismatches + faults > 30, "{mismatches} and {faults}");
}

#[test]
fn the_checker_alone_catches_a_stale_pointer_a_leak_and_a_broken_table() {
    let no_reference = ("ecl/ecl.mac", "START:", "JUDGE==<SIXBIT /NONE/>\nSTART:");
    let mistakes = [
        ("ecl/relocate.mac", "HRLM  PTR,(SLOT)", "JFCL"),
        ("ecl/plan.mac", "SUB   T,SMLIVE(K)", "SUB   T,SMLIVE(K)\n SUBI T,1"),
        ("ecl/fixup.mac", "HRLOM T,(NEWPG)", "HRLZM T,(NEWPG)"),
        ("ecl/fixup.mac", "SETZM QMAP(T)", "JFCL"),
        ("ecl/plan.mac", "ADDM  T,SMFREE(K)       ;One count", "AOS SMFREE(K)"),
    ];
    let message = |mistake| {
        let ran = boot_changed(&[no_reference, mistake], " --json");
        assert_eq!(verdicts(&ran.json()), ["unjudged"; 8]);
        ran.stderr
    };
    insta::assert_snapshot!(mistakes.map(message).join("\n"));
}

#[test]
fn a_guest_that_runs_wild_is_stopped_at_the_instruction() {
    let wild = [
        "SETZM START",
        "SETZM 777",
        "SETZM MODES",
        "JRST .",
        "AOJA T,.",
        "JRST @.",
        "XCT .",
        "EXIT",
        "0",
    ];
    let message = |instruction: &str| {
        let spoiled = format!("SLIALL: {instruction}\n");
        let ran =
            boot_changed(&[("ecl/slide.mac", "SLIALL:", &spoiled)], " --json --max-steps 3000000");
        assert_eq!(ran.json()["verdict"], "fault");
        assert_eq!(ran.json()["fault"]["phase"], "slide");
        ran.stderr
    };
    insta::assert_snapshot!(wild.map(message).join("\n"));
}

#[test]
fn another_algorithm_is_told_how_to_do_without_the_reference() {
    let sweeps_only = "\
.INSERT common/interface.mac
START: MOVE P,[IOWD PDLSIZ,PDL]
PUSHJ P,MARK
PUSHJ P,SWEEP
HALT .
.INSERT common/spaces.mac
.INSERT common/mark.mac
.INSERT common/sweep.mac
END START";
    let sandbox = Sandbox::new();
    sandbox.write("mine.mac", sweeps_only);
    let ran = sandbox.run("boot --collector mine.mac");
    let advice = "JUDGE==<SIXBIT /NONE/>";
    assert!(ran.code == 1 && ran.stderr.contains(advice), "{}", ran.stderr);
    sandbox.write("mine.mac", &format!("{advice}\n{sweeps_only}"));
    assert_eq!(sandbox.run("boot --collector mine.mac").code, 0);
}
