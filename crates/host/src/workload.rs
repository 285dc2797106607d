//! Programs that allocate, and so collect many times: those built on `asm/allocator`.
//!
//! The guest does all the allocating, and decides when to collect. The host sets the policy cells,
//! and puts every collection before the same judges as [`boot`](crate::boot) does.

mod apart;
mod declarations;
mod outcome;
mod run;
mod settings;
mod size;
mod survey;

use halfword_heap::{Heap, layout};
use halfword_pdp10::cpu::Machine;
use halfword_pdp10::{Addr, Program, Word};

use self::apart::Apart;
pub(crate) use self::apart::LOWEST_VARIABLE;
use self::declarations::Declarations;
pub use self::outcome::{Collection, Ending, PageFaults, Run, Trigger};
pub use self::settings::{Policy, Settings};
pub use self::survey::Unsound;
use crate::judges::judge;
use crate::load::{LOW_CORE, break_at_phases};
use crate::rom::same_within;
use crate::{Report, Rom};

/// A program that keeps to the interface of `asm/allocator/allocator.mac`.
#[derive(Clone, Debug)]
pub struct Workload {
    rom: Rom,
    names: Names,
    declarations: Declarations,
    /// The cells IFSPLIT and REMARK, which a program assembled by an earlier release lacks.
    split_cells: Option<(Addr, Addr)>,
    /// The collector that it calls in place of Conrad's, if it has one.
    apart: Option<Apart>,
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
                let value = |name| allocators(program, name);
                Some(Names { mark: value("$MARK")?, $($name: value(stringify!($name))?,)* })
            }
        }
    };
}

names! {
    start done full nosize noport nobuff miss resized alloc spoil gcdone broken brkcal spoilt user
    policy freepg smminf cgcfrq opencg seed brkcel answer lowpag why reqsiz reqspc squeeze savedp
    t k p root0 nxtrt rtruns
}

/// The allocator's symbol `name`. If the workload has one of that name too, its own comes first.
fn allocators(program: &Program, name: &str) -> Option<Addr> {
    let symbol = program.symbols.iter().rfind(|symbol| same_within(6, &symbol.name, name))?;
    Some(Addr::new(symbol.value.right()))
}

impl Workload {
    /// Checks where `program` lies, and reads the modes, spaces and roots that it declares.
    pub fn new(program: Program) -> Result<Workload, WorkloadError> {
        Workload::read(program, None)
    }

    /// A workload whose compacting collections `collector` makes. The `program` must have been
    /// assembled after [`Workload::PRELUDE`].
    pub fn with_collector(program: Program, collector: Rom) -> Result<Workload, WorkloadError> {
        Workload::read(program, Some(collector))
    }

    /// The text that makes a workload's source assemble apart from a collector's ROM.
    pub const PRELUDE: &str = "%APART==1\n";

    fn read(program: Program, collector: Option<Rom>) -> Result<Workload, WorkloadError> {
        let refuse = |why: &str| WorkloadError(why.to_owned());
        let names = Names::of(&program).ok_or_else(|| {
            refuse("it has no allocator; begin the source with `.INSERT allocator/allocator.mac`")
        })?;
        if program.start != Some(names.start) {
            return Err(refuse("it must start in the allocator; end the source with `END START`"));
        }
        let apart = collector.map(|rom| Apart::new(&program, rom)).transpose()?;
        let rooms = if apart.is_some() { &apart::ROOMS } else { &declarations::ROOMS };
        let declarations = Declarations::of(&program, &names, rooms)?;
        let split_cells = allocators(&program, "IFSPLIT").zip(allocators(&program, "REMARK"));
        Ok(Workload { rom: Rom::within(program), names, declarations, split_cells, apart })
    }

    /// Its program, and the phases of the collector that is assembled with it.
    pub fn rom(&self) -> &Rom {
        &self.rom
    }

    /// The collector that it was [given](Workload::with_collector), and where the machine is
    /// started again when that halts.
    pub fn collector(&self) -> Option<(&Rom, Addr)> {
        self.apart.as_ref().map(|apart| (&apart.rom, apart.halted))
    }

    /// Where each collection ends, and the task goes on.
    #[doc(hidden)]
    pub fn task_entry(&self) -> Addr {
        self.names.gcdone
    }

    /// The collector that `machine`, which stands at the start of a collection, is about to run.
    #[doc(hidden)]
    pub fn collector_of(&self, machine: &Machine) -> &Rom {
        self.entered(machine).map_or(&self.rom, |apart| &apart.rom)
    }

    fn entered(&self, machine: &Machine) -> Option<&Apart> {
        self.apart.as_ref().filter(|apart| apart.start == machine.pc())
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
        if let Some(apart) = &self.apart {
            apart.load(&mut machine, self.declarations.stack_end);
            let roots = self.names.rtruns.span(self.declarations.stack_run - self.names.rtruns);
            let layouts = layout::LAYOUTS.span(layout::QMAP - layout::LAYOUTS);
            Apart::plain_marks(&mut machine, layouts.chain(roots));
        }
        machine.protect(layout::ROM..=layout::QMAP - 1, true);
        self.guard_task(&mut machine);
        machine
    }

    fn guard_task(&self, machine: &mut Machine) {
        machine.protect(LOW_CORE..=self.names.root0 - 1, true);
        machine.protect(layout::TOPPAG..=layout::GRAIN, true);
        machine.protect(layout::MARKED..=layout::MARKED, !self.waits_for_split(machine));
        machine.protect(self.names.rtruns..=self.declarations.stack_run - 1, true);
        machine.trap_pushdown_overflow(true);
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

    /// Judges the collection of `heap` that `machine` is about to make: it has just reached
    /// `$MARK`, or its collector's start. It gives up when the machine has done `max_steps` in all.
    pub fn judge(&self, machine: &Machine, heap: &Heap, max_steps: u64) -> Report {
        let mut machine = machine.clone();
        self.break_in_collections(&mut machine);
        self.judge_in_place(&mut machine, heap, max_steps)
    }

    fn break_in_collections(&self, machine: &mut Machine) {
        break_at_phases(machine, &self.rom);
        self.apart.iter().for_each(|apart| break_at_phases(machine, &apart.rom));
        machine.set_breakpoint(self.names.gcdone, true);
    }

    fn judge_in_place(&self, machine: &mut Machine, heap: &Heap, max_steps: u64) -> Report {
        let Some(apart) = self.entered(machine) else {
            return judge(machine, heap, &self.rom, Some(self.names.gcdone), max_steps);
        };
        let report = apart.judge(machine, heap, max_steps);
        self.guard_task(machine);
        report
    }

    /// The heap of a machine that is about to collect, traced by the host.
    pub fn heap(&self, machine: &Machine) -> Result<Heap, Unsound> {
        let Some(apart) = self.entered(machine) else {
            return survey::survey(self, machine.memory());
        };
        let mut heap = survey::survey(self, &apart.with_free_lists(machine))?;
        // The judges then see to what the next collection relies on.
        heap.life.collections = 2;
        Ok(heap)
    }
}
