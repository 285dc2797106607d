//! `halfword new`.

use anyhow::{Result, ensure};
use halfword::collectors::STARTER;

use crate::destination::{self, Destination};
use crate::output::{self, Outcome};

/// Write a small working collector, for you to change
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  halfword new mine.mac
  halfword boot --collector mine.mac")]
pub struct Args {
    /// The source file to make; it must not exist yet
    #[arg(value_name = "FILE.mac")]
    #[arg(value_parser = destination::file())]
    file: Destination,
}

pub fn run(args: Args) -> Result<Outcome> {
    let path = args.file.path();
    if args.file.is_standard_output() {
        output::print(STARTER)?;
        return Ok(Outcome::Right);
    }
    let name = path.display().to_string();
    let is_source = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mac"));
    ensure!(is_source, "cannot make {name}: a collector's name must end in .mac");
    ensure!(path.symlink_metadata().is_err(), "{name} exists already, and is left as it is");
    let typed = if name.contains(' ') { format!("\"{name}\"") } else { name.clone() };
    args.file.write(STARTER.replace("THIS-FILE.mac", &typed))?;
    output::note(format_args!("Wrote {name}. Run it with: halfword boot --collector {typed}"));
    Ok(Outcome::Right)
}
