//! The monitor, driven by small assembly programs.

mod devices;
mod disk;
mod fuzz;
mod job;
mod keeping;
mod replay;
mod segment;
mod terminal;

use std::path::Path;

use halfword_pdp10::cpu::Machine;
use halfword_pdp10::{Addr, Program, Word};
use halfword_tops10::{Folders, Mode, Monitor, Pause, System};

/// A program under a monitor.
struct Guest {
    program: Program,
    monitor: Monitor,
    machine: Machine,
    printed: Vec<u8>,
}

impl Guest {
    /// `body` starts at its first line.
    fn new(body: &str, folders: Folders) -> Guest {
        let source = format!("P=17\nSTART:{body}\nEND START\n");
        let assembly = halfword_macro10::assemble_text(&source);
        let program = assembly.unwrap_or_else(|errors| panic!("{errors}")).program;
        let mut monitor = Monitor::new(folders);
        let machine = monitor.load(&program, Mode::User);
        Guest { program, monitor, machine, printed: Vec::new() }
    }

    fn without_files(body: &str) -> Guest {
        Guest::new(body, Folders::new("no such folder"))
    }

    fn working_in(work: &Path, body: &str) -> Guest {
        Guest::new(body, Folders::new(work))
    }

    fn run(&mut self) -> Pause {
        let printed = &mut self.printed;
        self.monitor.run(&mut self.machine, 1_000_000, None, &mut |_, effect| {
            printed.extend(&effect.printed)
        })
    }

    #[track_caller]
    fn finish(mut self) -> Guest {
        assert_eq!(self.run(), Pause::Exit);
        self
    }

    fn text(&self) -> &str {
        std::str::from_utf8(&self.printed).unwrap()
    }

    fn address(&self, symbol: &str) -> Addr {
        Addr::new(self.program.symbol(symbol).unwrap().right())
    }

    fn word(&self, addr: u32) -> Word {
        self.machine.read(Addr::new(addr))
    }
}
