//! The floating-point instructions. The arithmetic itself is in `real`.

mod real;

use real::{Answer, Finish};

use super::{Done, Instruction, Processor, Shift, swap_halves};
use crate::Word;
use crate::cpu::Flags;

/// FAD, FSB, FMP and FDV, in every mode but FDVL. An exponent out of range sets Overflow and
/// Floating Overflow, and Floating Underflow too if it is too small.
#[inline(always)]
pub fn arithmetic<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let (long, immediate) = (i.opcode & 7 == 1, i.opcode & 7 == 5);
    let operand = if immediate { swap_halves(i.immediate()) } else { cpu.read(i.e) };
    let ac = cpu.ac(i.ac);
    let finish = if i.has_bit(4) { Finish::Round } else { Finish::Truncate };
    let answer = match i.opcode & 0o30 {
        0o00 => real::add(ac, operand, finish),
        0o10 => real::add(ac, Word::from_signed(-operand.signed()), finish),
        0o20 => real::multiply(ac, operand, finish),
        _ => match real::divide(ac, operand, finish) {
            Some(answer) => answer,
            None => return refuse_division(cpu),
        },
    };
    cpu.put_result(i, answer.high)?;
    if long {
        cpu.set_ac(i.next_ac(), answer.low);
    }
    cpu.raise(answer.flags);
    Ok(())
}

/// FDVL. It divides the long number in AC and AC+1, and leaves the quotient and the remainder.
#[inline(always)]
pub fn divide_long<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let (divisor, high, low) = (cpu.read(i.e), cpu.ac(i.ac), cpu.ac(i.next_ac()));
    let Some(answer) = real::divide_long(high, low, divisor) else {
        return refuse_division(cpu);
    };
    cpu.set_ac(i.next_ac(), answer.low);
    put_high(cpu, i.ac, answer)
}

/// UFA. The sum goes to AC+1, and is not shifted left.
#[inline(always)]
pub fn unnormalized_add<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let (operand, ac) = (cpu.read(i.e), cpu.ac(i.ac));
    put_high(cpu, i.next_ac(), real::add(ac, operand, Finish::Unnormalized))
}

/// FSC. It adds E to the exponent.
#[inline(always)]
pub fn scale<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let ac = cpu.ac(i.ac);
    put_high(cpu, i.ac, real::scale(ac, Shift::of(i).leftwards()))
}

/// DFN. It negates the long number in AC and E. The low word keeps its sign and exponent.
#[inline(always)]
pub fn double_negate<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let (low, high) = (cpu.read(i.e), cpu.ac(i.ac));
    let (high, low) = real::negate_long(high, low);
    cpu.check_store(i.e)?;
    cpu.set_ac(i.ac, high);
    cpu.store_checked(i.e, low);
    Ok(())
}

#[inline(always)]
fn put_high<const C: bool>(cpu: &mut Processor<C>, ac: u8, answer: Answer) -> Done {
    cpu.set_ac(ac, answer.high);
    cpu.raise(answer.flags);
    Ok(())
}

#[inline(always)]
fn refuse_division<const C: bool>(cpu: &mut Processor<C>) -> Done {
    cpu.raise(Flags::OVERFLOW | Flags::FLOATING_OVERFLOW | Flags::NO_DIVIDE);
    Ok(())
}
