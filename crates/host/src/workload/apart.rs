//! A collector's ROM under a workload: the host's side of `asm/allocator/apart.mac`.

use halfword_heap::layout::{self, MAX_SPACES};
use halfword_heap::{Heap, Mark, Space};
use halfword_pdp10::cpu::Machine;
use halfword_pdp10::{Addr, PAGE_WORDS, Program, Word};
use halfword_reference::{Need, Refusal};

use super::declarations::Rooms;
use super::{Settings, WorkloadError, allocators};
use crate::judges::judge;
use crate::load::protect_between_roots;
use crate::{Options, Report, Rom};

/// The workload takes the heap's top sixteen pages, from here.
pub(crate) const LOWEST_VARIABLE: Addr = Addr::new(0o660000);

pub(super) const ROOMS: Rooms = Rooms {
    variables: LOWEST_VARIABLE..Addr::new(0o664000),
    code: Addr::new(0o664000)..layout::ROM,
};

/// The mark that the ROM interface gives a run of REFs. The allocator's macros add a bit to it.
const TWO_POINTERS: u32 = 3;

#[derive(Clone, Debug)]
pub(super) struct Apart {
    pub rom: Rom,
    pub start: Addr,
    /// The allocator's labels and cells.
    pub calrom: Addr,
    pub halted: Addr,
    romgo: Addr,
    askrom: Addr,
    copies: Addr,
    oldlst: Addr,
}

impl Apart {
    pub fn new(program: &Program, rom: Rom) -> Result<Apart, WorkloadError> {
        let names = ["CALROM", "HALTED", "ROMGO", "ASKROM", "COPIES", "OLDLST"];
        let [Some(calrom), Some(halted), Some(romgo), Some(askrom), Some(copies), Some(oldlst)] =
            names.map(|name| allocators(program, name))
        else {
            let why = "it has Conrad's collector assembled in; to take another, it must be a \
                       source that inserts the built-in allocator";
            return Err(WorkloadError(why.to_owned()));
        };
        let start = rom.program().start.unwrap_or(layout::ROM);
        Ok(Apart { rom, start, calrom, halted, romgo, askrom, copies, oldlst })
    }

    fn needs(&self, need: Need) -> bool {
        self.rom.needs().contains(&need)
    }

    /// Adds the ROM to a machine that has the workload and its settings. The stack ends below
    /// `stack_end`, and a page above both that and core is never written.
    pub fn load(&self, machine: &mut Machine, stack_end: Addr) {
        self.rom.program().words.iter().for_each(|(&addr, &word)| machine.deposit(addr, word));
        machine.deposit(self.romgo, Word::from_halves(0, self.start.get()));
        machine.deposit(self.askrom, Word::new((!self.needs(Need::NoReserves)).into()));
        machine.deposit(self.copies, Word::new(self.needs_to_space().into()));
        let past_heap = Addr::of_page(machine.read(layout::TOPPAG).right() + 1);
        machine.protect(past_heap.max(stack_end)..=layout::ROM - 1, true);
        machine.protect(ROOMS.variables.start..=ROOMS.variables.end - 1, false);
    }

    /// Gives the layouts in `runs` the marks of the ROM interface.
    pub fn plain_marks(machine: &mut Machine, runs: impl Iterator<Item = Addr>) {
        for run in runs {
            let word = machine.read(run);
            machine.deposit(run, word.with_right(word.right() & TWO_POINTERS));
        }
    }

    /// It says so, or else its reference refuses a heap only when that fills core.
    fn needs_to_space(&self) -> bool {
        let text = "object-heap 1\nmode PROBE headed x:INT\nroot a\na: PROBE\n";
        let mut heap = halfword_heap::parse("a probe", text).expect("the text is valid");
        let is_taken = self.rom.accepts(&heap).is_ok();
        heap.last_page = 1;
        self.needs(Need::Room) || is_taken && self.rom.accepts(&heap).is_err()
    }

    /// Whether it can compact by a bitmap that the allocator's marker has filled in.
    pub fn takes_marked_heaps(&self) -> bool {
        let mut heap = Heap::new(1, vec![Space::new("PROBE", vec![1])]);
        heap.set(Addr::of_page(1), Word::from_halves(1, 0), Mark::Data);
        self.rom.accepts(&heap).is_ok()
    }

    /// The memory of a machine at the ROM's start, with the free lists that have just been cleared.
    pub fn with_free_lists(&self, machine: &Machine) -> Vec<Word> {
        let (mut memory, saved) = (machine.memory().to_vec(), self.oldlst.index());
        memory.copy_within(saved..saved + 2 * MAX_SPACES, layout::SMHEAD.index());
        memory
    }

    /// Runs the ROM to its HALT, under the guards and the judges of `boot`.
    pub fn judge(&self, machine: &mut Machine, heap: &Heap, max_steps: u64) -> Report {
        let now = machine.counters().instructions;
        let last_step = max_steps.min(now.saturating_add(Options::default().step_limit(heap)));
        let variables = ROOMS.variables.start..=ROOMS.variables.end - 1;
        machine.trap_pushdown_overflow(false);
        machine.protect(layout::TOPPAG..=layout::GRAIN, false);
        machine.protect(variables.clone(), true);
        protect_between_roots(machine, heap);
        let report = judge(machine, heap, &self.rom, None, last_step);
        machine.protect(Addr::new(0)..=Addr::of_page(heap.relpag) - 1, false);
        machine.protect(variables, false);
        report
    }

    /// Refuses what no run with these settings could give the ROM.
    pub fn suits(&self, settings: &Settings) -> Result<(), Refusal> {
        let refuse = |obstacle, need: Need| Err(Refusal::new(obstacle, need.rule()));
        let mut scratch = self.rom.program().words.range(layout::SCRATCH..layout::SCRATCH + 0o2000);
        let shares = settings.compact_every != 1 || settings.compact_if_split;
        if self.needs(Need::Once) {
            refuse("a workload collects again and again", Need::Once)
        } else if self.needs(Need::Marked) {
            refuse("a workload's heap must be traced", Need::Marked)
        } else if shares && (self.needs(Need::Clean) || scratch.next().is_some()) {
            Err(Refusal::new(
                "a collection that does not compact would overwrite its bitmap and SCRATCH",
                "a workspace that only the collector changes",
            ))
        } else {
            Ok(())
        }
    }

    /// What the ROM would refuse in `heap`, leaving aside what depends on the moment of a call.
    pub fn lasting_refusal(&self, heap: &Heap) -> Option<Refusal> {
        let passing = [Need::NoReserves, Need::Room, Need::Adjacent, Need::NoGaps, Need::Clean];
        let lasts = |need: &Need| !passing.contains(need);
        let mut needs = self.rom.needs().iter().copied().filter(lasts);
        needs.find_map(|need| need.check(heap).err()).or_else(|| {
            let refusal = self.rom.reference()?.accepts(heap).err()?;
            refusal.need().filter(lasts).map(|_| refusal)
        })
    }

    /// Whether the ROM, at whose start `machine` stands, takes `heap`.
    pub fn accepts(&self, machine: &Machine, heap: &Heap, is_first: bool) -> Result<(), Refusal> {
        let free_words = |space: u32| machine.read(self.oldlst + MAX_SPACES as u32 + space);
        let with_hole = (0..).zip(&heap.spaces).find(|&(space, _)| free_words(space) != Word::ZERO);
        for &need in self.rom.needs() {
            // The host does not know the garbage, but a space with no free word is all objects.
            let minds_holes = need == Need::NoGaps || need == Need::Clean && is_first;
            let obstacle = match (need, with_hole) {
                (_, Some((_, space))) if minds_holes => {
                    format!("{} has a free block, which begins with its size", space.name)
                }
                (Need::Clean, _) if is_first && has_used_pages(machine, heap) => {
                    "a page that no space has was used before".to_owned()
                }
                (Need::NoGaps | Need::Clean, _) => continue,
                _ => {
                    need.check(heap)?;
                    continue;
                }
            };
            return Err(Refusal::new(obstacle, need.rule()));
        }
        self.rom.reference().map_or(Ok(()), |reference| reference.accepts(heap))
    }
}

fn has_used_pages(machine: &Machine, heap: &Heap) -> bool {
    unused_words(heap).any(|addr| machine.read(addr) != Word::ZERO)
}

/// Every word of the pages that a collector may take.
pub(super) fn unused_words(heap: &Heap) -> impl Iterator<Item = Addr> {
    let owners = heap.page_owners();
    let pages = (heap.relpag..=heap.last_page).filter(move |&page| owners[page as usize].is_none());
    pages.flat_map(|page| Addr::of_page(page).span(PAGE_WORDS))
}
