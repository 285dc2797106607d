//! Suggestions for a mistyped name.

/// Longer names are compared by their beginnings, which bounds the time.
const COMPARED_CHARACTERS: usize = 64;

/// The `known` name that is fewest edits from `typed`, in either case, if it is within `most_edits`.
///
/// Of several, it is the first that begins as `typed` does, or else the first.
pub fn nearest<T: AsRef<str>>(
    typed: &str,
    known: impl IntoIterator<Item = T>,
    most_edits: usize,
) -> Option<T> {
    let folded = |name: &str| -> String {
        name.chars().take(COMPARED_CHARACTERS).flat_map(char::to_lowercase).collect()
    };
    let (length, typed) = (typed.chars().count(), folded(typed));
    let scored = known.into_iter().filter_map(|name| {
        if name.as_ref().chars().count().abs_diff(length) > most_edits {
            return None;
        }
        let other = folded(name.as_ref());
        let edits = strsim::osa_distance(&typed, &other);
        let begins_otherwise = other.chars().next() != typed.chars().next();
        (edits <= most_edits).then_some(((edits, begins_otherwise), name))
    });
    scored.min_by_key(|&(score, _)| score).map(|(_, name)| name)
}
