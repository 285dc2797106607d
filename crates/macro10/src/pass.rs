//! One pass over the source: its state, and how it reports problems.
//!
//! The other modules each add the methods for one part of the language.

use foldhash::HashSet;
use halfword_pdp10::Program;

use crate::files::Files;
use crate::library::Library;
use crate::limits;
use crate::listing::{LineId, Listing};
use crate::literal::Capture;
use crate::name::{Key, Name};
use crate::pool::Pool;
use crate::problem::{Problem, Problems, StatementId};
use crate::reader::{END, Reader, ends_line};
use crate::source::{FOREIGN, Position, Span};
use crate::storage::{Layout, Location};
use crate::symbols::Symbols;

/// Macro calls shown at the inner end of a long trace, beside the outermost.
const INNER_CALLS_SHOWN: usize = 3;

const BRACKETS_COUNT: &str =
    "in a macro, REPEAT or conditional, `<` and `>` count even in comments and text";

/// The statement cannot be read any further, and the reason has been reported.
pub struct Abandoned;

pub type Parsed<T = ()> = Result<T, Abandoned>;

/// What one pass leaves for the next.
#[derive(Clone, Default)]
pub struct Carried {
    pub symbols: Symbols,
    /// The names that SEARCH has given, and the tables that they came from.
    pub searched: Symbols,
    pub open_tables: Vec<&'static str>,
    pub layout: Layout,
    pub problems: Problems,
    /// Where pass 1 met a name that it could not place.
    pub forward_references: HashSet<(Key, StatementId)>,
    /// The reader has it while a pass runs.
    pub library: Library,
    /// The names that a library file and the program have both defined.
    pub clashes: HashSet<Key>,
}

/// What a pass makes.
pub struct Outcome {
    pub carried: Carried,
    pub program: Program,
    pub listing: Listing,
}

/// The statement that is being read.
#[derive(Clone, Copy, Default)]
pub struct Statement {
    pub start: Span,
    /// Where the source line that led to it was written.
    pub root: Position,
    pub listing_line: LineId,
}

pub struct Pass<'a, 'r> {
    pub files: &'a mut Files<'r>,
    /// 1 or 2.
    pub number: u8,
    pub carried: Carried,
    pub reader: Reader,
    pub program: Program,
    pub statement: Statement,
    pub radix: u32,
    pub location: Location,
    pub pool: Pool,
    /// The literals and other brackets that are gathering words, innermost last.
    pub captures: Vec<Capture>,
    /// A name that was read to see what kind of statement it begins, and is an operand after all.
    pub held: Option<Name>,
    pub counts: Counts,
    /// The END statement, once it has been read.
    pub end: Option<Span>,
    /// Long spellings that have been warned of.
    pub clashing_spellings: HashSet<String>,
}

/// What a pass has used so far.
#[derive(Default)]
pub struct Counts {
    pub nesting: usize,
    pub words: usize,
    pub created_symbols: u32,
    /// Fields that lost their left half.
    pub truncations: usize,
    pub pools: usize,
    pub variable_areas: usize,
    pub suggestion_comparisons: usize,
}

impl<'a, 'r> Pass<'a, 'r> {
    pub fn first(files: &'a mut Files<'r>) -> Self {
        Pass::new(files, 1, Carried::default())
    }

    pub fn second(files: &'a mut Files<'r>, mut carried: Carried) -> Self {
        carried.problems.begin_pass();
        let library = std::mem::take(&mut carried.library);
        let mut pass = Pass::new(files, 2, carried);
        pass.reader.library = library;
        pass.reader.listing = Listing::recording();
        pass
    }

    fn new(files: &'a mut Files<'r>, number: u8, carried: Carried) -> Self {
        Pass {
            files,
            number,
            carried,
            reader: Reader::default(),
            program: Program::default(),
            statement: Statement::default(),
            radix: 8,
            location: Location::default(),
            pool: Pool::default(),
            captures: Vec::new(),
            held: None,
            counts: Counts::default(),
            end: None,
            clashing_spellings: HashSet::default(),
        }
    }

    pub fn is_first(&self) -> bool {
        self.number == 1
    }

    pub fn run(mut self) -> Outcome {
        for file in self.files.roots.clone() {
            if let Some(end) = self.end {
                let message =
                    format!("{} comes after END, and is not read", self.files.map.name(file));
                self.report(Problem::warning(end, message));
            } else if !self.carried.problems.is_fatal() {
                self.read_file(file);
            }
        }
        if let Some(opening) = self.reader.unclosed_conditional().filter(|_| self.end.is_none()) {
            let _: Parsed = self.never_closed(opening, "`<`");
        }
        self.finish_storage();
        self.carried.library = self.reader.library;
        Outcome { carried: self.carried, program: self.program, listing: self.reader.listing }
    }

    pub fn read_file(&mut self, file: usize) {
        let text = self.files.map.chars(file);
        let start = text.first().map_or(0, |char| char.position());
        self.reader.push_file(file, text, Span { start, end: start, call: None });
        while self.reader.peek() != END {
            // The problem is reported, and the next line is a fresh start.
            let _ = self.read_statement().and_then(|()| self.end_of_statement());
            self.held = None;
            self.reader.skip_line();
            self.reader.next();
        }
        self.report_overrun();
    }

    /// Notes that a statement starts at the next character.
    pub fn begin_statement(&mut self) {
        let start = self.reader.here();
        self.reader.charge(limits::STATEMENT_COST, start);
        let origin = self.reader.origin();
        let listing_line = self.reader.listing.line_for(origin);
        self.statement = Statement { start, root: self.reader.root(start), listing_line };
        if !self.is_first() {
            self.carried.problems.withdraw((start.start, self.statement.root));
        }
    }

    /// Names a place by its own position and its outermost call's, which both passes agree on.
    pub fn id_of(&self, span: Span) -> StatementId {
        (span.start, self.reader.root(span))
    }

    pub fn report(&mut self, mut problem: Problem) {
        self.reader.charge(limits::PROBLEM_COST, problem.span);
        self.report_overrun();
        problem.root = self.reader.root(problem.span);
        if !self.carried.problems.admit(&problem) {
            return;
        }
        let problem = self.traced(problem);
        if self.is_first() {
            let statement = self.id_of(self.statement.start);
            return self.carried.problems.add_provisional(statement, problem);
        }
        let span = problem.span;
        self.carried.problems.add(problem);
        if self.carried.problems.errors() == limits::DIAGNOSTICS {
            let message = format!("giving up after {} errors", limits::DIAGNOSTICS);
            let _: Parsed = self.abort(Problem::error(span, message));
        }
    }

    /// Reports a problem and abandons the statement.
    pub fn fail<T>(&mut self, problem: Problem) -> Parsed<T> {
        self.report(problem);
        Err(Abandoned)
    }

    /// Reports a problem after which no other could be trusted, and ends the assembly.
    pub fn abort<T>(&mut self, problem: Problem) -> Parsed<T> {
        if self.carried.problems.is_fatal() {
            return Err(Abandoned);
        }
        // Passing a limit ends the stream, which then looks like an unclosed bracket.
        let problem = self.reader.take_overrun().unwrap_or(problem);
        let problem = self.traced(problem);
        self.carried.problems.add_fatal(problem);
        self.reader.stop();
        Err(Abandoned)
    }

    fn report_overrun(&mut self) {
        if let Some(overrun) = self.reader.take_overrun() {
            let _: Parsed = self.abort(overrun);
        }
    }

    fn traced(&self, mut problem: Problem) -> Problem {
        let mut calls: Vec<Span> = self.reader.trace(problem.span).collect();
        let outermost = calls.pop();
        let inner = calls.len();
        // A macro that calls itself is shown once.
        calls.dedup_by_key(|site| site.start);
        calls.retain(|site| site.start != problem.span.start);
        calls.truncate(INNER_CALLS_SHOWN);
        let hidden = inner - calls.len();
        for site in calls {
            problem = problem.also(site, "in this macro call");
        }
        match outermost {
            Some(site) if hidden == 0 => problem.also(site, "in this macro call"),
            Some(site) => problem.also(site, format!("in this macro call, through {hidden} more")),
            None => problem,
        }
    }

    pub fn never_closed<T>(&mut self, opening: Span, what: &str) -> Parsed<T> {
        let mut problem = Problem::error(opening, format!("this {what} is never closed"));
        problem.help = (what == "`<`").then(|| BRACKETS_COUNT.to_owned());
        self.abort(problem)
    }

    /// Abandons the statement because the next character is not what is `wanted`.
    pub fn unexpected<T>(&mut self, wanted: &str) -> Parsed<T> {
        let found = match self.reader.peek() {
            code if ends_line(code) => "the end of the line".to_owned(),
            b';' => "a comment".to_owned(),
            FOREIGN => "a character outside ASCII".to_owned(),
            code if code.is_ascii_control() => format!("the control character {code:03o}"),
            code => format!("`{}`", char::from(code)),
        };
        let mut problem =
            Problem::error(self.reader.here(), format!("expected {wanted}, found {found}"));
        problem.help = (self.reader.peek() == b'>').then(|| BRACKETS_COUNT.to_owned());
        self.fail(problem)
    }

    /// Takes `code`, after any blanks.
    pub fn expect(&mut self, code: u8) -> Parsed {
        if self.accept(code) { Ok(()) } else { self.unexpected(&format!("`{}`", char::from(code))) }
    }

    /// Takes `code` if it is next after any blanks.
    pub fn accept(&mut self, code: u8) -> bool {
        self.reader.skip_blanks();
        self.reader.eat(code)
    }

    /// Takes a name, after any blanks.
    pub fn expect_name(&mut self) -> Parsed<Name> {
        self.reader.skip_blanks();
        match self.reader.name() {
            Some(name) => Ok(name),
            None => self.unexpected("a name"),
        }
    }

    /// Parses something that may hold more of its kind, within the limit on depth.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.counts.nesting == limits::NESTING {
            let message = format!("this statement nests more than {} deep", limits::NESTING);
            let span = self.reader.here();
            return self.abort(Problem::error(span, message));
        }
        self.counts.nesting += 1;
        let parsed = parse(self);
        self.counts.nesting -= 1;
        parsed
    }

    /// Parses with numbers in another radix.
    pub fn in_radix<T>(&mut self, radix: u32, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.radix, radix);
        let parsed = parse(self);
        self.radix = outer;
        parsed
    }
}
