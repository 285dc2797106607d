//! A long text is read in two halves at once, and nothing may show it.

use halfword_heap::{Profile, Recipe, generate, parse, parse_unlabelled};

/// `front` and `back`, with so long a comment between them that each is in a half of its own.
fn apart(front: &str, back: &str) -> String {
    let padding = format!(";{}\n", "-".repeat(60_000));
    format!("object-heap 1\nspace INT\nspace ALL\n{front}\n{padding}INT 0\n{padding}{back}\n")
}

fn faults(text: &str) -> Vec<(usize, String)> {
    let error = parse("long.heap", text).unwrap_err();
    error.messages().map(|(line, message)| (line, message.to_owned())).collect()
}

#[test]
fn a_heap_is_the_same_wherever_it_is_divided() {
    let text = generate(&Recipe::new(Profile::Mixed, 8, 1));
    assert!(text.len() < 100_000 && text.contains("\\\n"));
    let whole = parse("short.heap", &text).unwrap();
    let (first_line, rest) = text.split_once('\n').unwrap();
    for before in (0..text.len()).step_by(997) {
        let [front, back] = [before, text.len() - before].map(|half| " ".repeat(2 * half));
        let padded = format!("{first_line}\n{front}{rest}{back}");
        assert!(parse("long.heap", &padded).unwrap() == whole, "{before}");
    }
}

#[test]
fn a_fault_may_need_both_halves() {
    let roots = format!("root{}", " nil".repeat(300));
    for (front, back, expected) in [
        ("a: INT 1", "A: INT 2", "label `A` is defined twice"),
        ("gap ALL 150000", "STRING[150000]", "more than a whole heap"),
        (&roots, &roots, "at most 416 roots"),
        ("code: CEXPR 0 code[0]", "CEXPR code[0]", "cannot address a component"),
    ] {
        let found = faults(&apart(front, back));
        assert!(matches!(&found[..], [(8, message)] if message.contains(expected)), "{found:?}");
    }
}

#[test]
fn the_faults_that_are_told_are_the_first() {
    for (fault, other) in [("INT x\n", "a: INT 1\n"), ("PTR x\n", "PTR y\n")] {
        let front = format!("a: INT 1\n{}", format!("{fault}{other}").repeat(6));
        let lines = faults(&apart(&front, &format!("{other}{fault}").repeat(9)));
        let expected = (5..17).chain(21..29);
        assert_eq!(Vec::from_iter(lines.iter().map(|it| it.0)), Vec::from_iter(expected));
    }
}

#[test]
fn an_unlabelled_heap_lacks_only_its_labels() {
    let text = generate(&Recipe::new(Profile::Mixed, 20, 1));
    let mut labelled = parse("a.heap", &text).unwrap();
    assert!(!std::mem::take(&mut labelled.types.as_mut().unwrap().labels).is_empty());
    assert!(parse_unlabelled("a.heap", &text).unwrap() == labelled);
}
