//! Each guard can fail, and then says what is wrong and where.

use halfword_host::workload::{Ending, Policy, Workload};
use halfword_host::{Cause, Verdict};
use halfword_pdp10::Word;

use crate::support::{Sandbox, address, built_in, run, settings, source};

/// What `freebie` says of a workload, with its exit code.
fn complaint(text: &str, arguments: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("bad.mac", text);
    let ran = sandbox.run(format!("freebie bad.mac --counts 1 {arguments}").trim_end());
    // Addresses and steps change with the allocator's code.
    let is_figure = |word: &&str| word.len() >= 5 && word.starts_with(|c: char| c.is_ascii_digit());
    let words = ran
        .stderr
        .split(' ')
        .map(|word| if is_figure(&word) && !word.contains('\n') { "#" } else { word });
    let lines = Vec::from_iter(words).join(" ");
    let kept = lines.lines().filter(|line| !line.starts_with("  under "));
    let kept = kept.map(|line| line.split(" (address").next().unwrap());
    format!("exit {}\n{}\n", ran.code, Vec::from_iter(kept).join("\n"))
}

fn complaints(bodies: &[(&str, &str)]) -> String {
    Vec::from_iter(bodies.iter().map(|(body, arguments)| complaint(&source(body), arguments)))
        .join("\n")
}

#[test]
fn a_wrong_answer_is_a_mismatch() {
    insta::assert_snapshot!(complaints(&[
        ("EXPECT==5\nMAIN: AOS ANSWER\nPOPJ P,", ""),
        ("MAIN: MOVE T,CGCFRQ\nMOVEM T,ANSWER\nPOPJ P,", ""),
    ]));
}

#[test]
fn a_pointer_held_in_an_accumulator_is_caught() {
    let churn = "MOVEI N,4000\nMAIN1: NEW REALS,1\nSOJG N,MAIN1";
    insta::assert_snapshot!(complaints(&[
        ("ROOT KEPT,POINTER\nMAIN: PUSHJ P,BOX\nMOVE B,A\nPUSHJ P,BOX\nMOVEM B,KEPT\nPOPJ P,", ""),
        ("MAIN: PUSHJ P,BOX\nMOVE C,A\nPUSHJ P,BOX\nSETZM (C)\nPOPJ P,", ""),
        (
            "ROOT KEPT,POINTER\nMAIN: NEW INTS,100\nMOVEI M,77(A)\nMOVEI N,1001\n\
             MAIN1: NEW REALS,1\nSOJG N,MAIN1\nMOVEM M,KEPT\nPOPJ P,",
            ""
        ),
        ("ROOT KEPT,POINTER\nMAIN: PUSHJ P,BOX\nCLEAN\nMOVEM A,KEPT\nPOPJ P,", "--break-every 1"),
        (&format!("MAIN: NEWROW UHEAP,2\nPUSH P,A\n{churn}\nPOP P,A\nPOPJ P,"), ""),
    ]));
}

#[test]
fn a_malformed_object_is_caught() {
    insta::assert_snapshot!(complaints(&[
        ("ROOT KEPT,REF\nMAIN: NEWROW UHEAP,2\nMOVEM A,KEPT\nPOPJ P,", ""),
        ("ROOT KEPT,PAIR\nMAIN: SETOM KEPT\nPOPJ P,", ""),
        (
            "ROOT KEPT,REF\nMAIN: NEW UHEAP,2\nHRLI A,.STRING\nMOVEM A,KEPT\n\
             MOVSI T,3\nMOVEM T,(A)\nPOPJ P,",
            ""
        ),
        ("ROOT KEPT,REF\nMAIN: NEW INTS,1\nHRLI A,.STRING\nMOVEM A,KEPT\nPOPJ P,", ""),
        ("MAIN: NEW INTS,1\nSETZM 1(A)\nPOPJ P,", ""),
        ("MAIN: NEW INTS,1\nAOS HIPAGE\nPOPJ P,", ""),
    ]));
}

#[test]
fn a_workload_that_runs_wild_is_stopped() {
    insta::assert_snapshot!(complaints(&[
        ("MAIN: JRST MAIN", "--max-steps 999"),
        ("MAIN: NEW UHEAP,1000\nJRST MAIN", "--max-collections 9"),
        ("MAIN: PUSHJ P,MAIN", ""),
        ("MAIN: HALT .", ""),
        ("MAIN: SETZM 100", ""),
        ("MAIN: SETZM ROOTS", ""),
        ("MAIN: NEW INTS,0", ""),
        ("MAIN: PUSHJ P,ATTACH\nJRST MAIN", ""),
        ("MAIN: PUSHJ P,BOX\nPUSHJ P,DETACH", ""),
        ("MAIN: NEW UHEAP,10000", "--core 4"),
    ]));
}

#[test]
fn what_cannot_be_a_workload_is_bad_input() {
    let foreign = [
        complaint("LOC 700000\nSTART: HALT .\nEND START\n", ""),
        complaint(".INSERT allocator/allocator.mac\nMAIN: POPJ P,\nEND MAIN\n", ""),
    ];
    let declared = complaints(&[
        ("RECORD .NONE\nMAIN: POPJ P,", ""),
        ("RECORD .ODD\nFIELD ,5\nMAIN: POPJ P,", ""),
        ("ROOT NONE,DATA,0\nMAIN: POPJ P,", ""),
        ("SPACE CODES,.CEXPR\nMAIN: POPJ P,", ""),
        ("VARIABLE HUGE,4000\nMAIN: POPJ P,", ""),
        ("MAIN: POPJ P,\nLOC 1000\n5", ""),
        ("MAIN: POPJ P,\nBLOCK 14000", ""),
        ("MAIN: REPEAT 12500,<JFCL>", ""),
        ("MAIN: POPJ P,", "--rounds 2"),
    ]);
    insta::assert_snapshot!(format!("{}\n{declared}", foreign.join("\n")));
}

/// Each of these makes one instruction of the collection a no-op.
#[test]
fn a_spoiled_collection_is_blamed_on_its_phase() {
    let compiler = built_in("compiler");
    for (label, offset, compact_every, phase) in [
        ("NOTE1", 0, 1, "mark"),
        ("ADDHOLE", 1, 0, "sweep"),
        ("LEFT1", -1, 1, "relocate"),
        ("SLIDE4", 9, 1, "slide"),
        ("REBUILD", 0, 1, "fixup"),
        ("SHED4", 2, 0, "release"),
    ] {
        let mut program = compiler.rom().program().clone();
        let spoilt = address(&compiler, label) + (offset as u32 & 0o777777);
        program.words.insert(spoilt, Word::from_halves(0o255000, 0));
        let mut settings = settings(Policy::Freebie(4), compact_every);
        settings.rounds = Some(1);
        let ending = run(&Workload::new(program).unwrap(), &settings).ending;
        let Ending::Rejected(report, _) = &ending else { panic!("{label}: {ending:?}") };
        let Verdict::Mismatch(mismatch) = &report.verdict else { panic!("{report:?}") };
        assert_eq!(mismatch.phase, phase);
        assert_eq!(matches!(mismatch.cause, Cause::Checker(_)), phase == "release");
    }
}

#[test]
fn a_spoiled_collection_names_the_instruction_that_stored_the_word() {
    let compiler = built_in("compiler");
    let mut program = compiler.rom().program().clone();
    let add = address(&compiler, "RELOC1") + 4;
    program.words.insert(add, Word::new(program.words[&add].bits() + (4 << 27)));
    let sandbox = Sandbox::new();
    sandbox.write("bad.rom", &halfword_pdp10::files::write_rom(&program));
    let ran = sandbox.run("freebie bad.rom --counts 2 --rounds 1 --json");
    assert_eq!((ran.code, &ran.json()[0]["verdict"]), (1, &"mismatch".into()));
    assert!(ran.stderr.contains("mismatch after relocate"), "{}", ran.stderr);
    assert!(ran.stderr.contains("asm/ecl/relocate.mac") && ran.stderr.contains("PTR,(SLOT)"));
}
