//! What a run of a workload did.

use halfword_heap::Heap;
use halfword_pdp10::cpu::Counters;
use halfword_pdp10::{Addr, Word};
use halfword_reference::Refusal;

use super::Unsound;
use crate::{Fault, Report};

/// What a workload did, and what it cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// How it ended.
    pub ending: Ending,
    /// The workload's own instruction that was running at the end, or that called what was.
    pub caller: Option<Addr>,
    /// The cost of the task and its collections together.
    pub cost: Counters,
    /// The collections that the judges passed, in order.
    pub collections: Vec<Collection>,
    /// The pages of core below the ROM, averaged over estimated KA10 time.
    pub average_pages: f64,
    /// The most that there were.
    pub peak_pages: u32,
    /// The pages among them that hold the roots and the stack.
    pub fixed_pages: u32,
    /// Requests that a free list could not meet.
    pub misses: u64,
    /// Those of them for which the list had words enough, but not in one block.
    pub split_misses: u64,
    /// The words that were on the lists at those misses, summed.
    pub split_words: u64,
    /// The heap as the last collection for a miss left it.
    pub last_heap: Option<Heap>,
    /// The pages in use, averaged over time: those of the roots, the spaces and any to-space.
    pub average_pages_in_use: f64,
    /// Each change in the pages in use, after the KA10 nanoseconds at which it came.
    pub pages_in_use: Vec<(u64, u32)>,
    /// The KA10 nanoseconds of the longest wait for collections, which may come back to back.
    pub longest_pause: u64,
    /// The objects that were allocated.
    pub allocations: u64,
    /// The instructions that ALLOC took over them, without its collections.
    pub allocator_instructions: u64,
    /// If [`Settings::resident_pages`](super::Settings::resident_pages) asks for them.
    pub page_faults: Option<PageFaults>,
    /// The times that its collector was asked to compact. Other collections only mark and sweep.
    pub collector_calls: u64,
    /// If the run ended in the collector that the workload was given, the step at which that began.
    pub collector_began: Option<u64>,
    /// The steps after which a break was requested, when none was waiting already.
    #[doc(hidden)]
    pub break_requests: Vec<u64>,
}

/// The page faults of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PageFaults {
    /// Those in its collections.
    pub collector: u64,
    /// The others, the allocator's included.
    pub program: u64,
}

/// Why a run is over.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Ending {
    /// MAIN returned, with this in ANSWER and the heap sound.
    Answer(Word),
    /// Core has no room for a request, even after collecting. The heap is sound.
    Exhausted {
        /// The space that was asked.
        space: String,
        /// The words that it was asked for.
        words: u64,
    },
    /// Core lacks the room that the collector needs beside the heap, as for a to-space.
    NoRoomToCollect(Refusal),
    /// It was about to make more collections than the settings allow.
    OutOfCollections,
    /// The allocator was called wrongly: this says how.
    Misuse(&'static str),
    /// The workload broke the rules of the heap.
    Unsound(Unsound),
    /// The collector that it was given does not suit it, and was started on no heap that it refuses.
    Refused(Refusal),
    /// The judges found fault with a collection of this heap.
    Rejected(Box<Report>, Box<Heap>),
    /// The guest stopped other than as the interface allows. Outside a collection, the fault's
    /// phase is `task`.
    Fault(Fault),
}

/// What made the allocator collect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trigger {
    /// A free list could not meet a request.
    Miss,
    /// A port was opening.
    Port,
    /// A break was taken.
    Break,
}

/// One collection of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Collection {
    /// Why it was made.
    pub trigger: Trigger,
    /// Whether it compacted.
    pub compacted: bool,
    /// What it cost.
    pub cost: Counters,
    /// The first page that it could move.
    pub relpag: u32,
    /// The pages of core as it began.
    pub pages_before: u32,
    /// And as it ended.
    pub pages_after: u32,
    /// The blocks that it left on the free lists.
    pub free_blocks: u32,
    /// The pages that it left with spaces whose live words would fit without them.
    pub sparse_pages: u32,
    /// The KA10 nanoseconds into the run at which it began.
    pub began: u64,
    /// The live words that it left at a new address.
    pub words_moved: u64,
    /// The [`far_pointers`](crate::measure::far_pointers) that it left.
    pub far_pointers: u64,
}
