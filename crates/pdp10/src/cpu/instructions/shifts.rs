//! Shifts and rotations.

use super::{Done, Instruction, Processor, Shift, join_double, split_double};
use crate::Word;
use crate::cpu::processor::seldom;
use crate::cpu::{Flags, timing};

/// ASH, ROT and LSH. ASH sets Overflow if it loses a bit that differs from the sign.
#[inline(always)]
pub fn single<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let (shift, ac) = (Shift::of(i), cpu.ac(i.ac));
    let result = match (i.opcode & 3, shift) {
        (0, Shift::Left(places)) => {
            let (shifted, overflow) = arithmetic_left(ac.signed().into(), 35, places);
            cpu.raise(overflow);
            Word::from_signed(shifted as i64)
        }
        (0, Shift::Right(places)) => Word::from_signed(ac.signed() >> places.min(35)),
        (1, _) => funnel(ac, ac, shift.leftwards().rem_euclid(36) as u32),
        (_, Shift::Left(places)) => Word::new(ac.bits() << places.min(36)),
        (_, Shift::Right(places)) => Word::new(ac.bits() >> places.min(36)),
    };
    cpu.set_ac(i.ac, result);
    cpu.spend(shift.places() * timing::SHIFT_PLACE);
    Ok(())
}

/// ASHC, ROTC and LSHC, on AC and AC+1. ASHC sets Overflow as ASH does. It goes round the sign of
/// AC+1, and makes that the same as AC's unless the count is zero.
#[inline(always)]
pub fn combined<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let shift = Shift::of(i);
    let (high, low) = (cpu.ac(i.ac), cpu.ac(i.next_ac()));
    let (high, low) = match (i.opcode & 3, shift) {
        (0, Shift::Left(0)) => (high, low),
        (0, Shift::Left(places)) => {
            let (shifted, overflow) = arithmetic_left(join_double(high, low), 70, places);
            cpu.raise(overflow);
            split_double(shifted)
        }
        (0, Shift::Right(places)) => split_double(join_double(high, low) >> places.min(70)),
        (1, _) => match shift.leftwards().rem_euclid(72) as u32 {
            places @ ..36 => (funnel(high, low, places), funnel(low, high, places)),
            places => (funnel(low, high, places - 36), funnel(high, low, places - 36)),
        },
        (_, Shift::Left(places @ ..=36)) => {
            (funnel(high, low, places), Word::new(low.bits() << places))
        }
        (_, Shift::Right(places @ ..=36)) => {
            (Word::new(high.bits() >> places), funnel(high, low, 36 - places))
        }
        (_, Shift::Left(places)) => {
            seldom();
            (Word::new(low.bits() << (places - 36).min(36)), Word::ZERO)
        }
        (_, Shift::Right(places)) => {
            seldom();
            (Word::ZERO, Word::new(high.bits() >> (places - 36).min(36)))
        }
    };
    cpu.set_ac(i.ac, high);
    cpu.set_ac(i.next_ac(), low);
    cpu.spend(shift.places() * timing::SHIFT_PLACE);
    Ok(())
}

/// `high` shifted left by at most 36 places, with the bits of `low` coming in behind it.
#[inline(always)]
fn funnel(high: Word, low: Word, places: u32) -> Word {
    Word::new(high.bits() << places | low.bits() >> (36 - places))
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
    if ac == 0 {
        cpu.set_ac(i.next_ac(), Word::ZERO);
    } else {
        let zeros = 35 - ac.ilog2();
        cpu.set_ac(i.next_ac(), Word::new(zeros.into()));
        cpu.spend(if zeros < 18 { zeros } else { zeros - 18 } * timing::JFFO_ZERO);
        cpu.branch(i.e);
    }
    Ok(())
}
