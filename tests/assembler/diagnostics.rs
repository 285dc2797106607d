//! What is said of bad sources.

use halfword_macro10::Source;

use crate::{assemble, sources_in};

#[test]
fn every_problem_is_reported_in_one_run() {
    for source in sources_in("diagnostics") {
        let name = source.name.trim_end_matches(".mac").to_owned();
        let outcome = assemble([source]);
        assert_eq!(outcome.is_ok(), name == "warnings", "{name}");
        let diagnostics = outcome.map_or_else(|errors| errors, |assembly| assembly.warnings);
        insta::assert_snapshot!(name, diagnostics);
    }
}

#[test]
fn a_source_after_end_draws_a_warning() {
    let assembly = assemble([Source::new("a", "1\nEND"), Source::new("b", "2")]).unwrap();
    assert_eq!(assembly.program.words.len(), 1);
    let warning = assembly.warnings.iter().next().unwrap();
    assert_eq!(warning.message, "b comes after END, and is not read");
    assert_eq!(warning.place(), Some(("a", 2)));
}

#[test]
fn passes_that_disagree_never_make_a_program() {
    let sources = [
        "IF2,<0>\nLABEL:",
        "IF2,<0>\nMOVE [1]",
        "IF2,<0>\nMOVE VALUE#",
        "IF2,<MOVE [1]>\nIF1,<0>\nLIT\n0",
        "IF2,<LIT>\nMOVE [1]",
        "IF1,<0>\nIF2,<[INNER: INNER]>",
    ];
    for text in sources {
        let errors = assemble([Source::new("a", text)]).expect_err(text);
        assert!(errors.iter().all(|error| error.message.starts_with("phase error")), "{errors}");
    }
}

#[test]
fn common_slips_are_named() {
    for (text, said) in [
        ("MOVEM COUNT,1\nCOUNT: 0", "no accumulator 141, so this is 1"),
        ("MOVE 20,5", "no accumulator 20, so this is 0"),
        ("MOVE 1,5(COUNT)\nCOUNT: 0", "no accumulator 141 to index by"),
        ("1B36", "a word has no bit 36"),
        ("POINT 7,100,36", "a word has no bit 36"),
        ("POINT 7,100,-2", "a word has no bit -2"),
        ("POINT 64,100", "a word has no byte of size 64"),
        ("MOVEI 1,0b101", "write `^B101`"),
        ("MOVEI 1,0b11", "write `^B11`"),
        ("MOVEI 1,0x1F", "decimal after ^D"),
        ("MONRT.", "`SEARCH UUOSYM` defines it"),
        ("SEARCH UUOSYM\nMOVX 1,2", "`SEARCH MACTEN` defines it"),
        ("SEARCH MONSYM", "TOPS-20"),
        ("MOVE .JBXYZ##", "needs a linker"),
    ] {
        let outcome = assemble([Source::new("a", text)]);
        let diagnostics = outcome.map_or_else(|errors| errors, |assembly| assembly.warnings);
        assert!(diagnostics.to_string().contains(said), "{text}: {diagnostics}");
    }
    let right = "MOVE 17,1B35(17)\n0B10\nMOVSI 1,(1B0)\nCONO PTR,0\nPOINT 36,1,35\nPOINT 0,1,-1";
    assert!(assemble([Source::new("a", right)]).unwrap().warnings.is_empty());
}

#[test]
fn a_listing_shows_control_characters_as_text() {
    let assembly = assemble([Source::new("a", "0 ;\x1B[31m\x07\u{9B}")]).unwrap();
    assert!(assembly.listing().contains(";␛[31m␇<U+009B>\n"));
}
