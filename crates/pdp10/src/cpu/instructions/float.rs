//! The floating-point instructions. The arithmetic itself is in `real`.

mod quick;
mod real;

use real::{Answer, Finish};

use super::{Done, Instruction, Processor, Shift, swap_halves};
use crate::Word;
use crate::cpu::Flags;
use crate::cpu::processor::seldom;

/// FAD, FSB, FMP and FDV, in every mode but FDVL. An exponent out of range sets Overflow and
/// Floating Overflow, and Floating Underflow too if it is too small.
#[inline(always)]
pub fn arithmetic<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let (long, immediate) = (i.opcode & 7 == 1, i.opcode & 7 == 5);
    let operand = if immediate { swap_halves(i.immediate()) } else { cpu.read(i.e) };
    let ac = cpu.ac(i.ac);
    let operand =
        if i.opcode & 0o30 == 0o10 { Word::from_signed(-operand.signed()) } else { operand };
    let answer = if i.has_bit(4) {
        let quickly = match i.opcode & 0o30 {
            0o00 | 0o10 => quick::add(ac, operand),
            0o20 => quick::multiply(ac, operand),
            _ => quick::divide(ac, operand),
        };
        if let Some(result) = quickly {
            return cpu.put_result(i, result);
        }
        round_slowly(i.opcode, ac, operand)
    } else {
        work_out(i.opcode, ac, operand, Finish::Truncate)
    };
    let Some(answer) = answer else { return refuse_division(cpu) };
    cpu.put_result(i, answer.high)?;
    if long {
        cpu.set_ac(i.next_ac(), answer.low);
    }
    cpu.raise(answer.flags);
    Ok(())
}

#[cold]
#[inline(never)]
fn round_slowly(opcode: u32, ac: Word, operand: Word) -> Option<Answer> {
    work_out(opcode, ac, operand, Finish::Round)
}

/// For FSB, `operand` is negated already. `None` is a division that the hardware refuses.
#[inline(always)]
fn work_out(opcode: u32, ac: Word, operand: Word, finish: Finish) -> Option<Answer> {
    match opcode & 0o30 {
        0o00 | 0o10 => Some(real::add(ac, operand, finish)),
        0o20 => Some(real::multiply(ac, operand, finish)),
        _ => real::divide(ac, operand, finish),
    }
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
    let (ac, count) = (cpu.ac(i.ac), Shift::of(i).leftwards());
    let Some(result) = quick::scale(ac, count) else {
        seldom();
        return put_high(cpu, i.ac, real::scale(ac, count));
    };
    cpu.set_ac(i.ac, result);
    Ok(())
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
