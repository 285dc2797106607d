//! What a name in a listing or a heap stands for: a macro, a symbol or a mode.

use halfword_host::source_names::{Names, significant, tokens};
use halfword_pdp10::{Addr, SymbolKind};
use halfword_text::printable;

use crate::Debugger;
use crate::target::Subject;
use crate::text::say;

/// The most lines of a macro's body that are shown.
const BODY_LINES: usize = 12;

const BUILT_IN_MODES: [(&str, &str); 8] = [
    ("INT", "an integer"),
    ("REAL", "a floating-point number"),
    ("STRING", "text, five characters to a word"),
    ("PTR", "a pointer in half a word"),
    ("REF", "a pointer that carries its target's mode"),
    ("DTPR", "a dotted pair, Lisp's cons cell: two pointers in one word"),
    ("ATOM", "a symbol, with its name and its value"),
    ("CEXPR", "machine code that lives in the heap"),
];

/// All that `name` stands for, as lines of text. It is empty if `name` is unknown.
pub fn meanings(debugger: &Debugger, name: &str) -> String {
    let (names, name, mut out) = (&debugger.names, name.to_uppercase(), String::new());
    let is_name = |word: Option<&str>| word.is_some_and(|it| significant(it) == significant(&name));
    let defines_macro = |code: &str| {
        let mut words = tokens(code).skip_while(|word| !word.eq_ignore_ascii_case("DEFINE"));
        is_name(words.nth(1))
    };
    if let Some((place, lines)) = definition(names, debugger.pc(), &name, defines_macro) {
        say!(
            out,
            "{name} is a macro, at {place}. The assembler puts its body in place of each use."
        );
        out += &lines;
    }
    if let Some(symbol) = names.symbol_at(&name, debugger.pc()) {
        let value = names.value(&name, debugger.pc()).unwrap_or(symbol.value);
        let defines =
            |code: &str| code.split_once([':', '=']).is_some_and(|it| is_name(Some(it.0.trim())));
        let found = definition(names, debugger.pc(), &name, defines);
        let place = found.as_ref().map_or(String::new(), |(place, _)| format!(", at {place}"));
        match symbol.kind {
            SymbolKind::Label => say!(out, "{name} is a label for address {value:o}{place}."),
            _ => say!(out, "{name} is the program's name for {value:o}{place}."),
        }
        out.extend(found.map(|(_, lines)| lines));
    }
    let types = debugger.subject.iter().filter_map(Subject::heap).flat_map(|heap| &heap.types);
    let is_declared = types.flat_map(|it| &it.modes).any(|it| it.name.eq_ignore_ascii_case(&name));
    let built_in = BUILT_IN_MODES.iter().find(|(mode, _)| *mode == name);
    let built_in = built_in.filter(|_| debugger.subject.is_some());
    if is_declared || built_in.is_some() {
        say!(out, "{name} is a mode, which is ECL's word for a type.");
        match built_in {
            Some((_, meaning)) => say!(out, "  It is {meaning}."),
            None => say!(out, "  The heap declares it, and `objects {name}` lists its objects."),
        }
    }
    out
}

/// The place and the text of a line that satisfies `defines`, with the lines that its `<` opens.
/// Of several, it is the one that gives `name` its meaning at `pc`.
fn definition(
    names: &Names,
    pc: Addr,
    name: &str,
    defines: impl Fn(&str) -> bool,
) -> Option<(String, String)> {
    let code = |line: &str| line.split(';').next().unwrap_or_default().to_owned();
    let here = names.source_line(pc).map(|at| at.file);
    names.scopes.search_order(here, name).into_iter().find_map(|file| {
        let lines = &names.program.sources[file].lines;
        let first = lines.iter().position(|line| defines(&code(line)))?;
        let (mut text, mut depth) = (String::new(), 0);
        for (shown, line) in lines[first..].iter().enumerate() {
            if shown > BODY_LINES {
                say!(text, "  ...");
                break;
            }
            say!(text, "  {}", printable(line));
            let count = |bracket: char| code(line).matches(bracket).count() as isize;
            depth += count('<') - count('>');
            if depth <= 0 {
                break;
            }
        }
        Some((format!("{}:{}", names.file_name(file), first + 1), text))
    })
}
