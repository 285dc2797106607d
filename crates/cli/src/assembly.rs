//! Assembling source files.
