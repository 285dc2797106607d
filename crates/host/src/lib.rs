//! Runs a collector ROM on a heap, phase by phase, and judges the result.
