//! Heaps with ECL's spaces.

use halfword_pdp10::{PAGE_WORDS, Word};

use super::dice::Dice;
use super::weave::{Fate, Role, Weave};
use crate::layout::LAST_HEAP_PAGE;
use crate::sketch::Value::{self, Nil, Text};
use crate::sketch::{ModeTable, NIL, Object, Sketch, Slot, Space, Target};
use crate::{Field, HeapError, ModeId, ModeKind};

// The numbers that `system_modes` gives.
const NODE: ModeId = ModeId(9);
const FRAME: ModeId = ModeId(10);
const ROW: ModeId = ModeId(11);
const TABLE: ModeId = ModeId(12);
const BUFFER: ModeId = ModeId(13);

fn system_modes() -> Result<ModeTable, HeapError> {
    use ModeKind::{Headed, Sequence, Struct};
    let [int, real, ptr, dtpr, any] =
        [ModeId::INT, ModeId::REAL, ModeId::PTR, ModeId::DTPR, ModeId::REF];
    let (one, row) =
        (|name, mode| (name, mode, None), |name, mode, count| (name, mode, Some(count)));
    let mut modes = ModeTable::default();
    let point = modes.declare("POINT", Struct, [one("x", real), one("y", real)])?;
    let node = [
        one("key", int),
        one("place", point),
        one("items", ptr),
        one("left", any),
        one("right", any),
    ];
    modes.declare("NODE", Struct, node)?;
    let frame = [one("name", ptr), one("bindings", dtpr), row("locals", any, 3), one("count", int)];
    modes.declare("FRAME", Headed, frame)?;
    modes.declare("ROW", Sequence, [one("item", any)])?;
    modes.declare("TABLE", Sequence, [one("key", ptr), one("hash", int)])?;
    modes.declare(
        "BUFFER",
        Struct,
        [one("status", int), one("name", ptr), row("data", int, 510)],
    )?;
    Ok(modes)
}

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
const SPACES: [(Kind, &str, Option<ModeId>); 7] = [
    (Kind::Buffers, "IOBUF", Some(BUFFER)),
    (Kind::Atoms, "ATOM", Some(ModeId::ATOM)),
    (Kind::Reals, "REAL", Some(ModeId::REAL)),
    (Kind::Refs, "REF", Some(ModeId::REF)),
    (Kind::Pairs, "DTPR", Some(ModeId::DTPR)),
    (Kind::Integers, "INT", Some(ModeId::INT)),
    (Kind::Others, "UHEAP", None),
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
    let modes = if style.has_system { system_modes() } else { Ok(ModeTable::default()) };
    let mut sketch = Sketch { relpag, ..Sketch::new(modes.expect("the modes are valid").into()) };
    let mut roles = Vec::new();
    for (kind, name, mode) in SPACES {
        let pages: Vec<u32> = (1..)
            .zip(&owners)
            .filter(|(_, owner)| **owner == Some(kind))
            .map(|(page, _)| page)
            .collect();
        if pages.is_empty() {
            continue;
        }
        sketch.spaces.push(Space { name: Some(name.into()), ..Space::new(mode, pages) });
        for mut room in sketch.runs(sketch.spaces.len() - 1) {
            while !room.is_empty() {
                let own = sketch.objects.len() as u32;
                let mut maker = Maker { modes: &sketch.modes, dice, own };
                let (object, component) = maker.object(kind, room.len() as u32);
                let addr = room.start;
                room.start += object.size(&sketch.modes);
                sketch.objects.push(Object { addr, ..object });
                roles.push(Role { fate: Fate::Live, is_typed: mode.is_some(), component });
            }
        }
        choose_fates(&sketch, &mut roles, style, dice);
    }
    style.weave.apply(&mut sketch, &roles, dice);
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

/// Decides which objects of the latest space are to live.
fn choose_fates(sketch: &Sketch, roles: &mut [Role], style: &Style, dice: &mut Dice) {
    let Some(Space { pages, .. }) = sketch.spaces.last() else { return };
    let mut is_live = None;
    for (object, role) in sketch.objects.iter().zip(roles) {
        let Ok(rank) = pages.binary_search(&object.page()) else { continue };
        let percent = match style.live_percents {
            [all @ (0 | 100)] => *all,
            _ if object.mode == BUFFER => 100,
            _ if object.page() < sketch.relpag => FIXED_LIVE_PERCENT,
            percents => percents[rank % percents.len()],
        };
        let streak = is_live.filter(|_| dice.chance(style.streak_percent));
        // One toss should not decide a page, or the live share would swing from seed to seed.
        let is_large = object.size(&sketch.modes) > PAGE_WORDS;
        let lives =
            if is_large { percent > 40 } else { streak.unwrap_or_else(|| dice.chance(percent)) };
        is_live = Some(lives);
        role.fate = match role.component {
            _ if lives => Fate::Live,
            Some(_) if percent > 0 && dice.chance(REMNANT_PERCENT) => Fate::Remnant,
            _ => Fate::Dead,
        };
    }
}

/// An object that is yet to be placed, and a part of it that a REF may address.
type Made = (Object, Option<Target>);

/// Makes one object with random data. Its pointers are NIL.
struct Maker<'a> {
    modes: &'a ModeTable,
    dice: &'a mut Dice,
    /// The index that the object will have.
    own: u32,
}

impl Maker<'_> {
    /// An object for a space of this kind, of at most `room` words.
    fn object(&mut self, kind: Kind, room: u32) -> Made {
        let (mode, value) = match kind {
            Kind::Buffers => return self.buffer(),
            Kind::Atoms => return self.atom(room),
            Kind::Others => return self.other(room),
            Kind::Reals => (ModeId::REAL, self.real()),
            Kind::Refs => (ModeId::REF, Nil),
            Kind::Pairs => (ModeId::DTPR, Nil),
            Kind::Integers => (ModeId::INT, self.integer()),
        };
        (filled(self.modes, mode, &[value]), None)
    }

    /// Often one that would pass for a heap address.
    fn integer(&mut self) -> Value<'static> {
        let most = if self.dice.chance(50) { 100 } else { 1 << 18 };
        Value::Int(i64::from(self.dice.below(most)) - 10)
    }

    fn real(&mut self) -> Value<'static> {
        Value::Real((f64::from(self.dice.below(200_000)) - 100_000.0) / 1000.0)
    }

    /// Letters that take just `words` as ASCIZ.
    fn text(&mut self, words: u32) -> String {
        let length = words * 5 - self.dice.between(1, 4);
        (0..length).map(|_| char::from(b'A' + self.dice.below(26) as u8)).collect()
    }

    fn buffer(&mut self) -> Made {
        let used = self.dice.between(4, 12);
        (filled(self.modes, BUFFER, &[self.integer(), Nil, Text(&self.text(used))]), None)
    }

    fn atom(&mut self, room: u32) -> Made {
        // An atom has at least three words, so none may be left with fewer.
        let size = if room < 8 { if room < 6 { room } else { 3 } } else { self.dice.between(3, 5) };
        let value = Target::Part(self.own, 1);
        (filled(self.modes, ModeId::ATOM, &[Text(&self.text(size - 2))]), Some(value))
    }

    /// An object for the space with no mode. A row takes up whatever room is too small for another.
    fn other(&mut self, room: u32) -> Made {
        let modes = self.modes;
        let made = match self.dice.below(100) {
            _ if room > PAGE_WORDS * 5 / 2 && self.dice.chance(2) => {
                let size = self.dice.between(520, 640);
                self.row(size)
            }
            0..35 => {
                let place = Target::Struct(self.own, 1);
                (filled(modes, NODE, &[self.integer(), self.real(), self.real()]), Some(place))
            }
            35..50 => {
                let bindings = Target::Part(self.own, 1);
                (
                    filled(modes, FRAME, &[Nil, Nil, Nil, Nil, Nil, Nil, self.integer()]),
                    Some(bindings),
                )
            }
            50..68 => {
                let size = self.dice.between(1, 12);
                self.row(size)
            }
            68..75 => {
                let entries = (0..self.dice.between(2, 10)).flat_map(|_| [Nil, self.integer()]);
                (filled(modes, TABLE, &Vec::from_iter(entries)), None)
            }
            75..92 => {
                let words = self.dice.between(1, 8);
                (filled(modes, ModeId::STRING, &[Text(&self.text(words))]), None)
            }
            _ => (self.code(), None),
        };
        if made.0.size(modes) <= room { made } else { self.row(room) }
    }

    fn row(&mut self, size: u32) -> Made {
        let element = (size > 1).then(|| Target::Part(self.own, self.dice.below(size - 1)));
        (Object::new(self.modes, ROW, 0, size - 1), element)
    }

    fn code(&mut self) -> Object {
        const MOVE: u32 = 0o200040;
        const MOVEI: u32 = 0o201040;
        const JRST: u32 = 0o254000;
        let length = self.dice.between(6, 80);
        let mut code = Object::new(self.modes, ModeId::CEXPR, 0, length);
        let addressing = |left, target| Slot {
            field: Field::Pointer,
            data: Word::from_halves(left, 0),
            targets: [target, NIL],
        };
        for slot in &mut code.slots {
            match self.dice.below(10) {
                0..2 => *slot = addressing(JRST, Target::Part(self.own, self.dice.below(length))),
                2..4 => *slot = addressing(MOVE, NIL),
                _ => slot.data = Word::from_halves(MOVEI, self.dice.below(1 << 15)),
            }
        }
        code
    }
}

fn filled(modes: &ModeTable, mode: ModeId, values: &[Value]) -> Object {
    Object::with_values(modes, mode, values).expect("the values suit the mode")
}
