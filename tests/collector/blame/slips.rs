//! Plants one slip after another in a collector's source, and counts how often blame finds it.
//!
//! The test takes a sample. `BLAME_EVERY=1` makes it take every slip, and `--nocapture` shows the
//! score and each miss.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use halfword::assembly::assemble_files;
use halfword_heap::{Heap, Profile};
use halfword_host::{Options, Rom};

use super::{CHENEY, PAIR, generated};
use crate::support::{parse, repository};

/// Each pair is written the one for the other.
const HALVES: &str = "HRRZ HLRZ,HRRM HRLM,HRLI HRRI,HRRZS HLLZS,HRLOM HRROM,MOVSI MOVEI,HLRE HRRE";
const CONDITIONS: &str = "CAML CAMLE,CAMGE CAMG,CAME CAMN,CAIE CAIN,CAIGE CAIG,CAIL CAILE,\
    JUMPE JUMPN,JUMPLE JUMPL,SKIPN SKIPE,SKIPL SKIPLE,SOJG SOJGE,TRNE TRNN,TDNN TDNE,AOBJN AOBJP";

/// A line of source: `label: OPCODE operands ;comment`.
struct Line<'a> {
    label: &'a str,
    opcode: &'a str,
    operands: &'a str,
}

impl<'a> Line<'a> {
    fn parse(text: &'a str) -> Option<Line<'a>> {
        let code = text.split(';').next()?;
        let (label, rest) = code.split_at(code.find(':').map_or(0, |colon| colon + 1));
        let (opcode, operands) = rest.trim().split_once(' ')?;
        halfword_pdp10::opcodes::lookup(opcode)?;
        Some(Line { label, opcode, operands: operands.trim() })
    }

    /// Each kind of slip, and the line with it. `other` is an accumulator that is used nearby.
    fn slips(&self, other: Option<&str>) -> Vec<(&'static str, String)> {
        let Line { label, opcode, operands } = *self;
        let line = |opcode: &str, operands: &str| format!("{label} {opcode} {operands}");
        let twin = |pairs: &'static str| {
            let pairs = pairs.split(',').filter_map(|pair| pair.split_once(' '));
            pairs.flat_map(|(a, b)| [(a, b), (b, a)]).find(|(it, _)| *it == opcode).map(|it| it.1)
        };
        let mut slips = vec![("dropped", label.to_owned())];
        slips.extend(twin(HALVES).map(|twin| ("wrong half", line(twin, operands))));
        slips.extend(twin(CONDITIONS).map(|twin| ("wrong condition", line(twin, operands))));
        if !operands.ends_with([',', ']', '.']) && !opcode.starts_with("PUSH") && opcode != "JRST" {
            let (address, index) = operands.split_at(operands.find('(').unwrap_or(operands.len()));
            let by = if operands.len() % 2 == 0 { "+1" } else { "-1" };
            slips.push(("off by one", line(opcode, &format!("{address}{by}{index}"))));
        }
        if let (Some((_, rest)), Some(other)) = (self.accumulator(), other) {
            slips.push(("wrong accumulator", line(opcode, &format!("{other},{rest}"))));
        }
        slips
    }

    fn accumulator(&self) -> Option<(&'a str, &'a str)> {
        self.operands.split_once(',').filter(|(ac, _)| *ac != "P")
    }
}

/// A source with one slip in it.
struct Slip {
    kind: &'static str,
    text: String,
    /// The lines that count as finding it: its own, or for a dropped one those on either side.
    lines: Vec<usize>,
    shown: String,
}

fn slips(source: &str) -> Vec<Slip> {
    let texts: Vec<&str> = source.lines().collect();
    let is_code = |text: &str| Line::parse(text).is_some() || text.contains("EACH  ");
    let mut slips = Vec::new();
    for (index, line) in texts.iter().enumerate().filter_map(|(n, it)| Some((n, Line::parse(it)?)))
    {
        let nearby =
            texts[..index].iter().rev().filter_map(|text| Line::parse(text)?.accumulator());
        let own = line.accumulator().map(|it| it.0);
        for (kind, changed) in line.slips(nearby.map(|it| it.0).find(|&ac| Some(ac) != own)) {
            let mut lines = vec![index + 1];
            if kind == "dropped" {
                lines.extend((0..index).rfind(|&n| is_code(texts[n])).map(|n| n + 1));
                lines.extend((index + 1..texts.len()).find(|&n| is_code(texts[n])).map(|n| n + 1));
            }
            let text = [&texts[..index], &[&changed[..]], &texts[index + 1..]].concat().join("\n");
            let shown = format!("{}: {} {} => {changed}", index + 1, line.opcode, line.operands);
            slips.push(Slip { kind, text, lines, shown });
        }
    }
    slips
}

/// How many slips showed, how many were first in the list, and how many were in it.
type Score = [usize; 3];

/// Plants every `nth` slip in `file`, which is `main` or is inserted by it. Each is blamed on the
/// first of the `heaps` that shows it.
fn score(main: &Path, file: &Path, heaps: &[Heap], nth: usize) -> BTreeMap<&'static str, Score> {
    let mut options = Options::default();
    options.max_steps = 5_000_000;
    let mut scores = BTreeMap::<_, Score>::new();
    for slip in slips(&fs::read_to_string(file).unwrap()).iter().skip(nth / 2).step_by(nth) {
        let read = |path: &Path| match path == file {
            true => Some(Ok(disguised(&slip.text))),
            false => fs::read_to_string(path).ok().map(|text| Ok(disguised(&text))),
        };
        let files = [(main.to_owned(), read(main).unwrap().unwrap())];
        let Ok(assembly) = assemble_files(files, &read) else { continue };
        let rom = Rom::new(assembly.program).unwrap();
        let boot = |heap| Some((heap, halfword_host::boot(heap, &rom, &options).ok()?));
        let mut reports = heaps.iter().filter_map(boot);
        let Some((heap, report)) = reports.find(|(_, it)| it.verdict.name() != "match") else {
            continue;
        };
        let name = file.file_name().unwrap().display();
        let is_guilty = |it: &str| slip.lines.iter().any(|n| it.ends_with(&format!("{name}:{n}")));
        let blame = report.blame(heap, &rom);
        let rank = blame.iter().position(|suspect| is_guilty(&suspect.source));
        let score = scores.entry(slip.kind).or_default();
        *score = add(*score, [1, usize::from(rank == Some(0)), usize::from(rank.is_some())]);
        if rank != Some(0) {
            let list = blame.iter().map(|it| {
                let line = it.source.rsplit('/').next().unwrap();
                format!("{line} {}", it.remedy.as_ref().unwrap_or(&it.reason))
            });
            let list = Vec::from_iter(list).join(" | ");
            println!("{rank:?} {name}:{} [{}] {list}", slip.shown, report.verdict.name());
        }
    }
    scores
}

/// In a copy of a built-in file, the changed line would give itself away.
fn disguised(source: &str) -> String {
    source.replace('\n', " \n")
}

fn add(one: Score, other: Score) -> Score {
    [0, 1, 2].map(|index| one[index] + other[index])
}

fn check(name: &str, main: &str, files: &[&str], heaps: &[Heap], sample: usize) {
    let nth = std::env::var("BLAME_EVERY").map_or(sample, |nth| nth.parse().unwrap());
    let path = |file: &str| -> PathBuf { repository().join(file) };
    let mut kinds = BTreeMap::<_, Score>::new();
    for (kind, score) in files.iter().flat_map(|file| score(&path(main), &path(file), heaps, nth)) {
        kinds.insert(kind, add(score, kinds.get(kind).copied().unwrap_or_default()));
    }
    let [shown, first, listed] = kinds.values().copied().fold([0; 3], add);
    println!("{name}: of {shown} slips, {first} are first and {listed} are listed: {kinds:?}");
    assert!(shown >= 5 && first * 2 >= shown && listed * 5 >= shown * 3);
}

fn mixed_heaps() -> [Heap; 2] {
    [parse(include_str!("../../../examples/tutorial.heap")), generated(Profile::Mixed, 12, 3)]
}

#[test]
fn most_slips_in_the_starter_are_first_in_the_list() {
    check("starter", "examples/starter.mac", &["examples/starter.mac"], &mixed_heaps(), 29);
}

#[test]
fn most_slips_in_a_copier_with_no_reference_are_first_in_the_list() {
    check("cheney", CHENEY, &[CHENEY], &[parse(PAIR), generated(Profile::Uniform, 2, 1)], 29);
}

#[test]
fn most_slips_in_conrads_compactor_are_first_in_the_list() {
    let files = ["directory", "relocate", "slide", "fixup"].map(|it| format!("asm/ecl/{it}.mac"));
    check("ecl", "asm/ecl/ecl.mac", &files.each_ref().map(String::as_str), &mixed_heaps(), 29);
}
