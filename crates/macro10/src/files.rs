//! The files of one assembly, and `.INSERT`, which adds to them.

use foldhash::HashMap;

use crate::diagnostic::Diagnostics;
use crate::limits;
use crate::name::Name;
use crate::pass::{Parsed, Pass};
use crate::problem::Problem;
use crate::reader::{ends_statement, is_blank};
use crate::source::{Char, Source, SourceMap};

type Resolver<'a> = &'a mut dyn FnMut(&str, &str) -> Result<Source, String>;

/// The sources, with the means to find more.
pub struct Files<'a> {
    pub map: SourceMap,
    /// The files that the caller gave, in order.
    pub roots: Vec<usize>,
    resolve: Resolver<'a>,
    /// What each path led to from each file, so that both passes read the same text.
    inserts: HashMap<(usize, String), Result<usize, String>>,
    by_name: HashMap<String, usize>,
}

impl<'a> Files<'a> {
    pub fn new(
        sources: impl IntoIterator<Item = Source>,
        resolve: Resolver<'a>,
    ) -> Result<Files<'a>, Diagnostics> {
        let (map, inserts, by_name) = Default::default();
        let mut files = Files { map, roots: Vec::new(), resolve, inserts, by_name };
        for source in sources {
            let file = files.add(source).map_err(Diagnostics::of_error)?;
            files.roots.push(file);
        }
        Ok(files)
    }

    /// A file that is read twice is kept once.
    fn add(&mut self, source: Source) -> Result<usize, String> {
        let known = self.by_name.get(&source.name);
        if let Some(&file) = known.filter(|&&file| self.map.holds(file, &source.text)) {
            return Ok(file);
        }
        let name = source.name.clone();
        let file = self.map.add(source)?;
        self.by_name.insert(name, file);
        Ok(file)
    }

    fn find(&mut self, inserter: usize, path: &str) -> Result<usize, String> {
        let key = (inserter, path.to_owned());
        if let Some(found) = self.inserts.get(&key) {
            return found.clone();
        }
        let source = (self.resolve)(self.map.name(inserter), path);
        let found = source.and_then(|source| self.add(source));
        self.inserts.insert(key, found.clone());
        found
    }
}

impl Pass<'_, '_> {
    /// `.INSERT path` reads a file in place of its own line.
    ///
    /// Failure is fatal, since all that the file defines would be reported as undefined.
    pub fn insert(&mut self, directive: &Name) -> Parsed {
        self.reader.skip_blanks();
        let start = self.reader.here();
        let path = self.insert_path()?;
        let span = self.reader.since(start);
        if path.is_empty() {
            return self.fail(Problem::error(directive.span, ".INSERT needs the path of a file"));
        }
        self.end_of_statement()?;
        self.reader.next();
        let path = self.files.map.spelling(&path);
        let inserter = self.files.map.locate(directive.span.start).file;
        let file = self.files.find(inserter, &path).and_then(|file| {
            if self.reader.open_files().contains(&file) {
                Err(format!("{} is already being read", self.files.map.name(file)))
            } else if self.reader.open_files().len() > limits::INSERT_DEPTH {
                Err(format!("files are inserted more than {} deep", limits::INSERT_DEPTH))
            } else {
                Ok(file)
            }
        });
        match file {
            Ok(file) => self.reader.push_file(file, self.files.map.chars(file), span),
            Err(why) => {
                return self.abort(Problem::error(span, format!("cannot insert `{path}`: {why}")));
            }
        }
        Ok(())
    }

    fn insert_path(&mut self) -> Parsed<Vec<Char>> {
        if !self.reader.eat(b'"') {
            return Ok(self.reader.take_while(|code| !is_blank(code) && !ends_statement(code)));
        }
        let path = self.reader.take_while(|code| code != b'"' && code != b'\n');
        self.expect(b'"')?;
        Ok(path)
    }
}
