//! The adapter with which a collector takes the place of the real ECL's own.

use halfword_pdp10::Program;

use crate::Error;
use crate::assembly::assemble_built_in;

/// `asm/splice/splice.mac`, assembled, for [`Spliced::new`](halfword_lab::ecl::Spliced::new).
pub fn adapter() -> Result<Program, Error> {
    let assembly = assemble_built_in("splice/splice.mac");
    Ok(assembly.ok_or_else(|| Error::Other("the adapter is not built in".to_owned()))??.program)
}
