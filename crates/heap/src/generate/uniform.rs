//! One space of equal objects.

use halfword_pdp10::{PAGE_WORDS, Word};

use super::Recipe;
use super::dice::Dice;
use super::weave::{Fate, Role, Weave};
use crate::sketch::{ModeTable, NIL, Object, Sketch, Space, Target};
use crate::{ModeId, ModeKind};

const WEAVE: Weave = Weave { locality: 1, chain_percent: 0, nil_percent: 0 };

pub fn sketch(recipe: &Recipe, dice: &mut Dice) -> Sketch {
    let Recipe { pages, object_words, live_percent, pointer_percent, .. } = *recipe;
    let share = |whole: u32, percent: u32| (whole * percent + 50) / 100;
    let pointers = share(object_words - 1, pointer_percent).max(1);
    let integers = object_words - 1 - pointers;
    let rows = [("link", ModeId::PTR, Some(pointers)), ("data", ModeId::INT, Some(integers))];
    let mut modes = ModeTable::default();
    let cell =
        modes.declare("CELL", ModeKind::Headed, rows.into_iter().filter(|it| it.2 != Some(0)));
    let cell = cell.expect("a cell is at most a page");
    let mut sketch = Sketch::new(modes.into());
    sketch.spaces.push(Space::new(Some(cell), 1..=pages));

    let count = pages * PAGE_WORDS / object_words;
    let mut fates = vec![Fate::Dead; count as usize];
    fates[..share(count, live_percent) as usize].fill(Fate::Live);
    dice.shuffle(&mut fates);
    for index in 0..count {
        let mut object = Object::new(&sketch.modes, cell, PAGE_WORDS + index * object_words, 0);
        for slot in &mut object.slots[pointers as usize..] {
            slot.data = Word::from_halves(0, dice.below(1 << 18));
        }
        sketch.objects.push(object);
    }
    if recipe.is_upward {
        let live = (0..count).filter(|&index| matches!(fates[index as usize], Fate::Live));
        weave_upward(&mut sketch, &Vec::from_iter(live), pointers as usize, dice);
        return sketch;
    }
    let roles = fates.into_iter().map(|fate| Role { fate, is_typed: true, component: None });
    WEAVE.apply(&mut sketch, &Vec::from_iter(roles), dice);
    sketch
}

/// Gives the first `pointers` fields of each object targets among the `live` objects above it, as
/// if the objects had been made from the top down and never altered.
fn weave_upward(sketch: &mut Sketch, live: &[u32], pointers: usize, dice: &mut Dice) {
    for (index, object) in (0..).zip(&mut sketch.objects) {
        let above = &live[live.partition_point(|&it| it <= index)..];
        for slot in &mut object.slots[..pointers] {
            slot.targets[0] = dice.pick(above).map_or(NIL, Target::Whole);
        }
    }
    // Each live object hangs on a field of a lower one, and the lowest on a root.
    let mut open: Vec<(usize, usize)> = Vec::new();
    for &object in live {
        if open.is_empty() {
            sketch.roots.push(Target::Whole(object));
        } else {
            let (holder, slot) = open.swap_remove(dice.index(open.len()));
            sketch.objects[holder].slots[slot].targets[0] = Target::Whole(object);
        }
        open.extend((0..pointers).map(|slot| (object as usize, slot)));
    }
}
