//! The subcommands. Each module has its `Args`, whose doc comment is its help, and a `run`.

mod asm;
mod boot;
mod completions;
mod cpu_test;
mod debug;
mod diff;
mod disasm;
mod ecl;
mod export;
mod freebie;
mod generate;
mod new;
mod race;
mod reference;
mod replay;
mod run;
mod show;
mod test;

use anyhow::Result;

use crate::output::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    Boot(boot::Args),
    Test(test::Args),
    Debug(debug::Args),
    Race(race::Args),
    Replay(replay::Args),
    Freebie(freebie::Args),
    Reference(reference::Args),
    Show(show::Args),
    Diff(diff::Args),
    Gen(generate::Args),
    New(new::Args),
    Export(export::Args),
    Ecl(ecl::Args),
    Asm(asm::Args),
    Disasm(disasm::Args),
    Run(run::Args),
    CpuTest(cpu_test::Args),
    Completions(completions::Args),
}

impl Command {
    /// `whole` makes the definition of the whole command line.
    pub fn run(self, whole: fn() -> clap::Command) -> Result<Outcome> {
        match self {
            Command::Boot(args) => boot::run(args),
            Command::Test(args) => test::run(args),
            Command::Debug(args) => debug::run(args),
            Command::Race(args) => race::run(args),
            Command::Replay(args) => replay::run(args),
            Command::Freebie(args) => freebie::run(args),
            Command::Reference(args) => reference::run(args),
            Command::Show(args) => show::run(args),
            Command::Diff(args) => diff::run(args),
            Command::Gen(args) => generate::run(args),
            Command::New(args) => new::run(args),
            Command::Export(args) => export::run(args),
            Command::Ecl(args) => ecl::run(args),
            Command::Asm(args) => asm::run(args),
            Command::Disasm(args) => disasm::run(args),
            Command::Run(args) => run::run(args),
            Command::CpuTest(args) => cpu_test::run(args),
            Command::Completions(args) => completions::run(args, whole()),
        }
    }
}
