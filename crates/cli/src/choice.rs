//! Flags that take one of a library's named values.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

/// A parser for one of `all`, each of which `describe` names.
pub fn one_of<T, P>(all: &'static [T], describe: fn(T) -> P) -> impl TypedValueParser<Value = T>
where
    T: Copy + Send + Sync + 'static,
    P: Into<PossibleValue> + 'static,
{
    let choices = move || all.iter().copied();
    PossibleValuesParser::new(choices().map(describe)).try_map(move |name| {
        choices().find(|&it| describe(it).into().matches(&name, true)).ok_or("no such value")
    })
}
