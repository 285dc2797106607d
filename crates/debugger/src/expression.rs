//! Expressions, which the assembler evaluates, and the addresses that they stand for.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use halfword_host::source_names::{Names, is_name_character, tokens};
use halfword_macro10::{Severity, assemble_text};
use halfword_pdp10::cpu::Machine;
use halfword_pdp10::{Addr, Word, field, opcodes};

use crate::error::{Result, error, fail};
use crate::text::{count, suggestion};

/// The most indirect words that an address may go through.
const MAX_INDIRECTION: usize = 64;

/// An address as an instruction writes it: `@Y(X)`. It is worked out afresh each time it is used.
#[derive(Clone, Copy)]
pub struct Operand(Word);

impl From<Addr> for Operand {
    fn from(addr: Addr) -> Operand {
        Operand(Word::from_halves(0, addr.get()))
    }
}

impl Operand {
    /// The effective address, unless the chain of indirect words is too long.
    pub fn address(self, machine: &Machine) -> Option<Addr> {
        let mut word = self.0;
        for _ in 0..MAX_INDIRECTION {
            let addr = field::indexed_address(word, |index| machine.read(index));
            if !field::is_indirect(word) {
                return Some(addr);
            }
            word = machine.read(addr);
        }
        None
    }
}

/// What names mean to the code at one address.
pub struct Scope<'a> {
    pub names: &'a Names,
    /// The value of `.`, and the place whose accumulator names are in force.
    pub pc: Addr,
    /// The heap's names that are mentioned, at their present addresses.
    pub labels: BTreeMap<String, Addr>,
}

impl Scope<'_> {
    /// The word that `<text>` assembles to.
    pub fn value(&self, text: &str) -> Result<Word> {
        self.assemble(text, |text| format!("<{text}>"))
    }

    pub fn operand(&self, text: &str) -> Result<Operand> {
        if text.contains(['(', '@']) {
            return self.assemble(text, |text| format!("<MOVE 0,{text}>")).map(Operand);
        }
        match self.value(text)? {
            word if word.left() == 0 => Ok(Operand(word)),
            word => fail!("`{text}` is {word}, which is not an address"),
        }
    }

    /// An effective address, or `FILE:LINE`.
    pub fn address(&self, text: &str, machine: &Machine) -> Result<Addr> {
        if let Some((file, line)) = self.file_and_line(text)? {
            return address_of_line(self.names, file, line);
        }
        let addr = self.operand(text)?.address(machine);
        addr.ok_or_else(|| error!("`{text}` goes through over {MAX_INDIRECTION} indirect words"))
    }

    /// The file and the line, if `text` is `FILE:LINE`, or `:LINE` for the file that the PC is in.
    pub fn file_and_line(&self, text: &str) -> Result<Option<(usize, usize)>> {
        let Some((name, line)) = text.rsplit_once(':') else { return Ok(None) };
        let file = match self.names.source_line(self.pc) {
            Some(here) if name.is_empty() => here.file,
            _ => find_file(self.names, name.trim())?,
        };
        Ok(Some((file, count(line.trim())?.try_into().unwrap_or(usize::MAX))))
    }

    fn assemble(&self, text: &str, statement: impl Fn(&str) -> String) -> Result<Word> {
        if text.trim().is_empty() {
            fail!("an expression is missing");
        }
        // The assembler's symbols are short and plain, so it is given the addresses of the heap's.
        let spelt_out = replace_names(text, |name, _| self.labels.get(name).copied());
        let mut source = String::new();
        for name in tokens(&spelt_out).map(str::to_uppercase).collect::<BTreeSet<_>>() {
            if let Some(value) = self.names.value(&name, self.pc) {
                let _ = writeln!(source, "{name}={value:o}");
            }
        }
        let _ = writeln!(source, "LOC {}\n{}\nEND", self.pc, statement(&spelt_out));
        let assembly = assemble_text(&source).map_err(|diagnostics| {
            let first = diagnostics.iter().find(|found| found.severity == Severity::Error);
            self.explain(text, first.map_or("", |found| &found.message))
        })?;
        match assembly.program.words.get(&self.pc) {
            Some(&word) if assembly.program.words.len() == 1 => Ok(word),
            _ => fail!("`{text}` is not one word; a literal has no address here"),
        }
    }

    /// The assembler knows only the symbols that were spelt rightly, so it cannot suggest one.
    fn explain(&self, text: &str, message: &str) -> crate::Error {
        let is_blamed = |name: &&str| {
            message.contains(&format!("`{}`", name.to_uppercase()))
                && !name.starts_with(|first: char| first.is_ascii_digit())
                && message.contains("defined")
        };
        match tokens(text).find(is_blamed) {
            Some(name) => {
                let symbols = self.names.program.symbols.iter().map(|symbol| symbol.name.as_str());
                error!("there is no symbol `{name}`{}", suggestion(name, symbols))
            }
            None if !text.contains('>') && message.ends_with("found `>`") => {
                error!("`{text}` ends too soon")
            }
            None => error!("in `{text}`: {message}"),
        }
    }
}

/// The index of the source file that `name` is, or is the end of.
pub fn find_file(names: &Names, name: &str) -> Result<usize> {
    let wanted = name.to_lowercase().replace('\\', "/");
    let fits = |&file: &usize| {
        let known = names.program.sources[file].name.to_lowercase().replace('\\', "/");
        let endings = [format!("/{wanted}"), format!("/{wanted}.mac")];
        endings.iter().any(|ending| format!("/{known}").ends_with(ending))
    };
    let all = || 0..names.program.sources.len();
    let files: Vec<String> = all().map(|file| names.file_name(file)).collect();
    match all().filter(fits).collect::<Vec<_>>()[..] {
        [file] => Ok(file),
        [] if files.is_empty() => fail!("this program has no source"),
        [] => fail!(
            "there is no source file `{name}`{}",
            suggestion(name, files.iter().map(String::as_str))
        ),
        [one, other, ..] => fail!("`{name}` may be {} or {}", files[one], files[other]),
    }
}

/// The first word made by `line` of `file`, or by the next line that makes any.
fn address_of_line(names: &Names, file: usize, line: usize) -> Result<Addr> {
    let later = names.program.lines.iter().filter(|(_, at)| at.file == file && at.line >= line);
    match later.min_by_key(|&(&addr, at)| (at.line, addr)) {
        Some((&addr, _)) => Ok(addr),
        None => fail!("{} has no code at or after line {line}", names.file_name(file)),
    }
}

/// The length of what could be a heap's name at the start of `text`.
fn name_length(text: &str) -> usize {
    let is_part = |it: char| it.is_alphanumeric() || is_name_character(it) || "_-@".contains(it);
    let mut rest = text.trim_start_matches(is_part);
    while let Some((_, after)) = rest.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        rest = after.trim_start_matches(is_part);
    }
    text.len() - rest.len()
}

/// The mnemonic that begins `text`, if an operand follows it.
fn operator(text: &str) -> Option<&str> {
    let (mnemonic, rest) = text.split_once(char::is_whitespace)?;
    let is_operand = |first: char| is_name_character(first) || "@([".contains(first);
    let has_operand = rest.trim_start().starts_with(is_operand);
    (has_operand && opcodes::lookup(&mnemonic.to_uppercase()).is_some()).then_some(mnemonic)
}

/// `text`, with each name that `lookup` knows replaced by its address. A name may have `-` in it,
/// so it is offered whole, and then cut at each `-`. `lookup`'s second argument says whether
/// the offer is the last.
pub fn replace_names(text: &str, mut lookup: impl FnMut(&str, bool) -> Option<Addr>) -> String {
    let (mut spelt_out, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let mut end = first.len_utf8();
        if first == '"' || first == '\'' {
            end = rest[1..].find(first).map_or(rest.len(), |close| close + 2);
        } else if first == '(' {
            // An index is an accumulator, whatever the heap has of that name.
            end = rest.find(')').map_or(rest.len(), |close| close + 1);
        } else if first == '^' || is_name_character(first) && !first.is_alphabetic() {
            end = rest.len() - rest[1..].trim_start_matches(is_name_character).len();
        } else if let Some(mnemonic) = operator(rest).filter(|_| spelt_out.trim().is_empty()) {
            end = mnemonic.len();
        } else if first.is_alphabetic() || first == '_' {
            let whole = &rest[..name_length(rest)];
            let cuts = whole.rmatch_indices('-').map(|(at, _)| &whole[..at]);
            let mut offers = std::iter::once(whole).chain(cuts);
            let found = offers.find_map(|name| Some((name, lookup(name, !name.contains('-'))?)));
            if let Some((name, addr)) = found {
                spelt_out += &addr.to_string();
                rest = &rest[name.len()..];
                continue;
            }
            end = rest.len() - rest[end..].trim_start_matches(is_name_character).len();
        }
        spelt_out += &rest[..end];
        rest = &rest[end..];
    }
    spelt_out
}
