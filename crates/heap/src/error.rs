//! The rules that a heap can break.

use halfword_pdp10::Addr;

use crate::layout::{LAST_HEAP_PAGE, MAX_LAYOUT_WORDS, MAX_SPACES};
use crate::limits::{
    MAX_DECLARED_MODES, MAX_FIELDS, MAX_NAME_CHARS, MAX_NESTING, MAX_ROOTS, MAX_WORDS,
};

/// Why a heap cannot be built or collected. Spaces, modes and objects are given by name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message describes its variant")]
pub enum HeapError {
    #[error("{} cannot be {role}", quoted(name))]
    BadName { name: String, role: &'static str },
    #[error("`{name}` is reserved, so it cannot be {role}")]
    ReservedName { name: String, role: &'static str },
    #[error("label {} is defined twice", quoted(.0))]
    DuplicateLabel(String),

    #[error("RELPAG is from 1 to {last:o} (octal), not {0:o}", last = LAST_HEAP_PAGE + 1)]
    Relpag(u32),
    #[error("a heap has at most {MAX_SPACES} spaces")]
    TooManySpaces,
    #[error("a space's name is at most {MAX_NAME_CHARS} printing characters")]
    BadSpaceName,
    #[error("space {} is declared twice", quoted(.0))]
    DuplicateSpace(String),
    #[error("space {space} has page {page:o}, but pages are from 1 to {LAST_HEAP_PAGE:o} (octal)")]
    PageOutOfRange { space: String, page: u32 },
    #[error("page {page:o} is listed twice in space {space}")]
    RepeatedPage { space: String, page: u32 },
    #[error("page {page:o} is in two spaces, {first} and {second}")]
    SharedPage { page: u32, first: String, second: String },
    #[error("the pages of space {0} do not ascend")]
    PagesOutOfOrder(String),
    #[error("space {space} cannot have a reserve of {words} words")]
    Reserve { space: String, words: i64 },
    #[error("code cannot be in a space with a mode")]
    SpaceOfCode,
    #[error(
        "the types have {modes} entries in `space_modes`, and not {spaces}, one for each space"
    )]
    SpaceModes { spaces: usize, modes: usize },

    #[error("the heap has no mode number {0}")]
    UnknownMode(usize),
    #[error("{} is declared twice", quoted(.0))]
    DuplicateMode(String),
    #[error("{} is a built-in mode", quoted(.0))]
    BuiltInMode(String),
    #[error("{} is a keyword, not a mode's name", quoted(.0))]
    KeywordAsMode(String),
    #[error("mode {} has no fields", quoted(.0))]
    NoFields(String),
    #[error("field {} is declared twice", quoted(.0))]
    DuplicateField(String),
    #[error("field {} is a row of no elements", quoted(.0))]
    EmptyRow(String),
    #[error("{0} cannot be a field")]
    ModeCannotBeField(String),
    #[error("a heap declares at most {MAX_DECLARED_MODES} modes")]
    TooManyModes,
    #[error("a mode has at most {MAX_FIELDS} fields")]
    TooManyFields,
    #[error("modes nest at most {MAX_NESTING} deep")]
    NestedTooDeep,
    #[error("a mode has at most {MAX_WORDS} words, which is all that a heap can hold")]
    ModeTooLarge,
    #[error("the modes' layouts need over {MAX_LAYOUT_WORDS} words")]
    LayoutsTooLarge,

    #[error("{object}: {cause}")]
    InObject { object: String, cause: Box<HeapError> },
    #[error("the heap has no object number {0}")]
    UnknownObject(usize),
    #[error(
        "value {0}, counting from 0, does not suit its field, or no field is left: an INT takes a \
         number of 36 bits or ASCII text, a REAL a number in range, and any other field a pointer"
    )]
    BadValue(usize),
    #[error("an atom needs a name")]
    UnnamedAtom,
    #[error("objects and gaps need more than a whole heap, {MAX_WORDS} words")]
    TooManyWords,
    #[error("a heap has at most {MAX_ROOTS} roots")]
    TooManyRoots,

    #[error("{0} is on page {page:o}, where no object may lie", page = .0.page())]
    OutsideHeap(Addr),
    #[error("{0} is on page {page:o}, which is in no space", page = .0.page())]
    InNoSpace(Addr),
    #[error("space {space} holds only {held}, not {mode}")]
    WrongSpace { space: String, held: String, mode: String },
    #[error("no space holds {0}")]
    NoSpaceFor(String),
    #[error("there is no run of {pages} unused pages for space {space}")]
    NoPagesFor { space: String, pages: u32 },
    #[error("space {space} has no room left for this object")]
    SpaceFull { space: String, size: u32 },
    #[error("this gap runs past the end of {0}")]
    GapTooLong(String),
    #[error("this object of {size} words crosses RELPAG, page {page:o}")]
    CrossesRelpag { size: u32, page: u32 },
    #[error("this object of {size} words runs onto page {page:o}, which is not {space}'s")]
    LeavesSpace { size: u32, page: u32, space: String },
    #[error("word {addr} is in two objects")]
    Overlap { addr: Addr, other_object: usize },

    #[error("{0} is where objects may lie")]
    BareAddress(Addr),
    #[error(
        "a half-word pointer cannot address {}: its space, {space}, has no mode",
        quoted(target)
    )]
    HalfToUntyped { target: String, mode: String, space: String },
    #[error("a half-word pointer cannot address a component")]
    HalfToComponent,
    #[error("a REF cannot point outside the heap")]
    RefToOutside,
    #[error("code has no components")]
    RefIntoCode,
    #[error("an atom's links are not a component")]
    RefToAtomLinks,
    #[error("a pointer addresses field {0} of an object that has no such field")]
    UnknownField(u32),

    #[error("mode {0} has no fields, or a run of none")]
    EmptyMode(String),
    #[error("the mark of {0} is not what tracing gives; after a change, call `mark_from_roots`")]
    StaleMark(Addr),
    #[error("{0} is an accumulator, not a heap word")]
    Accumulator(Addr),
    #[error("word {addr} is on page {:o}, which is in no space", addr.page())]
    StrayWord { addr: Addr, relpag: u32 },
    #[error("word {addr} points to {target}, a free word of {space}")]
    DanglingPointer { addr: Addr, target: Addr, space: String },
}

/// Succeeds if the rule `holds`.
pub fn require(holds: bool, error: impl FnOnce() -> HeapError) -> Result<(), HeapError> {
    if holds { Ok(()) } else { Err(error()) }
}

/// `token` in backquotes, cut short if it is long.
pub fn quoted(token: &str) -> String {
    match token.char_indices().nth(40) {
        Some((end, _)) => format!("`{}...`", &token[..end]),
        None => format!("`{token}`"),
    }
}
