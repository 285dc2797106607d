//! Reads a sentence as a person would, and compares each claim with a step of the processor.
//!
//! It sees only the English, and knows no opcode. Whatever a sentence does not mention must not
//! have happened.

mod values;

use std::collections::BTreeMap;

use halfword_pdp10::cpu::{Flags, Machine, Observer, Stop};
use halfword_pdp10::{Addr, Word};

use self::values::byte_of;

type Reading<T> = Result<T, String>;

const HALF: i128 = (1 << 18) - 1;
const ONE_IN_BOTH: i128 = 1 << 18 | 1;
const FLAGS: [(&str, Flags); 4] = [
    ("Overflow", Flags::OVERFLOW),
    ("Carry 0", Flags::CARRY_0),
    ("Carry 1", Flags::CARRY_1),
    ("Floating Overflow", Flags::FLOATING_OVERFLOW),
];

/// What the blanks, `_`, of `pattern` stand for in `text`. Each is as short as it can be.
fn blanks<'t, const N: usize>(pattern: &str, text: &'t str) -> Option<[&'t str; N]> {
    let mut pieces = pattern.split('_');
    let mut rest = text.strip_prefix(pieces.next()?)?;
    let mut found = Vec::new();
    for piece in pieces {
        let blank;
        (blank, rest) = if piece.is_empty() { (rest, "") } else { rest.split_once(piece)? };
        found.push(blank);
    }
    found.try_into().ok().filter(|_| rest.is_empty())
}

fn ensure(is_so: bool, claim: &str) -> Reading<()> {
    if is_so { Ok(()) } else { Err(format!("false: {claim}")) }
}

fn wrapped(value: i128) -> i128 {
    Word::from_signed(value as i64).signed().into()
}

fn halves(left: i128, right: i128) -> i128 {
    wrapped(left << 18 | right & HALF)
}

/// A number, with any remark in parentheses after it.
fn number(text: &str) -> Reading<i128> {
    let text = blanks("_ (_)", text).map_or(text, |[number, _]| number);
    match text.split_once(",,") {
        Some((left, right)) => Ok(halves(number(left)?, number(right)?)),
        None => i128::from_str_radix(text, 8).map_err(|_| format!("`{text}` is no number")),
    }
}

fn decimal(text: &str) -> Reading<f64> {
    text.split(' ').next().and_then(|it| it.parse().ok()).ok_or(format!("`{text}` is no count"))
}

fn address(text: &str) -> Reading<i128> {
    number(text.strip_prefix("ac").or(text.strip_prefix("word ")).ok_or(format!("`{text}`?"))?)
}

#[derive(Default)]
struct Stores(BTreeMap<Addr, Word>);

impl Observer for Stores {
    fn write(&mut self, addr: Addr, old: Word, _new: Word) {
        self.0.entry(addr).or_insert(old);
    }
}

pub struct Reader<'m> {
    after: &'m Machine,
    /// The earlier values of the words that were stored.
    replaced: BTreeMap<Addr, Word>,
    stop: Stop,
    pc: i128,
    flags: Flags,
    /// What the sentence has said so far.
    claimed: BTreeMap<Addr, i128>,
    next: i128,
    stops: bool,
    /// What a later clause may refer to: a word, some bits, and a result's second word.
    subject: i128,
    bits: i128,
    second: Option<i128>,
}

impl<'m> Reader<'m> {
    pub fn step(machine: &'m mut Machine) -> Reader<'m> {
        let (pc, flags, mut stores) =
            (machine.pc().get().into(), machine.flags(), Stores::default());
        let stop = machine.run_observed(1, &mut stores);
        let (after, replaced, claimed) = (&*machine, stores.0, BTreeMap::new());
        Reader {
            after,
            replaced,
            stop,
            pc,
            flags,
            claimed,
            next: pc + 1,
            stops: false,
            subject: 0,
            bits: 0,
            second: None,
        }
    }

    pub fn check(mut self, sentence: &str) -> Reading<()> {
        for clause in sentence.trim_end_matches('.').to_lowercase().split("; ") {
            self.clause(clause)?;
        }
        for &addr in self.replaced.keys().chain(self.claimed.keys()) {
            let at = addr.get().into();
            let (said, is) = (self.so_far(at), self.now(at));
            ensure(said == is, &format!("{addr} holds {said:o}, as it holds {is:o}"))?;
        }
        ensure(self.stops == (self.stop != Stop::OutOfSteps), "whether it stops")?;
        ensure(self.next & HALF == self.after.pc().get().into(), "where it goes")
    }

    fn now(&self, addr: i128) -> i128 {
        self.after.read(Addr::new(addr as u32)).signed().into()
    }

    fn old(&self, addr: i128) -> i128 {
        self.replaced.get(&Addr::new(addr as u32)).map_or(self.now(addr), |old| old.signed().into())
    }

    fn so_far(&self, addr: i128) -> i128 {
        self.claimed.get(&Addr::new(addr as u32)).copied().unwrap_or(self.old(addr))
    }

    fn set(&mut self, addr: i128, value: i128) {
        self.subject = addr;
        self.claimed.insert(Addr::new(addr as u32), wrapped(value));
    }

    fn set_half(&mut self, side: &str, addr: i128, half: i128) {
        let word = self.so_far(addr);
        self.set(addr, if side == "left" { halves(half, word) } else { halves(word >> 18, half) });
    }

    fn clause(&mut self, text: &str) -> Reading<()> {
        if let Some([_, inner]) = blanks("runs the instruction in _: _", text) {
            self.clause(inner)
        } else if let Some([half, signed, base, size]) =
            blanks("as a half word _ is _, so the right half is _ minus _", text)
        {
            let (signed, size) = (number(signed)?, number(size)?);
            let is_result = number(base)? - size == self.so_far(self.subject) & HALF;
            ensure(signed == -size && signed & HALF == number(half)? && is_result, text)
        } else if self.control(text)?
            || self.stack(text)?
            || self.bits(text)?
            || self.block(text)?
        {
            Ok(())
        } else if let Some([place, value]) = blanks("_ gets _", text).or(blanks("_ get _", text)) {
            self.assign(place, value)
        } else {
            let remarks = ["does nothing", "swaps", "is a uuo", "restores", "enters", "dismisses"];
            ensure(remarks.iter().any(|remark| text.starts_with(remark)), text)
        }
    }

    fn control(&mut self, text: &str) -> Reading<bool> {
        let stops = ["asks the monitor", "is no instruction", "stops this machine", "it would"];
        if let Some([a, b, rest]) = blanks("compares _ with _, and _", text) {
            let [_, x, _, y] = blanks(
                "_, since _ is _ _",
                &rest
                    .replace("not equal to", "-")
                    .replace(" than", "")
                    .replace("equal to", "-")
                    .replace("at ", ""),
            )
            .map(|it| it.map(number))
            .ok_or(rest)?;
            ensure((self.value(a)?, self.value(b)?) == (x?, y?), text)?;
            return self.control(rest);
        } else if let Some([_, _]) =
            blanks("stores nothing, since dividing by _ would overflow_", text)
        {
            ensure(
                self.replaced.is_empty() && self.after.flags().contains(Flags::NO_DIVIDE),
                text,
            )?;
        } else if let Some([action, reason]) = blanks("_, since _", text) {
            ensure(self.is_true(reason)?, reason)?;
            return Ok(action.starts_with("does not") || self.control(action)?);
        } else if text == "skips" || text == "skips the next instruction" {
            self.next += 1;
        } else if let Some([target]) = blanks("jumps to _", text) {
            self.next = number(target)?;
        } else if let Some([target]) = blanks("halts, with the pc at _", text) {
            (self.next, self.stops) = (number(target)?, true);
        } else if stops.iter().any(|start| text.starts_with(start)) {
            self.stops = true;
        } else if let Some([names]) = blanks("clears _", text).filter(|_| !text.contains("bits")) {
            ensure(!any_flag(names, " and ", self.after.flags()), text)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn is_true(&mut self, reason: &str) -> Reading<bool> {
        if let Some([place, value, many, bits]) =
            blanks("_, which is _, has _ of the bits _", reason)
        {
            self.bits = self.mask(bits)?;
            let word = self.value(place)?;
            return Ok(word == number(value)? && (word & self.bits == 0) == (many == "none"));
        }
        let [a, claim] = blanks("_ is _", reason).or(blanks("_ are _", reason)).ok_or(reason)?;
        match claim {
            "negative" | "not negative" => {
                return Ok((self.so_far(self.subject) < 0) == (claim == "negative"));
            }
            "set" => return Ok(any_flag(a, " or ", self.flags)),
            "clear" => return Ok(!any_flag(a, " and ", self.flags)),
            _ => {}
        }
        let (relation, b) = claim.rsplit_once(' ').ok_or(reason)?;
        let (a, b) = (number(a)?, number(b)?);
        Ok(match relation {
            "less than" => a < b,
            "equal to" => a == b,
            "at most" => a <= b,
            "at least" => a >= b,
            "greater than" => a > b,
            _ => relation == "not equal to" && a != b,
        })
    }

    fn mask(&self, text: &str) -> Reading<i128> {
        let mask = number(text)?;
        let from = match (blanks("_ (from _, swapped)", text), blanks("_ (from _)", text)) {
            (Some([_, place]), _) => self.value(&format!("{place} with its halves swapped"))?,
            (_, Some([_, place])) => self.value(place)?,
            _ => mask,
        };
        ensure(from == mask, text).map(|()| mask)
    }

    fn stack(&mut self, text: &str) -> Reading<bool> {
        if let Some([target, verb, back, rest]) =
            blanks("calls _, and _ the return address, _, _", text)
        {
            ensure(number(back)? == self.pc + 1, text)?;
            self.next = number(target)?;
            let word = halves(self.flags.bits().into(), self.pc + 1);
            match rest.strip_prefix("in ").filter(|_| verb == "leaves") {
                Some(place) => self.set(address(place)?, word),
                None => self.push(word, rest)?,
            }
        } else if let Some([place, value, rest]) = blanks("pushes _, which is _, _", text) {
            ensure(self.value(place)? == number(value)?, text)?;
            self.push(number(value)?, rest)?;
        } else if let Some([what, stack, top]) =
            blanks("_, which is popped off the stack _, from _", text)
        {
            let (pointer, popped) = (self.value(stack)?, self.value(top)?);
            ensure(pointer & HALF == address(top)?, text)?;
            self.set(address(stack)?, pointer - ONE_IN_BOTH);
            self.clause(&what.replace("returns", "jumps"))?;
            let is_return = what.starts_with("returns");
            ensure(
                if is_return {
                    self.next == popped & HALF
                } else {
                    self.so_far(self.subject) == popped
                },
                text,
            )?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn push(&mut self, word: i128, text: &str) -> Reading<()> {
        let [stack, top] = blanks("on the stack _, in _", text).ok_or(text)?;
        let pointer = self.value(stack)? + ONE_IN_BOTH;
        self.set(address(stack)?, pointer);
        self.set(address(top)?, word);
        ensure(pointer & HALF == address(top)?, text)
    }

    /// Masks and shifts.
    fn bits(&mut self, text: &str) -> Reading<bool> {
        if let Some([verb, which, bits, place, from, to]) =
            blanks("_ _ bits_ in _: _ becomes _", text).filter(|_| text.contains(" in "))
        {
            let mask = if which == "those" { self.bits } else { self.mask(bits.trim())? };
            let word = self.value(place)?;
            let changed = match verb {
                "clears" => word & !mask,
                "flips" => word ^ mask,
                _ => word | mask,
            };
            self.set(address(place)?, changed);
            ensure((word, changed) == (number(from)?, number(to)?), text)?;
        } else if let Some([place, how, from, to]) = blanks("_ is _: _ becomes _", text) {
            ensure(self.value(place)? == number(from)?, text)?;
            self.shift(&[place], how, &[to])?;
        } else if let Some([a, b, how, x, y]) = blanks("_ and _ are _: they become _ and _", text) {
            self.shift(&[a, b], how, &[x, y])?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn shift(&mut self, places: &[&str], how: &str, results: &[&str]) -> Reading<()> {
        let [verb, way, far] = blanks("_ _ by _", how).ok_or(how)?;
        let signed = usize::from(how.ends_with("keeping the sign"));
        let words = places.iter().map(|place| self.value(place)).collect::<Reading<Vec<_>>>()?;
        let sign = if signed == 1 { words[0] >> 35 & 1 } else { 0 };
        let bits_of = |word: i128| (0..36 - signed).rev().map(move |bit| word >> bit & 1);
        let mut row: Vec<i128> = words.into_iter().flat_map(bits_of).collect();
        for _ in 0..decimal(far)? as u32 {
            if way == "left" {
                row.rotate_left(1)
            } else {
                row.rotate_right(1)
            }
            let (end, incoming) = if way == "left" { (row.len() - 1, 0) } else { (0, sign) };
            row[end] = if verb == "rotated" { row[end] } else { incoming };
        }
        for ((place, result), bits) in places.iter().zip(results).zip(row.chunks(36 - signed)) {
            self.set(address(place)?, bits.iter().fold(sign, |word, bit| word << 1 | bit));
            ensure(self.so_far(self.subject) == number(result)?, how)?;
        }
        Ok(())
    }

    /// Blocks and bytes.
    fn block(&mut self, text: &str) -> Reading<bool> {
        if let Some([count, from, to]) = blanks("copies _, from _ up, to _ up", text) {
            for offset in 0..decimal(count)? as i128 {
                self.set(address(to)? + offset, self.so_far(address(from)? + offset));
            }
        } else if let Some([count, to, value]) = blanks("fills _, from _ up, with _", text) {
            for offset in 0..decimal(count)? as i128 {
                self.assign(&format!("word {:o}", address(to)? + offset), value)?;
            }
        } else if let Some([place, made]) =
            blanks("moves the byte pointer in _ on by one byte, which makes that word _", text)
        {
            let (old, new) = (self.value(place)?, number(made)?);
            let (position, size) = (old >> 30 & 0o77, old >> 24 & 0o77);
            let step =
                if position >= size { -size << 30 } else { ((36 - size - position) << 30) + 1 };
            self.set(address(place)?, new);
            ensure(wrapped(old + step) == new, text)?;
        } else if let Some([byte, source, made]) =
            blanks("_ gets the low bits of _, which makes that word _", text)
        {
            let (addr, position, mask) = byte_of(byte).ok_or(byte)?;
            self.set(
                addr,
                self.old(addr) & !(mask << position) | (self.value(source)? & mask) << position,
            );
            ensure(self.so_far(addr) == number(made)?, text)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }
}

fn any_flag(names: &str, joiner: &str, flags: Flags) -> bool {
    let is_named = |name: &str| names.split(joiner).any(|it| it.eq_ignore_ascii_case(name));
    FLAGS.iter().any(|&(name, flag)| is_named(name) && flags.contains(flag))
}
