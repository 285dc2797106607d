//! Skips, jumps, stacks and subroutine calls.

use super::{Entry, NOTHING, Part};
use crate::voice::{Term, Voice, choose, slot};

const SKIP_NOTE: &str = "To skip is to pass over the next instruction. That is the PDP-10's `if`.";
const ALWAYS: Part = ("A", "always");
const SKIPS_ALWAYS: &str = "skips the next instruction";
const NEVER: usize = 0;
const UNCONDITIONAL: usize = 4;

/// An opcode's last digit: its letters, and the relation in words. Four on is the opposite.
const CONDITIONS: [(Part, &str); 8] = [
    (("", ""), ""),
    (("L", "if less"), "less than"),
    (("E", "if equal"), "equal to"),
    (("LE", "if less or equal"), "at most"),
    (ALWAYS, ""),
    (("GE", "if greater or equal"), "at least"),
    (("N", "if not equal"), "not equal to"),
    (("G", "if greater"), "greater than"),
];

/// What is said when a condition holds, and when it does not.
struct Branch {
    taken: String,
    passed: &'static str,
}

impl Branch {
    fn skip() -> Branch {
        Branch { taken: "skips".to_owned(), passed: "does not skip" }
    }

    fn jump(voice: &Voice) -> Branch {
        Branch { taken: format!("jumps to {}", voice.target()), passed: "does not jump" }
    }

    /// `skips if SO`, or else `skips, since SO` and `does not skip, since NOT_SO`.
    fn on(&self, voice: &Voice, condition: &str, so: &str, not_so: &str) -> String {
        let Branch { taken, passed } = self;
        let (yes, no) = (format!("{taken}, since {so}"), format!("{passed}, since {not_so}"));
        voice.either(format!("{taken} if {so}"), choose(condition, &yes, &no))
    }

    /// By the opcode's last digit, on the values `a` and `b`. Each is a name and an expression.
    fn on_relation(&self, voice: &Voice, a: (&str, &str), b: (&str, &str)) -> String {
        let digit = voice.field(0, 3);
        let [x, y] = [a, b].map(|(name, value)| voice.either(name, slot("number", value)));
        let stated = |digit: usize| format!("{x} is {} {y}", CONDITIONS[digit].1);
        let test = match digit {
            NEVER => return NOTHING.to_owned(),
            UNCONDITIONAL if self.taken == "skips" => return SKIPS_ALWAYS.to_owned(),
            UNCONDITIONAL => return self.taken.clone(),
            _ => ["<", "=", "1 + <"][digit % 4 - 1],
        };
        let condition = format!("{} {} {test}{}", a.1, b.1, if digit > 4 { " 0 =" } else { "" });
        self.on(voice, &condition, &stated(digit), &stated(digit ^ 4))
    }

    fn comparing(&self, voice: &Voice, a: &Term, b: (&str, &str)) -> String {
        let outcome = self.on_relation(voice, (&a.name, &a.old), b);
        match voice.field(0, 2) {
            0 => outcome,
            _ => voice.either(&outcome, format!("compares {} with {}, and {outcome}", a.name, b.0)),
        }
    }
}

pub fn compare(voice: &Voice) -> Entry {
    let (letters, operand) = match voice.field(3, 1) {
        0 => (
            ("CAI", "compare AC with the number E itself (immediate), and skip"),
            voice.immediate(),
        ),
        _ => (("CAM", "compare AC with memory, and skip"), voice.memory()),
    };
    let does = Branch::skip().comparing(voice, &voice.ac(), (&operand.name, &operand.old));
    Entry::new(&[letters, CONDITIONS[voice.field(0, 3)].0], does, SKIP_NOTE)
}

/// JUMP, AOJ and SOJ on AC; SKIP, AOS and SOS on memory.
pub fn count_and_test(voice: &Voice) -> Entry {
    let letters = [
        ("JUMP", "compare AC with 0, and jump"),
        ("SKIP", "compare memory with 0, and skip"),
        ("AOJ", "add one to AC, compare it with 0, and jump"),
        ("AOS", "add one to memory, compare it with 0, and skip"),
        ("SOJ", "subtract one from AC, compare it with 0, and jump"),
        ("SOS", "subtract one from memory, compare it with 0, and skip"),
    ][voice.field(3, 3) - 2];
    let (ac, on_memory, zero) = (voice.ac(), voice.field(3, 1) == 1, ("0", "0"));
    let (term, branch, gets) = match on_memory {
        true => (voice.memory(), Branch::skip(), voice.memory_and_any_ac_get()),
        false => (voice.ac(), Branch::jump(voice), format!("{} gets", ac.name)),
    };
    let change = match voice.field(4, 2) {
        2 => format!("{gets} {} plus 1{}", term.name, voice.which_is("number", &term.new)),
        3 => format!("{gets} {} minus 1{}", term.name, voice.which_is("number", &term.new)),
        _ if on_memory && voice.is_general => "AC gets word E, unless it is number 0".to_owned(),
        _ if on_memory && voice.ac != 0 => {
            format!("{} gets {}{}", ac.name, term.name, voice.which_is("pointer", &term.old))
        }
        _ => String::new(),
    };
    let tested = if voice.field(5, 1) == 1 { "the result" } else { &term.name };
    let does = match voice.field(0, 3) {
        _ if change.is_empty() => branch.comparing(voice, &term, zero),
        NEVER => change,
        _ => format!("{change}; {}", branch.on_relation(voice, (tested, &term.new), zero)),
    };
    let note = if on_memory { SKIP_NOTE } else { "" };
    Entry::new(&[letters, CONDITIONS[voice.field(0, 3)].0], does, note)
}

pub fn test_bits(voice: &Voice) -> Entry {
    let (ac, memory, e) = (voice.ac(), voice.memory(), slot("number", &voice.e));
    let half = |side: &str| slot("number", &format!("{} {side}", memory.old));
    let (source, general, actual) = match (voice.field(3, 1), voice.field(0, 1)) {
        (0, 0) => (("R", "right: the mask is 0,,E"), "0,,E", e),
        (0, _) => (("L", "left: the mask is E,,0"), "E,,0", e + ",,0"),
        (_, 0) => (
            ("D", "direct: the mask is word E"),
            "that are set in word E",
            format!("{} (from {})", slot("number", &memory.old), memory.name),
        ),
        _ => (
            ("S", "swapped: the mask is word E with its halves swapped"),
            "that are set in word E with its halves swapped",
            format!("{},,{} (from {}, swapped)", half("r"), half("l"), memory.name),
        ),
    };
    let bits = format!("the bits {}", voice.either(general, actual));
    let (change, verb) = [
        (("N", "no change to them"), ""),
        (("Z", "then zero them"), "clears"),
        (("C", "then complement them"), "flips"),
        (("O", "then set them to ones"), "sets"),
    ][voice.field(4, 2)];
    let value = voice.either("", format!("{},", voice.which_is("number", &ac.old)));
    let [none, some] =
        ["none", "some"].map(|many| format!("{}{value} has {many} of {bits}", ac.name));
    let on = |so, not_so| Branch::skip().on(voice, "next pc - r 2 =", so, not_so);
    let (condition, skip) = match voice.field(1, 2) {
        0 => (("", ""), String::new()),
        1 => (("E", "skip if they all equal 0"), on(&none, &some)),
        2 => (("A", "always skip"), SKIPS_ALWAYS.to_owned()),
        _ => (("N", "skip if not all are 0"), on(&some, &none)),
    };
    let values = format!(": {} becomes {}", slot("number", &ac.old), slot("number", &ac.new));
    let bits = if voice.field(1, 1) == 1 { "those bits" } else { &bits };
    let changed = format!("{verb} {bits} in {}{}", ac.name, voice.either("", values));
    let does = match (skip.is_empty(), verb.is_empty()) {
        (true, true) => NOTHING.to_owned(),
        (true, false) => changed,
        (false, true) => skip,
        (false, false) => format!("{skip}; {changed}"),
    };
    let test = ("T", "test the bits of AC that a mask selects");
    Entry::new(&[test, source, change, condition], does, SKIP_NOTE)
}

pub fn find_first_one(voice: &Voice) -> Entry {
    let (ac, next) = (voice.ac(), voice.next_ac());
    let in_decimal = format!(" ({} in decimal)", slot("count", &next.new));
    let in_decimal = voice.either("", choose(&format!("7 {} <", next.new), &in_decimal, ""));
    let zeros = format!(
        "{} gets the number of zeros before the first one bit of {}{}{in_decimal}",
        next.name,
        ac.name,
        voice.which_is("number", &next.new)
    );
    let zeros = voice.either(&zeros, choose(&ac.old, &zeros, &format!("{} gets 0", next.name)));
    let value = voice.either("AC", slot("number", &ac.old));
    let [so, not_so] = ["not equal to", "equal to"].map(|it| format!("{value} is {it} 0"));
    Entry::new(
        &[("JFFO", "jump if find first one")],
        format!("{zeros}; {}", Branch::jump(voice).on(voice, &ac.old, &so, &not_so)),
        "Bits are numbered from the left, so that is the bit's number. If AC is 0, AC+1 gets 0.\n\
         It finds the next marked word in a bitmap in one step.",
    )
}

pub fn add_one_to_both(voice: &Voice) -> Entry {
    let (ac, jump) = (voice.ac(), Branch::jump(voice));
    let [negative, not] = ["negative", "not negative"].map(|it| format!("the left half is {it}"));
    let (letter, outcome) = match voice.field(0, 1) {
        0 => (
            ("P", "if positive or zero"),
            jump.on(voice, &format!("{} 0 < 0 =", ac.new), &not, &negative),
        ),
        _ => (("N", "if negative"), jump.on(voice, &format!("{} 0 <", ac.new), &negative, &not)),
    };
    Entry::new(
        &[("AOBJ", "add one to both halves, and jump"), letter],
        format!(
            "{} gets 1 more in each half{}; {outcome}",
            ac.name,
            voice.which_is("number", &ac.new)
        ),
        "It runs a loop over a table: AC starts as -COUNT,,ADDRESS.",
    )
}

pub fn jump(voice: &Voice) -> Entry {
    let target = voice.target();
    let mut does = match voice.ac & 4 {
        0 => format!("jumps to {target}"),
        _ => format!("halts, with the PC at {target}"),
    };
    let extras =
        [(0o10, "dismisses an interrupt"), (2, "restores the flags"), (1, "enters user mode")];
    for (_, extra) in extras.iter().filter(|(bit, _)| voice.ac & bit != 0) {
        does += &format!("; {extra}");
    }
    if voice.ac & 0o10 != 0 && !voice.is_general {
        let refusal = "tries to dismiss an interrupt, which only the monitor may do";
        does = choose(&format!("next {} =", voice.e), &does, refusal);
    }
    let note =
        "JRST is the plain `goto`. A number in place of AC makes it do more: `JRST 4,` is HALT.";
    Entry::new(&[("JRST", "jump and restore")], does, note)
}

pub fn jump_on_flags(voice: &Voice) -> Entry {
    let names = ["Overflow", "Carry 0", "Carry 1", "Floating Overflow"];
    let chosen = (0..).zip(names).filter(|(place, _)| voice.ac & 0o10 >> place != 0);
    let chosen: Vec<&str> = chosen.map(|(_, name)| name).collect();
    let does = if !voice.knows_ac {
        "jumps to E if any flag that the AC field chooses is set, and clears those flags".to_owned()
    } else if chosen.is_empty() {
        NOTHING.to_owned()
    } else {
        let [so, not_so] = [chosen.join(" or ") + " is set", chosen.join(" and ") + " are clear"];
        let not_so = if chosen.len() == 1 { not_so.replace(" are ", " is ") } else { not_so };
        let outcome = Branch::jump(voice).on(voice, &format!("next {} =", voice.e), &so, &not_so);
        let clears = format!("clears {}", chosen.join(" and "));
        let both = format!("{outcome}; {clears}");
        voice.either(&both, choose(&format!("pc 1 + r {} =", voice.e), &clears, &both))
    };
    let note =
        "Arithmetic sets the flags. With an AC field of 0, JFCL is the usual way to do nothing.";
    Entry::new(&[("JFCL", "jump on flags, and clear them")], does, note)
}

pub fn execute(voice: &Voice) -> Entry {
    let inner = voice.either(", as if it stood here", format!(": {}", slot("run", &voice.e)));
    let does = format!("runs the instruction in {}{inner}", voice.memory().name);
    Entry::new(&[("XCT", "execute")], does, "")
}

fn return_address(voice: &Voice) -> String {
    voice.either("the return address", "the return address, {code pc 1 +},")
}

pub fn stack(voice: &Voice) -> Entry {
    let (ac, memory) = (voice.ac(), voice.memory());
    let (above, top) = (format!("{} 1 +", ac.old), format!("{} old", ac.old));
    let on = voice.either("", format!(", in {}", slot("word", &above)));
    let on = format!("on the stack {}{on}", ac.name);
    let off = voice.either("", format!(", from {}", slot("word", &ac.old)));
    let off = format!("off the stack {}{off}", ac.name);
    let (push, pop) = (("PUSH", "push"), ("POP", "pop"));
    let (spelling, does) = match voice.field(0, 2) {
        0 => (
            vec![push, ("J", "the return address, and jump: a call")],
            format!("calls {}, and pushes {} {on}", voice.target(), return_address(voice)),
        ),
        1 => {
            let value = voice.either("", voice.which_is("pointer", &memory.old) + ",");
            (vec![push], format!("pushes {}{value} {on}", memory.name))
        }
        2 => {
            let value = voice.either("the top word", slot("pointer", &top));
            (vec![pop], format!("{} gets {value}, which is popped {off}", memory.name))
        }
        _ => {
            let place = voice.either("the address", slot("code", &top) + ",");
            (
                vec![pop, ("J", "an address, and jump there: a return")],
                format!("returns to {place} which is popped {off}"),
            )
        }
    };
    Entry::new(
        &spelling,
        does,
        "The stack's accumulator holds -ROOM,,TOP: the words left, and the top word's address.\n\
         A push adds 1 to both halves, and a pop takes it off again; see IOWD.",
    )
}

pub fn subroutine(voice: &Voice) -> Entry {
    let (ac, memory, back) = (voice.ac(), voice.memory(), return_address(voice));
    let (target, after) =
        (voice.target(), voice.either("E+1", slot("code", &format!("{} 1 +", voice.e))));
    let (letters, does, note) = match voice.field(0, 2) {
        0 => (
            ("JSR", "jump to subroutine"),
            format!("calls {after}, and leaves {back} in {}", memory.name),
            "The routine returns with `JRST @E`.",
        ),
        1 => (
            ("JSP", "jump and save the PC"),
            format!("calls {target}, and leaves {back} in {}", ac.name),
            "It is the quickest call, as it uses no stack. The routine returns with `JRST (AC)`.",
        ),
        2 => {
            let link = voice.either("E,,the return address", slot("number", &ac.new));
            let saved =
                format!("{} gets {}{}", memory.name, ac.name, voice.which_is("number", &ac.old));
            (
                ("JSA", "jump and save AC"),
                format!("jumps to {after}; {saved}; {} gets {link}", ac.name),
                "JRA returns.",
            )
        }
        _ => {
            let saved =
                voice.word_at("the word that its left half addresses", &format!("{} l", ac.old));
            let restored =
                format!("{} gets {}{}", ac.name, saved.name, voice.which_is("number", &saved.old));
            (
                ("JRA", "jump and restore AC"),
                format!("jumps to {target}; {restored}"),
                "It returns from JSA.",
            )
        }
    };
    Entry::new(&[letters], does, note)
}
