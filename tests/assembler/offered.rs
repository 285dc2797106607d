//! The built-in files offer the names that they always have, and no others.
//! "Names in the assembly" in `docs/development.md` has the rules.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use halfword::assembly::{assemble, assemble_texts, built_in_sources};
use halfword::host::source_names::{significant, tokens};
use halfword::{Options, Rom, Verdict, boot, collectors, heaps};
use halfword_pdp10::Program;

use crate::fixture;

fn code(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(|line| line.split(';').next().unwrap().trim())
}

/// What a line defines: a name, with its number if it is an accumulator.
fn definition(line: &str) -> Option<&str> {
    let mut words = tokens(line);
    let first = words.next().filter(|&first| line.starts_with(first))?;
    let rest = &line[first.len()..];
    let is_accumulator =
        |value| u32::from_str_radix(value, 8).map_or(value == "T2", |number| number < 0o20);
    match first {
        "DEFINE" | "OPDEF" | "VARIABLE" | "SETTING" => words.next(),
        "IFNDEF" => words.next().filter(|&name| name != ".LIBRARY"),
        _ if rest.strip_prefix('=').is_some_and(is_accumulator) => Some(line),
        // These are the arguments of macros.
        "NAME" | "%CELL" | "%DONE" => None,
        _ => rest.starts_with([':', '=']).then_some(first),
    }
}

/// What each library file defines: the names that it offers, and the private ones.
fn library_files() -> BTreeMap<String, (BTreeSet<&'static str>, BTreeSet<&'static str>)> {
    let read = |(file, text): (String, &'static str)| {
        code(text).find(|line| line.starts_with(".LIBRARY") || line.starts_with(".PRIVATE"))?;
        let lists = code(text).filter_map(|line| line.strip_prefix(".PRIVATE"));
        let private: BTreeSet<&str> = lists.flat_map(tokens).collect();
        let is_offered = |name: &&str| !private.contains(name.split('=').next().unwrap());
        Some((file, code(text).filter_map(definition).partition(is_offered)))
    };
    built_in_sources().filter_map(read).collect()
}

#[test]
fn each_file_offers_exactly_its_listed_names() {
    let list = fs::read_to_string(fixture("offered.txt")).unwrap().replace('\r', "");
    let mut listed: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for mut words in list.split("\n\n").skip(1).map(str::split_whitespace) {
        listed.insert(words.next().unwrap(), words.collect());
    }
    for (file, (offered, _)) in library_files() {
        let expected = listed.remove(file.as_str()).unwrap_or_default();
        let differences = Vec::from_iter(offered.symmetric_difference(&expected));
        assert!(differences.is_empty(), "{file} and offered.txt differ in {differences:?}");
    }
    assert!(listed.is_empty(), "no longer library files: {:?}", listed.keys());
}

#[test]
fn no_two_files_define_one_private_name() {
    let mut owners = BTreeMap::new();
    for (file, (_, private)) in library_files() {
        for name in private {
            // Files may share an accumulator's name, since each gives it a number anew.
            let key = significant(name.split('=').next().unwrap());
            if let Some((other, first)) = owners.insert(key, (file.clone(), name)) {
                assert!(name.contains('=') && first.contains('='), "{name}: {other} and {file}");
            }
        }
    }
}

#[test]
fn a_collector_may_define_every_name_of_the_files_that_it_inserts() {
    for collector in collectors::names() {
        let rom = collectors::rom(collector).unwrap();
        let Program { symbols, sources, words, .. } = rom.program();
        let names: BTreeSet<String> = symbols.iter().map(|it| significant(&it.name)).collect();
        assert_eq!(names.len(), symbols.len(), "DEC's assembler has one set of names");

        let main = sources[0].lines.join("\n");
        let used: BTreeSet<String> = code(&main).flat_map(tokens).map(significant).collect();
        let unused = names.difference(&used).filter(|name| !name.starts_with(".."));
        let labels: String = unused.map(|name| format!("{name}:\n")).collect();
        let (before, after) = (format!("{labels}{main}"), main.replace("END   START", &labels));
        for text in [before, after] {
            assert_ne!(text, main);
            let texts = [(sources[0].name.clone(), text)].into();
            let assembly = assemble_texts(&sources[0].name, &texts);
            let program = assembly.unwrap_or_else(|errors| panic!("{errors}")).program;
            assert!(program.words == *words, "{collector} has changed");
        }
    }
}

fn collects(program: Program) -> bool {
    let report = boot(&heaps::built_in(), &Rom::new(program).unwrap(), &Options::default());
    matches!(report.unwrap().verdict, Verdict::Match(_))
}

#[test]
fn a_kept_copy_of_any_one_file_works_with_the_others() {
    let first = fs::read_to_string(fixture("../formats/ecl-1.rom")).unwrap();
    for copy in halfword_pdp10::files::read_rom(&first).unwrap().sources {
        let texts = [(copy.name.clone(), copy.lines.join("\n"))].into();
        let assembly = assemble_texts("asm/ecl/ecl.mac", &texts);
        let program = assembly.unwrap_or_else(|errors| panic!("{errors}")).program;
        assert!(collects(program), "{}", copy.name);
    }
}

#[test]
fn users_collectors_assemble_as_they_did() {
    let assembled = |name: &str| {
        let text = fs::read_to_string(fixture("collectors").join(name)).unwrap();
        assemble(name, &text).unwrap_or_else(|errors| panic!("{errors}"))
    };
    let own_names = assembled("own-names.mac");
    assert!(own_names.warnings.is_empty() && collects(own_names.program));
    assert!(assembled("right-reversal.mac").warnings.is_empty());
    let warnings = assembled("layout-clash.mac").warnings;
    let warnings = Vec::from_iter(warnings.iter().map(|it| (it.place(), it.message.as_str())));
    let message = "`LAYOUT` is now 13, but to ATROOTS it is 6";
    assert_eq!(warnings, [(Some(("layout-clash.mac", 19)), message)]);
}

#[test]
fn an_accumulator_that_is_passed_to_reloc_may_not_be_renumbered() {
    for routine in ["RELFIX", "RELTO"] {
        let call = format!("RELOC: JRST {routine}\n.INSERT common/pointers.mac\nEND");
        let text = collectors::STARTER.replacen("END   START", &call, 1);
        let warnings = assemble("mine.mac", &text).unwrap().warnings;
        let messages = Vec::from_iter(warnings.iter().map(|it| it.message.clone()));
        assert_eq!(messages, [format!("`PTR` is now 12, but to {routine} it is 3")]);
    }
}
