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
