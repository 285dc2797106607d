//! The built-in workloads: programs that allocate, for the FREEBIE experiment.

use halfword_host::workload::Workload;

use crate::Error;
use crate::assembly::assemble_built_in;

/// Each is `asm/workloads/NAME.mac`.
pub const NAMES: &[&str] = &[DEFAULT, "table"];

/// The one that runs unless another is named.
pub const DEFAULT: &str = "compiler";

/// The built-in workload `name`.
pub fn workload(name: &str) -> Result<Workload, Error> {
    let assembly =
        NAMES.contains(&name).then(|| assemble_built_in(&format!("workloads/{name}.mac")));
    let assembly = assembly.flatten().ok_or_else(|| {
        let names = NAMES.join(", ");
        Error::Other(format!("there is no workload `{name}`; choose {names} or a .mac file"))
    })?;
    Workload::new(assembly?.program).map_err(|error| Error::Other(error.to_string()))
}
