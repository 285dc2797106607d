//! `.LIBRARY` and `.PRIVATE`, which keep an inserted file's names from the program's.

use halfword_macro10::{Assembly, Diagnostics, Source};

const TOOLS: &str = "
        .LIBRARY
        .PRIVATE INNER,TWICE,SIZE
ITEM=5
SPARE=6
SIZE==3
DEFINE TWICE <EXP INNER,INNER>
DEFINE OFFERED <TWICE>
        LOC 2000
;FETCH - an example.
;Out: ITEM.  Clobbers: SPARE.

FETCH:  EXP DONE,INNER,SIZE
DONE:   0
INNER:  0
";

const MORE: &str = " .PRIVATE INNER\n EXP DONE,INNER";

fn assemble(text: &str) -> Result<Assembly, Diagnostics> {
    halfword_macro10::assemble([Source::new("main", text)], |_, path| {
        Ok(Source::new(path, if path == "tools" { TOOLS } else { MORE }))
    })
}

fn words(text: &str) -> Vec<u64> {
    let assembly = assemble(text).unwrap_or_else(|errors| panic!("{errors}"));
    assembly.program.words.values().map(|word| word.bits()).collect()
}

const LIBRARY_WORDS: [u64; 7] = [0o2003, 0o2004, 3, 0, 0, 0o2003, 0o2004];
const BOTH: &str = ".INSERT tools\n.INSERT more\n";

#[test]
fn each_side_sees_its_own_definition_whichever_comes_first() {
    for name in ["DONE", "INNER", "SIZE", "ITEM", "TWICE"] {
        let own = format!("LOC 1000\n<{name}>\n{name}: <{name}>\n");
        for text in [format!("{own}{BOTH}"), format!("{BOTH}{own}")] {
            assert_eq!(words(&text), [&[0o1001, 0o1001], &LIBRARY_WORDS[..]].concat(), "{text}");
            let program = assemble(&text).unwrap().program;
            assert_eq!(program.symbol(name).unwrap().bits(), 0o1001, "{text}");
        }
    }
    for name in ["DONE", "INNER", "SIZE"] {
        let text = format!("{name}==7\n{BOTH}LOC 1000\n{name}");
        assert_eq!(words(&text), [&[7], &LIBRARY_WORDS[..]].concat(), "{text}");
    }
}

#[test]
fn a_macros_text_keeps_the_names_of_its_file() {
    let text = format!("{BOTH}DEFINE TWICE <1>\nLOC 1000\nINNER: OFFERED\nTWICE");
    assert_eq!(words(&text)[..3], [0o2004, 0o2004, 1]);
}

#[test]
fn a_private_name_is_undefined_outside() {
    for name in ["INNER", "SIZE", "TWICE"] {
        let errors = assemble(&format!("{BOTH}{name}")).unwrap_err().to_string();
        assert!(errors.contains(&format!("`{name}` is not defined")), "{errors}");
        assert!(errors.contains("tools has one, but it is private"), "{errors}");
        assert_eq!(words(&format!("{BOTH}IFDEF {name},<1>")), LIBRARY_WORDS);
    }
}

#[test]
fn two_labels_on_one_side_are_still_an_error() {
    for text in [".INSERT tools\nDONE: 0\nDONE: 0", ".LIBRARY\n.INSERT tools\nDONE: 0"] {
        assert!(assemble(text).unwrap_err().to_string().contains("`DONE` is defined twice"));
    }
}

#[test]
fn renumbering_what_a_routine_passes_draws_a_warning() {
    let warnings = |text: &str| {
        let warnings = assemble(text).unwrap().warnings;
        Vec::from_iter(warnings.iter().map(|it| (it.place().unwrap().1, it.message.clone())))
    };
    let warning = |line| [(line, "`ITEM` is now 7, but to FETCH it is 5".to_owned())];
    assert_eq!(warnings(".INSERT tools\nITEM=7\nJRST FETCH\nJRST FETCH"), warning(2));
    assert_eq!(warnings("ITEM=7\nJRST FETCH\n.INSERT tools"), warning(1));
    for harmless in ["ITEM=5\nJRST FETCH", "SPARE=7\nJRST FETCH", "JRST FETCH\nITEM=7"] {
        assert_eq!(warnings(&format!(".INSERT tools\n{harmless}")), []);
    }
}
