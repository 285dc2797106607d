//! `freelist`.

use std::collections::{HashMap, HashSet};

use halfword_heap::layout::{self, END_OF_LIST};
use halfword_pdp10::cpu::Snapshot;
use halfword_pdp10::{Addr, PAGE_WORDS, Word};
use halfword_text::plural;

use super::ecl;
use super::rows::{Content, Hole, show_holes};
use crate::Debugger;
use crate::error::{Result, fail};
use crate::text::{STRONG, WRONG, say, styled, suggestion};

/// The lists as they were when they last held nothing but sizes, and the stores since.
struct Past {
    memory: Snapshot,
    /// The last step that stored in each word.
    stored: HashMap<Addr, u64>,
    /// Stores up to this step made factors. Later ones took the hole for something else.
    factors_until: u64,
}

pub fn freelist(debugger: &mut Debugger, name: &str, out: &mut String) -> Result<()> {
    if !debugger.has_ecl_tables() {
        debugger.collector()?;
    }
    let spaces = debugger.space_names();
    let is_wanted = |space: &String| name.is_empty() || space.eq_ignore_ascii_case(name);
    if !name.is_empty() && !spaces.iter().any(is_wanted) {
        let advice = Some(suggestion(name, spaces.iter().map(String::as_str)));
        let all = || format!("; choose from {}", spaces.join(", "));
        fail!(
            "there is no space `{name}`{}",
            advice.filter(|it| !it.is_empty()).unwrap_or_else(all)
        );
    }
    let wanted = (0..).zip(&spaces).filter(|(_, space)| is_wanted(space));
    if debugger.has_ecl_tables() {
        return ecl::freelist(debugger, wanted, name.is_empty(), out);
    }
    let past = debugger.past_lists()?;
    for (index, space) in wanted {
        let head = layout::SMHEAD + index;
        if debugger.read(head) == Word::ZERO {
            say!(out, "{} has no free list yet.", styled(STRONG, space));
            continue;
        }
        // A list whose head has been stored in since then has been made anew.
        let past = past.as_ref().filter(|past| !past.stored.contains_key(&head));
        let (holes, damage) = debugger.walk(head, past);
        let words: u64 = holes.iter().map(|hole| u64::from(hole.size)).sum();
        let (count, free) = (plural(holes.len(), "hole"), debugger.read(layout::SMFREE + index));
        let title = styled(STRONG, space);
        if holes.is_empty() && damage.is_none() && free == Word::ZERO {
            say!(out, "{title} has no holes.");
            continue;
        }
        let is_planned =
            debugger.read(layout::SMPLAN + index) != Word::ZERO && free.bits() != words;
        let remark = if is_planned { ", which is what the plan leaves" } else { "" };
        say!(
            out,
            "{title} has {count} of {} in all. SMFREE is {}{remark}.",
            plural(words, "word"),
            free.signed()
        );
        show_holes(space, &holes, name.is_empty(), out);
        if let Some(damage) = damage {
            say!(out, "  {}", styled(WRONG, damage));
        }
    }
    Ok(())
}

impl Debugger {
    /// The lists as they were before the collector began to overwrite them, if it has begun.
    fn past_lists(&mut self) -> Result<Option<Past>> {
        let now = self.now();
        let (since, factors_until) = match self.factor_phase() {
            Some(name) => match self.phase_steps(name, now) {
                Some((began, ended)) => (began, ended.unwrap_or(now)),
                None => return Ok(None),
            },
            None => {
                match self.phase_steps(if self.has_phase("plan") { "plan" } else { "sweep" }, now) {
                    Some((_, Some(ended))) => (ended, ended),
                    _ => return Ok(None),
                }
            }
        };
        let mut stored = HashMap::new();
        self.timeline.each_store(since, now, |store| {
            stored.insert(store.addr, store.step);
        })?;
        Ok(Some(Past { memory: self.timeline.snapshot_at(since), stored, factors_until }))
    }

    /// The first address and the size of each hole of each space, taking every list as it stands.
    #[cfg(feature = "terminal")]
    pub(crate) fn holes(&self) -> Vec<(Addr, u32)> {
        let heads = layout::SMHEAD.span(self.space_names().len() as u32);
        heads.flat_map(|head| self.walk(head, None).0).map(|hole| (hole.addr, hole.size)).collect()
    }

    /// The holes of the list at `head`, and what is wrong with it, if anything is.
    fn walk(&self, head: Addr, past: Option<&Past>) -> (Vec<Hole>, Option<String>) {
        let (mut holes, mut seen) = (Vec::<Hole>::new(), HashSet::new());
        let mut addr = Addr::new(self.read(head).right());
        while addr != END_OF_LIST {
            if addr.get() < PAGE_WORDS || addr >= layout::ROM {
                return (
                    holes,
                    Some(format!("The list goes on to {addr}, which is not in the heap.")),
                );
            }
            if !seen.insert(addr) {
                return (holes, Some(format!("The list comes round to {addr} again.")));
            }
            let word = self.read(addr);
            let (size, content, link) = match past.and_then(|it| Some((it, *it.stored.get(&addr)?)))
            {
                None => (word.left(), Content::Size, word.right()),
                Some((past, step)) if step <= past.factors_until => {
                    (past.memory.read(addr).left(), Content::Factor(word.left()), word.right())
                }
                // A collector may turn a factor back into the size.
                Some((past, _)) if past.memory.read(addr) == word => {
                    (word.left(), Content::Size, word.right())
                }
                Some((past, step)) => {
                    let word = past.memory.read(addr);
                    (word.left(), Content::Overwritten(step), word.right())
                }
            };
            holes.push(Hole { addr, size, content });
            addr = Addr::new(link);
        }
        let overlap =
            holes.windows(2).find(|pair| pair[1].addr.get() < pair[0].addr.get() + pair[0].size);
        let damage = overlap.map(|pair| format!("The list does not ascend at {}.", pair[1].addr));
        (holes, damage)
    }
}
