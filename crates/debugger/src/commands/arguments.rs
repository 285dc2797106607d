//! Ranges of words, as several commands take them.

use halfword_pdp10::{Addr, MEMORY_WORDS};

use crate::Debugger;
use crate::error::{Result, fail};
use crate::text::count;

impl Debugger {
    /// The first and last address of `ADDR`, `ADDR COUNT`, `FIRST..LAST` or `FIRST-LAST`. A lone
    /// address stands for `words` words.
    pub(crate) fn range(&mut self, text: &str, words: u32) -> Result<(Addr, Addr)> {
        if let Some((first, last)) = text.split_once("..") {
            let (first, last) = (self.address(first.trim())?, self.address(last.trim())?);
            if first > last {
                fail!("the range {first}..{last} runs backwards");
            }
            return Ok((first, last));
        }
        // A difference that would be negative is no address, so it must be a range.
        if let Some((first, last)) = text.split_once('-')
            && let (Ok(first), Ok(last)) = (self.address(first.trim()), self.address(last.trim()))
            && first < last
            && !text.contains('(')
        {
            return Ok((first, last));
        }
        let (start, words) = match text.rsplit_once(char::is_whitespace) {
            Some((start, last)) if is_count(start, last) => (start.trim(), count(last)?),
            _ => (text, words.into()),
        };
        if words == 0 {
            fail!("a range has at least one word");
        }
        let first = self.address(start)?;
        let last = u64::from(first.get()).saturating_add(words - 1).min(MEMORY_WORDS as u64 - 1);
        Ok((first, Addr::new(last as u32)))
    }
}

/// Whether `last` is a number that does not belong to the expression before it.
fn is_count(expression: &str, last: &str) -> bool {
    last.starts_with(|first: char| first.is_ascii_digit())
        && !expression.trim_end().ends_with(['+', '-', '*', '/', '&', '!', '_', ',', ':'])
}
