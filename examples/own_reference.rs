//! A reference of your own: `cargo run --release --example own_reference`.
//!
//! Three phases of `starter.mac` have no reference. This writes them in Rust, tests them alone,
//! and then has them judge the assembly, phase by phase.

use std::ops::ControlFlow::Continue;

use halfword::heap::layout::{BITS_PER_MAP_WORD as BLOCK, SCRATCH};
use halfword::lab::test::{Settings, test, test_reference};
use halfword::pdp10::{Addr, PAGE_WORDS, Word};
use halfword::reference::{Collector, Core, DoesNotFit, Phase};
use halfword::{Options, Rom, Verdict, assembly, boot, collectors, heaps};

static STARTER: Collector = Collector::new(
    "starter",
    |_heap| Ok(()),
    &[
        Phase::MARK,
        Phase::SWEEP,
        Phase::PLAN,
        Phase::new("tally", tally),
        Phase::new("update", update),
        Phase::new("pack", pack),
        Phase::SHUFFLE,
        Phase::FIXUP,
    ],
);

/// Every address of a space that may move, ascending.
fn addresses(core: &Core, space: u32) -> Vec<Addr> {
    core.pages(space).into_iter().flat_map(|page| Addr::of_page(page).span(PAGE_WORDS)).collect()
}

/// Notes where the first live word of each block of 32 will go.
fn tally(core: &mut Core) -> Result<(), DoesNotFit> {
    for space in core.spaces() {
        let mut new = core.origin(space);
        for addr in addresses(core, space) {
            if addr.get() % BLOCK == 0 {
                core.set(SCRATCH + addr.get() / BLOCK, Word::from_halves(0, new.get()));
            }
            new += u32::from(core.mark(addr).is_live());
        }
    }
    Ok(())
}

/// A word will follow the live words that are below it in its block.
fn update(core: &mut Core) -> Result<(), DoesNotFit> {
    core.relocate_all(|core, target| {
        let (block, offset) = (target.get() / BLOCK, target.get() % BLOCK);
        let below = (target - offset).span(offset).filter(|&addr| core.mark(addr).is_live());
        Addr::new(core.word(SCRATCH + block).right()) + below.count() as u32
    });
    Ok(())
}

/// Makes each space's live words fill its own first pages.
fn pack(core: &mut Core) -> Result<(), DoesNotFit> {
    for space in core.spaces() {
        let all = addresses(core, space);
        let live = Vec::from_iter(all.iter().copied().filter(|&addr| core.mark(addr).is_live()));
        live.iter().zip(all).for_each(|(&from, to)| core.move_words(from, to, 1));
        core.trim(space, live.len() as u32);
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let findings = test_reference(&STARTER, &Settings::default(), &|_| Continue(()));
    if let Some(failure) = &findings.failure
        && let Verdict::Mismatch(mismatch) = &failure.report.verdict
    {
        eprintln!("{mismatch}\n\n{}", failure.text);
        return Err("the Rust is wrong".into());
    }
    println!("The Rust alone: {} on {} heaps", findings.verdict(), findings.counts.judged());

    let program = assembly::assemble("starter.mac", collectors::STARTER)?.program;
    let rom = Rom::with_reference(program, &STARTER)?;
    for phase in boot(&heaps::built_in(), &rom, &Options::default())?.phases {
        println!("  {:8} {}", phase.name, phase.judgement.name());
    }

    let findings = test(&rom, &Settings::default(), &|_| Continue(()));
    if let Some(failure) = &findings.failure {
        let explanation = failure.report.explain(&failure.heap, &rom).unwrap_or_default();
        eprintln!("{explanation}\n\n{}", failure.text);
        return Err("the assembly differs from the Rust".into());
    }
    println!("The assembly: {} on {} heaps", findings.verdict(), findings.counts.judged());
    Ok(())
}
