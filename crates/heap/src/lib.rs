//! ECL heaps: spaces, marks, text forms, generators and the graph checker.
//!
//! [`parse`] reads a [`Heap`] in either text form, [`HeapBuilder`] makes one in Rust, and a
//! [`Recipe`] gives a seeded one.
//! [`initial_memory`] lays a heap out for a collector, and [`check::check`] judges what it leaves.
//!
//! ```
//! use halfword_heap::{Profile, Recipe, parse};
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
//! let lists = Recipe::new(Profile::Lists, 10, 1974).heap();
//! assert_eq!(lists.page_count(), 10);
//! # Ok::<(), halfword_heap::ParseError>(())
//! ```

mod builder;
pub mod check;
mod draft;
mod encoding;
mod error;
mod generate;
mod heap;
pub mod layout;
mod life;
mod limits;
mod load;
mod mark;
mod modes;
mod names;
mod objects;
mod paged;
#[doc(hidden)]
pub mod sketch;
mod text;
mod validate;

pub use builder::HeapBuilder;
pub use draft::mode_table::ModeKind;
pub use error::HeapError;
pub use generate::{Dice, Profile, Recipe, generate};
pub use heap::{Heap, Space};
pub use life::{Life, Region};
#[doc(hidden)]
pub use load::clean_pages;
pub use load::{initial_memory, initial_pages};
pub use mark::Mark;
pub use modes::{Field, Mode, ModeId, Object, Run, Shape, Types};
pub use names::paths::{Half, Holds, Place};
pub use names::{HeapNames, NameError, NamedWord};
pub use objects::ComponentPointer;
pub use paged::Paged;
pub use sketch::{ObjectId, Value};
pub use text::{ParseError, parse, parse_unlabelled};
