//! What is under test: a ROM, or a collector's phases in Rust.

use halfword_heap::Heap;
use halfword_host::coverage::{Counter, Coverage};
use halfword_host::{DryRun, Options, Report, Rig, Rom, Verdict, boot};
use halfword_pdp10::cpu::Counters;
use halfword_reference::{Collector, Need, Refusal};

#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Rom(&'a Rom),
    Reference(&'static Collector),
}

/// Collects one heap after another, on one thread.
pub enum Bench<'a> {
    Rom(Box<Rig<'a>>),
    /// With the needs that it is supposed to have.
    Reference(DryRun, Vec<Need>),
}

impl<'a> Subject<'a> {
    /// What it declares. A reference states its needs only by refusing.
    pub fn needs(self) -> &'a [Need] {
        match self {
            Subject::Rom(rom) => rom.needs(),
            Subject::Reference(_) => &[],
        }
    }

    pub fn accepts(self, heap: &Heap) -> Result<(), Refusal> {
        match self {
            Subject::Rom(rom) => rom.accepts(heap),
            Subject::Reference(collector) => collector.accepts(heap),
        }
    }

    pub fn has_phase(self, name: &str) -> bool {
        match self {
            Subject::Rom(rom) => rom.phases().iter().any(|phase| phase.name == name),
            Subject::Reference(it) => it.phases().iter().any(|phase| phase.name() == name),
        }
    }

    /// That of no run. Rust has none.
    pub fn coverage(self) -> Option<Coverage> {
        match self {
            Subject::Rom(rom) => Some(Coverage::new(rom)),
            Subject::Reference(_) => None,
        }
    }

    /// A bench on which it is taken to have the `supposed` needs too.
    pub fn bench(self, supposed: &[Need]) -> Bench<'a> {
        match self {
            Subject::Rom(rom) => Bench::Rom(Box::new(Rig::supposing(rom, supposed))),
            Subject::Reference(collector) => {
                Bench::Reference(DryRun::new(collector), supposed.to_vec())
            }
        }
    }

    /// One collection, reported in full.
    pub fn report(self, heap: &Heap, options: &Options) -> Result<Report, Refusal> {
        match self {
            Subject::Rom(rom) => boot(heap, rom, options),
            Subject::Reference(collector) => DryRun::new(collector).collect(heap, options),
        }
    }
}

impl Bench<'_> {
    pub fn boot(
        &mut self,
        heap: &Heap,
        options: &Options,
        counter: Option<&mut Counter>,
    ) -> Result<(Verdict, Counters), Refusal> {
        match self {
            Bench::Rom(rig) => rig.boot_counting(heap, options, counter),
            Bench::Reference(run, supposed) => {
                supposed.iter().try_for_each(|need| need.check(heap))?;
                run.collect(heap, options).map(|report| (report.verdict, report.cost))
            }
        }
    }
}
