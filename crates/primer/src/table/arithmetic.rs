//! Integers, reals, Boolean functions and shifts.

use super::{Entry, IMMEDIATE, Mode, NOTHING};
use crate::voice::{Term, Voice, choose, slot};

const REAL_NOTE: &str = "A real is a sign, 8 bits of exponent and 27 of fraction.";

/// `AC plus word E: 3 plus 4 gives 7`, with values of this `kind`.
fn worked(
    voice: &Voice,
    kind: &str,
    (a, operator, b): (&Term, &str, &Term),
    result: &str,
) -> String {
    let [x, y, z] = [&a.old, &b.old, result].map(|value| slot(kind, value));
    let manner = if kind == "real" { ", in floating point" } else { "" };
    let values = voice.either("", format!(": {x} {operator} {y} gives {z}"));
    format!("{} {operator} {}{manner}{values}", a.name, b.name)
}

/// `AC gets AC plus word E: 3 plus 4 gives 7`.
fn combine(voice: &Voice, mode: &Mode, kind: &str, operator: &str) -> String {
    let sum = worked(voice, kind, (&voice.ac(), operator, &mode.operand), &mode.result.new);
    format!("{} {sum}", mode.gets)
}

/// `; AC+1 gets the remainder`, unless the result goes to memory alone.
fn second_word(voice: &Voice, mode: &Mode, what: &str) -> String {
    let next = voice.next_ac();
    let clause = format!("; {} gets {what}{}", next.name, voice.which_is("number", &next.new));
    if mode.sets_ac { clause } else { String::new() }
}

fn unless_refused(voice: &Voice, mode: &Mode, division: String) -> String {
    let (divisor, value) = (&mode.operand.name, voice.which_is("number", &mode.operand.old));
    let value = if mode.operand.is_number { String::new() } else { value + "," };
    let refusal = format!("stores nothing, since dividing by {divisor}{value} would overflow");
    voice.either(&division, choose("stored", &division, &refusal))
}

pub fn add_subtract(voice: &Voice) -> Entry {
    let mode = Mode::combining(voice);
    let variants = [(("ADD", "add"), "plus"), (("SUB", "subtract"), "minus")];
    let (letters, operator) = variants[voice.field(2, 1)];
    let mut does = combine(voice, &mode, "number", operator);
    if operator == "plus" {
        does += &voice.either("", negative_half(voice, &mode));
    }
    Entry::new(&[letters, mode.letter], does, "")
}

/// Says so when adding a large half word is a way to subtract, as it is for a relocation factor.
fn negative_half(voice: &Voice, mode: &Mode) -> String {
    let (ac, operand) = (voice.ac().old, mode.operand.old.clone());
    let (base, half) = if mode.sets_ac { (ac, operand) } else { (operand, ac) };
    let [added, before, size] = [half.clone(), format!("{base} r"), format!("1000000 {half} -")]
        .map(|value| slot("number", &value));
    let remark =
        format!("; as a half word {added} is -{size}, so the right half is {before} minus {size}");
    let carries = format!("777777 {base} r {half} + <");
    let conditions = [carries, format!("{half} 1000000 <"), format!("377777 {half} <")];
    conditions.iter().fold(remark, |text, condition| choose(condition, &text, ""))
}

pub fn multiply(voice: &Voice) -> Entry {
    let mode = Mode::combining(voice);
    if voice.field(2, 1) == 0 {
        let does = combine(voice, &mode, "number", "times");
        return Entry::new(&[("IMUL", "integer multiply"), mode.letter], does, "");
    }
    let (ac, which) = (voice.ac().name, voice.which_is("number", &mode.result.new));
    let high = format!("{} the high word of {ac} times {}{which}", mode.gets, mode.operand.name);
    let does = high + &second_word(voice, &mode, "the low word");
    Entry::new(&[("MUL", "multiply, to two words"), mode.letter], does, "")
}

pub fn divide(voice: &Voice) -> Entry {
    let mode = Mode::combining(voice);
    let (letters, quotient) = if voice.field(2, 1) == 0 {
        (("IDIV", "integer divide"), combine(voice, &mode, "number", "divided by"))
    } else {
        (("DIV", "divide a number of two words"), long_quotient(voice, &mode, "number"))
    };
    let does = unless_refused(voice, &mode, quotient + &second_word(voice, &mode, "the remainder"));
    Entry::new(&[letters, mode.letter], does, "Nothing is stored if the quotient would not fit.")
}

fn long_quotient(voice: &Voice, mode: &Mode, kind: &str) -> String {
    let (high, low, which) =
        (voice.ac().name, voice.next_ac().name, voice.which_is(kind, &mode.result.new));
    let what = if kind == "real" { "long real" } else { "double word" };
    format!("{} the {what} in {high} and {low} divided by {}{which}", mode.gets, mode.operand.name)
}

pub fn floating(voice: &Voice) -> Entry {
    let (letters, operator) = [
        (("FAD", "floating add"), "plus"),
        (("FSB", "floating subtract"), "minus"),
        (("FMP", "floating multiply"), "times"),
        (("FDV", "floating divide"), "divided by"),
    ][voice.field(3, 2)];
    let rounding = [("", ""), ("R", "and round")][voice.field(2, 1)];
    let (mut mode, is_division) = (Mode::combining(voice), voice.field(3, 2) == 3);
    let mut does = match voice.field(0, 3) {
        1 => {
            (mode.letter, mode.operand) = (("L", "long: uses AC+1 too"), voice.memory());
            match is_division {
                true => {
                    long_quotient(voice, &mode, "real")
                        + &second_word(voice, &mode, "the remainder")
                }
                false => {
                    combine(voice, &mode, "real", operator)
                        + &second_word(voice, &mode, "the low digits")
                }
            }
        }
        5 => {
            let name = voice.either("E,,0", format!("{},,0", slot("number", &voice.e)));
            let (ac, which) = (voice.ac(), voice.which_is("real", &mode.result.new));
            (mode.letter, mode.operand.name, mode.operand.is_number) = (IMMEDIATE, name, true);
            format!(
                "{} {} {operator} {}, in floating point{which}",
                mode.gets, ac.name, mode.operand.name
            )
        }
        _ => combine(voice, &mode, "real", operator),
    };
    if is_division {
        does = unless_refused(voice, &mode, does);
    }
    Entry::new(&[letters, rounding, mode.letter], does, REAL_NOTE)
}

/// UFA, DFN and FSC.
pub fn floating_aid(voice: &Voice) -> Entry {
    let (ac, next, memory) = (voice.ac(), voice.next_ac(), voice.memory());
    let which = voice.which_is("real", &ac.new);
    let (letters, does) = match voice.opcode {
        0o130 => (
            ("UFA", "unnormalized floating add"),
            format!(
                "{} gets {}",
                next.name,
                worked(voice, "real", (&ac, "plus", &memory), &next.new)
            ),
        ),
        0o131 => {
            let (high, low, digits) = (ac.name, memory.name, voice.which_is("number", &memory.new));
            let negative = format!("the negative of the long real in {high} and {low}");
            let does = format!("{high} gets {negative}{which}; {low} gets the low digits{digits}");
            (("DFN", "double floating negate"), does)
        }
        _ => {
            let low = format!("{} 400 %", voice.e);
            let (up, down) = (slot("count", &low), slot("count", &format!("{low} 400 -")));
            let power = voice.either("E", choose(&format!("{} 400000 <", voice.e), &up, &down));
            (
                ("FSC", "floating scale"),
                format!("{0} gets {0} times 2 to the power {power}{which}", ac.name),
            )
        }
    };
    Entry::new(&[letters], does, REAL_NOTE)
}

pub fn boolean(voice: &Voice) -> Entry {
    /// What a function does with AC and its operand.
    enum Function {
        Constant(&'static str),
        Ac(&'static str),
        Operand(&'static str),
        AcFirst(&'static str),
        OperandFirst(&'static str),
    }
    use Function::{Ac, AcFirst, Constant, Operand, OperandFirst};
    const FLIPPED: &str = " with every bit flipped";
    const FUNCTIONS: [(&str, &str, Function); 16] = [
        ("SETZ", "set to zeros", Constant("0")),
        ("AND", "and", AcFirst("AND")),
        ("ANDCA", "and, with the complement of AC", OperandFirst("AND NOT")),
        ("SETM", "set to memory", Operand("")),
        ("ANDCM", "and, with the complement of memory", AcFirst("AND NOT")),
        ("SETA", "set to AC", Ac("")),
        ("XOR", "exclusive or", AcFirst("XOR")),
        ("IOR", "inclusive or", AcFirst("OR")),
        ("ANDCB", "and, with the complements of both", AcFirst("NOR")),
        ("EQV", "equivalence: a one where the bits are equal", AcFirst("EQV")),
        ("SETCA", "set to the complement of AC", Ac(FLIPPED)),
        ("ORCA", "or, with the complement of AC", OperandFirst("OR NOT")),
        ("SETCM", "set to the complement of memory", Operand(FLIPPED)),
        ("ORCM", "or, with the complement of memory", AcFirst("OR NOT")),
        ("ORCB", "or, with the complements of both", AcFirst("NAND")),
        ("SETO", "set to ones", Constant("-1")),
    ];
    let (letters, meaning, function) = &FUNCTIONS[voice.field(2, 4)];
    let (mode, ac) = (Mode::combining(voice), voice.ac());
    let (operand, result) = (&mode.operand, &mode.result.new);
    let which = voice.which_is("number", result);
    let value = match *function {
        Constant(constant) => constant.to_owned(),
        Ac(change) => format!("{}{change}{which}", ac.name),
        Operand(change) => format!("{}{change}{which}", operand.name),
        AcFirst(operator) => worked(voice, "number", (&ac, operator, operand), result),
        OperandFirst(operator) => worked(voice, "number", (operand, operator, &ac), result),
    };
    let note = "It works on each of the 36 bits separately. A word of all ones is -1.";
    Entry::new(&[(letters, meaning), mode.letter], format!("{} {value}", mode.gets), note)
}

pub fn shift(voice: &Voice) -> Entry {
    let (letters, verb, manner) = [
        (("ASH", "arithmetic shift"), "shifted", ", keeping the sign"),
        (("ROT", "rotate: what leaves one end comes in at the other"), "rotated", ""),
        (("LSH", "logical shift: zeros come in"), "shifted", ""),
    ][voice.field(0, 2)];
    let (e, ac, next) = (&voice.e, voice.ac(), voice.next_ac());
    let left = format!("left by {}", voice.counted(&format!("{e} 400 %"), "bit"));
    let right = format!("right by {}", voice.counted(&format!("400 {e} 400 % -"), "bit"));
    let far = voice.either("left by E bits", choose(&format!("{e} 400000 <"), &left, &right));
    let note = "If E is negative, it goes right instead.";
    if voice.field(2, 1) == 0 {
        let values = format!(": {} becomes {}", slot("number", &ac.old), slot("number", &ac.new));
        let does = format!("{} is {verb} {far}{manner}{}", ac.name, voice.either("", values));
        return Entry::new(&[letters], does, note);
    }
    let [high, low] = [&ac.new, &next.new].map(|word| slot("number", word));
    let values = voice.either("", format!(": they become {high} and {low}"));
    let mut does = format!(
        "{} and {} are {verb} {far} as one double word{manner}{values}",
        ac.name, next.name
    );
    if !voice.is_general {
        does = choose(&format!("{e} 400000 / {e} 400 % +"), &does, NOTHING);
    }
    Entry::new(&[letters, ("C", "combined: AC and AC+1 together")], does, note)
}
