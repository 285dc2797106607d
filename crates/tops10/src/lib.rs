//! A small TOPS-10 monitor: a terminal, a disk of two folders, core, a clock and traps.
//! It knows nothing of any one program. What Harvard's ECL needs beyond it is in [`ecl`].
//!
//! The monitor never blocks and never prints. It answers each call with an [`Effect`], which can
//! be recorded and applied again, and it pauses when it needs input. It reaches files through a
//! [`Disk`]. The default feature `folders` adds the host's own folders, and reading ECL from one.
//!
//! ```
//! use halfword_pdp10::files::read_sim;
//! use halfword_tops10::{Folders, Mode, Monitor, Pause, System};
//!
//! // INCHWL 1, OUTCHR 1, EXIT
//! let program = read_sim("d 140 051200000001\nd 141 051040000001\nd 142 047000000012\ngo 140")?;
//! let mut monitor = Monitor::new(Folders::new("."));
//! let mut machine = monitor.load(&program, Mode::User);
//! let mut printed = Vec::<u8>::new();
//!
//! assert_eq!(monitor.run(&mut machine, 100, None, &mut |_, _| {}), Pause::NeedsInput);
//! monitor.type_in("Q\n");
//! let pause = monitor.run(&mut machine, 100, None, &mut |_, effect| printed.extend(&effect.printed));
//! assert_eq!((pause, &printed[..]), (Pause::Exit, &b"Q"[..]));
//! # Ok::<(), halfword_pdp10::files::Error>(())
//! ```

mod buffers;
mod call;
mod channels;
mod device;
mod disk;
pub mod ecl;
mod effect;
mod file;
#[cfg(feature = "folders")]
mod folders;
mod job;
mod monitor;
mod pause;
mod segment;
mod system;
mod terminal;

pub use disk::{Disk, Folder};
pub use effect::Effect;
#[cfg(feature = "folders")]
pub use folders::Folders;
pub use job::Mode;
pub use monitor::{Clock, Monitor};
pub use pause::Pause;
pub use system::System;
