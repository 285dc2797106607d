//! Library files, whose names keep clear of the program's that inserts them.
//!
//! There are two sets of names. All files use the first, except that a library file uses the second
//! for the names that it lists as private, and for any label that the program also defines. What
//! counts is the file in which a name was written, so a macro's text keeps its meaning anywhere.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use halfword_pdp10::Word;

use crate::name::{Key, Name, is_name_char};
use crate::pass::{Parsed, Pass};
use crate::problem::Problem;
use crate::source::{Position, SourceMap, Span};

/// Comment lines above a routine that are searched for what it takes and gives.
const HEADING_LINES: usize = 20;
const ACCUMULATORS: u64 = 0o20;

#[derive(Clone)]
struct LibraryFile {
    /// Where its `.LIBRARY` stands.
    start: Position,
    /// Where each private name is first listed.
    private: HashMap<Key, Position>,
}

#[derive(Clone, Default)]
pub struct Library {
    /// By the position at which each ends.
    files: BTreeMap<Position, LibraryFile>,
    /// The names that could not be shared, since both sides define them and one as a label.
    clashing: HashSet<Key>,
    /// The accumulators that each routine's heading names, with their numbers in that routine.
    routines: HashMap<Key, Vec<(Key, Word)>>,
}

impl Library {
    /// The library with which to begin again, now that these names are known to clash.
    pub fn keeping_apart(clashing: HashSet<Key>) -> Library {
        Library { clashing, ..Library::default() }
    }

    fn file(&self, at: Position) -> Option<&LibraryFile> {
        self.files.range(at..).next().map(|(_, file)| file).filter(|file| file.start <= at)
    }

    pub fn holds(&self, span: Span) -> bool {
        self.file(span.start).is_some()
    }

    /// What `key` means where it was written.
    pub fn scoped(&self, key: Key, at: Position) -> Key {
        let is_private = self.file(at).is_some_and(|file| {
            file.private.get(&key).is_some_and(|&from| from <= at) || self.clashing.contains(&key)
        });
        if is_private { key.private() } else { key }
    }
}

impl Pass<'_, '_> {
    /// `.LIBRARY` makes the rest of its file a library file.
    pub fn library_file(&mut self, at: Position) -> &mut HashMap<Key, Position> {
        let file = self.reader.library.files.entry(self.files.map.last_position_of_file(at));
        &mut file.or_insert(LibraryFile { start: at, private: HashMap::default() }).private
    }

    /// `.PRIVATE a,b` hides names from every file that does not list them too.
    pub fn private_names(&mut self) -> Parsed {
        self.each_name(|pass, Name { key, span, .. }| {
            pass.library_file(span.start).entry(key.public()).or_insert(span.start);
        })
    }

    /// If `label` begins a library routine, notes the accumulators that it takes and gives.
    pub fn note_routine(&mut self, label: &Name) {
        if !self.is_first() || !self.reader.library.holds(label.span) {
            return;
        }
        let accumulator = |key: Key| {
            let key = self.reader.library.scoped(key, label.span.start);
            let entry = self.carried.symbols.values.get(&key)?;
            let is_own = self.reader.library.holds(entry.assigned_at);
            (is_own && entry.value.word.bits() < ACCUMULATORS).then_some((key, entry.value.word))
        };
        let names = passed_names(&self.files.map, label.span.start);
        let passed: Vec<_> = names.into_iter().filter_map(accumulator).collect();
        if !passed.is_empty() {
            self.reader.library.routines.insert(label.key, passed);
        }
    }

    /// Warns if the program uses a library `routine`, but has renumbered one of its accumulators.
    pub fn check_accumulators(&mut self, routine: &Name) {
        let library = &self.reader.library;
        let Some(passed) = library.routines.get(&routine.key) else { return };
        let renumbered = |&(key, number): &(Key, Word)| {
            let entry = self.carried.symbols.values.get(&key)?;
            (entry.value.word != number && !library.holds(entry.assigned_at)).then(|| {
                let (name, own) = (&entry.name, entry.value.word);
                let message = format!("`{name}` is now {own:o}, but to {routine} it is {number:o}");
                Problem::warning(Span { call: None, ..entry.assigned_at }, message)
                    .also(routine.span, format!("this passes a value in accumulator {number:o}"))
                    .help("give your own accumulator another name")
            })
        };
        if !self.is_first() && !library.holds(routine.span) {
            let problems: Vec<_> = passed.iter().filter_map(renumbered).collect();
            problems.into_iter().for_each(|problem| self.report(problem));
        }
    }
}

/// The names after `In:` and `Out:`, but not `Clobbers:`, in the comment above the line at `label`.
fn passed_names(map: &SourceMap, label: Position) -> Vec<Key> {
    let above = map.lines_above(label).take(HEADING_LINES).skip_while(|line| line.is_empty());
    let heading: Vec<&str> = above.take_while(|line| line.starts_with(';')).collect();
    let (mut names, mut is_passed) = (Vec::new(), false);
    for word in heading.into_iter().rev().flat_map(|line| line[1..].split_whitespace()) {
        match word {
            "In:" | "Out:" => is_passed = true,
            "Clobbers:" => is_passed = false,
            _ if is_passed => {
                let name = word.bytes().take_while(|&code| is_name_char(code) && code != b'.');
                if name.clone().all(|code| !code.is_ascii_lowercase()) {
                    names.push(Key::new(name));
                }
            }
            _ => {}
        }
    }
    names
}
