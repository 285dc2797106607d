//! Seeded heaps of every shape. Most are small, and the largest come later.

use halfword_heap::Dice;
use halfword_heap::layout::{DEFAULT_GRAIN, LAST_HEAP_PAGE};
use halfword_pdp10::PAGE_WORDS;
use halfword_reference::Need;

use super::Case;
use super::boundaries::wide;
use super::extremes::{many_modes, thicket};
use crate::test::builder::Builder;
use crate::test::modes;

/// The random heap that comes `number`th.
pub(super) fn heap(number: u64, mut dice: Dice, needs: &[Need]) -> Case {
    // Leaving some features out lets the others meet in a small heap.
    let is_feature = |need: &Need| ![Need::Marked, Need::Upward].contains(need);
    let may_add = |need: &Need| is_feature(need) && !needs.contains(&Need::Marked);
    let extra = Need::ALL.iter().copied().filter(may_add).filter(|_| dice.chance(4));
    let needs = Vec::from_iter(needs.iter().copied().chain(extra));
    let is_marked = dice.chance(50);
    let builder = Builder::new(dice.clone(), &needs, false);
    let special = match number % 100 {
        50 => wide(builder, dice.below(20), dice.between(1, 2)),
        25 | 75 => thicket(builder),
        _ if number % 10 == 7 => many_modes(builder, dice.between(2, 40) as usize),
        _ => None,
    };
    if let Some(sketch) = special {
        return Case::new(sketch, DEFAULT_GRAIN);
    }
    let most_pages = match number {
        _ if number % 1000 == 999 => (number / 10).min(LAST_HEAP_PAGE.into()) as u32,
        _ if number % 20 == 19 => (6 + number / 100).min(16) as u32,
        _ => 5,
    };
    shaped(Builder::new(dice, &needs, is_marked), most_pages)
}

/// A heap of at most this many pages.
pub(super) fn shaped(mut builder: Builder, most_pages: u32) -> Case {
    deal_pages(&mut builder, most_pages);
    let dense_percent = builder.pick(&[0, 0, 0, 30, 80]);
    builder.populate(if most_pages > 16 { 60 } else { dense_percent });
    if builder.sketch.is_marked && builder.dice.chance(30) {
        add_roots_in_low_core(&mut builder);
    }
    if !builder.needs(Need::NoReserves) && builder.dice.chance(30) {
        add_reserves(&mut builder);
    }
    let grain = if builder.dice.chance(30) { 1 << builder.dice.below(10) } else { DEFAULT_GRAIN };
    Case::new(builder.weave_freely(), grain)
}

fn deal_pages(builder: &mut Builder, most_pages: u32) {
    let highest = if builder.needs(Need::Room) { LAST_HEAP_PAGE / 2 } else { LAST_HEAP_PAGE };
    let least = if most_pages > 16 { most_pages / 2 } else { 1 };
    let count = builder.dice.between(least, most_pages).min(highest);
    let is_tidy = builder.needs(Need::Adjacent);
    let spaces = if builder.needs(Need::OneSpace) { 1 } else { builder.pick(&[1, 2, 2, 3, 3, 5]) };
    let mut dealt = vec![Vec::new(); spaces];
    let mut turns = Vec::from_iter(0..spaces);
    builder.dice.shuffle(&mut turns);
    let (mut page, mut turn) = (0, 0);
    for left in (0..count).rev() {
        let unused = match builder.dice.below(100) {
            _ if is_tidy => 0,
            0 => builder.dice.below(2 * highest),
            1..20 => builder.dice.between(1, 2),
            _ => 0,
        };
        page = (page + 1 + unused).min(highest - left);
        if builder.dice.chance(50) {
            turn = if is_tidy { (turn + 1).min(spaces - 1) } else { builder.dice.index(spaces) };
        }
        dealt[turns[turn]].push(page);
    }
    if !builder.needs(Need::NoFixed) && builder.dice.chance(40) {
        builder.sketch.relpag = builder.dice.between(2, page.min(7) + 1);
    }
    for pages in dealt {
        builder.any_space(pages);
    }
}

/// A marked heap's roots may be any words of the pages below RELPAG that no space owns.
fn add_roots_in_low_core(builder: &mut Builder) {
    let page = builder.dice.below(builder.sketch.relpag);
    if builder.sketch.owner(page).is_none() {
        for addr in [(page * PAGE_WORDS).max(0o20), (page + 1) * PAGE_WORDS - 1] {
            let mode = builder.pick(&[modes::INT, modes::PTR, modes::DTPR]);
            builder.put(mode, addr..addr + 1, 0, true);
        }
    }
}

fn add_reserves(builder: &mut Builder) {
    for space in 0..builder.sketch.spaces.len() {
        let is_huge = builder.dice.chance(3);
        let most = if is_huge { 1 << 20 } else { builder.pick(&[0, 3, 600, 600, 2000]) };
        let words = i64::from(builder.dice.below(most));
        let shrinks = builder.sketch.is_marked && builder.dice.chance(25);
        builder.sketch.spaces[space].reserve = if shrinks { -words } else { words };
    }
}
