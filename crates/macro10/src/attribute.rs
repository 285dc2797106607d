//! `.IF subject,attribute`, which asks what kind of thing a name or a value is.

use crate::name::Name;
use crate::pass::{Parsed, Pass};
use crate::problem::Problem;
use crate::symbols::{Operator, Role};
use crate::value::Value;

/// What is known of the subject.
#[derive(Default)]
struct Facts {
    is_name: bool,
    is_bracketed: bool,
    value: Option<Value>,
    role: Option<Role>,
    operator: Option<Operator>,
    /// The operator is the source's own.
    is_defined_here: bool,
}

impl Facts {
    fn is_opcode(&self) -> bool {
        self.operator.is_some() && !self.is_defined_here
    }

    fn is_symbol(&self) -> bool {
        self.role.is_some() || self.is_opcode()
    }
}

type Question = fn(&Facts) -> bool;

/// The attributes that have a meaning without a linker.
const ATTRIBUTES: &[(&str, Question)] = &[
    ("ABSOLUTE", |it| it.value.map_or(it.is_opcode(), |value| !value.is_relocatable())),
    ("ASSIGNMENT", |it| it.role == Some(Role::Assigned)),
    ("EXPRESSION", |it| it.is_bracketed),
    ("EXTERNAL", |_| false),
    ("LABEL", |it| matches!(it.role, Some(Role::Label | Role::LiteralLabel))),
    ("LOCAL", Facts::is_symbol),
    ("LRELOCATABLE", |it| it.value.is_some_and(|value| value.relocation.left() != 0)),
    ("MACRO", |it| matches!(it.operator, Some(Operator::Macro(_)))),
    ("NAME", |it| it.is_name),
    ("NUMERIC", |it| !it.is_name && it.value.is_some()),
    ("OPCODE", Facts::is_opcode),
    ("OPDEF", |it| it.is_defined_here && matches!(it.operator, Some(Operator::Instruction(_)))),
    ("RELOCATABLE", |it| it.value.is_some_and(Value::is_relocatable)),
    ("RRELOCATABLE", |it| it.value.is_some_and(|value| value.relocation.right() != 0)),
    ("SYMBOL", Facts::is_symbol),
];

impl Pass<'_, '_> {
    /// An attribute may be cut short, so long as it is the only one that begins so.
    pub fn has_attribute(&mut self) -> Parsed<bool> {
        let facts = self.subject()?;
        self.expect(b',')?;
        let attribute = self.expect_name()?;
        let start: Vec<u8> = attribute.key.codes().collect();
        let mut matching =
            ATTRIBUTES.iter().filter(|(name, _)| name.as_bytes().starts_with(&start));
        if let (Some((_, question)), None) = (matching.next(), matching.next()) {
            return Ok(question(&facts));
        }
        let names: Vec<&str> = ATTRIBUTES.iter().map(|&(name, _)| name).collect();
        let problem = Problem::error(attribute.span, format!(".IF cannot test for `{attribute}`"));
        self.report(problem.help(format!("it can test for {}", names.join(", "))));
        Ok(false)
    }

    fn subject(&mut self) -> Parsed<Facts> {
        let is_bracketed = self.accept(b'<');
        let facts = match self.reader.name() {
            Some(name) if matches!(self.reader.peek(), b',' | b'>') => self.facts_of(&name),
            name => {
                self.held = name;
                let value =
                    self.required(if is_bracketed { Self::word } else { Self::expression })?;
                Facts { value: Some(value), ..Facts::default() }
            }
        };
        if is_bracketed {
            self.expect(b'>')?;
        }
        Ok(Facts { is_bracketed, value: facts.value.filter(|value| !value.is_unknown()), ..facts })
    }

    fn facts_of(&self, name: &Name) -> Facts {
        let symbols = &self.carried.symbols;
        let entry = symbols.values.get(&name.key).or(self.carried.searched.values.get(&name.key));
        let location = name.is_location().then(|| self.location.value());
        Facts {
            is_name: !name.is_location(),
            is_bracketed: false,
            value: location.or(entry.map(|entry| entry.value)),
            role: entry.map(|entry| entry.role),
            operator: self.operator(name),
            is_defined_here: symbols.operators.contains_key(&name.key),
        }
    }
}
