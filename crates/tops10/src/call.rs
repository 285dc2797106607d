//! A monitor call, and the ways in which it may go unserved.

use halfword_pdp10::opcodes::{self, CALLI, TTCALL};
use halfword_pdp10::{Addr, field};

use crate::effect::Reply;

pub(crate) const CALL: u32 = 0o040;

/// A monitor call's fields.
#[derive(Clone, Copy)]
pub(crate) struct Call {
    pub opcode: u32,
    /// An accumulator, a channel or a function.
    pub ac: u32,
    pub e: Addr,
}

/// Why a call has no effect yet, or will have none.
pub(crate) enum Unserved {
    Exit,
    NeedsInput,
    /// A CALLI that this monitor lacks. TOPS-10 lets such a call take its error return.
    Declined,
    /// An opcode that is no call at all.
    Illegal,
    Failed(String),
}

pub(crate) type Served = Result<(), Unserved>;

impl Call {
    pub fn name(self, reply: &Reply) -> String {
        let Call { opcode, ac, e } = self;
        let named = |ac, address| {
            let word = field::instruction(opcode, ac, address);
            opcodes::all().find(|known| known.word == word).map(|known| known.name)
        };
        let with_name = |number: String, name: Option<&str>| match name {
            Some(name) => format!("{name} ({number})"),
            None => number,
        };
        match (opcode, named(0, 0)) {
            (CALL, _) => format!("CALL [SIXBIT /{}/]", reply.read(e).sixbit().trim_end()),
            (CALLI, _) => {
                let number = calli_function(e);
                with_name(format!("CALLI {number:o}"), named(0, number))
            }
            (TTCALL, _) => with_name(format!("TTCALL {ac:o}"), named(ac, 0)),
            (_, Some("JSYS")) => format!("JSYS {e:o}"),
            (_, Some(name)) => name.to_owned(),
            (_, None) => format!("opcode {opcode:03o}"),
        }
    }
}

/// The number of a CALLI's function. A bit 19 that differs from the sign only asks for physical device names.
pub(crate) fn calli_function(e: Addr) -> u32 {
    e.get() & !0o200000 | (e.get() & 0o400000) >> 1
}
