//! Heaps with ECL's spaces.

use halfword_pdp10::{Addr, PAGE_WORDS, Word};

use super::dice::Dice;
use super::sketch::{Fate, Object, Part, Sketch, Value};
use super::weave::Weave;
use crate::layout::LAST_HEAP_PAGE;
use crate::objects::CODE_BITS_PER_WORD;

const MODES: &str = "\
mode POINT struct x:REAL y:REAL
mode NODE struct key:INT place:POINT items:PTR left:REF right:REF
mode FRAME headed name:PTR bindings:DTPR locals:REF[3] count:INT
mode ROW sequence item:REF
mode TABLE sequence key:PTR hash:INT
mode BUFFER struct status:INT name:PTR data:INT[510]
";

/// Of the dead objects that have a component, the percentage whose component lives on.
const REMNANT_PERCENT: u32 = 15;
/// The live share of a fixed page, which holds the system's own data.
const FIXED_LIVE_PERCENT: u32 = 90;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Buffers,
    Atoms,
    Reals,
    Refs,
    Pairs,
    Integers,
    Others,
}

/// ECL's spaces, in the order of its plan.
const SPACES: [(Kind, &str); 7] = [
    (Kind::Buffers, "IOBUF of BUFFER"),
    (Kind::Atoms, "ATOM"),
    (Kind::Reals, "REAL"),
    (Kind::Refs, "REF"),
    (Kind::Pairs, "DTPR"),
    (Kind::Integers, "INT"),
    (Kind::Others, "UHEAP"),
];

pub struct Style {
    /// Each space's share of the pages.
    shares: &'static [(Kind, u32)],
    /// The most pages that a space is dealt at once.
    clump: u32,
    /// Whether there are fixed, I/O and unused pages.
    has_system: bool,
    /// The live share of a space's pages, each in turn.
    live_percents: &'static [u32],
    /// How often an object simply shares the fate of the one before.
    streak_percent: u32,
    weave: Weave,
}

pub const MIXED: Style = Style {
    shares: &[
        (Kind::Others, 38),
        (Kind::Pairs, 28),
        (Kind::Atoms, 13),
        (Kind::Integers, 8),
        (Kind::Refs, 8),
        (Kind::Reals, 5),
    ],
    clump: 3,
    has_system: true,
    live_percents: &[45, 95, 15, 70, 30, 85],
    streak_percent: 75,
    weave: Weave { locality: 24, chain_percent: 70, nil_percent: 35 },
};

pub const LISTS: Style = Style {
    shares: &[(Kind::Pairs, 75), (Kind::Integers, 15), (Kind::Atoms, 10)],
    clump: 4,
    has_system: false,
    live_percents: &[50],
    streak_percent: 90,
    weave: Weave { locality: 100, chain_percent: 97, nil_percent: 10 },
};

pub const FRAGMENTED: Style = Style { clump: 1, live_percents: &[50], streak_percent: 0, ..MIXED };

pub const LIVE: Style = Style { live_percents: &[100], ..MIXED };

pub const DEAD: Style = Style { live_percents: &[0], ..MIXED };

pub fn sketch(style: &Style, pages: u32, dice: &mut Dice) -> Sketch {
    let (relpag, owners) = deal_pages(style, pages, dice);
    let mut sketch = Sketch::default();
    sketch.declarations += &format!("relpag {relpag:o}\n");
    if style.has_system {
        sketch.declarations += MODES;
    }
    for (kind, name) in SPACES {
        let pages: Vec<u32> = (1..)
            .zip(&owners)
            .filter(|(_, owner)| **owner == Some(kind))
            .map(|(page, _)| page)
            .collect();
        if !pages.is_empty() {
            sketch.declare_space(name, &pages);
        }
        let first = sketch.objects.len();
        for run in pages.chunk_by(|&page, &next| next == page + 1 && next != relpag) {
            fill_run(&mut sketch.objects, kind, run, dice);
        }
        choose_fates(&mut sketch.objects[first..], &pages, relpag, style, dice);
    }
    style.weave.apply(&mut sketch, dice);
    sketch
}

/// RELPAG, and the owner of each page from 1 up.
fn deal_pages(style: &Style, pages: u32, dice: &mut Dice) -> (u32, Vec<Option<Kind>>) {
    let one_in = |count: u32| if style.has_system { (pages + count * 3 / 4) / count } else { 0 };
    let (buffers, system, unused) = (one_in(30), one_in(10), one_in(15));
    // Sainte-Laguë's rule, so that the first few pages and all of them are both fair shares.
    let mut dealt = vec![0; style.shares.len()];
    let mut deal = || {
        let claim = |&index: &usize| (2 * dealt[index] + 1) * 10_000 / style.shares[index].1;
        let index = (0..dealt.len()).min_by_key(claim).unwrap_or(0);
        dealt[index] += 1;
        Some(style.shares[index].0)
    };
    let mut owners: Vec<_> = (0..system).map(|_| deal()).collect();
    owners.extend((0..buffers).map(|_| Some(Kind::Buffers)));
    let relpag = owners.len() as u32 + 1;

    let movable: Vec<_> = (system + buffers..pages).map(|_| deal()).collect();
    let mut clumps = vec![vec![None]; unused.min(LAST_HEAP_PAGE - pages) as usize];
    for &(kind, _) in style.shares {
        let mut left = movable.iter().filter(|&&owner| owner == Some(kind)).count() as u32;
        while left > 0 {
            let length = dice.between(style.clump.div_ceil(2), style.clump).min(left);
            clumps.push(vec![Some(kind); length as usize]);
            left -= length;
        }
    }
    dice.shuffle(&mut clumps);
    owners.extend(clumps.concat());
    (relpag, owners)
}

/// Fills adjacent pages to their last word.
fn fill_run(objects: &mut Vec<Object>, kind: Kind, run: &[u32], dice: &mut Dice) {
    let (mut addr, mut room) = (Addr::of_page(run[0]), run.len() as u32 * PAGE_WORDS);
    while room > 0 {
        let object = match kind {
            Kind::Buffers => buffer(dice),
            Kind::Atoms => atom(room, dice),
            Kind::Reals => Object::new("REAL", 1, vec![real(dice)]),
            Kind::Refs => Object::new("REF", 1, vec![Value::Ref(None)]),
            Kind::Pairs => Object::new("DTPR", 1, vec![Value::Pointer(None); 2]),
            Kind::Integers => Object::new("INT", 1, vec![integer(dice)]),
            Kind::Others => Object { typed_by_space: false, ..other(room, dice) },
        };
        let size = object.size;
        objects.push(Object { addr, ..object });
        (addr, room) = (addr + size, room - size);
    }
}

fn choose_fates(
    objects: &mut [Object],
    pages: &[u32],
    relpag: u32,
    style: &Style,
    dice: &mut Dice,
) {
    let mut is_live = None;
    for object in objects {
        let rank = pages.partition_point(|&page| page < object.addr.page());
        let percent = match style.live_percents {
            [all @ (0 | 100)] => *all,
            _ if object.mode == "BUFFER" => 100,
            _ if object.addr.page() < relpag => FIXED_LIVE_PERCENT,
            percents => percents[rank % percents.len()],
        };
        let streak = is_live.filter(|_| dice.chance(style.streak_percent));
        // One toss should not decide a page, or the live share would swing from seed to seed.
        let is_large = object.size > PAGE_WORDS;
        let lives =
            if is_large { percent > 40 } else { streak.unwrap_or_else(|| dice.chance(percent)) };
        is_live = Some(lives);
        object.fate = match object.component {
            _ if lives => Fate::Live,
            Some(_) if percent > 0 && dice.chance(REMNANT_PERCENT) => Fate::Remnant,
            _ => Fate::Dead,
        };
    }
}

/// Often one that would pass for a heap address.
fn integer(dice: &mut Dice) -> Value {
    let most = if dice.chance(50) { 100 } else { 1 << 18 };
    Value::Integer(dice.below(most) as i32 - 10)
}

fn real(dice: &mut Dice) -> Value {
    Value::Thousandths(dice.below(200_000) as i32 - 100_000)
}

/// Letters that take just `words` as ASCIZ.
fn text(words: u32, dice: &mut Dice) -> Value {
    let length = words * 5 - dice.between(1, 4);
    Value::Text((0..length).map(|_| char::from(b'A' + dice.below(26) as u8)).collect())
}

fn buffer(dice: &mut Dice) -> Object {
    let used = dice.between(4, 12);
    let values =
        vec![integer(dice), Value::Pointer(None), text(used, dice), Value::Zeros(510 - used)];
    Object::new("BUFFER", PAGE_WORDS, values)
}

fn atom(room: u32, dice: &mut Dice) -> Object {
    // An atom has at least three words, so none may be left with fewer.
    let size = if room < 8 { if room < 6 { room } else { 3 } } else { dice.between(3, 5) };
    let (pointer, name) = (Value::Pointer(None), text(size - 2, dice));
    let values = vec![name, pointer.clone(), pointer, Value::Ref(None)];
    Object { component: Some(Part::Field("value")), ..Object::new("ATOM", size, values) }
}

/// An object for the space with no mode. A row takes up whatever room is too small for another.
fn other(room: u32, dice: &mut Dice) -> Object {
    let (pointer, reference) = (Value::Pointer(None), Value::Ref(None));
    let object = match dice.below(100) {
        _ if room > PAGE_WORDS * 5 / 2 && dice.chance(2) => row(dice.between(520, 640), dice),
        0..35 => {
            let mut values = vec![integer(dice), real(dice), real(dice), pointer];
            values.resize(6, reference);
            Object { component: Some(Part::Field("place")), ..Object::new("NODE", 6, values) }
        }
        35..50 => {
            let mut values = vec![pointer; 3];
            values.resize(6, reference);
            values.push(integer(dice));
            Object { component: Some(Part::Field("bindings")), ..Object::new("FRAME", 7, values) }
        }
        50..68 => row(dice.between(1, 12), dice),
        68..75 => {
            let entries = dice.between(2, 10);
            let values = (0..entries).flat_map(|_| [pointer.clone(), integer(dice)]).collect();
            Object::new("TABLE", 1 + 2 * entries, values)
        }
        75..92 => {
            let words = dice.between(1, 8);
            Object::new("STRING", 1 + words, vec![text(words, dice)])
        }
        _ => code(dice),
    };
    if object.size <= room { object } else { row(room, dice) }
}

fn row(size: u32, dice: &mut Dice) -> Object {
    let component = (size > 1).then(|| Part::Element(dice.below(size - 1)));
    Object { component, ..Object::new("ROW", size, vec![Value::Ref(None); size as usize - 1]) }
}

fn code(dice: &mut Dice) -> Object {
    const MOVE: u32 = 0o200040;
    const MOVEI: u32 = 0o201040;
    const JRST: u32 = 0o254000;
    let length = dice.between(6, 80);
    let instruction = |_| match dice.below(10) {
        0..2 => Value::Jump(JRST, dice.below(length)),
        2..4 => Value::Instruction(MOVE, None),
        _ => Value::Octal(Word::from_halves(MOVEI, dice.below(1 << 15))),
    };
    let values = (0..length).map(instruction).collect();
    Object::new("CEXPR", 1 + length + length.div_ceil(CODE_BITS_PER_WORD), values)
}
