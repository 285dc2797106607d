//! How to mend a heap's text when it breaks a rule.

use halfword_pdp10::PAGE_WORDS;

use crate::HeapError;
use crate::draft::CODE_SPACE;
use crate::layout::LAST_HEAP_PAGE;
use crate::limits::MAX_NAME_CHARS;

pub fn hint(error: &HeapError) -> Option<String> {
    use HeapError::*;
    Some(match error {
        BadName { .. } => format!(
            "a name is a letter, then letters, digits, `_` and `-`, at most {MAX_NAME_CHARS} in all"
        ),
        SpaceOfCode => {
            "its addresses of its own words would be traced as objects; use `space UHEAP`".into()
        }
        ModeCannotBeField(_) => {
            "only a plain struct can lie inside another object; point to it with a REF".into()
        }
        LayoutsTooLarge => {
            "each run of like words takes one; a `sequence` lays its element out only once".into()
        }
        UnnamedAtom => "write `ATOM \"NAME\"`".into(),
        TooManyRoots => "put more in a sequence of REFs, and make that a root".into(),
        OutsideHeap(_) => {
            let last = (LAST_HEAP_PAGE + 1) * PAGE_WORDS - 1;
            format!("an address is octal, from {PAGE_WORDS:o} to {last:o}")
        }
        InNoSpace(addr) => {
            format!("list the page on a `space` line, as in `space HEAP {:o}`", addr.page())
        }
        WrongSpace { .. } => "a space with no mode, such as `space UHEAP`, holds any object".into(),
        NoSpaceFor(mode) => {
            let own = if mode == "CEXPR" { String::new() } else { format!("`space {mode}`, or ") };
            format!("declare {own}a space with no mode, such as `space {CODE_SPACE}`")
        }
        NoPagesFor { .. } => format!("spaces lie on pages 1 to {LAST_HEAP_PAGE:o} (octal)"),
        SpaceFull { size, .. } => format!(
            "it needs {size} adjacent words on one side of RELPAG; list more pages, \
             or list none and the space gets all that it needs"
        ),
        CrossesRelpag { .. } => {
            "compaction would move only its upper part; put it wholly on one side".into()
        }
        LeavesSpace { .. } => "an object lies on adjacent pages of one space".into(),
        BareAddress(_) => {
            "`@` names a word below RELPAG on no space's page; name an object by its label".into()
        }
        HalfToUntyped { target, mode, .. } => {
            let or = if mode == "CEXPR" {
                String::new()
            } else {
                format!(", or put it in `space {mode}`")
            };
            format!("point through a REF, as in `r: REF {target}`{or}")
        }
        HalfToComponent => "the QMAP gives only whole objects' modes; point through a REF".into(),
        RefToOutside => "only a half-word pointer can".into(),
        RefIntoCode => "only its own words may point inside a CEXPR".into(),
        RefToAtomLinks => "its only component is `.value`".into(),
        Accumulator(_) => "roots begin at address 20".into(),
        StrayWord { relpag, .. } => {
            format!("only a root may be, and roots lie below RELPAG, page {relpag:o}")
        }
        DanglingPointer { target, .. } => format!("list word {target}, or mark this half as data"),
        _ => return None,
    })
}
