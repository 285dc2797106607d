//! `halfword completions`.

use anyhow::Result;
use clap_complete::Shell;

use crate::output::{self, Outcome};

/// Print a script that completes halfword's commands in your shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  source <(halfword completions bash)
  halfword completions zsh > ~/.zfunc/_halfword
  halfword completions fish > ~/.config/fish/completions/halfword.fish")]
pub struct Args {
    /// The shell to write for
    shell: Shell,
}

pub fn run(args: Args, mut whole: clap::Command) -> Result<Outcome> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut whole, "halfword", &mut script);
    output::print(String::from_utf8(script)?)?;
    Ok(Outcome::Right)
}
