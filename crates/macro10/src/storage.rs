//! Where words go: the location counters, the pools and the variables.

use std::ops::RangeInclusive;

use foldhash::HashSet;
use halfword_pdp10::{Addr, MEMORY_WORDS, Word};

use crate::directive::Storage;
use crate::limits;
use crate::listing::{Entry, LineId};
use crate::name::Name;
use crate::pass::{Abandoned, Parsed, Pass};
use crate::pool::PoolWord;
use crate::problem::{Problem, StatementId};
use crate::reader::{ends_statement, is_blank};
use crate::source::{Position, Span};
use crate::symbols::Role;
use crate::value::Value;

/// Where the loader puts relocatable code: just above the job data area.
const RELOCATABLE_ORIGIN: u32 = 0o140;
const ADDRESSES: RangeInclusive<i64> = 0..=0o777777;

pub struct Location {
    /// Where the next word is stored. It reaches 2^18 when memory is full.
    address: u32,
    relocatable: bool,
    /// The counter of the other kind, for LOC or RELOC to resume.
    parked: u32,
    /// What labels add to the address under PHASE, and whether they are then relocatable.
    phase: Option<(u32, bool)>,
}

impl Default for Location {
    fn default() -> Location {
        Location { address: RELOCATABLE_ORIGIN, relocatable: true, parked: 0, phase: None }
    }
}

impl Location {
    /// The value of `.`.
    pub fn value(&self) -> Value {
        let (offset, relocatable) = self.phase.unwrap_or((0, self.relocatable));
        Value::address(self.address.wrapping_add(offset), relocatable)
    }

    fn switch(&mut self, relocatable: bool, address: Option<u32>) {
        if std::mem::replace(&mut self.relocatable, relocatable) != relocatable {
            std::mem::swap(&mut self.address, &mut self.parked);
        }
        self.address = address.unwrap_or(self.address);
        self.phase = None;
    }
}

/// What pass 1 decided, and pass 2 must keep to.
#[derive(Clone, Default)]
pub struct Layout {
    pools: Vec<Area>,
    variable_areas: Vec<Area>,
    /// The operands that pass 1 needed and could not evaluate.
    late_operands: HashSet<StatementId>,
}

#[derive(Clone, Copy, Default)]
struct Area {
    start: Value,
    words: u32,
}

impl Pass<'_, '_> {
    pub fn emit(&mut self, value: Value) {
        self.counts.words += 1;
        if self.counts.words > limits::WORDS {
            let message = format!("the source makes more than {} words", limits::WORDS);
            let _: Parsed = self.abort(Problem::error(self.statement.start, message));
            return;
        }
        let word = PoolWord { value, root: self.statement.root };
        match self.captures.last_mut() {
            Some(capture) => capture.words.push(word),
            None => self.store(word, self.statement.listing_line),
        }
    }

    fn store(&mut self, PoolWord { value, root }: PoolWord, listing_line: LineId) {
        if !self.is_first() {
            self.explain_if_unknown(value);
            let address = Addr::new(self.location.address);
            self.program.words.insert(address, value.word);
            self.program.lines.insert(address, self.files.map.locate(root));
            let entry = Entry::Word(self.location.value().word.right(), value.word);
            self.reader.listing.add(listing_line, entry);
        }
        self.advance(1);
    }

    /// In pass 2 a value is unknown only after an error, or if pass 1 did not see all it rests on.
    fn explain_if_unknown(&mut self, value: Value) {
        if value.is_unknown() && !self.is_first() {
            self.report_disagreement(
                self.statement.start,
                "pass 1 did not see this literal".into(),
            );
        }
    }

    /// Sets words aside. The last gets a source line, which tells a loader where the program ends.
    fn reserve(&mut self, words: u32, root: Position) {
        if words > 0 && !self.is_first() {
            let last = Addr::new(self.location.address + words - 1);
            self.program.lines.entry(last).or_insert(self.files.map.locate(root));
        }
        self.advance(words);
    }

    fn advance(&mut self, words: u32) {
        self.location.address += words;
        if self.location.address as usize > MEMORY_WORDS {
            self.location.address = 0;
            let span = self.reader.since(self.statement.start);
            self.report(Problem::error(span, "the program runs past the end of memory, at 777777"));
        }
    }

    /// An expression on which later addresses depend, so that pass 1 must know it too.
    pub fn early_value(&mut self, what: &str, range: RangeInclusive<i64>) -> Parsed<Value> {
        let start = self.start_of_operand();
        let value = self.nested(|pass| pass.required(Self::expression))?;
        let (span, id) = (self.reader.since(start), self.id_of(start));
        if value.is_unknown() {
            self.explain_if_unknown(value);
            self.carried.layout.late_operands.insert(id);
            return Err(Abandoned);
        }
        if !self.is_first() && self.carried.layout.late_operands.contains(&id) {
            let problem = Problem::error(span, format!("{what} must be known in pass 1"));
            return self.fail(problem.help("define its symbols earlier in the source"));
        }
        if !range.contains(&value.word.signed()) {
            let [number, low, high] = [value.word.signed(), *range.start(), *range.end()]
                .map(|it| self.in_source_radix(it));
            let message = format!("{what} must be from {low} to {high}, not {number}");
            return self.fail(Problem::error(span, message));
        }
        Ok(value)
    }

    fn in_source_radix(&self, number: i64) -> String {
        let sign = if number < 0 { "-" } else { "" };
        if self.radix == 10 { number.to_string() } else { format!("{sign}{:o}", number.abs()) }
    }

    pub fn storage(&mut self, storage: Storage, name: &Name) -> Parsed {
        if self.in_literal() {
            // END in a literal most likely follows a missing `]`, which is reported instead.
            let next = self.reader.peek();
            if storage == Storage::End && (is_blank(next) || ends_statement(next)) {
                self.reader.stop();
                return Err(Abandoned);
            }
            let mut problem =
                Problem::error(name.span, format!("{name} cannot be inside a literal"));
            problem.help =
                self.is_symbol(name).then(|| format!("for the symbol, write `<{name}>`"));
            return self.fail(problem);
        }
        if self.counts.pools.max(self.counts.variable_areas) > limits::AREAS {
            let message = format!("there are more than {} LIT or VAR statements", limits::AREAS);
            return self.abort(Problem::error(name.span, message));
        }
        let mut shown = self.location.value();
        match storage {
            Storage::Loc | Storage::Reloc | Storage::Org => self.origin(storage)?,
            Storage::Phase => {
                let value = self.early_value("an address", ADDRESSES)?;
                let offset = value.word.right().wrapping_sub(self.location.address);
                self.location.phase = Some((offset, value.is_relocatable()));
            }
            Storage::Dephase => self.location.phase = None,
            Storage::Block => {
                let size = self.early_value("the size of a BLOCK", 0..=MEMORY_WORDS as i64)?;
                self.reserve(size.word.bits() as u32, self.statement.root);
            }
            Storage::Lit => self.place_literals(name.span, false),
            Storage::Var => self.place_variables(name.span),
            Storage::End => return self.end(name),
        }
        if !matches!(storage, Storage::Block | Storage::Lit | Storage::Var) {
            shown = self.location.value();
        }
        self.reader.listing.add(self.statement.listing_line, Entry::Location(shown.word.right()));
        Ok(())
    }

    fn origin(&mut self, storage: Storage) -> Parsed {
        let is_bare = ends_statement(self.reader.skip_blanks());
        let value = if is_bare { None } else { Some(self.early_value("an address", ADDRESSES)?) };
        let relocatable = match storage {
            Storage::Org => value.map_or(!self.location.relocatable, Value::is_relocatable),
            _ => storage == Storage::Reloc,
        };
        let relocate = |value: Value| {
            let is_offset = relocatable && !value.is_relocatable();
            value.word.right() + if is_offset { RELOCATABLE_ORIGIN } else { 0 }
        };
        self.location.switch(relocatable, value.map(relocate));
        Ok(())
    }

    /// `END start`. Nothing after it is read.
    fn end(&mut self, name: &Name) -> Parsed {
        self.end = Some(name.span);
        let start = self.word().and_then(|start| self.end_of_statement().map(|()| start));
        self.reader.stop();
        self.program.start = start?.map(|start| Addr::new(start.word.right()));
        Ok(())
    }

    /// Places the variables and then the literals that no VAR or LIT has.
    pub fn finish_storage(&mut self) {
        let span = self.end.unwrap_or(self.statement.start);
        self.place_variables(span);
        self.place_literals(span, true);
    }

    pub fn next_pool_address(&self) -> Value {
        self.carried.layout.pools.get(self.counts.pools).map_or(Value::unknown(), |pool| pool.start)
    }

    /// Pass 1 cannot share every literal that pass 2 can, so it may reserve more than is used.
    fn place_literals(&mut self, span: Span, is_last: bool) {
        let words = std::mem::take(&mut self.pool).words;
        let used = Area { start: self.location.value(), words: words.len() as u32 };
        if self.is_first() {
            self.carried.layout.pools.push(used);
        }
        let reserved = self.carried.layout.pools.get(self.counts.pools).copied();
        self.counts.pools += 1;
        match reserved {
            _ if words.is_empty() => {}
            Some(reserved) if is_last || used.words <= reserved.words => {
                self.check_area(span, "the literal pool", reserved);
            }
            _ => self.report_disagreement(span, "the literal pool is larger in pass 2".into()),
        }
        for word in words {
            let line = self.reader.listing.literal_line(word.root);
            self.store(word, line);
        }
        if !is_last {
            self.advance(reserved.unwrap_or_default().words.saturating_sub(used.words));
        }
    }

    /// Variables take their places in the order of DEC's symbol table.
    fn place_variables(&mut self, span: Span) {
        let start = self.location.value();
        if self.is_first() {
            let waiting = std::mem::take(&mut self.carried.symbols.variables);
            let mut waiting: Vec<_> = waiting.into_values().collect();
            waiting.sort_by_key(|(name, _)| (name.key.table_order(), name.span.start));
            let mut words = 0_u32;
            for (name, size) in waiting {
                self.define(&name, self.location.value(), Role::Label, false);
                self.advance(size);
                words = (words + size).min(2 * MEMORY_WORDS as u32);
            }
            return self.carried.layout.variable_areas.push(Area { start, words });
        }
        let reserved = self.carried.layout.variable_areas.get(self.counts.variable_areas).copied();
        self.counts.variable_areas += 1;
        if let Some(reserved) = reserved.filter(|area| area.words > 0) {
            self.check_area(span, "the first variable", reserved);
            self.reserve(reserved.words, self.reader.root(span));
        }
    }

    fn check_area(&mut self, span: Span, what: &str, reserved: Area) {
        let here = self.location.value().word;
        if here != reserved.start.word {
            self.report_phase_error(span, what, reserved.start.word, here);
        }
    }

    pub fn report_phase_error(&mut self, span: Span, what: &str, first: Word, second: Word) {
        let message = format!("{what} is at {first:o} in pass 1 but at {second:o} in pass 2");
        self.report_disagreement(span, message);
    }

    /// Any earlier error may have caused this one, which would cause many more, so it stands alone.
    fn report_disagreement(&mut self, span: Span, message: String) {
        if self.carried.problems.errors() == 0 {
            let help = "look before it for a conditional that tests a symbol defined later, \
                        or that makes words in one pass only";
            self.report(Problem::error(span, format!("phase error: {message}")).help(help));
        }
    }
}
