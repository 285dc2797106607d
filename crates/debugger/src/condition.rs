//! The condition on a breakpoint or a watchpoint, compiled so that a hot loop can afford it.

use std::cmp::Ordering;

use halfword_host::source_names::is_name_character;
use halfword_pdp10::cpu::Machine;
use halfword_pdp10::{Addr, Word};

use crate::error::{Result, fail};
use crate::expression::{Operand, Scope};
use crate::text::{first_word, split_at_word};

/// Each operator, with whether it holds when its left side is less, equal and greater.
const OPERATORS: [(&str, [bool; 3]); 7] = [
    ("==", [false, true, false]),
    ("!=", [true, false, true]),
    ("<=", [true, true, false]),
    (">=", [false, true, true]),
    ("=", [false, true, false]),
    ("<", [true, false, false]),
    (">", [false, false, true]),
];

/// Comparisons joined by `and`, and those by `or`.
#[derive(Clone)]
pub struct Condition {
    pub text: String,
    alternatives: Vec<Vec<Comparison>>,
}

#[derive(Clone)]
struct Comparison {
    left: Side,
    right: Side,
    holds_when: [bool; 3],
}

#[derive(Clone, Copy)]
enum Side {
    Value(Word),
    Whole(Operand),
    LeftHalf(Operand),
    RightHalf(Operand),
}

impl Condition {
    pub fn parse(text: &str, scope: &Scope) -> Result<Condition> {
        let all = |text| pieces(text, "and").map(|text| Comparison::parse(text, scope)).collect();
        let alternatives = pieces(text, "or").map(all).collect::<Result<_>>()?;
        Ok(Condition { text: text.to_owned(), alternatives })
    }

    /// That the right half of the word at `pointer` is below `addr`.
    pub fn points_below(pointer: Addr, addr: Addr) -> Condition {
        let left = Side::RightHalf(Operand::from(pointer));
        let right = Side::Value(Word::from_halves(0, addr.get()));
        let is_less = Comparison { left, right, holds_when: [true, false, false] };
        Condition { text: String::new(), alternatives: vec![vec![is_less]] }
    }

    #[inline]
    pub fn holds(&self, machine: &Machine) -> bool {
        self.alternatives.iter().any(|all| all.iter().all(|comparison| comparison.holds(machine)))
    }
}

fn pieces<'a>(text: &'a str, keyword: &'a str) -> impl Iterator<Item = &'a str> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest?;
        let split = split_at_word(text, keyword);
        rest = split.map(|(_, after)| after);
        Some(split.map_or(text, |(before, _)| before))
    })
}

impl Comparison {
    fn parse(text: &str, scope: &Scope) -> Result<Comparison> {
        let Some((at, operator, holds_when)) = find_operator(text) else {
            fail!("`{text}` compares nothing; a condition is like `T == 5` or `right PTR > 4000`");
        };
        let (left, right) = (text[..at].trim(), text[at + operator.len()..].trim());
        let names_a_word = right.contains(['(', '@'])
            || right.chars().all(is_name_character)
                && scope.names.accumulator_symbol(right).is_some()
                && !scope.labels.contains_key(right);
        let (left, right) =
            (Side::parse(left, true, scope)?, Side::parse(right, names_a_word, scope)?);
        let right = match (left, right) {
            // A half word compares equal to -1 when it is 777777.
            (Side::LeftHalf(_) | Side::RightHalf(_), Side::Value(value)) if value.signed() < 0 => {
                Side::Value(value.with_left(0))
            }
            _ => right,
        };
        Ok(Comparison { left, right, holds_when })
    }

    #[inline]
    fn holds(&self, machine: &Machine) -> bool {
        let (Some(left), Some(right)) = (self.left.read(machine), self.right.read(machine)) else {
            return false;
        };
        self.holds_when[match left.cmp(&right) {
            Ordering::Less => 0,
            Ordering::Equal => 1,
            Ordering::Greater => 2,
        }]
    }
}

/// The first operator outside brackets. A `<` opens a bracket unless it follows a value.
fn find_operator(text: &str) -> Option<(usize, &'static str, [bool; 3])> {
    let (mut depth, mut follows_value) = (0_usize, false);
    for (at, character) in text.char_indices().filter(|(_, character)| !character.is_whitespace()) {
        let found = OPERATORS.iter().find(|(operator, _)| text[at..].starts_with(operator));
        match (found, character) {
            (Some(&(operator, holds_when)), _) if depth == 0 && follows_value => {
                return Some((at, operator, holds_when));
            }
            (_, '<') => depth += 1,
            (_, '>') => depth = depth.saturating_sub(1),
            _ => {}
        }
        follows_value = is_name_character(character) || ")]>\"'".contains(character);
    }
    None
}

impl Side {
    fn parse(text: &str, is_word: bool, scope: &Scope) -> Result<Side> {
        let operand = |text: &str| scope.operand(unbracketed(text).unwrap_or(text));
        Ok(match first_word(text) {
            (half, rest) if half.eq_ignore_ascii_case("left") && !rest.is_empty() => {
                Side::LeftHalf(operand(rest)?)
            }
            (half, rest) if half.eq_ignore_ascii_case("right") && !rest.is_empty() => {
                Side::RightHalf(operand(rest)?)
            }
            _ if is_word || unbracketed(text).is_some() => Side::Whole(operand(text)?),
            _ => Side::Value(scope.value(text)?),
        })
    }

    fn read(self, machine: &Machine) -> Option<i64> {
        let word = |operand: Operand| operand.address(machine).map(|addr| machine.read(addr));
        Some(match self {
            Side::Value(value) => value.signed(),
            Side::Whole(operand) => word(operand)?.signed(),
            Side::LeftHalf(operand) => word(operand)?.left().into(),
            Side::RightHalf(operand) => word(operand)?.right().into(),
        })
    }
}

/// What is inside `[...]`, which stands for the word at that address.
pub fn unbracketed(text: &str) -> Option<&str> {
    text.strip_prefix('[')?.strip_suffix(']')
}
