//! One collector's result on one heap, as JSON and CSV have it.

use halfword_heap::Heap;
use halfword_host::measure::{boot_and_measure, far_pointers, page_faults};
use halfword_host::{Options, Verdict};
use halfword_pdp10::cpu::Stop;
use serde::Serialize;

use super::Runner;
use super::ranking::has_cleared;
use crate::Ruling;
use crate::csv_text::{as_text, csv_text};
use crate::heaps::summarise;

/// One collector's result on one heap.
///
/// Keys that `boot --json` has too mean the same here. A run that did not match has no costs.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// In a sweep, what varies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parameter: Option<&'static str>,
    /// In a sweep, its value here.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<u32>,
    /// The runner's name.
    pub collector: String,
    /// How it came out.
    #[serde(skip)]
    pub ruling: Ruling,
    /// The name of that ruling.
    pub verdict: &'static str,
    /// Instructions in the whole run.
    pub instructions: Option<u64>,
    /// Reads and writes of data in the whole run.
    pub memory_references: Option<u64>,
    /// The estimated time of the whole run.
    pub ka10_microseconds: Option<u64>,
    /// Instructions, without the marker's.
    pub compactor_instructions: Option<u64>,
    /// Reads and writes, without the marker's.
    pub compactor_memory_references: Option<u64>,
    /// Estimated time, without the marker's.
    pub compactor_ka10_microseconds: Option<u64>,
    /// The times that a live word went to another place in the heap.
    pub words_moved: Option<u64>,
    /// The times that it went through the largest space.
    pub passes: Option<u64>,
    /// The words that it wrote outside the heap and its tables, with any to-space.
    pub extra_words: Option<u64>,
    /// The live words whose data it overwrote for a time.
    pub borrowed_words: Option<u64>,
    /// The size of its code, without the marker.
    pub compactor_words: u64,
    /// Whether the live words are in the order that they had.
    pub order_kept: Option<bool>,
    /// Why the verdict is not a match.
    pub reason: Option<String>,
    /// The size of all its code.
    pub rom_words: u64,
    /// The runs of free words that it left.
    pub holes_after: Option<u64>,
    /// The pages that it left in use.
    pub pages_after: Option<u64>,
    /// Its place by total time, from 1, among those that matched and compacted.
    pub rank: Option<usize>,
    /// The pointers that it left addressing another page than their own.
    pub far_pointers_after: Option<u64>,
    /// Its page faults, if the runner [counts them](Runner::with_resident) and the run matched.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub page_faults: Option<Option<u64>>,
    /// Whether it did away with most of the holes and of the spare pages.
    #[serde(skip)]
    pub has_compacted: bool,
    /// Whether it did away with most of the holes, whatever pages it kept.
    #[serde(skip)]
    pub has_closed_holes: bool,
    /// Whether it met the step limit.
    #[serde(skip)]
    pub out_of_steps: bool,
}

impl Row {
    /// Runs the collector at full speed under the judges and, if it is right, again under the meter.
    pub(super) fn run(
        Runner { name, rom, resident }: &Runner,
        heap: &Heap,
        options: &Options,
    ) -> Row {
        let compactor_words = rom.compactor_words() as u64;
        let rom_words = rom.program().words.len() as u64;
        let (collector, uncounted) = (name.clone(), resident.map(|_| None));
        let row =
            Row { collector, compactor_words, rom_words, page_faults: uncounted, ..Row::default() };
        let (report, costs) = match boot_and_measure(heap, rom, options) {
            Ok(both) => both,
            Err(why) => return Row { reason: Some(why.to_string()), ..row.ruled(Ruling::Refused) },
        };
        let row = row.ruled(Ruling::of(&report.verdict));
        let (Verdict::Match(checked), Some(costs)) = (&report.verdict, costs) else {
            let out_of_steps =
                matches!(&report.verdict, Verdict::Fault(fault) if fault.stop == Stop::OutOfSteps);
            return Row { reason: report.explain(heap, rom), out_of_steps, ..row };
        };
        let (compactor, after) = (report.compactor_cost(), summarise(&checked.heap).total);
        let [has_closed_holes, has_freed_pages] = has_cleared(heap, &checked.heap);
        Row {
            instructions: Some(report.cost.instructions),
            memory_references: Some(costs.marker_references + costs.compactor_references),
            ka10_microseconds: Some(report.cost.ka10_nanoseconds / 1000),
            compactor_instructions: Some(compactor.instructions),
            compactor_memory_references: Some(costs.compactor_references),
            compactor_ka10_microseconds: Some(compactor.ka10_nanoseconds / 1000),
            words_moved: Some(costs.words_moved),
            passes: Some(costs.passes),
            extra_words: Some(costs.extra_words),
            borrowed_words: Some(costs.borrowed_words),
            order_kept: Some(checked.order_kept),
            holes_after: Some(after.holes as u64),
            pages_after: Some(after.pages as u64),
            far_pointers_after: Some(far_pointers(&checked.heap)),
            page_faults: resident.map(|pages| Some(page_faults(heap, rom, options, pages))),
            has_compacted: has_closed_holes && has_freed_pages,
            has_closed_holes,
            ..row
        }
    }

    fn ruled(self, ruling: Ruling) -> Row {
        Row { ruling, verdict: ruling.name(), ..self }
    }

    /// The instructions that it spent on marking and sweeping, before it changed any live word.
    pub fn marker_instructions(&self) -> Option<u64> {
        Some(self.instructions? - self.compactor_instructions?)
    }

    /// Whether it ran, and was not right.
    pub fn has_failed(&self) -> bool {
        !matches!(self.ruling, Ruling::Match | Ruling::Refused)
    }

    /// The collector and, in a sweep, the point.
    pub fn title(&self) -> String {
        match self.parameter.zip(self.value) {
            Some((parameter, value)) => format!("{} at {parameter} {value}", self.collector),
            None => self.collector.clone(),
        }
    }
}

/// The rows as CSV, with the keys of their JSON as headings.
pub fn to_csv(rows: &[Row]) -> String {
    csv_text(|writer| {
        rows.iter().try_for_each(|row| {
            let (collector, reason) = (as_text(&row.collector), row.reason.as_deref().map(as_text));
            writer.serialize(Row { collector, reason, ..row.clone() })
        })
    })
}
