//! One space of equal objects.

use halfword_pdp10::{PAGE_WORDS, Word};

use super::dice::Dice;
use super::weave::{Fate, Role, Weave};
use crate::sketch::{ModeTable, Object, Sketch, Space};
use crate::{ModeId, ModeKind};

const WEAVE: Weave = Weave { locality: 1, chain_percent: 0, nil_percent: 0 };

pub fn sketch(
    pages: u32,
    object_words: u32,
    live_percent: u32,
    pointer_percent: u32,
    dice: &mut Dice,
) -> Sketch {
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
    let roles = fates.into_iter().map(|fate| Role { fate, is_typed: true, component: None });
    WEAVE.apply(&mut sketch, &Vec::from_iter(roles), dice);
    sketch
}
