//! ECL heaps: spaces, marks, text forms, generators and the graph checker.
//!
//! [`parse`] reads a [`Heap`] in either text form, and [`generate()`] writes seeded ones.
//! [`initial_memory`] lays a heap out for a collector, and [`check::check`] judges what it leaves.
//!
//! ```
//! use halfword_heap::{Profile, Recipe, generate, parse};
//!
//! let text = "object-heap 1
//!     root list
//!     list: DTPR one nil
//!     lost: DTPR one lost
//!     one:  INT 1";
//! let heap = parse("list.heap", text)?;
//! assert_eq!(heap.objects().len(), 2);
//! assert!(heap.to_marked_text().contains("001000 002000,,000000 LR"));
//!
//! let lists = parse("lists", &generate(&Recipe::new(Profile::Lists, 10, 1974)))?;
//! assert_eq!(lists.page_count(), 10);
//! # Ok::<(), halfword_heap::ParseError>(())
//! ```

pub mod check;
mod error;
mod generate;
mod heap;
pub mod layout;
mod limits;
mod load;
mod mark;
mod modes;
mod names;
mod objects;
mod paged;
mod text;
mod threads;
mod validate;

pub use error::HeapError;
pub use generate::{Dice, Profile, Recipe, generate};
pub use heap::{Heap, Space};
pub use load::{initial_memory, initial_pages};
pub use mark::Mark;
pub use modes::{Field, Mode, ModeId, Run, Shape, Types};
pub use names::{Half, HeapNames, Holds, NameError, NamedWord, Place};
pub use objects::{ComponentPointer, Object};
pub use paged::Paged;
pub use text::{ParseError, parse, parse_unlabelled};
