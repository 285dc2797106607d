//! Suggestions for a mistyped name.

/// The first of the `known` names that is nearest to `wanted`, if it is within two edits.
pub fn nearest<'a>(wanted: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let distance = |name: &&str| strsim::damerau_levenshtein(name, wanted);
    known.into_iter().min_by_key(distance).filter(|name| distance(name) <= 2)
}
