//! The one list of collectors. The commands, their help, the tests and the benchmarks all read it.

use crate::rivals::{
    cheney, compressor, depth_first, haddon_waite, hashed_table, jonkers, jonkers2, lisp2,
    mark_sweep, morris, morris_blocks, threaded_mark, two_finger, wegbreit,
};
use crate::{Collector, ECL};

struct Entry {
    collector: &'static Collector,
    /// A JUDGE symbol has room for six characters.
    judge: &'static str,
    is_classic: bool,
}

/// One of the classic compactors, which race unless others are named.
const fn classic(collector: &'static Collector, judge: &'static str) -> Entry {
    Entry { collector, judge, is_classic: true }
}

/// A baseline or a variant, which runs by name and in `race --all`.
const fn further(collector: &'static Collector, judge: &'static str) -> Entry {
    Entry { collector, judge, is_classic: false }
}

static CATALOGUE: &[Entry] = &[
    classic(&ECL, "ECL"),
    classic(&wegbreit::WEGBREIT, "WEGBRE"),
    classic(&haddon_waite::HADDON_WAITE, "HADDON"),
    classic(&lisp2::LISP2, "LISP2"),
    classic(&two_finger::TWO_FINGER, "TWO-FI"),
    classic(&morris::MORRIS, "MORRIS"),
    classic(&jonkers::JONKERS, "JONKER"),
    classic(&compressor::COMPRESSOR, "COMPRE"),
    further(&mark_sweep::MARK_SWEEP, "MARK-S"),
    further(&cheney::CHENEY, "CHENEY"),
    further(&jonkers2::JONKERS2, "JONKE2"),
    further(&threaded_mark::THREADED_MARK, "THREAD"),
    further(&hashed_table::HASHED_TABLE, "HASHED"),
    further(&morris_blocks::MORRIS_BLOCKS, "MORRIB"),
    further(&morris_blocks::MORRIS_ONE_SWEEP, "MORRI1"),
    further(&depth_first::DEPTH_FIRST, "DEPTH-"),
];

/// The classic compactors, Conrad's first. They race unless others are named.
pub fn collectors() -> impl Iterator<Item = &'static Collector> {
    CATALOGUE.iter().filter(|entry| entry.is_classic).map(|entry| entry.collector)
}

/// Every collector: those of [`collectors`], and then the baselines and the variants.
pub fn all_collectors() -> impl Iterator<Item = &'static Collector> {
    CATALOGUE.iter().map(|entry| entry.collector)
}

/// The collector that a ROM's JUDGE symbol names, in either case.
pub fn judge_named(judge: &str) -> Option<&'static Collector> {
    let entry = CATALOGUE.iter().find(|entry| entry.judge.eq_ignore_ascii_case(judge))?;
    Some(entry.collector)
}
