//! A PDP-10 debugger that runs backwards as easily as forwards, and knows what a heap is.
//!
//! A [`Debugger`] takes command lines and answers with text. Step N is the state after N
//! instructions. The default feature `terminal` adds the full screen.
//!
//! ```
//! use halfword_debugger::{Debugger, Target};
//! use halfword_pdp10::{Addr, Word};
//!
//! let source = "
//!         LOC 1000
//! START:  AOS COUNT
//!         JRST START
//! COUNT:  0
//!         END START";
//! let program = halfword_macro10::assemble_text(source)?.program;
//! let mut debugger = Debugger::new(Target::bare(program));
//!
//! debugger.execute("goto 1000000")?;
//! debugger.execute("back 2")?;
//! assert_eq!(debugger.machine().read(Addr::new(0o1002)), Word::new(499_999));
//! assert!(debugger.execute("why COUNT")?.contains("step 999997"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod calls;
mod commands;
mod condition;
mod debugger;
mod error;
mod expression;
mod labels;
mod moves;
mod points;
mod program_names;
mod route;
mod scene;
mod search;
mod steps;
mod structures;
mod target;
mod text;
mod timeline;
#[cfg(feature = "terminal")]
mod tui;

pub use debugger::{Debugger, Obstacle};
pub use error::Error;
pub use program_names::ProgramNames;
pub use target::Target;
