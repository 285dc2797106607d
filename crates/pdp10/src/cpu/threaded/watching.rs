//! Keeps the fast driver away from instructions that may read or write a watched word.

use super::{Fields, Handler, Meter, handler_of, leave};
use crate::cpu::memory::MachineState;
use crate::{Addr, Word, field};

/// A longer chain of indirect words is taken to touch a watched word.
const MAX_LINKS: usize = 4;

/// A handler for `word` that ends the chain if the instruction [`may_touch`] a watched word.
pub fn handler_for(state: &MachineState, word: Word) -> Handler {
    let is_direct = field::is_direct(word);
    match field::opcode(word) {
        _ if is_suspect(state, word) => leave,
        0o133..=0o137 | 0o260..=0o263 => screened,
        _ if has_no_operand(word) => handler_of(word),
        _ if is_direct && state.is_watched(field::address(word)) => leave,
        _ if is_direct => handler_of(word),
        _ if !field::is_indirect(word) => screened_by_index,
        _ => screened,
    }
}

/// Whether the instruction `word` may read or write a watched word, if it runs now.
#[inline]
pub fn may_touch(state: &MachineState, word: Word) -> bool {
    is_suspect(state, word) || !has_no_operand(word) && operands_may_touch(state, word)
}

/// Whether its address is only a number or a place to jump to, as 7 is in `ADDI 1,7`.
#[inline]
fn has_no_operand(word: Word) -> bool {
    !field::is_indirect(word)
        && match field::opcode(word) {
            // The immediate modes.
            opcode @ (0o200..=0o237 | 0o270..=0o277 | 0o400..=0o577) => opcode & 3 == 1,
            // CAI, JUMP, AOJ and SOJ, and the tests with an immediate mask.
            opcode @ (0o300..=0o377 | 0o600..=0o677) => opcode & 0o10 == 0,
            // FSC, the shifts, JFFO, AOBJP, AOBJN, JRST and JFCL.
            opcode => matches!(opcode, 0o132 | 0o240..=0o247 | 0o252..=0o255),
        }
}

/// Whether it names a watched accumulator, or reaches further than is worth working out.
#[inline]
fn is_suspect(state: &MachineState, word: Word) -> bool {
    let is_watched = |ac: u8| state.is_watched(Addr::new(u32::from(ac) & 0o17));
    let (ac, index) = (field::accumulator(word), field::index(word));
    let by_accumulator = match field::opcode(word) {
        // The UUOs, BLT, XCT, JRA, and input and output.
        0o000..=0o127 | 0o251 | 0o256 | 0o267 | 0o700.. => true,
        // JRST and JFCL have no accumulator.
        0o254 | 0o255 => false,
        // Some of these use two.
        0o130..=0o177 | 0o224..=0o247 => is_watched(ac) || is_watched(ac + 1),
        _ => is_watched(ac),
    };
    by_accumulator || (index != 0 && is_watched(index))
}

#[inline]
fn operands_may_touch(state: &MachineState, word: Word) -> bool {
    let Some(e) = unwatched_target(state, word) else { return true };
    match field::opcode(word) {
        // A byte pointer may step to its next word first, and that may carry into its index.
        0o133..=0o137 => {
            let pointer = state.words[e.index()];
            [pointer, Word::new(pointer.bits() + 1)].into_iter().any(|pointer| {
                field::is_indirect(pointer)
                    || field::address(pointer).get() == 0o777777
                    || unwatched_target(state, pointer).is_none()
                    || u32::from(field::index(pointer)) == e.get()
            })
        }
        0o260..=0o263 => {
            let top = field::address(state.words[usize::from(field::accumulator(word))]);
            state.is_watched(top) || state.is_watched(top + 1)
        }
        _ => false,
    }
}

/// The effective address of `word`, unless that or any word on the way to it is watched.
#[inline]
fn unwatched_target(state: &MachineState, mut word: Word) -> Option<Addr> {
    let unwatched = |addr: Addr| (!state.is_watched(addr)).then_some(addr);
    for _ in 0..MAX_LINKS {
        let mut addr = field::address(word);
        if field::index(word) != 0 {
            addr += state.words[unwatched(Addr::new(field::index(word).into()))?.index()].right();
        }
        let addr = unwatched(addr)?;
        if !field::is_indirect(word) {
            return Some(addr);
        }
        word = state.words[addr.index()];
    }
    None
}

fn screened(state: &mut MachineState, pc: usize, this: Fields, meter: Meter) -> Meter {
    let word = state.words[Addr::new(pc as u32).index()];
    let handler = if operands_may_touch(state, word) { leave } else { handler_of(word) };
    handler(state, pc, this, meter)
}

fn screened_by_index(state: &mut MachineState, pc: usize, this: Fields, meter: Meter) -> Meter {
    if state.is_watched(this.address() + state.words[usize::from(this.index())].right()) {
        return leave(state, pc, this, meter);
    }
    handler_of(state.words[Addr::new(pc as u32).index()])(state, pc, this, meter)
}
