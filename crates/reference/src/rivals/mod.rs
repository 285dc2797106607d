//! The classic compactors that Conrad's is raced against.

use crate::Collector;

pub(crate) static ALL: &[&Collector] = &[];
