//! The graphs that are hardest on a marker's stack.
//!
//! One chain runs through CAR and one through CDR, scattered over the heap. Each begins as a comb,
//! with a cell of its own hung on the other half. Whichever half a marker follows first, one comb
//! leaves a tooth waiting for every cell of its spine.

use halfword_pdp10::PAGE_WORDS;

use super::dice::Dice;
use crate::ModeId;
use crate::sketch::{Object, Sketch, Space, Target};

/// Of every thousand cells, those in each chain and in each comb's teeth. The rest are garbage.
const CHAIN_SHARE: usize = 445;
const TEETH_SHARE: usize = 50;
/// More teeth than a stack of two pages holds, which even a small heap has if it can.
const LEAST_TEETH: usize = 1100;

pub fn sketch(pages: u32, dice: &mut Dice) -> Sketch {
    let mut sketch = Sketch::new(Default::default());
    sketch.spaces.push(Space::new(Some(ModeId::DTPR), 1..=pages));
    let cell = |addr| Object::new(&sketch.modes, ModeId::DTPR, addr, 0);
    sketch.objects.extend((PAGE_WORDS..(pages + 1) * PAGE_WORDS).map(cell));
    let count = sketch.objects.len();
    let mut cells = Vec::from_iter(0..count as u32);
    dice.shuffle(&mut cells);

    let structure_cells = count * (CHAIN_SHARE + TEETH_SHARE) / 1000;
    let teeth = (count * TEETH_SHARE / 1000).max(LEAST_TEETH).min(structure_cells / 2);
    for (along, structure) in cells.chunks(structure_cells).take(2).enumerate() {
        let (teeth, spine) = structure.split_at(teeth);
        let mut point = |from: u32, half: usize, to: u32| {
            sketch.objects[from as usize].slots[0].targets[1 - half] = Target::Whole(to);
        };
        spine.windows(2).for_each(|pair| point(pair[0], along, pair[1]));
        for (&cell, &tooth) in spine.iter().zip(teeth) {
            point(cell, 1 - along, tooth);
            point(tooth, along, cell);
        }
        sketch.roots.push(Target::Whole(spine[0]));
    }
    sketch
}
