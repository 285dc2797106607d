//! ECL heaps: spaces, marks, text forms, generators and the graph checker.

pub mod check;
mod generate;
mod heap;
pub mod layout;
mod load;
mod modes;
mod objects;
mod text;

pub use generate::{Profile, Recipe, generate};
pub use heap::{Heap, Mark, Space};
pub use load::initial_memory;
pub use modes::{Field, Mode, ModeId, Run, Shape, Types};
pub use objects::{ComponentPointer, Object};
pub use text::{ParseError, parse};
