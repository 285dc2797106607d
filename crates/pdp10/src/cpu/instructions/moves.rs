//! Moving words, half words and blocks.

use super::arithmetic::subtract;
use super::{Done, Instruction, Mode, Processor, Refusal, is_negative, swap_halves};
use crate::cpu::memory::MachineState;
use crate::cpu::{Flags, timing};
use crate::{Addr, MEMORY_WORDS, Word};

/// MOVE, MOVS, MOVN and MOVM. Negating sets the flags as subtracting from zero does.
#[inline(always)]
pub fn full_word<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let word = source(cpu, i);
    let (result, flags) = match i.opcode & 0o14 {
        0o00 => (word, Flags::NONE),
        0o04 => (swap_halves(word), Flags::NONE),
        0o14 if !is_negative(word) => (word, Flags::NONE),
        _ => subtract(Word::ZERO, word),
    };
    deliver(cpu, i, result)?;
    cpu.raise(flags);
    Ok(())
}

/// The 64 half-word moves. The other half of the destination is kept, or filled with zeros, ones
/// or the sign of the half that moved.
#[inline(always)]
pub fn half_word<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let (to_right, crosses) = (i.has_bit(0o40), i.has_bit(0o04));
    let word = source(cpu, i);
    let half = if to_right != crosses { word.right() } else { word.left() };
    let ones = Word::from_signed(-1);
    let background = match (i.opcode & 0o30, i.mode()) {
        (0o00, Mode::Basic | Mode::Immediate) => cpu.ac(i.ac),
        (0o00, Mode::Memory) => cpu.read(i.e),
        (0o00, Mode::Both) => word,
        (0o20, _) => ones,
        (0o30, _) if half & 0o400000 != 0 => ones,
        _ => Word::ZERO,
    };
    deliver(cpu, i, if to_right { background.with_right(half) } else { background.with_left(half) })
}

#[inline(always)]
fn source<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Word {
    if i.mode() == Mode::Memory { cpu.ac(i.ac) } else { cpu.operand(i) }
}

#[inline(always)]
fn deliver<const C: bool>(cpu: &mut Processor<C>, i: Instruction, word: Word) -> Done {
    match i.mode() {
        Mode::Basic | Mode::Immediate => cpu.set_ac(i.ac, word),
        Mode::Memory => cpu.store(i.e, word)?,
        Mode::Both => {
            cpu.store(i.e, word)?;
            cpu.set_ac_unless_zero(i.ac, word);
        }
    }
    Ok(())
}

/// EXCH.
#[inline(always)]
pub fn exchange<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let (word, ac) = (cpu.read(i.e), cpu.ac(i.ac));
    cpu.store(i.e, ac)?;
    cpu.set_ac(i.ac, word);
    Ok(())
}

/// BLT. AC is `from,,to`. Words move one by one, upwards, until E has been stored in; at least one
/// moves. A KA10 leaves AC as it was.
#[inline(always)]
pub fn block_transfer<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let pointer = cpu.ac(i.ac);
    let (from, to) = (Addr::new(pointer.left()), Addr::new(pointer.right()));
    let count = i.e.get().saturating_sub(to.get()) + 1;
    if C {
        to.span(count).try_for_each(|addr| cpu.check_store(addr))?;
        for offset in 0..count {
            let word = cpu.read(from + offset);
            cpu.store_checked(to + offset, word);
        }
    } else if !copy_plain_block(cpu.state, from.index(), to.index(), count as usize) {
        return Err(Refusal::NeedsCare);
    }
    cpu.state.registers.blt_words += u64::from(count);
    cpu.spend(count * timing::BLT_WORD);
    Ok(())
}

/// Does a BLT at the host's speed, unless its source wraps or its destination is not plain data.
#[inline(never)]
fn copy_plain_block(state: &mut MachineState, from: usize, to: usize, count: usize) -> bool {
    if from + count > MEMORY_WORDS || !state.is_plain_block(to..to + count) {
        return false;
    }
    if to <= from || to >= from + count {
        state.words.copy_within(from..from + count, to);
    } else if to == from + 1 {
        let word = state.words[from];
        state.words[to..to + count].fill(word);
    } else {
        // The copy reads words that it has just written, and so repeats the first few.
        for offset in 0..count {
            state.words[to + offset] = state.words[from + offset];
        }
    }
    true
}
