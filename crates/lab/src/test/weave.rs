//! Gives a heap's objects their pointers and their data.

use halfword_heap::layout::{LAST_HEAP_PAGE, ROM};
use halfword_heap::sketch::{MAX_ROOTS, NIL, Object, Sketch, Target};
use halfword_heap::{Dice, Field};
use halfword_pdp10::{PAGE_WORDS, Word};
use halfword_reference::Need;

use super::builder::Builder;
use super::modes;

/// An object with this many fields points to itself in most, so as to fill a marker's stack.
pub const WIDE: u32 = 1000;

/// Where a pointer lies.
#[derive(Clone, Copy)]
struct Place {
    object: usize,
    slot: usize,
    half: usize,
}

struct Weaver {
    builder: Builder,
    /// For each object, whether a half word can point to it.
    is_typed: Vec<bool>,
    live: Vec<u32>,
    outside: Vec<u32>,
    /// How many in a hundred of the pointers that are not needed lead somewhere.
    sharing_percent: u32,
    keeps_dead: bool,
}

impl Builder {
    /// The finished heap, in which just the objects that were to be live are.
    pub fn weave(self) -> Sketch {
        Weaver::new(self, true).weave()
    }

    /// The same, but a REF may keep alive a component of an object that is otherwise dead.
    pub fn weave_freely(self) -> Sketch {
        Weaver::new(self, false).weave()
    }

    /// Addresses that a pointer may hold but that no space owns, NIL among them.
    pub fn outside_addresses(&self) -> Vec<u32> {
        let sketch = &self.sketch;
        // The lowest may be taken for pages or accumulators.
        let mut addresses =
            vec![0, 1, 2, 3, 0o17, 0o20, 0o140, 0o777, sketch.relpag * PAGE_WORDS - 1];
        if sketch.is_marked {
            addresses.extend([
                (LAST_HEAP_PAGE + 1) * PAGE_WORDS - 1,
                ROM.get(),
                0o777776,
                0o777777,
            ]);
        }
        if sketch.is_marked && !self.needs(Need::Headers) {
            let runs = (0..sketch.spaces.len()).flat_map(|space| sketch.runs(space));
            addresses.extend(runs.flat_map(|run| [run.start - 1, run.end]).take(32));
            addresses.push(sketch.relpag * PAGE_WORDS);
        }
        addresses.retain(|addr| sketch.owner(addr / PAGE_WORDS).is_none());
        addresses
    }
}

/// Makes NIL each pointer that `needs` forbid because it does not go up.
pub fn drop_backward_pointers(sketch: &mut Sketch, needs: &[Need]) {
    if !needs.contains(&Need::Upward) {
        return;
    }
    let Sketch { objects, modes, relpag, .. } = sketch;
    for holder in 0..objects.len() {
        for index in 0..objects[holder].slots.len() {
            let backward = *relpag * PAGE_WORDS..=objects[holder].slot_address(modes, index as u32);
            let targets = objects[holder].slots[index].targets.map(|target| {
                let addr = match target {
                    Target::Outside(_) => return target,
                    Target::Whole(object) => objects[object as usize].addr,
                    Target::Part(object, slot) | Target::Struct(object, slot) => {
                        objects[object as usize].slot_address(modes, slot)
                    }
                };
                if backward.contains(&addr) { NIL } else { target }
            });
            objects[holder].slots[index].targets = targets;
        }
    }
}

/// One word of an object that has fields, or a struct among them.
pub fn any_part(sketch: &Sketch, index: usize, dice: &mut Dice) -> Target {
    let object = &sketch.objects[index];
    match dice.pick(&sketch.modes.struct_slots(object.mode)).filter(|_| dice.chance(60)) {
        Some(slot) => Target::Struct(index as u32, slot),
        None => Target::Part(index as u32, dice.below(object.slots.len() as u32)),
    }
}

impl Weaver {
    fn new(mut builder: Builder, keeps_dead: bool) -> Weaver {
        let sketch = &builder.sketch;
        let is_typed = |object: &Object| {
            sketch.is_marked
                || sketch.owner(object.page()).is_some_and(|it| sketch.spaces[it].mode.is_some())
        };
        Weaver {
            is_typed: sketch.objects.iter().map(is_typed).collect(),
            live: (0..).zip(&builder.live).filter(|it| *it.1).map(|(index, _)| index).collect(),
            outside: builder.outside_addresses(),
            // A second path to an object hides a marker's failure to follow the first.
            sharing_percent: builder.pick(&[0, 30, 85]),
            keeps_dead,
            builder,
        }
    }

    fn weave(mut self) -> Sketch {
        (0..self.is_typed.len()).for_each(|object| self.give_values(object));
        self.connect();
        if self.builder.needs(Need::NoGaps) {
            self.builder.sketch.close_gaps();
        }
        self.builder.sketch.roots.truncate(MAX_ROOTS);
        self.builder.sketch
    }

    fn object(&self, index: usize) -> &Object {
        &self.builder.sketch.objects[index]
    }

    /// Whether a slot has a value of its own. In a long object most repeat the one before.
    fn is_notable(&self, object: &Object, slot: usize) -> bool {
        let on_page =
            (object.slot_address(&self.builder.sketch.modes, slot as u32) + 1) % PAGE_WORDS;
        let first_element = self.builder.sketch.modes.field_words(object.mode).max(4);
        slot < first_element as usize || slot + 16 >= object.slots.len() || on_page < 2
    }

    fn give_values(&mut self, object: usize) {
        let (mode, count) = (self.object(object).mode, self.object(object).slots.len());
        for index in 0..count {
            let mut slot = self.object(object).slots[index];
            if self.is_notable(self.object(object), index) || self.builder.dice.chance(2) {
                if mode == modes::CEXPR && self.builder.dice.chance(50) {
                    slot.field = Field::Pointer;
                }
                slot.data = match slot.field {
                    Field::Data => self.data(),
                    Field::Pointer => self.data().with_right(0),
                    Field::Pair | Field::Ref => Word::ZERO,
                };
                self.builder.sketch.objects[object].slots[index] = slot;
                for half in 0..slot.pointers() {
                    slot.targets[half] = self.spare_target(Place { object, slot: index, half });
                }
            } else {
                slot = self.object(object).slots
                    [index - self.builder.sketch.modes.field_words(mode) as usize];
            }
            self.builder.sketch.objects[object].slots[index] = slot;
        }
    }

    /// Much of it looks like pointers, which a collector must leave alone.
    fn data(&mut self) -> Word {
        let Builder { dice, sketch, .. } = &mut self.builder;
        let mut half = || match dice.below(8) {
            0 | 1 => 0,
            2 => 0o777777,
            3 | 4 => dice.below(1 << 18),
            _ => sketch.objects[dice.index(sketch.objects.len())].addr,
        };
        Word::from_halves(half(), half())
    }

    fn field(&self, place: Place) -> Field {
        self.object(place.object).slots[place.slot].field
    }

    fn may_point(&self, place: Place, object: usize) -> bool {
        let is_fixed = self.object(object).page() < self.builder.sketch.relpag;
        let is_above = self.object(object).addr > self.object(place.object).addr;
        (self.is_typed[object] || self.field(place) == Field::Ref)
            && (place.half == 0 || is_fixed || !self.builder.needs(Need::OnePointer))
            && (is_above || is_fixed || !self.builder.needs(Need::Upward))
    }

    /// A pointer that no object needs in order to be live.
    fn spare_target(&mut self, place: Place) -> Target {
        let holder = self.object(place.object);
        let (own, slots, is_code) =
            (place.object as u32, holder.slots.len() as u32, holder.mode == modes::CEXPR);
        let has_parts = !self.builder.needs(Need::NoInterior);
        let is_ref = self.field(place) == Field::Ref;
        if slots >= WIDE && self.may_point(place, place.object) {
            return Target::Whole(own);
        }
        let Builder { dice, live, sketch, .. } = &mut self.builder;
        if is_code && dice.chance(30) {
            return if has_parts {
                Target::Part(own, dice.below(slots))
            } else {
                Target::Whole(own)
            };
        } else if !is_ref && dice.chance(10) {
            return dice.pick(&self.outside).map_or(NIL, Target::Outside);
        }
        let is_part = has_parts && (is_ref || sketch.is_marked) && dice.chance(50);
        let may_be_dead = !live[place.object] || (is_part && !self.keeps_dead);
        if !may_be_dead && !dice.chance(self.sharing_percent) {
            return NIL;
        }
        let any = dice.index(live.len());
        let object =
            if may_be_dead { any } else { self.live[dice.index(self.live.len())] as usize };
        let Object { mode, slots, .. } = &sketch.objects[object];
        let target = match *mode {
            _ if !is_part => Target::Whole(object as u32),
            modes::ATOM => Target::Part(object as u32, 1),
            modes::CEXPR => NIL,
            _ if slots.is_empty() || !sketch.modes.has_members(*mode) => {
                Target::Whole(object as u32)
            }
            _ => any_part(sketch, object, dice),
        };
        if self.may_point(place, object) { target } else { NIL }
    }

    /// Hangs each live object on a root, or on one that hangs already.
    fn connect(&mut self) {
        let mut order = self.live.clone();
        self.builder.dice.shuffle(&mut order);
        order.sort_by_key(|&object| self.object(object as usize).slots.len() < WIDE as usize);
        if self.builder.needs(Need::Upward) {
            order.sort_by_key(|&object| self.object(object as usize).addr);
        }
        let root_percent = if order.len() > 100 { 0 } else { self.builder.pick(&[0, 20, 60]) };
        let mut open: Vec<Place> = Vec::new();
        for object in order.into_iter().map(|object| object as usize) {
            let target = Target::Whole(object as u32);
            let start = self.builder.dice.index(open.len());
            let mut places = (start..open.len()).chain(0..start).take(50);
            let found = places.find(|&index| self.may_point(open[index], object));
            match found.filter(|_| !self.builder.dice.chance(root_percent)) {
                Some(index) => {
                    let Place { object, slot, half } = open.swap_remove(index);
                    self.builder.sketch.objects[object].slots[slot].targets[half] = target;
                }
                None => self.builder.sketch.roots.push(target),
            }
            let holder = self.object(object);
            for slot in (0..holder.slots.len()).filter(|&slot| self.is_notable(holder, slot)) {
                open.extend((0..holder.slots[slot].pointers()).map(|half| Place {
                    object,
                    slot,
                    half,
                }));
            }
        }
        let Builder { dice, sketch, .. } = &mut self.builder;
        if dice.chance(20) {
            let again = dice.pick(&sketch.roots).filter(|_| dice.chance(50));
            let extra = again.or(dice.pick(&self.outside).map(Target::Outside)).unwrap_or(NIL);
            sketch.roots.insert(dice.index(sketch.roots.len() + 1), extra);
        }
    }
}
