//! The KA10 processor and its memory.
//!
//! ```
//! use halfword_pdp10::cpu::{Machine, Stop};
//! use halfword_pdp10::{Addr, Word};
//!
//! let mut machine = Machine::new();
//! machine.deposit(Addr::new(0o1000), Word::new(0o201040_000005)); // MOVEI 1,5
//! machine.deposit(Addr::new(0o1001), Word::new(0o221040_000007)); // IMULI 1,7
//! machine.deposit(Addr::new(0o1002), Word::new(0o254200_001000)); // HALT 1000
//! machine.set_pc(Addr::new(0o1000));
//!
//! assert_eq!(machine.run(100), Stop::Halt(Addr::new(0o1000)));
//! assert_eq!(machine.read(Addr::new(1)), Word::new(35));
//! assert_eq!(machine.counters().instructions, 3);
//! ```

// What each instruction does is written once, in `instructions`, against a `Processor`. Two
// drivers run it: `step` takes one instruction with every check and hook, and `threaded` runs
// predecoded instructions until it meets anything unusual, which it leaves to `step`.
mod flags;
mod instructions;
mod machine;
mod memory;
mod observer;
mod processor;
mod snapshot;
mod step;
mod stop;
mod threaded;
mod timing;

pub use flags::Flags;
pub use machine::{Counters, Machine};
pub use observer::Observer;
pub use snapshot::Snapshot;
pub use stop::Stop;
