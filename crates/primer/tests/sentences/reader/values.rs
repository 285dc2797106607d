//! Works out what a phrase comes to.

use super::{
    HALF, ONE_IN_BOTH, Reader, Reading, address, blanks, decimal, ensure, halves, number, wrapped,
};

fn real(word: i128) -> f64 {
    let scale = 2f64.powi((word.abs() >> 27) as i32 - 155);
    (word.signum() * (word.abs() & ((1 << 27) - 1))) as f64 * scale
}

/// Splits at the first operator.
fn operation(text: &str) -> Option<(&str, &str, &str)> {
    let operators = "plus,minus,times,divided by,and not,or not,and,or,xor,eqv,nor,nand";
    operators.split(',').find_map(|operator| {
        text.split_once(&format!(" {operator} ")).map(|(a, b)| (a, operator, b))
    })
}

impl Reader<'_> {
    pub(super) fn assign(&mut self, places: &str, text: &str) -> Reading<()> {
        let stated = blanks("_, which is _", text).or(blanks("_ gives _", text));
        let (phrase, stated) = stated.map_or((text, None), |[phrase, value]| (phrase, Some(value)));
        if let Some([side]) = blanks("its _ half", places) {
            let word = self.so_far(self.subject);
            let first_bit = if side == "left" { word >> 17 & 1 } else { word >> 35 & 1 };
            let bit = match phrase {
                "zeros" => 0,
                "ones" => 1,
                _ => first_bit,
            };
            self.set_half(side, self.subject, -bit);
            return Ok(());
        }
        let first =
            address(places.rsplit(' ').next().filter(|it| it.starts_with("ac")).unwrap_or(places));
        let value = match phrase {
            "the whole result" => self.so_far(self.subject),
            "1 more in each half" => wrapped(self.old(first?) + ONE_IN_BOTH),
            "the low word" | "the remainder" | "the low digits" | "a copy of it" => {
                self.second.map_or(number(stated.ok_or(text)?), Ok)?
            }
            _ if ["floating point", "long real", "power"].iter().any(|it| phrase.contains(it)) => {
                let (said, word) = (decimal(stated.ok_or(text)?)?, self.now(first?));
                let (exact, scale) = self.real_value(phrase)?;
                let is_near = |x: f64| (x - said).abs() <= 1e-5 * scale.max(said.abs());
                places
                    .split(" and ")
                    .try_for_each(|it| address(it).map(|it| self.set(it, word)))?;
                return ensure(is_near(exact) && is_near(real(word)), text);
            }
            _ => self.computed(phrase)?,
        };
        ensure(stated.map_or(Ok(value), number)? == value, text)?;
        match blanks("the _ half of _", places) {
            Some([side, place]) => self.set_half(side, address(place)?, value),
            None => places
                .split(" and ")
                .try_for_each(|it| address(it).map(|it| self.set(it, value)))?,
        }
        Ok(())
    }

    /// What the phrase comes to, and the size of its operands, which bounds its rounding.
    fn real_value(&self, phrase: &str) -> Reading<(f64, f64)> {
        let of = |place: &str| self.value(place).map(real);
        if let Some([a, _]) = blanks("the negative of the long real in _ and _", phrase) {
            return Ok((-of(a)?, 1e-30));
        } else if let Some([a, _, b]) = blanks("the long real in _ and _ divided by _", phrase) {
            return Ok((of(a)? / of(b)?, 0.0));
        } else if let Some([a, power]) = blanks("_ times 2 to the power _", phrase) {
            return Ok((of(a)? * 2f64.powf(decimal(power)?), 0.0));
        }
        let [sum, values] = blanks("_, in floating point_", phrase).ok_or(phrase)?;
        let (a, operator, b) = operation(sum).ok_or(phrase)?;
        let (a, b) = (of(a)?, of(b)?);
        if let Some((x, _, y)) = operation(values.trim_start_matches(": ")) {
            ensure((decimal(x)? - a).abs() + (decimal(y)? - b).abs() < 1e-4, phrase)?;
        }
        Ok(match operator {
            "plus" => (a + b, a.abs()),
            "minus" => (a - b, a.abs()),
            "times" => (a * b, 0.0),
            _ => (a / b, 0.0),
        })
    }

    fn computed(&mut self, phrase: &str) -> Reading<i128> {
        const LOW: i128 = (1 << 35) - 1;
        let low_word = |product: i128| product & LOW | if product < 0 { !LOW } else { 0 };
        if let Some([a, b]) = blanks("the high word of _ times _", phrase) {
            let product = self.value(a)? * self.value(b)?;
            self.second = Some(low_word(product));
            return Ok(product >> 35);
        } else if let Some([a, b, c]) = blanks("the double word in _ and _ divided by _", phrase) {
            let (dividend, divisor) = (self.value(a)? << 35 | self.value(b)? & LOW, self.value(c)?);
            self.second = Some(dividend % divisor);
            return Ok(dividend / divisor);
        }
        let (sum, values) = phrase.split_once(": ").unwrap_or((phrase, ""));
        let Some((a, operator, b)) = operation(sum) else { return self.value(phrase) };
        let (a, b) = (self.value(a)?, self.value(b)?);
        if let Some((x, again, y)) = operation(values) {
            ensure((number(x)?, again, number(y)?) == (a, operator, b), phrase)?;
        }
        self.second = a.checked_rem(b);
        Ok(wrapped(match operator {
            "plus" => a + b,
            "minus" => a - b,
            "times" => low_word(a * b),
            "divided by" => a / b,
            "and" => a & b,
            "and not" => a & !b,
            "or" => a | b,
            "or not" => a | !b,
            "xor" => a ^ b,
            "eqv" => !(a ^ b),
            "nor" => !(a | b),
            _ => !(a & b),
        }))
    }

    /// The value of a phrase before the step.
    pub(super) fn value(&self, phrase: &str) -> Reading<i128> {
        let inner = |pattern: &str| blanks(pattern, phrase).map(|[it]| self.value(it));
        Ok(wrapped(if let Some(word) = inner("_ with its halves swapped") {
            halves(word.clone()?, word? >> 18)
        } else if let Some(word) = inner("_ with every bit flipped") {
            !word?
        } else if let Some(word) = inner("the negative of _") {
            -word?
        } else if let Some(word) = inner("the magnitude of _") {
            word?.abs()
        } else if let Some(word) = inner("the left half of _") {
            word? >> 18 & HALF
        } else if let Some(word) = inner("the right half of _") {
            word? & HALF
        } else if let Some(word) = inner("the number of zeros before the first one bit of _") {
            ((word? as u64) << 28).leading_zeros().into()
        } else if let Some((addr, position, mask)) = byte_of(phrase) {
            self.old(addr) >> position & mask
        } else if let Some([sum, index, sign, offset]) = blanks("_ (_ _ _)", phrase) {
            let offset = number(&format!("{sign}{offset}"))?;
            ensure((self.value(index)? + offset) & HALF == number(sum)?, phrase)?;
            number(sum)?
        } else {
            address(phrase).map(|addr| self.old(addr)).or_else(|_| number(phrase))?
        }))
    }
}

/// A byte's word, the bits to its right, and a mask of its size.
pub fn byte_of(phrase: &str) -> Option<(i128, u32, i128)> {
    let [size, position, place] = blanks("the byte of _ that is _ from the right of _", phrase)?;
    Some((
        address(place).ok()?,
        decimal(position).ok()? as u32,
        (1 << decimal(size).ok()? as u32) - 1,
    ))
}
