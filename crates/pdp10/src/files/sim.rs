//! SIMH deposit scripts: `d ADDR WORD` lines, `go ADDR` and `quit`.

use std::fmt::Write;

use super::Error;
use super::text::{parse_addr, parse_word, quote};
use crate::{MEMORY_WORDS, Program, Word, opcodes};

/// A line may fill a range, so a short script could otherwise ask for endless work.
const MAX_DEPOSITS: usize = 16 * MEMORY_WORDS;

#[derive(Clone, Copy, PartialEq)]
enum Command {
    Deposit,
    Go,
    Quit,
    /// Shows something, or sets up the simulator: no part of the program.
    Aside,
}

/// SIMH takes any prefix of a name, and the first that fits.
const COMMANDS: [(&str, Command); 12] = [
    ("reset", Command::Aside),
    ("examine", Command::Aside),
    ("deposit", Command::Deposit),
    ("run", Command::Go),
    ("go", Command::Go),
    ("continue", Command::Go),
    ("exit", Command::Quit),
    ("quit", Command::Quit),
    ("bye", Command::Quit),
    ("set", Command::Aside),
    ("show", Command::Aside),
    ("echo", Command::Aside),
];

fn command(name: &str) -> Option<Command> {
    let name = name.to_ascii_lowercase();
    COMMANDS.iter().find(|(full, _)| full.starts_with(&name)).map(|&(_, command)| command)
}

/// One field more than any command has is enough to refuse it by.
fn fields(line: &str) -> Vec<&str> {
    line.split([';', '#']).next().unwrap_or_default().split_whitespace().take(7).collect()
}

/// Whether the first command of `text` is one that a deposit script may have.
pub fn is_sim(text: &str) -> bool {
    let first = text.lines().find_map(|line| fields(line).first().copied());
    first.and_then(command).is_some()
}

/// Reads a deposit script. `examine`, `show`, `echo`, `set` and `reset` are passed over.
pub fn read_sim(text: &str) -> Result<Program, Error> {
    let mut script = Script::default();
    let mut last_line = 1;
    for (line, content) in (1..).zip(text.lines()) {
        last_line = line;
        let fields = fields(content);
        let Some((&name, operands)) = fields.split_first() else { continue };
        let done = match command(name) {
            Some(Command::Quit) => break,
            Some(Command::Aside) => Ok(()),
            Some(_) if script.has_gone => {
                Err(format!("{} follows `go`, where a program ends", quote(name)))
            }
            Some(Command::Deposit) => script.deposit(operands),
            Some(Command::Go) => script.go(operands),
            None => Err(format!("{} is not `d`, `go` or `quit`", quote(name))),
        };
        done.map_err(|cause| Error::Text { line, cause })?;
    }
    if script.program == Program::default() {
        return Err(Error::Text { line: last_line, cause: "the script deposits nothing".into() });
    }
    Ok(script.program)
}

#[derive(Default)]
struct Script {
    program: Program,
    deposits: usize,
    has_gone: bool,
}

impl Script {
    fn deposit(&mut self, operands: &[&str]) -> Result<(), String> {
        // `-m` says that the word is an instruction, which SIMH also sees for itself.
        let operands = operands.strip_prefix(&["-m"]).unwrap_or(operands);
        let (place, value, word) = match *operands {
            [place, name, ref rest @ ..] if name.starts_with(char::is_alphabetic) => {
                (place, name, instruction(name, rest))
            }
            [place, value] => (place, value, parse_word(value)),
            _ => return Err("a deposit is `d ADDR WORD`, both in octal".to_owned()),
        };
        if place.eq_ignore_ascii_case("pc") {
            self.program.start = Some(parse_addr(value)?);
            return Ok(());
        }
        let (first, last) = place.split_once('-').unwrap_or((place, place));
        let (first, last, word) = (parse_addr(first)?, parse_addr(last)?, word?);
        if last < first {
            return Err(format!("the range {first}-{last} runs backwards"));
        }
        let count = last - first + 1;
        self.deposits += count as usize;
        if self.deposits > MAX_DEPOSITS {
            return Err(format!("the script is over the limit of {MAX_DEPOSITS} deposited words"));
        }
        self.program.words.extend(first.span(count).map(|addr| (addr, word)));
        Ok(())
    }

    fn go(&mut self, operands: &[&str]) -> Result<(), String> {
        self.has_gone = true;
        match operands {
            [] => {}
            [start] => self.program.start = Some(parse_addr(start)?),
            _ => return Err("`go` takes one octal address".to_owned()),
        }
        Ok(())
    }
}

/// `NAME AC,@ADDRESS(INDEX)`, in octal. SIMH numbers devices by a quarter of their code.
fn instruction(name: &str, operands: &[&str]) -> Result<Word, String> {
    let known = opcodes::lookup(&name.to_ascii_uppercase());
    let known = known.ok_or_else(|| format!("{} is no number or instruction", quote(name)))?;
    let field = |text: &str, last: u32| match parse_addr(text)?.get() {
        value if value <= last => Ok(value),
        _ => Err(format!("{} is over {last:o}", quote(text))),
    };
    let operands = operands.join(" ").to_ascii_lowercase();
    let (first, address) = operands.split_once(',').unwrap_or(("", &operands));
    let (first, address) = (first.trim(), address.trim());
    let mut left = match (first, known.kind == opcodes::Kind::Io) {
        ("", _) | ("apr", true) => 0,
        ("pi", true) => 1 << 8,
        (device, true) => field(device, 0o177)? << 8,
        (accumulator, false) => field(accumulator, 0o17)? << 5,
    };
    let indexed = address.strip_suffix(')').and_then(|address| address.split_once('('));
    let (address, index) = indexed.unwrap_or((address, "0"));
    left |= field(index, 0o17)? | u32::from(address.starts_with('@')) << 4;
    let address = address.strip_prefix('@').unwrap_or(address);
    let right = match address.split_at_checked(1) {
        Some(("-", digits)) => parse_addr(digits)?.get().wrapping_neg(),
        Some(("+", digits)) => parse_addr(digits)?.get(),
        _ if address.is_empty() => 0,
        _ => parse_addr(address)?.get(),
    };
    Ok(Word::new(known.word.bits() | Word::from_halves(left, right).bits()))
}

/// A script that makes SIMH's `pdp10` deposit `program`, run it if it has a start, and quit.
pub fn write_sim(program: &Program) -> String {
    let mut script = String::new();
    for (addr, word) in &program.words {
        let _ = writeln!(script, "d {addr} {word:012o}");
    }
    if let Some(start) = program.start {
        let _ = writeln!(script, "go {start}");
    }
    script + "quit\n"
}
