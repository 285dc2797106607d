//! Conrad's collector and its judges, end to end.

mod blame;
mod command_line;
mod formats;
mod life;
mod marking;
mod outputs;
mod own_reference;
mod random_heaps;
mod real_heaps;
mod roms;
mod simh;
mod spoiled;
mod support;
mod tester;
