//! Counts and times in words.

use std::fmt::Display;

/// A decimal count with commas, which also shows that it is not octal.
pub fn count(number: u64) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// A number as it is written, and its noun: `1 page`, `1024 words`.
pub fn plural(number: impl Display, noun: &str) -> String {
    let number = number.to_string();
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

/// A [`count`] and its noun: `1 page`, `1,024 words`.
pub fn counted(number: u64, noun: &str) -> String {
    plural(count(number), noun)
}

/// An estimated KA10 time in milliseconds, rounded to `places`, which is from 1 to 6.
pub fn milliseconds(nanoseconds: u64, places: usize) -> String {
    let scale = 10u64.pow(places as u32);
    let unit = 1_000_000 / scale;
    let units = (nanoseconds + unit / 2) / unit;
    format!("{}.{:0places$}", count(units / scale), units % scale)
}
