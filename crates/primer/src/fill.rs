//! Fills a template's slots. The crate's header says what each means.

use halfword_pdp10::cpu::{Machine, Observer, Stop};
use halfword_pdp10::{Addr, MEMORY_WORDS, Word, field};

/// A sentence follows this many XCTs and local UUOs.
pub const MAX_NESTING: usize = 3;

const ACCUMULATORS: u32 = 0o20;
/// A left half from here up is a small negative count far more often than an address.
const NEGATIVE_COUNTS: u32 = 0o770000;

/// One step of a run, as a template sees it.
pub trait Step {
    /// The address of its instruction.
    fn pc(&self) -> Addr;
    /// The PC after it.
    fn next(&self) -> Addr;
    /// A word before it.
    fn before(&self, addr: Addr) -> Word;
    /// A word after it.
    fn after(&self, addr: Addr) -> Word;
    /// Whether it stored anything.
    fn stored(&self) -> bool;
}

/// What a caller calls things before a step. Without a name, a number is used.
#[allow(unused_variables)]
pub trait Names {
    /// An accumulator, which is otherwise `AC17`.
    fn accumulator(&self, number: u32) -> Option<String> {
        None
    }

    /// The word at `addr`, such as `` `c.left` `` or `QMAP+3`.
    fn word(&self, addr: Addr) -> Option<String> {
        None
    }

    /// What a pointer to `addr` points to, such as `` `d` ``.
    fn target(&self, addr: Addr) -> Option<String> {
        None
    }

    /// The instruction at `addr`, such as `RELOC+2`.
    fn code(&self, addr: Addr) -> Option<String> {
        None
    }
}

/// Numbers alone.
#[derive(Clone, Copy, Debug)]
pub struct NoNames;

impl Names for NoNames {}

/// The sentence that a [`template`](crate::template) gives for `step`. A slot that is not well
/// formed is left out.
pub fn fill(template: &str, step: &dyn Step, names: &dyn Names) -> String {
    as_sentence(&Filler { step, names }.fill(template, 0))
}

pub(crate) fn as_sentence(text: &str) -> String {
    let mut rest = text.chars();
    rest.next().into_iter().flat_map(char::to_uppercase).chain(rest).chain(['.']).collect()
}

struct Filler<'a> {
    step: &'a dyn Step,
    names: &'a dyn Names,
}

impl Filler<'_> {
    fn fill(&self, template: &str, nesting: usize) -> String {
        let (mut text, mut branches) = (String::new(), Vec::new());
        for (index, piece) in template.split(['{', '}']).enumerate() {
            let is_shown = !branches.contains(&false);
            let (kind, expression) = piece.split_once(' ').unwrap_or((piece, ""));
            match kind {
                _ if index % 2 == 0 => text += if is_shown { piece } else { "" },
                "if" => branches.push(is_shown && self.value(expression) != Some(0)),
                "else" => branches.last_mut().into_iter().for_each(|taken| *taken = !*taken),
                "end" => drop(branches.pop()),
                _ if is_shown => text.extend(self.slot(kind, expression, nesting)),
                _ => {}
            }
        }
        text
    }

    fn slot(&self, kind: &str, expression: &str, nesting: usize) -> Option<String> {
        let (value, names) = (self.value(expression)?, self.names);
        let word = Word::from_signed(value);
        let addr = Addr::new(word.right());
        Some(match kind {
            "word" if addr.get() < ACCUMULATORS => {
                names.accumulator(addr.get()).unwrap_or_else(|| format!("AC{addr:o}"))
            }
            "word" => named(format!("word {addr:o}"), names.word(addr)),
            "code" => names.code(addr).unwrap_or_else(|| format!("{addr:o}")),
            "number" => number(word),
            "pointer" => named(number(word), self.targets(word)),
            "count" => value.to_string(),
            "real" => real(word),
            "run" if nesting == MAX_NESTING => "another instruction".to_owned(),
            "run" => self.fill(&crate::template(self.step.before(addr)), nesting + 1),
            _ => return None,
        })
    }

    fn targets(&self, word: Word) -> Option<String> {
        let [left, right] = [word.left(), word.right()].map(|it| self.names.target(Addr::new(it)));
        let Some(left) = left else { return right };
        Some(format!("{left},,{}", right.unwrap_or_else(|| format!("{:o}", word.right()))))
    }

    fn value(&self, expression: &str) -> Option<i64> {
        let (step, mut stack) = (self.step, Vec::<i64>::new());
        for token in expression.split(' ') {
            let value = match token {
                "pc" => step.pc().get().into(),
                "next" => step.next().get().into(),
                "stored" => step.stored().into(),
                "old" | "new" | "l" | "r" | "ea" => {
                    let word = Word::from_signed(stack.pop()?);
                    match token {
                        "old" => step.before(Addr::new(word.right())).signed(),
                        "new" => step.after(Addr::new(word.right())).signed(),
                        "l" => word.left().into(),
                        "r" => word.right().into(),
                        _ => self.effective_address(word)?.get().into(),
                    }
                }
                "+" | "-" | "/" | "%" | "<" | "=" => {
                    let (second, first) = (stack.pop()?, stack.pop()?);
                    match token {
                        "+" => first.checked_add(second)?,
                        "-" => first.checked_sub(second)?,
                        "/" => first.checked_div(second)?,
                        "%" => first.checked_rem(second)?,
                        "<" => (first < second).into(),
                        _ => (first == second).into(),
                    }
                }
                digits => i64::from_str_radix(digits, 8).ok()?,
            };
            stack.push(value);
        }
        stack.pop()
    }

    fn effective_address(&self, mut word: Word) -> Option<Addr> {
        for _ in 0..MEMORY_WORDS {
            let addr = field::indexed_address(word, |addr| self.step.before(addr));
            if !field::is_indirect(word) {
                return Some(addr);
            }
            word = self.step.before(addr);
        }
        None
    }
}

fn named(text: String, name: Option<String>) -> String {
    name.map_or_else(|| text.clone(), |name| format!("{text} ({name})"))
}

fn number(word: Word) -> String {
    match (word.left(), word.right()) {
        (0, right) => format!("{right:o}"),
        (0o777777, 0o400000..) => format!("-{:o}", -word.signed()),
        (left @ NEGATIVE_COUNTS.., right) => format!("-{:o},,{right:o}", (1 << 18) - left),
        (left, right) => format!("{left:o},,{right:o}"),
    }
}

/// A word as a floating-point number, to seven digits.
pub fn real(word: Word) -> String {
    let magnitude = word.signed().abs();
    let scale = 2f64.powi((magnitude >> 27) as i32 - 128 - 27);
    let value = (word.signed().signum() * (magnitude % (1 << 27))) as f64 * scale;
    let rounded: f64 = format!("{value:.6e}").parse().unwrap_or(value);
    let is_plain = rounded == 0.0 || (1e-6..1e21).contains(&rounded.abs());
    if is_plain { rounded.to_string() } else { format!("{rounded:e}") }
}

/// The step that a machine would take next.
pub(crate) struct Rehearsal<'m> {
    machine: &'m Machine,
    next: Addr,
    stores: Stores,
}

#[derive(Default)]
struct Stores(Vec<(Addr, Word)>);

impl Observer for Stores {
    fn write(&mut self, addr: Addr, _old: Word, new: Word) {
        self.0.push((addr, new));
    }
}

impl<'m> Rehearsal<'m> {
    /// The step, or else a template that says why it cannot be taken.
    pub fn of(machine: &'m Machine) -> Result<Rehearsal<'m>, String> {
        let (mut copy, mut stores) = (machine.clone(), Stores::default());
        let why = match copy.run_observed(1, &mut stores) {
            Stop::WriteProtected { slot, .. } => {
                format!("it would store in {{word {slot:o}}}, which is protected")
            }
            Stop::IndirectLoop(_) => "its chain of indirect words never ends".to_owned(),
            Stop::ExecuteLoop(_) => "each instruction that it runs goes on to another".to_owned(),
            _ => return Ok(Rehearsal { machine, next: copy.pc(), stores }),
        };
        Err(format!("stops the machine, since {why}"))
    }

    /// A step that changes nothing.
    pub fn unmoved(machine: &'m Machine) -> Rehearsal<'m> {
        Rehearsal { machine, next: machine.pc(), stores: Stores::default() }
    }
}

impl Step for Rehearsal<'_> {
    fn pc(&self) -> Addr {
        self.machine.pc()
    }

    fn next(&self) -> Addr {
        self.next
    }

    fn before(&self, addr: Addr) -> Word {
        self.machine.read(addr)
    }

    fn after(&self, addr: Addr) -> Word {
        let last = self.stores.0.iter().rfind(|(stored, _)| *stored == addr);
        last.map_or_else(|| self.before(addr), |&(_, word)| word)
    }

    fn stored(&self) -> bool {
        !self.stores.0.is_empty()
    }
}
