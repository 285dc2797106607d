//! What a collector costs.
