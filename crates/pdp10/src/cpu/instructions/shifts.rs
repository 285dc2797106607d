//! Shifts and rotations. A positive count moves bits left.

use super::{Done, Instruction, Processor, join_double, signed_count, split_double};
use crate::Word;
use crate::cpu::{Flags, timing};

/// ASH, ROT and LSH. ASH sets Overflow if it loses a bit that differs from the sign.
#[inline(always)]
pub fn single<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let (count, ac) = (signed_count(i), cpu.ac(i.ac));
    let places = count.unsigned_abs();
    let result = match i.opcode & 3 {
        0 if count < 0 => Word::from_signed(ac.signed() >> places.min(35)),
        0 => {
            let (shifted, overflow) = arithmetic_left(ac.signed().into(), 35, places);
            cpu.raise(overflow);
            Word::from_signed(shifted as i64)
        }
        1 => {
            let left = count.rem_euclid(36);
            Word::new(ac.bits() << left | ac.bits() >> (36 - left))
        }
        _ if count < 0 => Word::new(ac.bits() >> places.min(36)),
        _ => Word::new(ac.bits() << places.min(36)),
    };
    cpu.set_ac(i.ac, result);
    cpu.spend(places * timing::SHIFT_PLACE);
    Ok(())
}

/// ASHC, ROTC and LSHC, on AC and AC+1. ASHC sets Overflow as ASH does. It goes round the sign of
/// AC+1, and makes that the same as AC's unless the count is zero.
#[inline(always)]
pub fn combined<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let (count, high, low) = (signed_count(i), cpu.ac(i.ac), cpu.ac(i.next_ac()));
    let places = count.unsigned_abs();
    let both = u128::from(high.bits()) << 36 | u128::from(low.bits());
    let split = |both: u128| (Word::new((both >> 36) as u64), Word::new(both as u64));
    let (high, low) = match i.opcode & 3 {
        0 if count == 0 => (high, low),
        0 if count < 0 => split_double(join_double(high, low) >> places.min(70)),
        0 => {
            let (shifted, overflow) = arithmetic_left(join_double(high, low), 70, places);
            cpu.raise(overflow);
            split_double(shifted)
        }
        1 => {
            let left = count.rem_euclid(72);
            split(both << left | both >> (72 - left))
        }
        _ if count < 0 => split(both >> places.min(72)),
        _ => split(both << places.min(72)),
    };
    cpu.set_ac(i.ac, high);
    cpu.set_ac(i.next_ac(), low);
    cpu.spend(places * timing::SHIFT_PLACE);
    Ok(())
}

/// Shifts the `width` bits of `value` that follow its sign, and keeps the sign.
#[inline(always)]
fn arithmetic_left(value: i128, width: u32, places: u32) -> (i128, Flags) {
    let places = places.min(width + 1);
    let sign = value >> width << width;
    let shifted = sign | (value << places) & ((1 << width) - 1);
    let lost_a_bit = shifted >> places != value || (places > width && value != 0);
    (shifted, Flags::OVERFLOW.when(lost_a_bit))
}

/// JFFO. AC+1 gets the number of leading zeros in AC, or 0 if AC is zero and there is no jump.
#[inline(always)]
pub fn find_first_one<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let ac = cpu.ac(i.ac).bits();
    let zeros = if ac == 0 { 0 } else { ac.leading_zeros() - 28 };
    cpu.set_ac(i.next_ac(), Word::new(zeros.into()));
    cpu.spend(if zeros < 18 { zeros } else { zeros - 18 } * timing::JFFO_ZERO);
    cpu.jump_if(ac != 0, i.e);
    Ok(())
}
