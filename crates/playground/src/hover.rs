//! What a word in an editor means.

use halfword::heap::HeapNames;
use halfword::host::source_names::Scopes;
use halfword::pdp10::{Program, SourceFile, SymbolKind};
use halfword::text::counted;
use halfword::{Heap, primer};

/// The characters of a symbol that count.
const SIGNIFICANT: usize = 6;
/// The most lines of a routine's heading that are shown.
const HEADING_LINES: usize = 8;

const DIRECTIVES: &[(&str, &str)] = &[
    (
        ".LIBRARY",
        ".LIBRARY\n  This file's labels never clash with those of a file that inserts it.",
    ),
    (".PRIVATE", ".PRIVATE A,B\n  Hides those names from every file that does not list them too."),
    (
        ".INSERT",
        ".INSERT FILE\n  Assembles that file here: one that you opened, or a built-in one.",
    ),
    ("TITLE", "TITLE TEXT\n  Names the program. It makes no code."),
    ("END", "END START\n  Ends the source, and says where the run begins."),
    ("LIT", "LIT\n  Puts here the words that brackets, as in `MOVE T,[5]`, have stood for so far."),
    ("LOC", "LOC ADDRESS\n  Goes on assembling at that address."),
    ("DEFINE", "DEFINE NAME (ARGUMENTS) <TEXT>\n  Makes a macro: NAME now stands for the text."),
    ("REPEAT", "REPEAT N,<TEXT>\n  Assembles the text N times."),
    ("IFE", "IFE VALUE,<TEXT>\n  Assembles the text only if the value is zero."),
    ("IFN", "IFN VALUE,<TEXT>\n  Assembles the text only if the value is not zero."),
    ("IFDEF", "IFDEF NAME,<TEXT>\n  Assembles the text only if the name is defined."),
    ("IFNDEF", "IFNDEF NAME,<TEXT>\n  Assembles the text only if the name is not defined."),
];

const HEAP_WORDS: &[(&str, &str)] = &[
    ("object-heap", "A heap of labelled objects, roots and garbage, which the collector marks."),
    ("marked-heap", "A heap of live words alone, already marked. Every number is octal."),
    ("root", "root POINTER...\n  Whatever these lead to is live."),
    ("space", "space NAME of MODE PAGES reserve WORDS\n  Pages that are compacted together."),
    ("mode", "mode NAME KIND FIELD:MODE...\n  A type. KIND is struct, headed or sequence."),
    ("relpag", "relpag PAGE\n  The first page whose words may move."),
    ("gap", "gap SPACE WORDS\n  Leaves words unallocated before the space's next object."),
    ("reserve", "The words that the space must have room for after compaction."),
    ("struct", "An object of this mode is just its fields."),
    ("headed", "An object of this mode is a header, which holds its size, and then its fields."),
    ("sequence", "An object of this mode is a header, and then any number of elements."),
    ("at", "at ADDRESS\n  Puts the object at that octal address."),
    ("in", "in SPACE\n  Puts the object in that space."),
    ("nil", "The pointer to nothing: address 0."),
    ("INT", "One word of data."),
    ("REAL", "One word of data, in floating point."),
    ("PTR", "One word, with a pointer in its right half."),
    ("DTPR", "A dotted pair: one word with two pointers, the CAR and the CDR."),
    ("REF", "One word, MODE,,ADDRESS, which may point to any object or to a part of one."),
    ("STRING", "A header, and then data. STRING[N] has N words of data."),
    ("ATOM", "A symbol: `links`, which is a DTPR; `value`, which is a REF; and its name."),
    ("CEXPR", "Compiled code: a header, instructions, and a bit for each that holds an address."),
];

/// A symbol of `program` as `file` sees it, or else an instruction or a directive.
pub fn in_source(word: &str, file: &str, program: Option<&Program>) -> Option<String> {
    let symbol = program.and_then(|program| symbol(word, file, program));
    let instruction = primer::explain(word).map(|it| it.to_string().trim_end().to_owned());
    let meanings = [instruction.or_else(|| look_up(DIRECTIVES, word)), symbol];
    meanings.into_iter().flatten().reduce(|one, other| format!("{one}\n\n{other}"))
}

/// An object of `heap`, or else a word of the heap's language.
pub fn in_heap(word: &str, heap: Option<&Heap>) -> Option<String> {
    heap.and_then(|heap| object(word, heap)).or_else(|| look_up(HEAP_WORDS, word))
}

fn look_up(table: &[(&str, &str)], word: &str) -> Option<String> {
    let entry = table.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
    entry.map(|(_, meaning)| (*meaning).to_owned())
}

fn object(label: &str, heap: &Heap) -> Option<String> {
    let place = HeapNames::of(heap).resolve(label).ok()?;
    let live = (0..place.words).filter(|&word| heap.mark(place.addr + word).is_live()).count();
    let fate = match live as u32 {
        0 => "It is garbage: no root leads to it.".to_owned(),
        all if all == place.words => "It is live.".to_owned(),
        some => format!("Pointers to its parts keep {} alive.", counted(some.into(), "word")),
    };
    let size = counted(place.words.into(), "word");
    Some(format!("{label}: {size} at {}, on page {:o}.\n  {fate}", place.addr, place.addr.page()))
}

/// Each file has its own names for the accumulators, so a definition in `file` comes first.
fn symbol(name: &str, file: &str, program: &Program) -> Option<String> {
    let here = program.sources.iter().position(|source| source.name == file);
    let definitions = Scopes::new(program).search_order(here, name).into_iter().flat_map(|file| {
        let source = &program.sources[file];
        let lines = source.lines.iter().enumerate();
        lines.filter(|(_, line)| defines(line, name)).map(move |(index, _)| (source, index))
    });
    let definitions = Vec::from_iter(definitions);
    let symbol = program.symbols.iter().find(|symbol| is_same(&symbol.name, name));
    // Only a symbol's last value is kept, so that of one with many definitions may mislead.
    let value = symbol.filter(|_| definitions.len() <= 1).map(|symbol| match symbol.kind {
        SymbolKind::Label => format!("{} is the address {:o}.", symbol.name, symbol.value.bits()),
        _ => format!(
            "{} = {:o}, or {} in decimal.",
            symbol.name,
            symbol.value.bits(),
            symbol.value.signed()
        ),
    });
    let source = definitions.first().map(|&(source, index)| {
        let heading = heading(source, index, name).unwrap_or_default();
        format!("{}:{}\n{heading}{}", source.name, index + 1, source.lines[index].trim())
    });
    value.into_iter().chain(source).reduce(|value, source| format!("{value}\n\n{source}"))
}

fn defines(line: &str, name: &str) -> bool {
    let statement = line.split(';').next().unwrap_or_default();
    let mut words = statement.split([' ', '\t', '(', ',', '<']).filter(|word| !word.is_empty());
    let defined = match words.next().map(str::to_ascii_uppercase).as_deref() {
        Some("DEFINE" | "OPDEF" | "VARIABLE") => words.next(),
        _ => statement.split_once([':', '=']).map(|(defined, _)| defined.trim()),
    };
    defined.is_some_and(|defined| !defined.contains([' ', '\t']) && is_same(defined, name))
}

fn is_same(one: &str, other: &str) -> bool {
    let significant = |name| str::bytes(name).take(SIGNIFICANT).map(|it| it.to_ascii_uppercase());
    significant(one).eq(significant(other))
}

/// The comment above line `index` that begins with `name`, as a routine's does.
fn heading(source: &SourceFile, index: usize, name: &str) -> Option<String> {
    let is_title = |line: &String| {
        let first_word = line.strip_prefix(';').and_then(|text| text.split([' ', ',']).next());
        first_word.is_some_and(|word| is_same(word, name))
    };
    let lines = &source.lines[source.lines[..index].iter().rposition(is_title)?..];
    let comments = lines.iter().take(HEADING_LINES).take_while(|line| line.starts_with(';'));
    Some(comments.flat_map(|line| [line, "\n"]).collect())
}
