//! The allocator, its workloads, the model and `halfword freebie`, end to end.

mod allocator;
mod breaks;
mod collectors;
mod command_line;
mod guards;
mod model;
mod outside;
mod reports;
mod support;
mod workloads;
