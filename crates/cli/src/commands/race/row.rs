//! One collector's result on one heap, as JSON and CSV have it.

use anyhow::Result;
use halfword_host::measure::measure;
use halfword_host::{Verdict, boot};
use halfword_pdp10::cpu::Stop;
use serde::Serialize;

use super::{Course, Runner};
use crate::commands::boot::{explain, verdict_name};
use crate::table::as_text;

/// Keys that `boot --json` has too mean the same here. A run that did not match has no costs.
#[derive(Clone, Default, Serialize)]
pub struct Row {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parameter: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<u32>,
    pub collector: String,
    pub verdict: &'static str,
    pub instructions: Option<u64>,
    pub memory_references: Option<u64>,
    pub ka10_microseconds: Option<u64>,
    pub compactor_instructions: Option<u64>,
    pub compactor_memory_references: Option<u64>,
    pub compactor_ka10_microseconds: Option<u64>,
    pub words_moved: Option<u64>,
    pub passes: Option<u64>,
    pub extra_words: Option<u64>,
    pub borrowed_words: Option<u64>,
    pub compactor_words: u64,
    pub order_kept: Option<bool>,
    /// Why the verdict is not a match.
    pub reason: Option<String>,
    #[serde(skip)]
    pub out_of_steps: bool,
}

impl Row {
    /// Runs the collector at full speed under the judges and, if it is right, again under the meter.
    pub fn run(Runner { name, rom }: &Runner, Course { heap, options }: &Course) -> Row {
        let compactor_words = rom.compactor_words() as u64;
        let row = Row { collector: name.clone(), compactor_words, ..Row::default() };
        let report = match boot(heap, rom, options) {
            Ok(report) => report,
            Err(why) => return Row { verdict: "refused", reason: Some(why.to_string()), ..row },
        };
        let row = Row { verdict: verdict_name(&report.verdict), ..row };
        let Verdict::Match(checked) = &report.verdict else {
            let out_of_steps =
                matches!(&report.verdict, Verdict::Fault(fault) if fault.stop == Stop::OutOfSteps);
            return Row { reason: explain(&report, heap, rom), out_of_steps, ..row };
        };
        let costs = measure(heap, rom, options).expect("the same run has just halted");
        let compactor = report.compactor_cost();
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
            ..row
        }
    }

    pub fn has_failed(&self) -> bool {
        !matches!(self.verdict, "match" | "refused")
    }

    /// The collector and, in a sweep, the point.
    pub fn title(&self) -> String {
        match self.parameter.zip(self.value) {
            Some((parameter, value)) => format!("{} at --{parameter} {value}", self.collector),
            None => self.collector.clone(),
        }
    }
}

pub fn to_csv(rows: &[Row]) -> Result<String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        let (collector, reason) = (as_text(&row.collector), row.reason.as_deref().map(as_text));
        writer.serialize(Row { collector, reason, ..row.clone() })?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}
