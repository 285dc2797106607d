//! Runs a collector ROM on a heap, phase by phase, and judges the result.
//!
//! The host deposits a heap and reads it back; every step of the collection is the guest's.
//! The `halfword` crate has the built-in ROMs, and an example that boots one.

mod addr_map;
mod blame;
mod boot;
#[doc(hidden)]
pub mod coverage;
mod dry_run;
#[doc(hidden)]
pub mod events;
mod halves;
mod judges;
mod load;
mod loaded;
pub mod measure;
mod names;
mod opcode;
mod read_back;
mod referee;
mod report;
mod rig;
mod rom;
#[doc(hidden)]
pub mod source_names;
mod stock;
mod tracker;
pub mod workload;

pub use blame::{Explanation, Lineage, Symptom};
pub use boot::{boot, last_collection};
pub use coverage::{Lack, Untried};
pub use dry_run::DryRun;
pub use load::{Options, export, load};
pub use loaded::boot_loaded;
pub use names::describe_address;
pub use referee::Referee;
pub use report::{Cause, Fault, Judgement, Mismatch, PhaseReport, Report, Store, Suspect, Verdict};
pub use rig::Rig;
pub use rom::{Rom, RomError, RomPhase};
pub use tracker::{Move, WordTracker};
