//! Each limit refuses what passes it, and admits what does not.

use halfword_macro10::assemble_text;

use crate::words_of;

fn assert_refused(text: &str, cause: &str) {
    let errors = assemble_text(text).expect_err(cause);
    let last = &errors.iter().last().unwrap().message;
    assert!(last.contains(cause), "expected `{cause}`, got `{last}`");
}

fn nested(open: &str, close: &str, depth: usize) -> String {
    format!("{}1{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn deep_nesting_is_refused_before_the_stack_runs_out() {
    let forms = [
        ("<", ">"),
        ("[", "]"),
        ("(", ")"),
        ("[MOVE 1,2+3*4!5_", "]"),
        ("-", ""),
        ("@", ""),
        ("^D", ""),
        ("^F1B", ""),
        ("A=", ""),
        ("EXP ", ""),
        ("BYTE (", ")"),
        ("OPDEF A [", "]"),
        ("IFN ", ",<1>"),
        ("M \\", ""),
    ];
    for (open, close) in forms {
        let text = format!("DEFINE M(A)<A>\n{}", nested(open, close, 10_000));
        assert_refused(&text, "nests more than 200 deep");
    }
    assert_eq!(words_of(&nested("<", ">", 200)), [1]);
    assert_eq!(words_of(&nested("[", "]", 200)).len(), 201);
}

#[test]
fn conditionals_and_macros_nest_deeply() {
    assert_eq!(words_of(&nested("IFE 0,<", ">", 100_000)), [1]);
    assert_refused(&nested("IFE 0,<", ">", 100_001), "conditionals nest more than");
    let countdown = |depth| format!("N=^D{depth}\nDEFINE M<N=N-1\nIFN N,<M>>\nM\nN");
    assert_eq!(words_of(&countdown(10_000)), [0]);
    assert_refused(&countdown(10_001), "macro calls nest more than");
}

#[test]
fn runaway_expansion_is_refused() {
    let cause = "expands past the limit";
    assert_refused("REPEAT 377777777777,<>", cause);
    assert_refused("REPEAT 1000,<REPEAT 1000000,<>>", cause);
    let long = "1".repeat(100_000);
    assert_refused(&format!("DEFINE M(A,B)<IRPC A,<IRP B,<>>>\nM {long},{long}"), cause);
    assert_refused("DEFINE M(A)<M(A A A A A A A A)>\nM(1)", cause);
}

#[test]
fn memory_can_be_filled_but_not_overrun() {
    assert_eq!(words_of("LOC 0\nREPEAT 1000000,<0>").len(), 1 << 18);
    assert_refused("LOC 777777\n0\n0", "runs past the end of memory");
    assert_refused("REPEAT 1000000,<A=<EXP 0,0,0,0,0>>", "makes more than 1048576 words");
    assert_refused("[REPEAT 1000001,<0>]", "pool is larger than memory");
}

#[test]
fn counts_are_bounded() {
    assert_refused(&" ".repeat(16_000_001), "past 16000000 bytes");
    assert_refused(&"\n".repeat(2_000_001), "past 2000000 lines");
    assert_refused(&"A".repeat(201), "longer than 200 characters");
    assert_refused(&"18\n".repeat(2_000), "giving up after 1000 errors");
    assert_refused("REPEAT 1000000,<LIT>", "LIT or VAR statements");
    assert_refused("DEFINE M(%A)<>\nREPEAT 10000,<M>", "created symbols ran out");
    assert_refused(&format!("DEFINE M({})<>", "A,".repeat(101)), "at most 100 arguments");
}
