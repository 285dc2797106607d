//! Which symbol a file means, where a library file and the program each have one of a name.
//!
//! The symbol table has the program's first and the library's second, but does not say who sees
//! which. The sources' `.LIBRARY` and `.PRIVATE` lines do.

use foldhash::{HashMap, HashSet};
use halfword_pdp10::{Program, SourceFile};

use super::{significant, tokens};

pub struct Scopes {
    /// For each library file, the names that it lists as private.
    private: Vec<Option<HashSet<String>>>,
    /// The index of the second symbol, for each name that has two.
    seconds: HashMap<String, usize>,
}

impl Scopes {
    pub fn new(program: &Program) -> Scopes {
        let private: Vec<_> = program.sources.iter().map(private_names).collect();
        let mut seconds = HashMap::default();
        if private.iter().any(Option::is_some) {
            let mut seen = HashSet::default();
            let names = program.symbols.iter().map(|symbol| significant(&symbol.name));
            seconds.extend(names.zip(0..).filter(|(name, _)| !seen.insert(name.clone())));
        }
        Scopes { private, seconds }
    }

    /// Whether the symbol at `index`, which is called `name`, is the second of that name.
    pub fn is_second(&self, name: &str, index: usize) -> bool {
        self.seconds.get(&significant(name)) == Some(&index)
    }

    /// The index of the second symbol called `name`, if that is the one that `file` sees.
    pub fn second_seen_from(&self, file: usize, name: &str) -> Option<usize> {
        let name = significant(name);
        self.seconds.get(&name).copied().filter(|_| self.has_library_meaning(file, &name))
    }

    /// Every file, in the order in which to look for the definition that `here` sees of `name`.
    pub fn search_order(&self, here: Option<usize>, name: &str) -> Vec<usize> {
        let name = significant(name);
        let wanted = here.is_some_and(|file| self.has_library_meaning(file, &name));
        let mut files: Vec<usize> = (0..self.private.len()).collect();
        files.sort_by_key(|&it| (Some(it) != here, self.has_library_meaning(it, &name) != wanted));
        files
    }

    /// A name that no file lists can be two only by a clash, and then all the library has its own.
    fn has_library_meaning(&self, file: usize, name: &str) -> bool {
        let Some(Some(listed)) = self.private.get(file) else { return false };
        listed.contains(name) || !self.private.iter().flatten().any(|other| other.contains(name))
    }
}

fn private_names(file: &SourceFile) -> Option<HashSet<String>> {
    let mut names: Option<HashSet<String>> = None;
    for line in file.lines.iter().filter(|line| line.trim_start().starts_with('.')) {
        let mut words = tokens(line.split(';').next().unwrap_or_default()).map(significant);
        if matches!(words.next().as_deref(), Some(".LIBRA" | ".PRIVA")) {
            names.get_or_insert_default().extend(words);
        }
    }
    names
}
