//! Programs that allocate, and so collect many times: those built on `asm/allocator`.
//!
//! The guest does all the allocating, and decides when to collect. The host sets the policy cells,
//! and puts every collection before the same judges as [`boot`](crate::boot) does.

mod declarations;
mod run;
mod settings;
mod survey;

use halfword_heap::{Heap, layout};
use halfword_pdp10::cpu::Machine;
use halfword_pdp10::{Addr, Program, Word};

use self::declarations::Declarations;
pub use self::run::{Collection, Ending, Run, Trigger};
pub use self::settings::{Policy, Settings};
pub use self::survey::Unsound;
use crate::judges::judge;
use crate::load::LOW_CORE;
use crate::{Report, Rom};

/// A program that keeps to the interface of `asm/allocator/allocator.mac`.
#[derive(Clone, Debug)]
pub struct Workload {
    rom: Rom,
    names: Names,
    declarations: Declarations,
}

/// Why a program cannot be a workload.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct WorkloadError(String);

/// Makes [`Names`], whose fields are the allocator's symbols in lower case.
macro_rules! names {
    ($($name:ident)*) => {
        /// The allocator's labels and cells.
        #[derive(Clone, Debug)]
        struct Names {
            /// Where a collection begins.
            mark: Addr,
            $($name: Addr,)*
        }

        impl Names {
            fn of(program: &Program) -> Option<Names> {
                let value = |name| Some(Addr::new(program.symbol(name)?.right()));
                Some(Names { mark: value("$MARK")?, $($name: value(stringify!($name))?,)* })
            }
        }
    };
}

names! {
    start done full nosize noport nobuff miss resized gcdone broken brkcal spoilt user
    policy freepg smminf cgcfrq opencg seed brkcel answer lowpag why reqsiz reqspc squeeze savedp
    t k p root0 nxtrt rtruns
}

impl Workload {
    /// Checks where `program` lies, and reads the modes, spaces and roots that it declares.
    pub fn new(program: Program) -> Result<Workload, WorkloadError> {
        let refuse = |why: &str| WorkloadError(why.to_owned());
        let names = Names::of(&program).ok_or_else(|| {
            refuse("it has no allocator; begin the source with `.INSERT allocator/allocator.mac`")
        })?;
        if program.start != Some(names.start) {
            return Err(refuse("it must start in the allocator; end the source with `END START`"));
        }
        let declarations = Declarations::of(&program, &names)?;
        Ok(Workload { rom: Rom::within(program), names, declarations })
    }

    /// Its program, and the phases of its collector.
    pub fn rom(&self) -> &Rom {
        &self.rom
    }

    /// The names of its spaces, in the order of the plan.
    pub fn space_names(&self) -> impl Iterator<Item = &str> {
        self.declarations.spaces.iter().map(|space| space.name.as_str())
    }

    /// A machine that is about to run it. Only the heap, the roots, the stack and the workspace
    /// can be written.
    pub fn load(&self, settings: &Settings) -> Machine {
        let mut machine = Machine::new();
        machine.load(self.rom.program());
        settings.deposit(self, &mut machine);
        machine.protect(LOW_CORE..=self.names.root0 - 1, true);
        machine.protect(layout::ROM..=layout::QMAP - 1, true);
        machine.protect(layout::TOPPAG..=layout::GRAIN, true);
        machine.protect(self.names.rtruns..=self.declarations.stack_run - 1, true);
        machine.trap_pushdown_overflow(true);
        machine
    }

    /// Runs it to its end with every collection judged, telling `progress` of each.
    pub fn run(&self, settings: &Settings, progress: &mut dyn FnMut(&Collection)) -> Run {
        run::run(self, settings, progress)
    }

    /// The breakcell, and the word to deposit there to request a break. That may be done between
    /// any two instructions.
    pub fn break_request(&self) -> (Addr, Word) {
        let call = self.rom.program().words.get(&self.names.brkcal);
        (self.names.brkcel, call.copied().unwrap_or(Word::ZERO))
    }

    /// Where the guest arrives when it takes a break, with no pointer in an accumulator.
    pub fn break_entry(&self) -> Addr {
        self.names.broken
    }

    /// Judges the collection of `heap` that `machine`, which has just reached `$MARK`, is about to
    /// make. It gives up when the machine has done `max_steps` in all.
    pub fn judge(&self, machine: &Machine, heap: &Heap, max_steps: u64) -> Report {
        let (mut machine, exit) = (machine.clone(), self.names.gcdone);
        for stop in self.rom.phases().iter().map(|phase| phase.entry).chain([exit]) {
            machine.set_breakpoint(stop, true);
        }
        judge(&mut machine, heap, &self.rom, Some(exit), max_steps)
    }

    /// The heap of a machine that has just reached `$MARK`, traced by the host.
    pub fn heap(&self, machine: &Machine) -> Result<Heap, Unsound> {
        survey::survey(self, machine.memory())
    }
}
