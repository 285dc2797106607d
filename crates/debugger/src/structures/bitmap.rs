//! `bitmap`.

use std::collections::HashSet;

use halfword_heap::layout;
use halfword_pdp10::{Addr, PAGE_WORDS};

use super::ecl;
use super::rows::draw_marks;
use crate::Debugger;
use crate::error::{Result, fail};
use crate::moves::mark_in_bitmap;
use crate::text::say;

pub fn bitmap(debugger: &mut Debugger, range: &str, out: &mut String) -> Result<()> {
    if debugger.has_ecl_tables() {
        return ecl::bitmap(debugger, range, out);
    }
    debugger.collector()?;
    let (first, last) = match range {
        "" => (Addr::new(0), debugger.last_marked_address()),
        _ => debugger.range(range, PAGE_WORDS)?,
    };
    if first >= layout::ROM {
        fail!("{first} is above the heap, so the bitmap does not cover it");
    }
    let (last, reused) = (last.min(layout::ROM - 1), debugger.reused_bitmap_words()?);
    let mark = |addr: Addr| {
        let is_kept = !reused.contains(&layout::bitmap_bit(addr).0);
        is_kept.then(|| mark_in_bitmap(|at| debugger.read(at), addr))
    };
    draw_marks((first, last), range.is_empty(), mark, out);
    if !reused.is_empty() {
        say!(out, "? is where the bitmap's room has been written since marking ended.");
    }
    if !debugger.is_collecting() {
        say!(out, "No collection is under way; these marks are what the last one left.");
    } else if let Some(first_move) = debugger.moves()?.until(debugger.now()).first() {
        say!(
            out,
            "Words began to move at step {}; these marks are for where they were.",
            first_move.step
        );
    }
    Ok(())
}

impl Debugger {
    /// The end of the heap as it was marked. HIPAGE may have come down since.
    fn last_marked_address(&mut self) -> Addr {
        let start = self.collection_start();
        let hipage = self.timeline.snapshot_at(start).read(layout::HIPAGE).bits();
        Addr::of_page(hipage.min(layout::LAST_HEAP_PAGE.into()) as u32 + 1) - 1
    }

    /// The offsets, in either plane, of the words that have changed since marking ended.
    fn reused_bitmap_words(&mut self) -> Result<HashSet<u32>> {
        let (now, mut reused) = (self.now(), HashSet::new());
        if let Some((_, Some(marked))) = self.phase_steps("mark", now) {
            self.timeline.each_store(marked, now, |store| {
                let plane = [layout::HIMAP, layout::LOMAP].into_iter().find(|&it| store.addr >= it);
                reused.extend(plane.filter(|_| store.old != store.new).map(|it| store.addr - it));
            })?;
        }
        Ok(reused)
    }
}
