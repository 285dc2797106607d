//! A PDP-10 that runs the compacting garbage collector of Harvard's ECL, and checks every word.
//!
//! This library does all that the `halfword` command does, and returns data. It holds the built-in
//! [`collectors`], [`heaps`], [`workloads`] and assembly sources, and gives the other crates by
//! their short names.
//!
//! ```
//! use halfword::lab::race::{Runner, race};
//! use halfword::{Options, Rom, assembly, collectors, heaps};
//!
//! // A collector of your own may insert any built-in source.
//! let mine = Rom::new(assembly::assemble("mine.mac", collectors::STARTER)?.program)?;
//! let runners = [Runner::new("mine", mine), Runner::new("ecl", collectors::rom("ecl")?)];
//! let rows = race(&runners, &heaps::built_in(), &Options::default(), &|_| {});
//! assert!(rows.iter().all(|row| row.ruling == halfword::lab::Ruling::Match));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | Command | In the library |
//! |---|---|
//! | `boot` | [`boot`], then [`Report::explanation`]; [`lab::report::json`] |
//! | `test` | [`lab::test`], which also tests a [reference of your own](reference::Collector::new) |
//! | `race` | [`lab::race`] |
//! | `replay` | [`viewer::page`] |
//! | `debug` | [`debugger::Debugger`], whose answers [`text::visible_in_colour`] can strip of colour |
//! | `freebie` | [`lab::freebie`], with one of [`workloads`] or a [`host::workload::Workload`] of your own |
//! | `gen`, `show`, `diff` | [`heap::generate()`], [`lab::heaps`] |
//! | `reference`, `export` | [`collectors::reference`], [`host::export`] |
//! | `asm`, `disasm`, `run` | [`assembly`], [`programs`], [`pdp10::disasm`], [`tops10::Monitor`] |
//! | `ecl` | [`tops10::ecl`], [`lab::ecl`], [`splice`] |
//! | `cpu-test` | [`lab::vectors`] |
//!
//! Without its default features it needs no operating system, and compiles for wasm32. `folders`
//! adds the host's own folders as a guest's disk, and the real ECL; `command` builds the command.

pub mod assembly;
mod built_in;
pub mod collectors;
pub mod heaps;
pub mod programs;
pub mod splice;
pub mod workloads;

pub use built_in::example;
pub use halfword_debugger as debugger;
pub use halfword_heap as heap;
pub use halfword_heap::Heap;
pub use halfword_host as host;
pub use halfword_host::{Options, Report, Rom, Verdict, boot};
pub use halfword_lab as lab;
pub use halfword_macro10 as macro10;
pub use halfword_pdp10 as pdp10;
pub use halfword_primer as primer;
pub use halfword_reference as reference;
pub use halfword_text as text;
pub use halfword_tops10 as tops10;
pub use halfword_viewer as viewer;

/// Why a name, a source or a file gives no program.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A source has errors.
    #[error(transparent)]
    Assembly(#[from] macro10::Diagnostics),
    /// A program file is damaged.
    #[error(transparent)]
    File(#[from] pdp10::files::Error),
    /// A text cannot be decoded.
    #[error(transparent)]
    Text(#[from] text::DecodeError),
    /// A heap file was given as a program.
    #[error("it is a heap, not a program")]
    IsHeap,
    /// A packing was given for a format that is text.
    #[error("it is text, and a packing is for a .sav or .exe")]
    PackedText,
    /// Anything else, in words.
    #[error("{0}")]
    Other(String),
}

#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
struct Readme;
