//! The catalogue of built-in collectors.
//!
//! It is the list of [`halfword_reference::all_collectors`]. Each has its ROM in `roms/NAME.rom`.

use halfword_host::Rom;
use halfword_pdp10::files;
use halfword_reference::{Collector, all_collectors};

use crate::{Error, built_in};

/// Conrad's collector, which runs unless another is named.
pub const DEFAULT: &str = "ecl";

/// The source of a small working collector, to be changed.
pub const STARTER: &str = include_str!("../../../examples/starter.mac");

/// The name of every built-in collector, Conrad's first.
pub fn names() -> impl Iterator<Item = &'static str> {
    all_collectors().map(Collector::name)
}

/// The names of the classic compactors, which race unless others are named.
pub fn classic_names() -> impl Iterator<Item = &'static str> {
    halfword_reference::collectors().map(Collector::name)
}

/// The ROM of the built-in collector `name`.
pub fn rom(name: &str) -> Result<Rom, Error> {
    let text = built_in::rom(reference(name)?.name());
    let text = text.ok_or_else(|| Error::Other(format!("roms/{name}.rom is not built in")))?;
    Rom::new(files::read_rom(text)?).map_err(|error| Error::Other(error.to_string()))
}

/// The Rust reference of the built-in collector `name`.
pub fn reference(name: &str) -> Result<&'static Collector, Error> {
    all_collectors().find(|collector| collector.name().eq_ignore_ascii_case(name)).ok_or_else(
        || {
            let advice = match halfword_text::nearest(name, names(), 2) {
                Some(nearest) => format!("did you mean `{nearest}`?"),
                None => format!("choose from {}", Vec::from_iter(names()).join(", ")),
            };
            Error::Other(format!("there is no collector `{name}`; {advice}"))
        },
    )
}
