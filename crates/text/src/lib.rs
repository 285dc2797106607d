//! Helpers for text: decoding it, showing it safely, putting figures in words, and suggesting a name.
//!
//! ```
//! use halfword_text::{counted, decode, decode_owned, nearest};
//!
//! assert_eq!(decode(b"caf\xE9\r\n")?, "café\n");
//! assert_eq!(counted(1024, "word"), "1,024 words");
//! assert_eq!(nearest("moris", ["jonkers", "morris"], 2), Some("morris"));
//! # Ok::<(), halfword_text::DecodeError>(())
//! ```

mod decoding;
mod figures;
mod spelling;
mod terminal;

pub use decoding::{DecodeError, END_OF_FILE, decode, decode_owned, is_utf16};
pub use figures::{count, counted, milliseconds, plural};
pub use spelling::nearest;
#[doc(hidden)]
pub use terminal::printable;
pub use terminal::{visible, visible_in_colour};
