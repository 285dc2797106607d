//! One space of equal objects.

use halfword_pdp10::{Addr, PAGE_WORDS};

use super::dice::Dice;
use super::sketch::{Fate, Object, Sketch, Value};
use super::weave::Weave;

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
    let mut sketch = Sketch::default();
    let data = if integers > 0 { format!(" data:INT[{integers}]") } else { String::new() };
    sketch.declarations += &format!("mode CELL headed link:PTR[{pointers}]{data}\n");
    sketch.declare_space("CELL", &Vec::from_iter(1..=pages));

    let count = pages * PAGE_WORDS / object_words;
    let mut fates = vec![Fate::Dead; count as usize];
    fates[..share(count, live_percent) as usize].fill(Fate::Live);
    dice.shuffle(&mut fates);
    for (index, fate) in (0..).zip(fates) {
        let mut values = vec![Value::Pointer(None); pointers as usize];
        values.extend((0..integers).map(|_| Value::Integer(dice.below(1 << 18) as i32)));
        let addr = Addr::of_page(1) + index * object_words;
        sketch.objects.push(Object { addr, fate, ..Object::new("CELL", object_words, values) });
    }
    WEAVE.apply(&mut sketch, dice);
    sketch
}
