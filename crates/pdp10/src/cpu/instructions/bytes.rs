//! Bytes of any size. A pointer holds a position P (the bits to the byte's right), a size S, and
//! an address that may be indexed and indirect.

use super::{Done, Instruction, Processor};
use crate::Word;
use crate::cpu::timing;
use crate::opcodes::{DPB, IBP, ILDB, LDB};

/// IBP, ILDB, LDB, IDPB and DPB. First Part Done means that the pointer has been advanced already.
/// They clear it.
#[inline(always)]
pub fn byte<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let mut pointer = cpu.read(i.e);
    let fetched = pointer;
    let advances = !matches!(i.opcode, LDB | DPB) && !cpu.first_part_done();
    if advances {
        cpu.check_store(i.e)?;
        pointer = advance(pointer);
    }
    if i.opcode == IBP {
        if advances {
            cpu.store_checked(i.e, pointer);
        }
    } else {
        let loads = matches!(i.opcode, ILDB | LDB);
        // A carry from the address reaches the index field too late for this instruction.
        let place = Word::from_halves(fetched.left(), pointer.right());
        let (addr, _) = cpu.effective_address(place, advances.then_some((i.e, pointer)))?;
        if !loads {
            cpu.check_store(addr)?;
        }
        if advances {
            cpu.store_checked(i.e, pointer);
        }
        let (position, size) = position_and_size(pointer);
        let (word, mask) = (cpu.read(addr).bits(), (1 << size) - 1);
        if loads {
            cpu.set_ac(i.ac, Word::new(word >> position & mask));
        } else {
            let byte = cpu.ac(i.ac).bits() & mask;
            cpu.store_checked(addr, Word::new(word & !(mask << position) | byte << position));
        }
        cpu.spend((position + size) * timing::BYTE_PLACE);
    }
    cpu.clear_first_part_done();
    Ok(())
}

#[inline(always)]
fn position_and_size(pointer: Word) -> (u32, u32) {
    (pointer.left() >> 12 & 0o77, pointer.left() >> 6 & 0o77)
}

/// The pointer to the next byte. On a KA10 the address carries into the index field.
#[inline(always)]
fn advance(pointer: Word) -> Word {
    let (position, size) = position_and_size(pointer);
    if position >= size {
        return Word::new(pointer.bits() - (u64::from(size) << 30));
    }
    let position = u64::from(36_u32.wrapping_sub(size));
    Word::new(position << 30 | (pointer.bits() + 1) & ((1 << 30) - 1))
}
