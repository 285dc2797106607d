//! What ECL needs of a collector, beyond a result that the judges accept.

use halfword_heap::check::Checked;
use halfword_heap::{Heap, Mark, Space};
use halfword_host::Rom;
use halfword_pdp10::{Addr, PAGE_WORDS, Word};
use halfword_reference::Need;
use halfword_tops10::ecl::cells::SPACES;

use crate::Error;

/// The spaces whose pages ECL hands out whole: IO buffers, and stacks.
const PAGED_SPACES: std::ops::Range<usize> = 0..5;

/// The three stacks of a path that is being resized. ECL joins them again afterwards.
const RESIZED_STACKS: std::ops::Range<usize> = 1..4;

/// Whether `rom` accepts what every heap of ECL's has. It may yet refuse a particular one.
pub fn suits(rom: &Rom) -> Result<(), Error> {
    rom.accepts(&sample()).map_err(|refusal| {
        Error::other(match refusal.need() {
            Some(need) => {
                let (name, rule) = (need.name(), need.rule());
                format!("it needs {name} ({rule}), but ECL's heaps {}", lack(need))
            }
            None => format!("it refuses a small heap like ECL's: {refusal}"),
        })
    })
}

/// Why ECL's heaps do not meet a `need` for which the sample is refused.
fn lack(need: Need) -> &'static str {
    match need {
        Need::OneSpace => "have twelve",
        Need::NoFixed => "have some",
        Need::Headers => "have none",
        Need::OnePointer => "have pointers in both halves",
        Need::Once => "are compacted again and again",
        _ => "come marked, with no modes to describe their objects",
    }
}

/// Whether a right result of `rom` can be the original's, as far as its reference shows.
pub fn is_comparable(rom: &Rom) -> bool {
    let (heap, original) = (sample(), &halfword_reference::ECL);
    rom.reference().is_none_or(|reference| reference.collect(&heap) == original.collect(&heap))
}

/// Each space has a page, with an object of three words that points into itself and to the next.
fn sample() -> Heap {
    let spaces = (1..).zip(SPACES).map(|(page, name)| Space::new(name, vec![page]));
    let mut heap = Heap::new(2, spaces.collect());
    heap.life.collections = 2;
    let last_page = SPACES.len() as u32;
    for page in 1..=last_page {
        let [object, next] = [page, page % last_page + 1].map(|page| Addr::of_page(page) + 1);
        heap.set(object, Word::from_halves(next.get(), object.get() + 2), Mark::Both);
        heap.set(object + 1, Word::from_halves(0, next.get()), Mark::Right);
        heap.set(object + 2, Word::new(page.into()), Mark::Data);
    }
    heap
}

/// Why ECL cannot go on with `result`, which is a right collection of `before`. Its core ends
/// with `last_page`.
pub(super) fn misfit(before: &Heap, result: &Checked, last_page: u32) -> Option<String> {
    let after = &result.heap;
    let fixed = |space: &Space| space.pages.partition_point(|&page| page < before.relpag);
    for (old, new) in before.spaces.iter().zip(&after.spaces) {
        let name = &new.name;
        if let Some(page) = new.pages.last().filter(|&&page| page > last_page) {
            return Some(format!("{name} has page {page:o}, and core ends with {last_page:o}"));
        } else if old.pages[..fixed(old)] != new.pages[..fixed(new)] {
            return Some(format!("{name} has other pages below RELPAG than it had"));
        } else if old.reserve > largest_hole(after, new) {
            return Some(format!(
                "it has asked for {} words of {name} in one piece, as that space's reserve, but \
                 the largest hole has {}",
                old.reserve,
                largest_hole(after, new)
            ));
        }
    }
    let owners = before.page_owners();
    let owner = |addr: Addr| owners[addr.page() as usize];
    for pair in result.moves.windows(2) {
        let [(low, new_low), (high, new_high)] = [pair[0], pair[1]];
        let are_joined = low + 1 == high && owner(low) == owner(high);
        if are_joined && low.page() >= before.relpag && new_low + 1 != new_high {
            return Some(format!(
                "the neighbours {low} and {high}, which may be one object, are now at {new_low} \
                 and {new_high}"
            ));
        }
    }
    let is_paged = |addr: Addr| owner(addr).is_some_and(|space| PAGED_SPACES.contains(&space));
    let is_shifted = |&&(old, new): &&(Addr, Addr)| is_paged(old) && (new - old) % PAGE_WORDS != 0;
    if let Some((old, new)) = result.moves.iter().find(is_shifted) {
        return Some(format!("{old} is now at {new}, but stacks and buffers move by whole pages"));
    }
    misplaced_stacks(before, after)
}

fn largest_hole(heap: &Heap, space: &Space) -> i64 {
    let free: Vec<Addr> = space.addresses().filter(|&addr| !heap.mark(addr).is_live()).collect();
    let holes = free.chunk_by(|&low, &high| low + 1 == high);
    holes.map(|hole| hole.len() as i64).max().unwrap_or(0)
}

/// Stacks that are being resized must lie side by side, each with just the pages that it asked for.
fn misplaced_stacks(before: &Heap, after: &Heap) -> Option<String> {
    let (old, new) = (&before.spaces[RESIZED_STACKS], &after.spaces[RESIZED_STACKS]);
    let is_resized = |(old, new): (&Space, &Space)| {
        let words = old.pages.len() as i64 * i64::from(PAGE_WORDS) + old.reserve;
        let starts_live =
            |&page: &u32| old.pages.is_empty() || after.mark(Addr::of_page(page)).is_live();
        (words.max(0) as usize).div_ceil(PAGE_WORDS as usize) == new.pages.len()
            && new.pages.first().is_none_or(starts_live)
    };
    let pages: Vec<u32> = new.iter().flat_map(|space| space.pages.iter().copied()).collect();
    let is_right =
        old.iter().zip(new).all(is_resized) && pages.windows(2).all(|pair| pair[0] + 1 == pair[1]);
    (!is_right).then(|| {
        "it is resizing NSTACK, CSTACK and VSTACK by their reserves, so they must lie side by side \
         in that order, each with just the pages asked for, and its words at the bottom"
            .to_owned()
    })
}
