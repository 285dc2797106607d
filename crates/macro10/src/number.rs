//! Numbers and quoted characters.

use halfword_pdp10::Word;

use crate::data::Encoding;
use crate::name::is_name_char;
use crate::pass::{Parsed, Pass};
use crate::problem::Problem;
use crate::reader::ends_line;
use crate::source::Span;
use crate::value::Value;

const FRACTION_BITS: i32 = 27;
/// Decimal places beyond which every float overflows or vanishes.
const DECIMAL_RANGE: i64 = 60;

impl Pass<'_, '_> {
    fn digits(&mut self) -> Vec<u8> {
        let digit = || self.reader.next_if(|code| code.is_ascii_digit());
        std::iter::from_fn(digit).map(|char| char.code() - b'0').collect()
    }

    pub fn number(&mut self) -> Parsed<Value> {
        let start = self.reader.here();
        let digits = self.digits();
        let value = if self.reader.eat(b'.') {
            self.float(digits, start)?
        } else {
            self.integer(digits, start)
        };
        let next = self.reader.peek();
        if is_name_char(next) && !next.eq_ignore_ascii_case(&b'B') {
            self.reader.skip_while(is_name_char);
            let problem = Problem::error(self.reader.since(start), "this is not a number");
            return self.fail(problem.help(match next.to_ascii_uppercase() {
                b'X' | b'O' if value.word == Word::ZERO => {
                    "a number is octal, or decimal after ^D, or binary after ^B"
                }
                _ => "a name cannot begin with a digit",
            }));
        }
        Ok(value)
    }

    fn integer(&mut self, mut digits: Vec<u8>, start: Span) -> Value {
        let radix = u64::from(self.radix);
        let stray = digits.iter().copied().find(|&digit| u64::from(digit) >= radix);
        let stray = stray.filter(|_| digits.len() > 1);
        let zeros = [(b'K', 3), (b'M', 6), (b'G', 9)].into_iter().find(|it| self.reader.eat(it.0));
        digits.resize(digits.len() + zeros.map_or(0, |(_, zeros)| zeros), 0);
        let append = |number: u64, &digit: &u8| {
            Some(number * radix + u64::from(digit)).filter(|number| number >> 36 == 0)
        };
        let span = self.reader.since(start);
        let problem = match (stray, digits.iter().try_fold(0, append)) {
            (None, Some(number)) => return Value::of(Word::new(number)),
            (None, None) => Problem::error(span, "this number does not fit in 36 bits"),
            (Some(digit), _) => {
                let kind = if radix == 8 {
                    "an octal digit".into()
                } else {
                    format!("a digit in radix {radix}")
                };
                Problem::error(span, format!("{digit} is not {kind}"))
                    .help("a decimal number begins with ^D")
            }
        };
        self.report(problem);
        Value::unknown()
    }

    /// After the decimal point.
    fn float(&mut self, mut digits: Vec<u8>, start: Span) -> Parsed<Value> {
        let whole_digits = digits.len() as i64;
        digits.extend(self.digits());
        let point = whole_digits + self.exponent()?;
        let Some(word) = float_word(decimal_value(&digits, point)) else {
            let span = self.reader.since(start);
            return self.fail(Problem::error(span, "this number is outside the range of a float"));
        };
        Ok(Value::of(word))
    }

    fn exponent(&mut self) -> Parsed<i64> {
        if !self.reader.eat(b'E') {
            return Ok(0);
        }
        let sign = if !self.reader.eat(b'+') && self.reader.eat(b'-') { -1 } else { 1 };
        let digits = self.digits();
        if digits.is_empty() {
            return self.unexpected("the digits of an exponent");
        }
        Ok(sign * digits.iter().fold(0, |sum, &digit| (sum * 10 + i64::from(digit)).min(1 << 32)))
    }

    /// After `^F`: a decimal number whose binary point `Bn` puts after bit n.
    pub fn fixed_point(&mut self) -> Parsed<Value> {
        const POINT: i64 = 36;
        let whole = self.digits();
        let fraction = if self.reader.eat(b'.') { self.digits() } else { Vec::new() };
        if whole.is_empty() && fraction.is_empty() {
            return self.unexpected("a decimal number");
        }
        let whole = whole.iter().fold(0, |sum, &digit| (sum * 10 + u128::from(digit)) % (1 << 36));
        let fraction =
            fraction.iter().rfold(0, |sum, &digit| ((u128::from(digit) << POINT) + sum) / 10);
        let bit = if self.reader.eat(b'B') {
            self.in_radix(10, |pass| pass.required(Self::atom))?
        } else {
            Value::number(35)
        };
        let exact = whole << POINT | fraction;
        Ok(bit.map(|bit| match bit.signed() + 1 {
            places @ 0..72 => Word::new((exact >> places) as u64),
            _ => Word::ZERO,
        }))
    }

    /// `"ASCII"` or `'SIXBIT'`, right-justified. A doubled quote stands for itself.
    pub fn quoted(&mut self) -> Parsed<Value> {
        let start = self.reader.here();
        let quote = self.reader.peek();
        let encoding = if quote == b'"' { Encoding::Ascii } else { Encoding::Sixbit };
        self.reader.next();
        let (mut bits, mut count) = (0, 0);
        loop {
            if ends_line(self.reader.peek()) {
                return self.fail(Problem::error(start, "this quote is not closed on its line"));
            }
            if self.reader.eat(quote) && self.reader.peek() != quote {
                break;
            }
            bits = bits << encoding.bits() | self.encode_next(encoding);
            count += 1;
        }
        if count > encoding.per_word() {
            let message = format!("a word holds only {} of these characters", encoding.per_word());
            self.report(Problem::error(self.reader.since(start), message));
        }
        Ok(Value::of(Word::new(bits)))
    }
}

/// The number whose decimal point follows the first `point` of `digits`.
///
/// It is built a digit at a time in the machine's precision, as DEC's assembler built it, so that
/// the last bit agrees.
fn decimal_value(digits: &[u8], point: i64) -> f64 {
    let Some(first) = digits.iter().position(|&digit| digit != 0) else { return 0.0 };
    let (digits, point) = (&digits[first..], point - first as i64);
    if point.abs() > DECIMAL_RANGE {
        return f64::INFINITY;
    }
    let digit = |place: i64| {
        usize::try_from(place).ok().and_then(|at| digits.get(at)).map_or(0.0, |&it| f64::from(it))
    };
    let whole = (0..point).fold(0.0, |sum, place| rounded(rounded(sum * 10.0) + digit(place)));
    let last = (digits.len() as i64).min(DECIMAL_RANGE);
    let fraction =
        (point..last).rfold(0.0, |sum, place| rounded(rounded(sum + digit(place)) / 10.0));
    rounded(whole + fraction)
}

/// The power of two that scales a positive number into [1/2, 1).
fn binary_exponent(number: f64) -> i32 {
    (number.to_bits() >> 52) as i32 - 1022
}

fn rounded(number: f64) -> f64 {
    if number == 0.0 {
        return 0.0;
    }
    let scale = 2_f64.powi(FRACTION_BITS - binary_exponent(number));
    (number * scale).round() / scale
}

fn float_word(number: f64) -> Option<Word> {
    if number == 0.0 {
        return Some(Word::ZERO);
    }
    let exponent = binary_exponent(number);
    let excess_128 = u8::try_from(exponent + 128).ok()?;
    let fraction = number * 2_f64.powi(FRACTION_BITS - exponent);
    Some(Word::new(u64::from(excess_128) << FRACTION_BITS | fraction as u64))
}
