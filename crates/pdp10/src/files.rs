//! Program files: DEC's .SAV, .EXE and high segments, SIMH deposit scripts, and Halfword's own ROMs.
//!
//! ```
//! use halfword_pdp10::files::{self, Packing};
//!
//! let program = files::read_sim("d 1000 254200001000\ngo 1000\n")?;
//! let bytes = files::write_sav(&program, Packing::CoreDump);
//! assert_eq!(files::read_image(&bytes, None)?, program);
//! # Ok::<(), files::Error>(())
//! ```

mod exe;
mod high;
mod image;
mod job_data;
mod packing;
mod radix50;
mod rom;
mod sav;
mod sim;
mod text;
mod words;

pub use exe::write_exe;
pub use high::{join_segments, needs_low_segment};
pub use image::{read_high_segment, read_image};
pub use packing::Packing;
pub use rom::{is_rom, read_rom, write_rom};
pub use sav::write_sav;
pub use sim::{is_sim, read_sim, write_sim};
pub use text::{parse_addr, parse_word};

/// The left half of `JRST 0,`, with which both binary formats introduce the start address.
const JRST: u32 = 0o254000;

/// Why a program file cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A binary file is cut short or damaged, or is no program.
    #[error("byte offset {offset}: {cause}")]
    Binary {
        /// Where reading failed, in bytes from the start.
        offset: usize,
        /// What is wrong there.
        cause: String,
    },
    /// A ROM or a deposit script has a bad line.
    #[error("line {line}: {cause}")]
    Text {
        /// The line's number, from 1.
        line: usize,
        /// What is wrong with it.
        cause: String,
    },
    /// The bytes are a whole program in each of two packings.
    #[error("the packing is ambiguous: the file is a program both as {0} and as {1}")]
    Ambiguous(Packing, Packing),
}
