//! What a name means, and what to say when it means nothing.

use std::sync::LazyLock;

use foldhash::HashMap;
use halfword_pdp10::field;
use halfword_pdp10::opcodes::{self, Kind, Mnemonic, TTCALL};

use crate::directive::{DIRECTIVES, Directive};
use crate::limits;
use crate::name::{Key, Name};
use crate::pass::Pass;
use crate::problem::Problem;
use crate::symbols::{Class, Entry, Instruction, Operator, Role};
use crate::value::Value;

/// The device codes that the assembler supplies for names that the source leaves undefined.
#[rustfmt::skip]
const DEVICES: &[(&str, i64)] = &[
    ("APR", 0o0), ("CPA", 0o0), ("PI", 0o4), ("PAG", 0o10), ("CCI", 0o14), ("ADC", 0o24),
    ("ADC2", 0o30), ("DLB", 0o60), ("DLC", 0o64), ("CLK", 0o70), ("CLK2", 0o74), ("PTP", 0o100),
    ("PTR", 0o104), ("CDP", 0o110), ("CDR", 0o114), ("TTY", 0o120), ("LPT", 0o124), ("DIS", 0o130),
    ("DIS2", 0o134), ("PLT", 0o140), ("PLT2", 0o144), ("CR", 0o150), ("CR2", 0o154),
    ("DLB2", 0o160), ("DLC2", 0o164), ("DSK", 0o170), ("DSK2", 0o174), ("DC", 0o200),
    ("DC2", 0o204), ("UTC", 0o210), ("UTS", 0o214), ("MTC", 0o220), ("MTS", 0o224), ("MTM", 0o230),
    ("LPT2", 0o234), ("DLS", 0o240), ("DLS2", 0o244), ("DPC", 0o250), ("DPC2", 0o254),
    ("DPC3", 0o260), ("MDF", 0o260), ("DPC4", 0o264), ("MDF2", 0o264), ("DDC", 0o270),
    ("DF", 0o270), ("DDC2", 0o274), ("DCSA", 0o300), ("DCSB", 0o304), ("DTC", 0o320),
    ("DTS", 0o324), ("DTC2", 0o330), ("DTS2", 0o334), ("TMC", 0o340), ("TMS", 0o344),
    ("TMC2", 0o350), ("TMS2", 0o354), ("DSS", 0o460), ("DSI", 0o464), ("DSS2", 0o470),
    ("DSI2", 0o474),
];

#[derive(Clone, Copy)]
enum BuiltIn {
    Directive(Directive),
    Instruction(Instruction),
    /// A symbol of the same name comes before it, even at the start of a statement.
    MonitorCall(Value),
    Device(Value),
}

impl From<Mnemonic> for BuiltIn {
    fn from(Mnemonic { word, kind, .. }: Mnemonic) -> BuiltIn {
        let value = Value::of(word);
        if kind == Kind::MonitorCall || kind == Kind::Alias && field::opcode(word) == TTCALL {
            return BuiltIn::MonitorCall(value);
        }
        let class = match kind {
            Kind::Io => Class::Io,
            Kind::LaterModel => Class::LaterModel,
            _ => Class::Plain,
        };
        BuiltIn::Instruction(Instruction { value, class })
    }
}

static BUILT_IN: LazyLock<HashMap<Key, (&str, BuiltIn)>> = LazyLock::new(|| {
    let instructions = opcodes::all().map(|mnemonic| (mnemonic.name, mnemonic.into()));
    let directives = DIRECTIVES.iter().map(|&(name, it)| (name, BuiltIn::Directive(it)));
    let devices = DEVICES.iter().map(|&(name, code)| (name, BuiltIn::Device(Value::number(code))));
    let zero = ("Z", BuiltIn::Instruction(Instruction::plain(Value::default())));
    let all = instructions.chain(directives).chain(devices).chain([zero]);
    all.map(|(name, meaning)| (Key::new(name.bytes()), (name, meaning))).collect()
});

fn built_in(name: &Name) -> Option<BuiltIn> {
    BUILT_IN.get(&name.key.public()).map(|&(_, meaning)| meaning)
}

impl Pass<'_, '_> {
    /// The macro, OPDEF, instruction or pseudo-op called `name`.
    pub fn operator(&self, name: &Name) -> Option<Operator> {
        if let Some((_, operator)) = self.carried.symbols.operators.get(&name.key) {
            return Some(operator.clone());
        }
        let searched = || Some(self.carried.searched.operators.get(&name.key)?.1.clone());
        let Some(built_in) = built_in(name) else { return searched() };
        match built_in {
            BuiltIn::Directive(directive) => Some(Operator::Directive(directive)),
            BuiltIn::Instruction(instruction) => Some(Operator::Instruction(instruction)),
            BuiltIn::MonitorCall(_) | BuiltIn::Device(_) => None,
        }
    }

    /// The monitor call that begins a statement, if no symbol has its name.
    ///
    /// As in DEC's assembler it becomes an OPDEF, so that a later label does not change it.
    pub fn adopt_monitor_call(&mut self, name: &Name) -> Option<Operator> {
        let Some(BuiltIn::MonitorCall(value)) = built_in(name) else { return None };
        if self.is_symbol(name) || self.reader.peek() == b',' {
            return None;
        }
        let operator = Operator::Instruction(Instruction { value, class: Class::MonitorCall });
        self.define_operator(name, operator.clone());
        Some(operator)
    }

    /// Checks the use of an operator.
    pub fn note_use(&mut self, name: &Name, operator: &Operator) {
        if let Some((defined, _)) = self.carried.symbols.operators.get(&name.key)
            && defined.tail != name.tail
        {
            self.compare_spellings(name, &defined.clone());
        }
        let problem = match operator {
            Operator::Instruction(Instruction { class: Class::MonitorCall, .. })
                if self.is_symbol(name) =>
            {
                let message = format!("`{name}` is the monitor call here, not the symbol");
                Problem::warning(name.span, message)
                    .help(format!("for the symbol, write `Z {name}`"))
            }
            Operator::Instruction(Instruction { class: Class::LaterModel, .. }) => {
                Problem::warning(name.span, format!("a KA10 has no {name} instruction"))
            }
            Operator::Instruction(instruction) if instruction.value.is_unknown() => {
                return self.not_yet_known(name);
            }
            Operator::Macro(_) if self.was_forward_reference(name) => {
                Problem::error(name.span, format!("the macro `{name}` is used before its DEFINE"))
            }
            _ => return,
        };
        self.report(problem);
    }

    fn was_forward_reference(&self, name: &Name) -> bool {
        !self.is_first()
            && self.carried.forward_references.contains(&(name.key, self.id_of(name.span)))
    }

    pub fn is_symbol(&self, name: &Name) -> bool {
        let symbols = &self.carried.symbols;
        symbols.values.contains_key(&name.key) || symbols.variables.contains_key(&name.key)
    }

    /// What IFDEF asks. A symbol whose value pass 1 cannot tell is not yet defined.
    ///
    /// A library asks so as to give an option its default, and the program's label is no option.
    pub fn is_defined(&self, name: &Name) -> bool {
        let library = &self.reader.library;
        let is_foreign_label = |entry: &Entry| {
            entry.role != Role::Assigned
                && library.holds(name.span)
                && !library.holds(entry.name.span)
        };
        let entry = self.carried.symbols.values.get(&name.key).filter(|it| !is_foreign_label(it));
        let entry = entry.or(self.carried.searched.values.get(&name.key));
        entry.is_some_and(|entry| !entry.value.is_unknown()) || self.operator(name).is_some()
    }

    /// The value of the symbol called `name`.
    pub fn symbol(&mut self, name: &Name) -> Option<Value> {
        if name.is_location() {
            return Some(self.location.value());
        }
        let Some(entry) = self.carried.symbols.values.get(&name.key) else {
            let searched = self.carried.searched.values.get(&name.key).map(|entry| entry.value);
            return self.is_symbol(name).then(Value::unknown).or(searched);
        };
        let (value, is_stale) = (entry.value, entry.pass != self.number);
        if entry.name.tail != name.tail {
            self.compare_spellings(name, &entry.name.clone());
        }
        if value.is_unknown() && is_stale {
            self.not_yet_known(name);
        }
        self.check_accumulators(name);
        Some(value)
    }

    /// Reports a name whose definition is still ahead, and refers further ahead itself.
    fn not_yet_known(&mut self, name: &Name) {
        if !self.is_first() {
            let problem = Problem::error(name.span, format!("`{name}` has no value yet"));
            let help = "its definition refers to a later symbol, so it must come before this use";
            self.report(problem.help(help));
        }
    }

    /// The value of a name that is not a symbol. In pass 1 it may yet become one.
    pub fn undefined(&mut self, name: &Name) -> Value {
        if self.is_first() {
            let id = self.id_of(name.span);
            // They are kept only to word an error, so there is a limit on how many.
            if self.carried.forward_references.len() < limits::NAMES {
                self.carried.forward_references.insert((name.key, id));
            }
            return Value::unknown();
        }
        if let Some(BuiltIn::Device(value) | BuiltIn::MonitorCall(value)) = built_in(name) {
            return value;
        }
        let mut problem = Problem::error(name.span, format!("`{name}` is not defined"));
        problem.help = self
            .missing_search(name)
            .or_else(|| self.private_elsewhere(name))
            .or_else(|| self.nearest(name).map(|nearest| format!("did you mean `{nearest}`?")));
        self.report(problem);
        Value::unknown()
    }

    /// Advice for an undefined name that a library file keeps to itself.
    fn private_elsewhere(&self, name: &Name) -> Option<String> {
        let (symbols, key) = (&self.carried.symbols, name.key.private());
        let symbol = symbols.values.get(&key).map(|entry| &entry.name);
        let defined = symbol.or(symbols.operators.get(&key).map(|(name, _)| name))?;
        Some(format!("{} has one, but it is private", self.files.map.line(defined.span.start).file))
    }

    /// The defined name that is the fewest edits from `name`.
    fn nearest(&mut self, name: &Name) -> Option<String> {
        let symbols = &self.carried.symbols;
        self.counts.suggestion_comparisons +=
            symbols.values.len() + symbols.operators.len() + BUILT_IN.len();
        if self.counts.suggestion_comparisons > limits::SUGGESTION_COMPARISONS {
            return None;
        }
        let is_operator = name.span.start == self.statement.start.start;
        let is_visible =
            |it: &&Name| self.reader.library.scoped(it.key.public(), name.span.start) == it.key;
        let values = symbols.values.values().map(|entry| &entry.name).filter(is_visible);
        let values = values.map(|name| (is_operator, name.to_string()));
        let own = symbols.operators.values().map(|(name, _)| name).filter(is_visible);
        let own = own.map(|name| (!is_operator, name.to_string()));
        let built_in = BUILT_IN.values().filter(|_| is_operator);
        let built_in = built_in.map(|(name, _)| (false, (*name).to_owned()));
        let written = name.to_string();
        let mut known = Vec::from_iter(values.chain(own).chain(built_in));
        known.sort();
        let likeliest_first = known.into_iter().map(|(_, candidate)| candidate);
        halfword_text::nearest(&written, likeliest_first, (written.len() / 3).min(3))
    }
}
