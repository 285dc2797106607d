//! Programs that allocate.
