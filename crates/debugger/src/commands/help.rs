//! `help`, and completion.

use halfword_host::source_names::is_name_character;
use halfword_pdp10::{SymbolKind, opcodes};

use super::meanings::meanings;
use super::table::GROUPS;
use super::{Command, all, find, looking};
use crate::Debugger;
use crate::error::{Result, fail};
use crate::text::{STRONG, first_word, say, styled, suggestion};

/// More completions than anyone would read.
const MAX_COMPLETIONS: usize = 500;

pub fn help(debugger: &mut Debugger, topic: &str, out: &mut String) -> Result<()> {
    // `exit` is a command, and `EXIT` an instruction.
    let is_command = all().any(|it| it.name() == topic || it.aliases.contains(&topic));
    let is_capitals = !topic.is_empty() && !topic.contains(char::is_lowercase);
    let is_name = match (is_capitals, find(topic).is_err()) {
        (true, true) => true,
        (false, false) => false,
        _ => !topic.is_empty() && !meanings(debugger, topic).is_empty(),
    };
    if !is_command && (is_name || halfword_primer::explain(topic).is_some()) {
        return name(debugger, topic, out);
    } else if !topic.is_empty() {
        let Command { usage, aliases, summary, details, .. } = find(topic)?;
        let also = if aliases.is_empty() { "" } else { "   also: " };
        say!(out, "{}{also}{}", styled(STRONG, usage), aliases.join(", "));
        say!(out, "{summary}{}", if summary.ends_with('?') { "" } else { "." });
        details.lines().for_each(|line| say!(out, "{line}"));
        return Ok(());
    }
    for (heading, commands) in GROUPS {
        say!(out, "{}", styled(STRONG, heading));
        for command in commands {
            let short = command.aliases.first().filter(|alias| alias.len() <= 2);
            say!(out, "  {:<23}{:<4}{}", command.usage, short.unwrap_or(&""), command.summary);
        }
    }
    say!(out, "Addresses and words are octal; counts are decimal. `help COMMAND` says more,");
    say!(out, "and `help HRRZ` explains an instruction, or a macro, a symbol or a mode.");
    Ok(())
}

/// Explains an instruction, or else a name of the program's or the heap's.
pub fn name(debugger: &Debugger, topic: &str, out: &mut String) -> Result<()> {
    let name = first_word(topic).0;
    let said = match halfword_primer::explain(name) {
        Some(explanation) => explanation.to_string(),
        None => meanings(debugger, name),
    };
    if said.is_empty() {
        let advice = suggestion(name, opcodes::all().map(|known| known.name));
        fail!(
            "`{name}` is no instruction, macro, symbol or mode{advice}\n\
             docs/glossary.md explains other terms"
        );
    }
    say!(out, "{said}");
    Ok(())
}

pub fn complete(debugger: &Debugger, line: &str) -> (usize, Vec<String>) {
    let (name, _) = first_word(line);
    let is_first_word = !line.trim_start().contains(char::is_whitespace);
    let command = find(name).map_or("", Command::name);
    let names_a_command = is_first_word || command == "help";
    let is_part = |character: char| match character {
        '-' => names_a_command || command == "phase",
        _ => is_name_character(character) || "_[]".contains(character),
    };
    let start =
        line.len() - line[line.trim_end_matches(is_part).len()..].trim_start_matches('[').len();
    let typed = line[start..].to_lowercase();

    let phases = || debugger.phases().iter().map(|phase| phase.name.clone());
    let words = |words: &[&str]| words.iter().map(|&word| word.to_owned()).collect::<Vec<_>>();
    let mut known: Vec<String> = match command {
        "help" | "explain" if line[start..].starts_with(char::is_uppercase) && !is_first_word => {
            opcodes::all().map(|known| known.name.to_owned()).collect()
        }
        _ if names_a_command => all().map(|command| command.name().to_owned()).collect(),
        "phase" => phases().collect(),
        "freelist" => debugger.space_names(),
        "goto" => words(&["start", "end"]),
        "profile" => phases().chain(symbols(debugger, true)).collect(),
        "break" | "until" | "reverse-until" | "list" if !line.contains(" if ") => {
            let files = 0..debugger.names.program.sources.len();
            let files = files.map(|file| debugger.names.file_name(file) + ":");
            symbols(debugger, true).chain(files).collect()
        }
        "x" if line.split_whitespace().count() > 2 => words(&looking::FORMATS),
        _ => {
            let labels = debugger.labels().map(str::to_owned).chain(debugger.fields_after(&typed));
            symbols(debugger, false).chain(labels).collect()
        }
    };
    known.retain(|word| word.to_lowercase().starts_with(&typed));
    known.sort();
    known.dedup();
    known.truncate(MAX_COMPLETIONS);
    (start, known)
}

fn symbols(debugger: &Debugger, only_labels: bool) -> impl Iterator<Item = String> {
    let symbols = debugger.names.program.symbols.iter();
    let wanted = symbols.filter(move |symbol| !only_labels || symbol.kind == SymbolKind::Label);
    wanted.map(|symbol| symbol.name.clone())
}
