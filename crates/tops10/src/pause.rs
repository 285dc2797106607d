//! Why a run returns to its caller.

use std::fmt;

use halfword_pdp10::Addr;
use halfword_pdp10::cpu::Stop;

/// Why a run returned.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pause {
    /// The program called EXIT.
    Exit,
    /// The program waits for the terminal. [Type something in](crate::Monitor::type_in) and run again.
    NeedsInput,
    /// The program made a call of another system than TOPS-10.
    UnknownCall {
        /// The call's name, or its number if it has none.
        name: String,
        /// Its address.
        at: Addr,
    },
    /// A call was made wrongly, or the host could not carry it out.
    FailedCall {
        /// The call's name.
        name: String,
        /// Its address.
        at: Addr,
        /// What went wrong.
        cause: String,
    },
    /// The machine stopped for a reason that is not the monitor's to serve: a halt, a fault, the
    /// step budget, or the caller's breakpoint or observer.
    Machine(Stop),
}

impl fmt::Display for Pause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Pause::Exit => f.write_str("exited"),
            Pause::NeedsInput => f.write_str("waiting for input"),
            Pause::UnknownCall { name, at } => write!(f, "unknown monitor call {name} at PC {at}"),
            Pause::FailedCall { name, at, cause } => write!(f, "{name} at PC {at} failed: {cause}"),
            Pause::Machine(stop) => stop.fmt(f),
        }
    }
}
