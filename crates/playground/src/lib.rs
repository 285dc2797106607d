//! The library as the playground's page uses it: a [`Session`] that answers requests.
//!
//! All of it is plain Rust but `wasm.rs`, which passes requests and replies through memory.
//! `page/protocol.d.ts` gives their shapes as the page sees them.

mod catalogue;
mod debugging;
pub mod exercises;
mod experiments;
mod hover;
mod project;
mod run;
mod session;
mod suitable;
#[cfg(target_arch = "wasm32")]
mod wasm;

pub use project::{HeapFile, Project};
pub use session::{Reply, Session};
