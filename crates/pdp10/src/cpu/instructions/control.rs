//! Jumps, subroutine calls, stacks and local UUOs.

use super::{Done, Instruction, Processor, Refusal, is_negative};
use crate::cpu::Flags;
use crate::{Addr, Word, field};

/// Where a local UUO is stored.
pub const UUO_WORD: Addr = Addr::new(0o40);

/// The instruction that a local UUO executes.
pub const UUO_HANDLER: Addr = Addr::new(0o41);

/// `1,,1`. A KA10 adds it as one word, so the right half carries into the left.
const ONE_IN_BOTH: u64 = 0o000001_000001;

/// AOBJP and AOBJN.
#[inline(always)]
pub fn add_one_to_both<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let result = Word::new(cpu.ac(i.ac).bits() + ONE_IN_BOTH);
    cpu.set_ac(i.ac, result);
    cpu.jump_if(is_negative(result) == i.has_bit(1), i.e);
    Ok(())
}

/// Plain JRST. With any bit in its AC field, the driver calls [`restore`] instead.
#[inline(always)]
pub fn jump<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    if i.ac != 0 {
        return Err(Refusal::NeedsCare);
    }
    cpu.jump(i.e);
    Ok(())
}

/// How a JRST left the processor.
pub enum Restored {
    Running,
    Halted,
    /// Nothing was done: user mode may not dismiss an interrupt.
    Forbidden,
}

/// JRST in full. The bits of its AC field dismiss an interrupt (10), halt (4), restore the flags
/// from the last word of the address calculation (2), and enter user mode (1).
pub fn restore(cpu: &mut Processor<true>, i: Instruction, last_address_word: Word) -> Restored {
    let user = cpu.flags().contains(Flags::USER);
    let restricted = user && !cpu.flags().contains(Flags::USER_IO);
    if i.ac & 0o10 != 0 && restricted {
        return Restored::Forbidden;
    }
    if i.ac & 2 != 0 {
        // A user can neither leave user mode nor gain privilege.
        let wanted = Flags::new(last_address_word.left());
        cpu.set_flags(wanted.without(Flags::USER_IO.when(restricted)) | Flags::USER.when(user));
    }
    cpu.raise(Flags::USER.when(i.ac & 1 != 0));
    cpu.jump(i.e);
    if i.ac & 4 != 0 { Restored::Halted } else { Restored::Running }
}

/// JFCL. The AC field selects among Overflow, Carry 0, Carry 1 and Floating Overflow.
#[inline(always)]
pub fn jump_on_flags<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let cleared = cpu.flags().without(Flags::new(u32::from(i.ac) << 14));
    cpu.jump_if(cleared != cpu.flags(), i.e);
    cpu.set_flags(cleared);
    Ok(())
}

/// PUSHJ and PUSH. The stack overflows when the pointer's count reaches zero.
#[inline(always)]
pub fn push<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let calls = !i.has_bit(1);
    let word = if calls { pc_word(cpu) } else { cpu.read(i.e) };
    let sum = cpu.ac(i.ac).bits() + ONE_IN_BOTH;
    let pointer = Word::new(sum);
    cpu.note_pushdown(sum >> 36 != 0)?;
    cpu.store(Addr::new(pointer.right()), word)?;
    cpu.set_ac(i.ac, pointer);
    if calls {
        enter(cpu, i.e);
    }
    Ok(())
}

/// POP and POPJ. The stack overflows when the count falls to -1. If E is AC, the popped word wins.
#[inline(always)]
pub fn pop<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let returns = i.has_bit(1);
    let pointer = cpu.ac(i.ac);
    let word = cpu.read(Addr::new(pointer.right()));
    let (difference, borrows) = pointer.bits().overflowing_sub(ONE_IN_BOTH);
    cpu.note_pushdown(borrows)?;
    if !returns {
        cpu.check_store(i.e)?;
    }
    cpu.set_ac(i.ac, Word::new(difference));
    if returns {
        cpu.jump(Addr::new(word.right()));
    } else {
        cpu.store_checked(i.e, word);
    }
    Ok(())
}

/// JSR, JSP, JSA and JRA.
#[inline(always)]
pub fn subroutine<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    match i.opcode & 3 {
        0 => {
            cpu.store(i.e, pc_word(cpu))?;
            enter(cpu, i.e + 1);
        }
        1 => {
            cpu.set_ac(i.ac, pc_word(cpu));
            enter(cpu, i.e);
        }
        2 => {
            let saved = cpu.ac(i.ac);
            cpu.check_store(i.e)?;
            cpu.set_ac(i.ac, Word::from_halves(i.e.get(), cpu.pc as u32));
            cpu.store_checked(i.e, saved);
            cpu.jump(i.e + 1);
        }
        _ => {
            let entry = Addr::new(cpu.ac(i.ac).left());
            let saved = cpu.read(entry);
            cpu.set_ac(i.ac, saved);
            cpu.jump(i.e);
        }
    }
    Ok(())
}

/// Opcodes 001 to 037. Stores the UUO with its effective address, and says what to execute.
#[inline(always)]
pub fn local_uuo<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Result<Addr, Refusal> {
    cpu.store(UUO_WORD, field::instruction(i.opcode, i.ac.into(), i.e.get()))?;
    Ok(UUO_HANDLER)
}

#[inline(always)]
fn pc_word<const C: bool>(cpu: &Processor<C>) -> Word {
    Word::from_halves(cpu.flags().bits(), cpu.pc as u32)
}

/// A call that has saved the flags clears First Part Done.
#[inline(always)]
fn enter<const C: bool>(cpu: &mut Processor<C>, routine: Addr) {
    cpu.clear_first_part_done();
    cpu.jump(routine);
}
