//! Each fault names its file, its line and its cause.

use halfword_heap::parse;

/// Confirms that the only fault is on the last line, and that its report holds `expected`.
#[track_caller]
fn assert_refused(text: &str, expected: &str) {
    let error = parse("bad.heap", text).expect_err(text);
    let (report, line) = (error.to_string(), text.lines().count().max(1));
    assert!(report.contains(expected), "no {expected:?} in\n{report}");
    assert!(report.contains(&format!("--> bad.heap:{line}:")), "not line {line} in\n{report}");
    assert_eq!(error.messages().count(), 1, "{report}");
}

/// `count` lines or tokens, numbered from 1.
fn numbered(count: usize, item: impl Fn(usize) -> String) -> String {
    (1..=count).map(item).collect()
}

#[test]
fn the_first_line_gives_a_known_form_and_version() {
    for (text, expected) in [
        ("", "holds no heap"),
        ("; notes\nrelpag 1", "not a heap file"),
        ("\x1B[32mmarked-heap 1\x1B[0m", "colour codes"),
        ("marked-heap", "expected a version"),
        ("marked-heap 3", "version `3` is newer"),
        ("object-heap 19", "version `19` is newer"),
        ("object-heap 0", "out of range"),
        ("object-heap 1 x", "unexpected `x`"),
        ("marked-heap 1", "no `relpag` line"),
        ("marked-heap 1\nrelpag 0", "from 1 to 700"),
        ("marked-heap 1\nrelpag 701", "from 1 to 700"),
    ] {
        assert_refused(text, expected);
    }
}

#[test]
fn marked_heaps_are_checked() {
    let spaces = numbered(63, |n| format!("space S{n}\n")) + "space LAST";
    for (lines, expected) in [
        ("3008 0,,0 -", "`3008` is not octal: it has the digit 8"),
        ("3000 0,,19 -", "the digit 9"),
        ("3000 1000000,,0 -", "a half word is from 0 to 777777"),
        ("3000 -1,,0 -", "out of range"),
        ("3000 5 -", "expected a word"),
        ("3000 0,,0", "expected a mark"),
        ("3000 0,,0 L", "unknown mark `L`"),
        ("3000 0,,0 - -", "unexpected `-`"),
        ("3000 0,,0 -\n03000 0,,0 -", "word 003000 is listed twice"),
        ("17 0,,0 -", "accumulator"),
        ("2000 0,,0 -", "page 2, which is in no space"),
        ("3000 0,,3001 R", "points to 003001, a free word of DTPR"),
        ("200 3001,,0 LR", "points to 003001, a free word of DTPR"),
        ("space INT 3", "page 3 is in two spaces, DTPR and INT"),
        ("space INT 4 4", "listed twice in space INT"),
        ("space INT 0", "from 1 to 677"),
        ("space INT 700", "from 1 to 677"),
        ("space dtpr", "declared twice"),
        (&spaces, "at most 64 spaces"),
        ("relpag 2", "given twice"),
        ("spcae INT", "did you mean `space`?"),
        ("reserve DTRP 1", "did you mean `DTPR`?"),
        ("reserve DTPR 1\nreserve DTPR 1", "two reserves"),
        ("reserve DTPR 1000000000", "from -777777777 to 777777777"),
        ("reserve DTPR -1000000000", "out of range"),
    ] {
        assert_refused(&format!("marked-heap 1\nrelpag 2\nspace DTPR 3\n{lines}"), expected);
    }
}

fn assert_objects_refused(cases: &[(&str, &str)]) {
    for (lines, expected) in cases {
        assert_refused(&format!("object-heap 1\n{lines}"), expected);
    }
}

#[test]
fn unknown_names_get_suggestions() {
    assert_objects_refused(&[
        ("list: DTPR\nroot lsit", "unknown label `lsit`"),
        ("list: DTPR\nDTPR lst", "did you mean `list`?"),
        ("a: DTRP", "did you mean `DTPR`?"),
        ("rot a", "did you mean `root`?"),
        ("mode P struct x:RAEL", "did you mean `REAL`?"),
        ("mode P struct x:P", "declared above"),
        ("mode P strukt x:INT", "did you mean `struct`?"),
        ("mode P struct left:INT\nP lfet=1", "did you mean `left`?"),
        ("mode P struct left:INT\np: P\nroot p.z", "P has left"),
        ("space HEAP\nINT in HAEP", "did you mean `HEAP`?"),
        ("space CELLS of DTPRS", "did you mean `DTPR`?"),
    ]);
}

#[test]
fn what_a_marker_could_not_trace_is_refused() {
    assert_objects_refused(&[
        ("a: ATOM \"A\"\nDTPR a.value", "cannot address a component"),
        ("space U\ns: STRING\nPTR s", "its space, U, has no mode"),
        ("f: CEXPR 0\nCEXPR f", "point through a REF"),
        ("f: CEXPR 0 f[0]\nCEXPR f[0]", "cannot address a component"),
        ("f: CEXPR 0\nroot f[0]", "code has no components"),
        ("f: CEXPR f[1]", "one of this code's 1 words"),
        ("space CODE of CEXPR", "code cannot be in a space with a mode"),
        ("space INT 1\nREAL at 1000", "holds only INT"),
        ("space U 1 3\nSTRING[2] at 1777", "runs onto page 2"),
        ("relpag 2\nspace U 1-2\nSTRING[2] at 1777", "crosses RELPAG"),
        ("space U 1 3\nSTRING[512]", "no room left"),
        ("a: ATOM \"A\"\nroot a.links", "only component is `.value`"),
        ("mode P struct n:INT[2]\np: P\nroot p.n", "choose one element"),
        ("mode T sequence a:INT b:INT\nt: T[1]\nroot t[0]", "choose one field"),
        ("s: STRING[2]\nroot s[2]", "no element 2 among 2"),
        ("mode P struct s:STRING", "cannot be a field"),
        ("PTR @1000", "where objects may lie"),
        ("REF @200", "cannot point outside"),
    ]);
}

#[test]
fn malformed_objects_are_refused() {
    assert_objects_refused(&[
        ("a: INT\nA: INT", "defined twice"),
        ("nil: INT", "reserved"),
        ("2a: INT", "cannot be a label"),
        ("a:", "expected a mode"),
        ("INT 1 2", "no field left for `2`"),
        ("INT 34359738368", "out of range"),
        ("INT 8,,0", "the digit 8"),
        ("INT[2]", "not a sequence"),
        ("REAL 1e39", "out of range"),
        ("DTPR 1", "a number is an object"),
        ("DTPR \"x\"", "cannot fill a DTPR"),
        ("ATOM", "needs a name"),
        ("STRING \"open", "no closing quote"),
        ("STRING \"café\"", "7-bit"),
        ("mode P struct x:INT\nP 1 x=2", "has a value already"),
        ("mode P struct x:INT x:INT", "declared twice"),
        ("mode P struct", "has no fields"),
        ("mode int struct x:INT", "built-in"),
        ("space U 1\nINT\nINT at 1000", "word 001000 is in two objects"),
        ("space U 1\nINT at 1090", "the digit 9"),
        ("space U 1\nINT at 2000", "in no space"),
        ("space U 1\nINT at 1000 5", "ends with its place"),
        ("space U 1\ngap U 513", "past the end"),
        ("space INT\nREAL", "no space holds REAL"),
        ("space A 1-5\nspace B 5", "page 5 is in two spaces"),
        ("space A 5-1", "low to high"),
        ("space A\nreserve A 1", "no `reserve` lines"),
    ]);
}

#[test]
fn limits_are_enforced() {
    let nested = "mode M0 struct x:INT\n".to_owned()
        + &numbered(32, |n| format!("mode M{n} struct x:M{}\n", n - 1));
    assert_objects_refused(&[
        (&nested, "nest at most 32"),
        (&numbered(440, |n| format!("mode M{n} struct x:INT\n")), "at most 439 modes"),
        (&format!("mode M struct{}", numbered(257, |n| format!(" f{n}:INT"))), "256 fields"),
        ("mode A struct x:INT[200000]\nmode B struct x:A[200000]", "at most 228864 words"),
        ("mode A struct x:INT y:PTR\nmode B struct x:A[100000]", "layouts need over 1536"),
        (&format!("root{}", " nil".repeat(417)), "at most 416 roots"),
        ("STRING 0*200000 0*200000", "longer than a whole heap"),
        ("space U\ngap U 200000\ngap U 200000", "more than a whole heap"),
        (&format!("STRING{}", " 0".repeat(1_000_000)), "at most 1000000 tokens"),
        ("STRING[999999999999]", "out of range"),
        ("STRING[200000]\nSTRING[200000]", "more than a whole heap"),
        ("relpag 677\nSTRING[512]", "no run of 2 unused pages"),
    ]);
}

#[test]
fn several_faults_are_reported_up_to_a_cap() {
    let lines = |count| {
        let error = parse("bad.heap", &format!("marked-heap 1\n{}", "bad\n".repeat(count)));
        error.unwrap_err().messages().map(|(line, _)| line).collect::<Vec<_>>()
    };
    assert_eq!(lines(3), [2, 3, 4]);
    assert_eq!(lines(1000).len(), 20);
}

#[test]
fn a_long_line_gives_a_short_report() {
    let text = format!("object-heap 1\nSTRING {} {}", "0 ".repeat(9999), "é".repeat(9999));
    let report = parse("bad.heap", &text).unwrap_err().to_string();
    assert!(report.len() < 2000 && report.contains("bad.heap:2:"), "{report}");
}

#[test]
fn a_comma_between_items_is_explained() {
    assert_refused("object-heap 1\na: INT 1\nroot a, a", "commas do not");
    assert_refused("marked-heap 1\nrelpag 1\nspace A 1, 2", "commas do not");
}

#[test]
fn the_number_of_lines_is_limited() {
    let longest = format!("object-heap 1{}", "\n".repeat(3_000_000));
    assert!(parse("long.heap", &longest).is_ok());
    assert_refused(&(longest + "INT 1"), "at most 3000000 lines");
}

#[test]
fn habits_from_elsewhere_are_named() {
    for (lines, line, cause) in [
        ("object-heap 1\n# the root\nINT 1", 2, "`#` does not begin a comment"),
        ("object-heap 1\ns: INT 1 // one", 2, "`//` does not begin a comment"),
        ("# mine\nmarked-heap 1", 1, "`#` does not begin a comment"),
        ("object-heap 1\ns: STRING “hi there”", 2, "`“` is a typographic quote"),
        ("object-heap 1\ns: STRING 'hi'", 2, "`'` is not a string's quote"),
        ("object-heap 1\ns: INT −1", 2, "`−` is a typographic dash"),
        ("object-heap 1\ns: INT\u{200B} 1", 2, "U+200B is an invisible character"),
        ("object-heap 1\na : INT 1", 2, "a label's colon follows it with no blank"),
        ("object-heap 1\na = INT 1", 2, "`=` does not give a label"),
        ("object-heap 1\na=INT 1", 2, "`=` does not give a label"),
        ("object-heap 1\na: INT 1\nroot: a", 3, "`root:` is a label, not a statement"),
        ("object-heap 1\na: DTPR &a *a", 2, "`&` is no part of a pointer"),
        ("object-heap 1\na: DTPR a *a", 2, "`*` is no part of a pointer"),
        ("object-heap 1\na: DTPR a NULL", 2, "`NULL` is not the null pointer"),
        ("object-heap 1\na: DTPR None a", 2, "`None` is not the null pointer"),
        ("object-heap 1\nnull: DTPR null b", 2, "unknown label `b`"),
        ("object-heap 1\ns: STRING hi", 2, "a string needs quotes"),
        ("My heap\nobject-heap 1", 1, "only comments may come before the `object-heap` line"),
        ("object-heap 1\ns: INT 1 at 512", 2, "000512 is on page 0, where no object may lie"),
        ("object-heap 1\ns: STRNG \" # \" ; # “", 2, "unknown mode `STRNG`"),
    ] {
        let error = halfword_heap::parse("a.heap", lines).unwrap_err();
        assert_eq!(error.messages().next(), Some((line, cause)));
    }
}

#[test]
fn the_faults_that_are_told_are_the_first() {
    for pair in ["INT x\na: INT 1\n", "PTR x\nPTR y\n"] {
        let error = parse("bad.heap", &format!("object-heap 1\na: INT 1\n{}", pair.repeat(15)));
        let lines = Vec::from_iter(error.unwrap_err().messages().map(|(line, _)| line));
        assert_eq!(lines, Vec::from_iter(3..23));
    }
}
