//! Sources that carry their own answers; `numbers.mac` describes the notation.

use halfword_macro10::Source;
use halfword_pdp10::{Addr, Program, SymbolKind, Word};

use crate::{assemble, fixture, octal, program_of, read_source, sources_in};

fn words_of_lines(program: &Program, lines: std::ops::RangeInclusive<usize>) -> Vec<(Addr, Word)> {
    let is_wanted = |(addr, _): &(Addr, Word)| lines.contains(&program.lines[addr].line);
    program.words.iter().map(|(&addr, &word)| (addr, word)).filter(is_wanted).collect()
}

fn agrees(answer: &str, made: &[(Addr, Word)]) -> bool {
    let mut made = made.iter().peekable();
    let all_agree = answer.split_whitespace().all(|token| match token.strip_suffix(':') {
        Some(addr) => made.peek().is_some_and(|made| u64::from(made.0.get()) == octal(addr)),
        None => {
            let (left, right) = token.split_once(",,").unwrap_or(("0", token));
            made.next().is_some_and(|made| made.1.bits() == octal(left) << 18 | octal(right))
        }
    });
    all_agree && made.next().is_none()
}

fn wrong_answers(source: &Source) -> Vec<String> {
    let assembly = match assemble([source.clone()]) {
        Ok(assembly) if assembly.warnings.is_empty() => assembly,
        Ok(assembly) => return vec![assembly.warnings.to_string()],
        Err(errors) => return vec![errors.to_string()],
    };
    let lines = (1..).zip(source.text.lines());
    let answers = lines.filter_map(|(number, line)| Some((number, line.split_once(";=")?.1)));
    let (mut first, mut wrong) = (1, Vec::new());
    for (last, answer) in answers.chain([(source.text.lines().count() + 1, "")]) {
        let made = words_of_lines(&assembly.program, first..=last);
        if !agrees(answer, &made) {
            wrong.push(format!("{}:{last}: expected{answer}, made {made:?}", source.name));
        }
        first = last + 1;
    }
    wrong
}

#[test]
fn every_source_makes_the_words_in_its_comments() {
    let wrong: Vec<String> = sources_in("answers").iter().flat_map(wrong_answers).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn symbols_keep_their_spelling_order_and_kind() {
    let program = program_of("T=1\nMask==2\n$Directory: 0\nQUIET:! 0\nT=3\nEND $DIREC");
    let symbols: Vec<_> =
        program.symbols.iter().map(|it| (it.name.as_str(), it.value.bits(), it.kind)).collect();
    let expected = [
        ("T", 3, SymbolKind::Value),
        ("MASK", 2, SymbolKind::Hidden),
        ("$DIRECTORY", 0o140, SymbolKind::Label),
        ("QUIET", 0o141, SymbolKind::Hidden),
    ];
    assert_eq!(symbols, expected);
    assert_eq!(program.start, Some(Addr::new(0o140)));
}

#[test]
fn a_word_belongs_to_its_own_line_or_to_the_outermost_call() {
    let program = program_of("DEFINE A<[1]>\nDEFINE B<A>\nB\nJRST [2\n3]\nREPEAT 2,<\n4>");
    let lines: Vec<usize> = program.lines.values().map(|place| place.line).collect();
    assert_eq!(lines, [3, 4, 7, 7, 3, 4, 5]);
}

#[test]
fn the_last_reserved_word_has_a_line() {
    let program = program_of("BLOCK 0\nBLOCK 10\nARRAY A[3]\nEND");
    let lines: Vec<_> = program.lines.iter().map(|(addr, it)| (addr.get(), it.line)).collect();
    assert_eq!(lines, [(0o147, 2), (0o152, 4)]);
    assert!(program.words.is_empty());
}

#[test]
fn listing_obeys_its_controls() {
    let mut source = read_source(&fixture("listing.mac"));
    insta::assert_snapshot!("listing", assemble([source.clone()]).unwrap().listing());
    source.text.insert_str(0, "NOSYM\n");
    assert!(!assemble([source]).unwrap().listing().contains("Symbols"));
}
