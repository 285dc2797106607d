//! The built-in workloads: programs that allocate, for the FREEBIE experiment.

use halfword_host::Rom;
use halfword_host::workload::Workload;
use halfword_pdp10::Program;

use crate::Error;
use crate::assembly::assemble;

/// Each is `asm/workloads/NAME.mac`.
pub const NAMES: &[&str] = &[DEFAULT, "table", "trees"];

/// The one that runs unless another is named.
pub const DEFAULT: &str = "compiler";

/// The built-in workload `name`, with Conrad's collector.
pub fn workload(name: &str) -> Result<Workload, Error> {
    Workload::new(program(name, "")?).map_err(|error| Error::Other(error.to_string()))
}

/// The built-in workload `name`, with another collector.
pub fn with_collector(name: &str, collector: Rom) -> Result<Workload, Error> {
    Workload::with_collector(program(name, Workload::PRELUDE)?, collector)
        .map_err(|error| Error::Other(error.to_string()))
}

fn program(name: &str, prelude: &str) -> Result<Program, Error> {
    if !NAMES.contains(&name) {
        let names = NAMES.join(", ");
        let advice = format!("choose {names} or a .mac file");
        return Err(Error::Other(format!("there is no workload `{name}`; {advice}")));
    }
    Ok(assemble(name, &format!("{prelude}.INSERT workloads/{name}.mac\n"))?.program)
}
