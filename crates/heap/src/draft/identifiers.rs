//! What may be a name. Every heap keeps to this, so that it can be written as text.

use crate::error::{HeapError, require};
use crate::limits::MAX_NAME_CHARS;

/// The words that begin a statement other than an object.
pub const KEYWORDS: [&str; 6] = ["relpag", "space", "reserve", "mode", "root", "gap"];
const RESERVED: [&str; 3] = ["nil", "at", "in"];

pub fn is_one_of(token: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(token))
}

/// Confirms that `name` may play this `role`, such as "a label".
pub fn check_name(name: &str, role: &'static str) -> Result<(), HeapError> {
    let is_name = name.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && name.chars().all(|it| it.is_alphanumeric() || matches!(it, '_' | '-'))
        && name.chars().nth(MAX_NAME_CHARS).is_none();
    require(is_name, || HeapError::BadName { name: name.to_owned(), role })?;
    require(!is_one_of(name, &RESERVED), || HeapError::ReservedName { name: name.to_owned(), role })
}
