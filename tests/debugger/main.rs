//! The debugger: its travels in time, its commands, and its command line.

mod command_line;
mod diverge;
mod events;
mod fuzz;
mod monitor;
mod objects;
mod structures;
mod support;
mod transcripts;
mod travel;
mod workloads;
