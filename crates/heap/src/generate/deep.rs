//! The graphs that are hardest on a marker's stack.
//!
//! One chain runs through CAR and one through CDR, scattered over the heap. Each begins as a comb,
//! with a cell of its own hung on the other half. Whichever half a marker follows first, one comb
//! leaves a tooth waiting for every cell of its spine.

use halfword_pdp10::{Addr, PAGE_WORDS};

use super::dice::Dice;
use super::sketch::{Id, Object, Sketch, Target, Value};

/// Of every thousand cells, those in each chain and in each comb's teeth. The rest are garbage.
const CHAIN_SHARE: usize = 445;
const TEETH_SHARE: usize = 50;
/// More teeth than a stack of two pages holds, which even a small heap has if it can.
const LEAST_TEETH: usize = 1100;

pub fn sketch(pages: u32, dice: &mut Dice) -> Sketch {
    let mut sketch = Sketch::default();
    sketch.declare_space("DTPR", &Vec::from_iter(1..=pages));
    for addr in Addr::of_page(1).span(pages * PAGE_WORDS) {
        let cell = Object::new("DTPR", 1, vec![Value::Pointer(None); 2]);
        sketch.objects.push(Object { addr, ..cell });
    }
    let count = sketch.objects.len();
    let mut cells = Vec::from_iter(0..count as Id);
    dice.shuffle(&mut cells);

    let structure_cells = count * (CHAIN_SHARE + TEETH_SHARE) / 1000;
    let teeth = (count * TEETH_SHARE / 1000).max(LEAST_TEETH).min(structure_cells / 2);
    for (along, structure) in cells.chunks(structure_cells).take(2).enumerate() {
        let (teeth, spine) = structure.split_at(teeth);
        let mut point = |from: Id, half: usize, to: Id| {
            sketch.objects[from as usize].values[half] = Value::Pointer(Some(to));
        };
        spine.windows(2).for_each(|pair| point(pair[0], along, pair[1]));
        for (&cell, &tooth) in spine.iter().zip(teeth) {
            point(cell, 1 - along, tooth);
            point(tooth, along, cell);
        }
        sketch.roots.push(Target::whole(spine[0]));
    }
    sketch
}
