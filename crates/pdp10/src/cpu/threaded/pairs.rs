//! Handlers that run two common instructions, and so spare the host an indirect jump.
//!
//! The second is only a guess, made when the first is decoded and checked every time. So a pair is
//! right whichever way the first one goes, and whatever is stored after it.

use super::{
    ACCUMULATOR, Fields, Finished, Handler, INDEXED, Kind, MEMORY, Meter, dispatch,
    distinct_form_of, leave, perform, perform_and_dispatch,
};
use crate::cpu::instructions::each_digit;
use crate::cpu::memory::MachineState;
use crate::{Addr, field};

/// The instructions that the collector and ECL run most. The jumps that are usually taken are first.
const COMMON: [Kind; 32] = [
    Kind::new(0o254, MEMORY),      // JRST
    Kind::new(0o260, MEMORY),      // PUSHJ
    Kind::new(0o265, MEMORY),      // JSP
    Kind::new(0o253, MEMORY),      // AOBJN
    Kind::new(0o243, MEMORY),      // JFFO
    Kind::new(0o263, MEMORY),      // POPJ
    Kind::new(0o322, MEMORY),      // JUMPE
    Kind::new(0o200, INDEXED),     // MOVE
    Kind::new(0o201, MEMORY),      // MOVEI
    Kind::new(0o201, INDEXED),     // MOVEI
    Kind::new(0o202, INDEXED),     // MOVEM
    Kind::new(0o550, INDEXED),     // HRRZ
    Kind::new(0o554, INDEXED),     // HLRZ
    Kind::new(0o261, ACCUMULATOR), // PUSH
    Kind::new(0o262, MEMORY),      // POP
    Kind::new(0o242, MEMORY),      // LSH
    Kind::new(0o270, ACCUMULATOR), // ADD
    Kind::new(0o405, MEMORY),      // ANDI
    Kind::new(0o301, INDEXED),     // CAIL
    Kind::new(0o302, MEMORY),      // CAIE
    Kind::new(0o305, INDEXED),     // CAIGE
    Kind::new(0o306, MEMORY),      // CAIN
    Kind::new(0o606, MEMORY),      // TRNN
    Kind::new(0o616, INDEXED),     // TDNN
    Kind::new(0o612, INDEXED),     // TDNE
    Kind::new(0o602, MEMORY),      // TRNE
    Kind::new(0o332, ACCUMULATOR), // SKIPE
    Kind::new(0o350, INDEXED),     // AOS
    Kind::new(0o436, INDEXED),     // IORM
    Kind::new(0o420, INDEXED),     // ANDCM
    Kind::new(0o554, ACCUMULATOR), // HLRZ
    Kind::new(0o254, INDEXED),     // JRST
];
const USUALLY_TAKEN: usize = 5;

pub const fn is_common(opcode: u32) -> bool {
    let mut index = 0;
    while index < COMMON.len() && COMMON[index].opcode != opcode {
        index += 1;
    }
    index < COMMON.len()
}

/// An array of `$item`, with the constant `$index` as each index of [`COMMON`] in turn.
macro_rules! each_common {
    ($index:ident => $item:expr) => {
        each_digit!($index => $item; 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23
            24 25 26 27 28 29 30 31)
    };
}

const PAIRS: &[[Handler; COMMON.len()]; COMMON.len()] =
    &each_common!(FIRST => each_common!(SECOND => pair::<FIRST, SECOND>));

/// A handler for the word at `addr` and its likely successor, if both are common.
pub fn handler_at(state: &MachineState, addr: Addr) -> Option<Handler> {
    let place_of = |addr: Addr| {
        let word = state.words[addr.index()];
        let (opcode, form) = (field::opcode(word), distinct_form_of(word));
        COMMON.iter().position(|kind| kind.opcode == opcode && kind.form == form)
    };
    let first = place_of(addr)?;
    let target = field::address(state.words[addr.index()]);
    let second = place_of(if first < USUALLY_TAKEN { target } else { addr + 1 })?;
    Some(PAIRS[first][second])
}

fn pair<const FIRST: u32, const SECOND: u32>(
    state: &mut MachineState,
    pc: usize,
    this: Fields,
    meter: Meter,
) -> Meter {
    let (first, second) = const { (COMMON[FIRST as usize], COMMON[SECOND as usize]) };
    let Some(Finished { pc, meter, .. }) = perform(state, pc, this, meter, first) else {
        return leave(state, pc, this, meter);
    };
    let next = state.fields_at(pc);
    if next.is(second.opcode, second.form) && !meter.has_run_out() {
        perform_and_dispatch(state, pc, next, meter, second)
    } else {
        dispatch::<false>(state, pc, meter)
    }
}
