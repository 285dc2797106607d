//! The limits that bound an assembly's time and memory. docs/assembler.md states the chief ones.

/// Bytes of source, over all files. A position must fit in 24 bits.
pub const SOURCE_BYTES: usize = 16_000_000;
/// Lines of source, over all files.
pub const SOURCE_LINES: usize = 2_000_000;
/// Characters that one pass reads, counting each expansion and each repetition.
pub const CHARACTERS_READ: usize = 25_000_000;
/// What starting an expansion or a repetition counts as, so that empty ones are bounded too.
pub const EXPANSION_COST: usize = 16;
/// What a statement counts as beyond its text, since short ones take the most time for their size.
pub const STATEMENT_COST: usize = 8;
/// What finding a problem counts as, so that one repeated without end is soon refused.
pub const PROBLEM_COST: usize = 100;
/// Macro calls within macro calls.
pub const MACRO_DEPTH: u32 = 10_000;
/// Dummy arguments of one macro.
pub const MACRO_ARGUMENTS: usize = 100;
/// Inserted files within inserted files.
pub const INSERT_DEPTH: usize = 100;
/// Brackets and prefixes within one statement. Each level takes some of the stack: in a
/// development build, over 1 MB in all.
pub const NESTING: usize = 200;
/// Conditionals that are open at once.
pub const OPEN_CONDITIONALS: usize = 100_000;
/// Symbols, macros and OPDEFs.
pub const NAMES: usize = 500_000;
/// Characters in a name, of which six count.
pub const NAME_LENGTH: usize = 200;
/// Words that one pass makes, those of literals included: four times memory.
pub const WORDS: usize = 1 << 20;
/// Errors before the assembler gives up, and warnings before it falls silent.
pub const DIAGNOSTICS: usize = 1_000;
/// LIT and VAR statements, of each.
pub const AREAS: usize = 100_000;
/// Lines that a listing records, the hidden ones too. It stops there.
pub const LISTING_LINES: usize = 3_000_000;
/// Bytes of a listing. It stops there.
pub const LISTING_BYTES: usize = 200_000_000;
/// Names compared in search of suggestions. Later errors come without one.
pub const SUGGESTION_COMPARISONS: usize = 2_000_000;
/// More repetitions than this would pass [`CHARACTERS_READ`], so they need not be prepared.
pub const MOST_REPETITIONS: usize = CHARACTERS_READ / EXPANSION_COST + 1;
