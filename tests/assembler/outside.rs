//! Other people's sources, against what DEC's assembler made of them.
//!
//! `HALFWORD_OUTSIDE` names a folder with checkouts of two GitHub repositories:
//! `paulnank/nankervis-pdp10-js` as `nankervis-pdp10-js`, and `jeffpar/pcjs` as `pcjs`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use halfword_macro10::Source;
use halfword_pdp10::Program;

use crate::{assemble, octal, read_source};

fn outside(path: &str) -> Source {
    let folder = std::env::var_os("HALFWORD_OUTSIDE").expect("HALFWORD_OUTSIDE names a folder");
    read_source(&PathBuf::from(folder).join(path))
}

fn nonzero_words(program: &Program) -> BTreeMap<u64, u64> {
    let words = program.words.iter().map(|(addr, word)| (addr.get().into(), word.bits()));
    words.filter(|&(_, word)| word != 0).collect()
}

#[test]
#[ignore = "needs the checkouts in HALFWORD_OUTSIDE"]
fn outside_boot_loader_is_word_for_word() {
    let deposit = |line: &str| {
        let (addr, word) = line.trim().strip_prefix("CPU.memory[0o")?.split_once("]=0o")?;
        Some((octal(addr), octal(word.trim_end_matches(';'))))
    };
    let script = outside("nankervis-pdp10-js/boot.js").text;
    // The words below 140 are the linker's.
    let expected: BTreeMap<u64, u64> =
        script.lines().filter_map(deposit).filter(|&(addr, _)| addr >= 0o140).collect();
    let program = assemble([outside("nankervis-pdp10-js/boot.mac")]).unwrap().program;
    assert_eq!(nonzero_words(&program), expected);
    assert_eq!(program.start.unwrap().get(), 0o37000);
}

/// The address and word on a line of DEC's listing, which shows a word in groups by its kind.
fn listed_word(line: &str) -> Option<(u64, u64)> {
    let is_octal =
        |text: &&str| !text.is_empty() && text.bytes().all(|it| matches!(it, b'0'..=b'7'));
    let mut columns = line.split('\t');
    columns.next()?.trim().parse::<u32>().ok()?;
    let addr = columns.next().filter(is_octal)?;
    let mut groups: Vec<&str> = columns.next()?.split_whitespace().collect();
    if groups.len() == 1 {
        groups.push(columns.next()?);
    }
    let shifts: &[u32] = match groups.iter().map(|group| group.len()).collect::<Vec<_>>()[..] {
        [] => return None,
        [6, 6] => &[18, 0],
        [3, 2, 1, 2, 6] => &[27, 23, 22, 18, 0],
        [1, 3, 1, 1, 2, 6] => &[33, 26, 23, 22, 18, 0],
        [1, 3, 2, 1, 2, 6] => &[33, 24, 21, 22, 18, 0],
        [2, 2, 1, 2, 6] => &[30, 24, 22, 18, 0],
        [3, 3, 3, 3, 3] => &[29, 22, 15, 8, 1],
        [2, 2, 2, 2, 2, 2] => &[30, 24, 18, 12, 6, 0],
        [3, 10] => &[29, 0],
        _ => panic!("an unknown form of word: {line}"),
    };
    let fields = groups.iter().zip(shifts).map(|(group, shift)| octal(group) << shift);
    Some((octal(addr), fields.sum()))
}

fn check_diagnostic(name: &str, before: &[&str], after: &[&str]) {
    let read = |file: &str| outside(&format!("pcjs/software/dec/pdp10/diag/ka10/{file}.txt"));
    let own = |suffix: &str| read(&format!("{}/{name}{suffix}", name.to_lowercase()));
    let mut sources = vec![own("T.MAC"), read("PARAM.KLM"), read("FIXED.KLM")];
    // The listings are older than this word of FIXED.KLM, which moves the KLTYP that SPCCPU uses.
    if before.contains(&"SPCCPU.KLM") {
        sources[2].text = sources[2].text.replace("\nMONTYP:", "\n;");
    }
    sources.extend(before.iter().map(|file| read(file)));
    sources.push(own("M.MAC"));
    sources.extend(after.iter().map(|file| read(file)));
    let program = assemble(sources).unwrap_or_else(|errors| panic!("{errors}")).program;

    let mut listed: BTreeMap<u64, u64> = own(".LST").text.lines().filter_map(listed_word).collect();
    listed.retain(|_, word| *word != 0);
    let made = nonzero_words(&program);
    let differs = |addr: &&u64| made.get(addr) != listed.get(addr);
    let first = made.keys().chain(listed.keys()).filter(differs).min();
    assert_eq!(first.map(|addr| format!("{addr:o}")), None, "{name} differs at this address");
}

#[test]
#[ignore = "needs the checkouts in HALFWORD_OUTSIDE"]
fn outside_multiply_diagnostic_is_word_for_word() {
    check_diagnostic("DAKAK", &[], &["UUOERR.KLM", "STOR.KLM"]);
}

#[test]
#[ignore = "needs the checkouts in HALFWORD_OUTSIDE"]
fn outside_other_diagnostics_are_word_for_word() {
    check_diagnostic("DAKAH", &["SPCCPU.KLM"], &["STOR.KLM"]);
    for name in ["DAKAI", "DAKAJ", "DAKAL", "DAKAM", "DAKBA"] {
        check_diagnostic(name, &[], &["UUOERR.KLM", "STOR.KLM"]);
    }
}
