//! Runs a collector ROM on a heap, phase by phase, and judges the result.
//!
//! The host deposits a heap and reads it back; every step of the collection is the guest's.
//!
//! ```
//! use halfword_heap::{Heap, Mark, Space};
//! use halfword_host::{Options, Rom, Verdict, boot};
//! use halfword_pdp10::{Addr, Word, files};
//!
//! let mut heap = Heap::new(1, vec![Space::new("INT", vec![5])]);
//! heap.set(Addr::new(0o5007), Word::new(42), Mark::Data);
//!
//! // A collector that halts at once does not get past the judges.
//! let rom = Rom::new(files::read_sim("d 700000 254200700000\ngo 700000\n")?)?;
//! let report = boot(&heap, &rom, &Options::default())?;
//! assert!(matches!(report.verdict, Verdict::Mismatch(_)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod blame;
mod boot;
mod judges;
mod load;
pub mod measure;
mod names;
mod read_back;
mod referee;
mod report;
mod rom;
pub mod workload;

pub use boot::boot;
pub use load::{Options, export, load};
pub use names::describe_address;
pub use referee::Referee;
pub use report::{Cause, Fault, Judgement, Mismatch, PhaseReport, Report, Store, Verdict};
pub use rom::{Rom, RomError, RomPhase};
