//! Judges a collector in Rust by itself, with no ROM and no machine.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use halfword_heap::Heap;
use halfword_pdp10::cpu::Counters;
use halfword_pdp10::{Addr, MEMORY_WORDS, PAGE_WORDS, Word};
use halfword_reference::{Collector, Core, Refusal};

use crate::judges::{HostCells, check_result};
use crate::load::image;
use crate::{Cause, Mismatch, Options, Report, Verdict};

/// Runs a collector's phases in Rust on one heap after another, and gives each result to the
/// graph checker. A phase that panics is a mismatch.
pub struct DryRun {
    collector: &'static Collector,
    /// It is zero between runs.
    memory: Vec<Word>,
}

impl DryRun {
    /// A dry run of `collector`.
    pub fn new(collector: &'static Collector) -> DryRun {
        DryRun { collector, memory: vec![Word::ZERO; MEMORY_WORDS] }
    }

    /// The report on `heap`. It has a verdict, but no phases and no cost.
    pub fn collect(&mut self, heap: &Heap, options: &Options) -> Result<Report, Refusal> {
        self.collector.accepts(heap)?;
        let verdict = self.judge(heap, options).unwrap_or_else(Verdict::Mismatch);
        let cost = Counters::default();
        Ok(Report { phases: Vec::new(), cost, verdict, scene: None, marker_cost: cost, heap: None })
    }

    fn judge(&mut self, heap: &Heap, options: &Options) -> Result<Verdict, Mismatch> {
        let wrong =
            |phase: &str, at, cause| Mismatch { phase: phase.into(), at, cause, last_store: None };
        let (mut core, mut last) = (Core::from_pages(image(heap, options)), "collect");
        let given = HostCells::of(|cell| core.word(cell));
        for phase in self.collector.phases() {
            last = phase.name();
            let ran = catching_panic(|| phase.run(&mut core));
            if ran.map_err(|panic| wrong(last, None, Cause::Panic(panic)))?.is_err() {
                break;
            }
        }
        let first = |page: u32| Addr::of_page(page).index();
        for (page, words) in core.words().pages() {
            self.memory[first(page)..][..words.len()].copy_from_slice(words);
        }
        let verdict =
            check_result(heap, &self.memory, given, false).and_then(|it| check_marks(&core, it));
        for (page, _) in core.words().pages() {
            self.memory[first(page)..][..PAGE_WORDS as usize].fill(Word::ZERO);
        }
        verdict.map_err(|(at, message)| wrong(last, at, Cause::Checker(message)))
    }
}

/// A live word that has lost its mark would not be compared with a ROM's.
fn check_marks(core: &Core, verdict: Verdict) -> Result<Verdict, (Option<Addr>, String)> {
    if let Verdict::Match(checked) = &verdict
        && let Some((at, ..)) = checked.heap.live().find(|&(at, _, mark)| core.mark(at) != mark)
    {
        let message = format!(
            "the live word at {at} lacks its mark, which only `set_mark` and `move_words` give"
        );
        return Err((Some(at), message));
    }
    Ok(verdict)
}

/// What `work` gives, or its panic in words. The panic is not printed, since shrinking a heap may
/// meet it a thousand times.
fn catching_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    thread_local! {
        static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
        static CAUGHT: RefCell<String> = const { RefCell::new(String::new()) };
    }
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| match info.location() {
            Some(place) if IS_CATCHING.get() => CAUGHT.set(format!("at {place}")),
            _ => usual(info),
        }));
    });
    IS_CATCHING.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_CATCHING.set(false);
    result.map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied());
        format!("{}: {}", CAUGHT.take(), text.unwrap_or("no message"))
    })
}
