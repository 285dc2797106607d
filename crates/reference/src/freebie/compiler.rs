//! The answer of `asm/workloads/compiler.mac`.
//!
//! The guest differentiates a form, simplifies it, compiles it and runs the code. This does none of
//! those things: it evaluates the original form with dual numbers.

use super::{Checksum, Random};

const NAMES: usize = 256;
const DEFINITIONS_PER_ROUND: usize = 96;
const CALLS_PER_ROUND: usize = 512;
const DEPTH: u32 = 4;
const POINTS: u64 = 64;
const MODULUS: u64 = 1 << 17;

enum Form {
    Constant(u64),
    X,
    Y,
    Sum(Box<[Form; 2]>),
    Difference(Box<[Form; 2]>),
    Product(Box<[Form; 2]>),
}

pub fn run(random: &mut Random, rounds: u64, checksum: &mut Checksum) {
    let mut routines: [Option<Form>; NAMES] = [const { None }; NAMES];
    for _ in 0..rounds {
        for _ in 0..DEFINITIONS_PER_ROUND {
            let form = Form::invent(random, DEPTH);
            routines[random.below(NAMES)] = Some(form);
        }
        for _ in 0..CALLS_PER_ROUND {
            let y = random.below(MODULUS as usize) as u64;
            checksum.add(routines[random.below(NAMES)].as_ref().map_or(0, |form| call(form, y)));
        }
    }
}

/// The slopes are summed as x falls, and every eighth of those sums is part of the result.
fn call(form: &Form, y: u64) -> u64 {
    let (mut sum, mut result) = (0, 0);
    for x in (0..POINTS).rev() {
        sum += form.value_and_slope(x, y).1;
        result += if x % 8 == 0 { sum } else { 0 };
    }
    result
}

impl Form {
    fn invent(random: &mut Random, depth: u32) -> Form {
        if depth == 0 || random.below(16) == 0 {
            return match random.below(20) {
                constant @ 0..10 => Form::Constant(constant as u64),
                10..17 => Form::X,
                _ => Form::Y,
            };
        }
        let parts = Box::new([(); 2].map(|()| Form::invent(random, depth - 1)));
        [Form::Sum, Form::Difference, Form::Product][random.below(3)](parts)
    }

    fn value_and_slope(&self, x: u64, y: u64) -> (u64, u64) {
        let both = |parts: &[Form; 2]| parts.each_ref().map(|part| part.value_and_slope(x, y));
        let (value, slope) = match self {
            Form::Constant(constant) => (*constant, 0),
            Form::X => (x, 1),
            Form::Y => (y, 0),
            Form::Sum(parts) => {
                let [(u, du), (w, dw)] = both(parts);
                (u + w, du + dw)
            }
            Form::Difference(parts) => {
                let [(u, du), (w, dw)] = both(parts);
                (MODULUS + u - w, MODULUS + du - dw)
            }
            Form::Product(parts) => {
                let [(u, du), (w, dw)] = both(parts);
                (u * w, du * w + u * dw)
            }
        };
        (value % MODULUS, slope % MODULUS)
    }
}
