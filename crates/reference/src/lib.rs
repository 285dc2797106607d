//! Halfword's garbage collectors in plain Rust.
//!
//! Each works on a [`Core`], an image of the machine's memory, in the same phases and with the
//! same tables as its ROM. So the two can be compared word for word as each phase ends.
//! [`Collector::new`] makes one of your own.
//!
//! ```
//! use halfword_heap::{Heap, Mark, Space};
//! use halfword_pdp10::{Addr, Word};
//!
//! let mut heap = Heap::new(1, vec![Space::new("DTPR", vec![5])]);
//! heap.set(Addr::new(0o200), Word::new(0o5007), Mark::Right);
//! heap.set(Addr::new(0o5007), Word::new(42), Mark::Data);
//!
//! let after = halfword_reference::ECL.collect(&heap)?;
//! assert_eq!(after.word(Addr::new(0o200)), Word::new(0o1000));
//! assert_eq!(after.word(Addr::new(0o1000)), Word::new(42));
//! # Ok::<(), halfword_reference::Failure>(())
//! ```

mod catalogue;
mod collector;
mod core;
mod ecl;
pub mod freebie;
mod mark;
mod need;
mod relocate;
mod rivals;
mod sweep;
mod tables;

pub use crate::core::Core;
pub use catalogue::{all_collectors, collectors, judge_named};
pub use collector::{Collector, DoesNotFit, Failure, Phase};
pub use ecl::ECL;
pub use need::{Need, Refusal};
pub use tables::Hole;
