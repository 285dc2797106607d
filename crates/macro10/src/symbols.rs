//! The tables of what the source defines, and the statements that change them.

use std::rc::Rc;

use foldhash::HashMap;
use halfword_pdp10::{Symbol, SymbolKind};

use crate::directive::Directive;
use crate::limits;
use crate::macros::Macro;
use crate::name::{Key, Name};
use crate::pass::{Parsed, Pass};
use crate::problem::Problem;
use crate::source::Span;
use crate::value::{Certainty, Value};

/// How a symbol got its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Assigned,
    Label,
    /// A label inside a literal, whose address waits for pass 2.
    LiteralLabel,
}

#[derive(Clone)]
pub struct Entry {
    /// The name where it was first defined.
    pub name: Name,
    pub value: Value,
    /// Where it was given that value.
    pub assigned_at: Span,
    pub role: Role,
    pub hidden: bool,
    /// The last pass that defined it.
    pub pass: u8,
    order: usize,
}

/// What a name means at the start of a statement.
#[derive(Clone)]
pub enum Operator {
    Macro(Rc<Macro>),
    Directive(Directive),
    Instruction(Instruction),
}

/// A word to which operands are added.
#[derive(Clone, Copy)]
pub struct Instruction {
    pub value: Value,
    pub class: Class,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Plain,
    /// It takes a device code in place of an accumulator.
    Io,
    /// A KA10 lacks it.
    LaterModel,
    MonitorCall,
}

impl Instruction {
    pub fn plain(value: Value) -> Instruction {
        Instruction { value, class: Class::Plain }
    }
}

/// Symbols and operators are apart, so one name may be both.
#[derive(Clone, Default)]
pub struct Symbols {
    pub values: HashMap<Key, Entry>,
    /// Macros, OPDEFs and synonyms, each with the name where it was defined.
    pub operators: HashMap<Key, (Name, Operator)>,
    /// Variables that wait for VAR, with their sizes.
    pub variables: HashMap<Key, (Name, u32)>,
    defined: usize,
}

impl Symbols {
    fn literal_labels(&mut self) -> impl Iterator<Item = &mut Entry> {
        self.values.values_mut().filter(|entry| entry.role == Role::LiteralLabel)
    }

    /// Lets pass 2 use the labels inside literals. False if there are none.
    pub fn release_literal_labels(&mut self) -> bool {
        self.literal_labels().map(|entry| entry.value.certainty = Certainty::Pooled).count() > 0
    }

    pub fn copy_literal_labels(&mut self, placed: &Symbols) {
        for entry in self.literal_labels() {
            entry.value = placed.values.get(&entry.name.key).map_or(entry.value, |it| it.value);
        }
    }

    /// In order of definition, but a library's name comes last if the program has one like it.
    pub fn into_program_symbols(self) -> Vec<Symbol> {
        let is_second = |key: Key| key != key.public() && self.values.contains_key(&key.public());
        let mut entries: Vec<_> = self.values.values().collect();
        entries.retain(|entry| !entry.value.is_unknown());
        entries.sort_by_key(|entry| (is_second(entry.name.key), entry.order));
        let convert = |entry: &Entry| {
            let kind = match entry.role {
                _ if entry.hidden => SymbolKind::Hidden,
                Role::Assigned => SymbolKind::Value,
                Role::Label | Role::LiteralLabel => SymbolKind::Label,
            };
            Symbol { name: entry.name.to_string(), value: entry.value.word, kind }
        };
        entries.into_iter().map(convert).collect()
    }
}

impl Pass<'_, '_> {
    /// Gives a symbol a value. Only an assigned symbol may be given another.
    pub fn define(&mut self, name: &Name, value: Value, role: Role, hidden: bool) {
        if name.is_location() {
            let problem = Problem::error(name.span, "`.` is the location, and cannot be defined");
            return self.report(problem.help("LOC sets the location"));
        }
        let pass = self.number;
        let symbols = &mut self.carried.symbols;
        let Some(entry) = symbols.values.get_mut(&name.key) else {
            symbols.defined += 1;
            symbols.variables.remove(&name.key);
            let (assigned_at, order) = (name.span, symbols.defined);
            let entry = Entry { name: name.clone(), value, assigned_at, role, hidden, pass, order };
            symbols.values.insert(name.key, entry);
            return self.check_name_count(name);
        };
        let is_repeated = std::mem::replace(&mut entry.pass, pass) == pass;
        let (first, old) = (entry.name.clone(), entry.value);
        match (entry.role, role) {
            (Role::Assigned, Role::Assigned) => {
                (entry.value, entry.assigned_at) = (value, name.span);
                entry.hidden |= hidden;
            }
            (Role::LiteralLabel, Role::LiteralLabel) if !is_repeated => {}
            (Role::Label | Role::Assigned, Role::Label) if old.word == value.word => {}
            (Role::Label, Role::Label) if !is_repeated => {
                entry.value = value;
                self.report_phase_error(name.span, &format!("`{name}`"), old.word, value.word);
            }
            _ => {
                if self.reader.library.holds(name.span) != self.reader.library.holds(first.span) {
                    self.carried.clashes.insert(name.key);
                }
                return self.report(defined_twice(name, &first));
            }
        }
        self.compare_spellings(name, &first);
    }

    pub fn define_operator(&mut self, name: &Name, operator: Operator) {
        let replaced = self.carried.symbols.operators.insert(name.key, (name.clone(), operator));
        match replaced {
            Some((first, _)) => self.compare_spellings(name, &first),
            None => self.check_name_count(name),
        }
    }

    /// Asks VAR for `size` words, unless `name` is defined.
    pub fn request_variable(&mut self, name: &Name, size: u32) {
        let symbols = &mut self.carried.symbols;
        if self.number == 1 && !symbols.values.contains_key(&name.key) {
            let (_, words) = symbols.variables.entry(name.key).or_insert((name.clone(), size));
            *words = size.max(*words);
            self.check_name_count(name);
        }
    }

    fn check_name_count(&mut self, name: &Name) {
        let Symbols { values, operators, variables, .. } = &self.carried.symbols;
        if values.len() + operators.len() + variables.len() > limits::NAMES {
            let message = format!("more than {} names are defined", limits::NAMES);
            let _: Parsed = self.abort(Problem::error(name.span, message));
        }
    }

    /// Warns, once, if `name` is spelt otherwise than where it was `defined`.
    pub fn compare_spellings(&mut self, name: &Name, defined: &Name) {
        if name.tail != defined.tail
            && self.clashing_spellings.len() < limits::DIAGNOSTICS
            && self.clashing_spellings.insert(name.to_string())
        {
            let message = format!("`{name}` and `{defined}` are one name");
            let problem = Problem::warning(name.span, message).also(defined.span, "defined here");
            self.report(problem.help("only the first six characters count"));
        }
    }

    /// `SYN old,new` gives a second name to an operator or a symbol.
    pub fn synonym(&mut self) -> Parsed {
        let old = self.expect_name()?;
        self.expect(b',')?;
        let new = self.expect_name()?;
        match self.operator(&old) {
            Some(operator) => self.define_operator(&new, operator),
            None => {
                let value = self.symbol(&old).unwrap_or_else(|| self.undefined(&old));
                self.define(&new, value, Role::Assigned, false);
            }
        }
        Ok(())
    }

    /// Applies `action` to each name of a list.
    pub fn each_name(&mut self, action: impl Fn(&mut Self, Name)) -> Parsed {
        loop {
            let name = self.expect_name()?;
            action(self, name);
            if !self.accept(b',') {
                return Ok(());
            }
        }
    }

    /// PURGE forgets an operator, or failing that a symbol.
    pub fn purge(&mut self, name: Name) {
        if self.carried.symbols.operators.remove(&name.key).is_none() {
            self.carried.symbols.values.remove(&name.key);
        }
    }

    pub fn suppress(&mut self, name: Name) {
        if let Some(entry) = self.carried.symbols.values.get_mut(&name.key) {
            entry.hidden = true;
        }
    }
}

fn defined_twice(name: &Name, first: &Name) -> Problem {
    let problem = Problem::error(name.span, format!("`{name}` is defined twice"));
    let problem = problem.also(first.span, "first defined here");
    if name.tail == first.tail {
        return problem;
    }
    problem.help(format!("only the first six characters count, so `{name}` is `{first}`"))
}
