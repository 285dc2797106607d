//! The names of instructions.
