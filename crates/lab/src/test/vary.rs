//! Makes a new heap by a few random changes to one that took the collector somewhere new.
//!
//! The result may break a rule of heaps or a need of the collector, and is then thrown away.

use halfword_heap::sketch::{NIL, Object, Sketch, Target};
use halfword_heap::{Dice, Field, ModeId};
use halfword_pdp10::{PAGE_WORDS, Word};
use halfword_reference::Need;

use super::cases::{self, Case};
use super::shrink::remove_objects;
use super::weave::{any_part, drop_backward_pointers};

/// A variation of one of `corpus`. A later find is a rarer one, and is chosen more often.
pub fn one_of(corpus: &[Case], mut dice: Dice, needs: &[Need]) -> Case {
    let index = dice.index(corpus.len()).max(dice.index(corpus.len()));
    let Case { sketch, mut grain } = corpus[index].clone();
    let mut varier = Varier { sketch, dice, needs };
    for _ in 0..1 << varier.dice.below(4) {
        varier.change();
    }
    let Varier { mut sketch, mut dice, .. } = varier;
    (0..sketch.spaces.len()).for_each(|space| make_room(&mut sketch, space));
    if needs.contains(&Need::NoGaps) {
        sketch.close_gaps();
    }
    drop_backward_pointers(&mut sketch, needs);
    if dice.chance(10) {
        grain = 1 << dice.below(10);
    }
    if dice.chance(50) {
        sketch.life = cases::life(&sketch, &mut dice, needs);
    }
    Case { sketch, grain }
}

struct Varier<'a> {
    sketch: Sketch,
    dice: Dice,
    needs: &'a [Need],
}

impl Varier<'_> {
    fn change(&mut self) -> Option<()> {
        let count = self.sketch.objects.len();
        // Choosing by a slot would seldom reach a small object, and by an object a large one.
        let (one, other) = (self.dice.index(count), self.dice.index(count));
        let size = |index: usize| self.sketch.objects.get(index).map(|object| object.slots.len());
        let object = if size(one)? > size(other)? { one } else { other };
        let space = self.sketch.owner(self.sketch.objects[object].page())?;
        match self.dice.below(16) {
            0..5 => self.repoint(object)?,
            5..8 => self.copy(object)?,
            8 | 9 => self.resize(object)?,
            10 => self.shift(object),
            11 => self.change_data(object)?,
            12 => {
                let (root, target) =
                    (self.dice.index(self.sketch.roots.len() + 1), self.target(Field::Ref, None));
                self.sketch.roots.insert(root, target);
            }
            13 if self.dice.chance(50) => remove_objects(&mut self.sketch, object..object + 1),
            13 => {
                let root = self.dice.index(self.sketch.roots.len());
                self.sketch.roots.get(root)?;
                self.sketch.roots.remove(root);
            }
            14 if !self.needs.contains(&Need::NoReserves) => {
                let reserve = &mut self.sketch.spaces[space].reserve;
                *reserve = (*reserve + self.dice.pick(&[-512, -1, 1, 30, 512])?).max(0);
            }
            15 if !self.needs.contains(&Need::NoFixed) => {
                self.sketch.relpag = self.dice.between(1, self.sketch.objects[object].page() + 1);
            }
            _ => self.repoint(object)?,
        }
        Some(())
    }

    /// What a `field` may point to: `wanted`, or else any object, or NIL.
    fn target(&mut self, field: Field, wanted: Option<usize>) -> Target {
        let index = wanted.unwrap_or_else(|| self.dice.index(self.sketch.objects.len()));
        let (sketch, object) = (&self.sketch, &self.sketch.objects[index]);
        let is_typed =
            sketch.owner(object.page()).is_some_and(|it| sketch.spaces[it].mode.is_some());
        let whole_only = [Need::NoInterior, Need::Headers, Need::Equal, Need::NoRefs];
        let has_parts = !whole_only.iter().any(|need| self.needs.contains(need))
            && object.mode.0 > ModeId::CEXPR.0
            && !object.slots.is_empty();
        match field == Field::Ref || sketch.is_marked {
            true if has_parts && self.dice.chance(40) => any_part(sketch, index, &mut self.dice),
            false if !is_typed => NIL,
            _ if wanted.is_none() && self.dice.chance(10) => NIL,
            _ => Target::Whole(index as u32),
        }
    }

    /// Gives one of an object's pointers another target, or a whole run of them.
    fn repoint(&mut self, object: usize) -> Option<()> {
        let count = self.sketch.objects[object].slots.len();
        let first = self.dice.pick(&[0, count.checked_sub(1)?])?;
        let first = if self.dice.chance(60) { self.dice.index(count) } else { first };
        let run = match self.dice.below(4) {
            0 => 0..first + 1,
            1 => first..count,
            _ => first..first + 1,
        };
        let field = self.sketch.objects[object].slots[first].field;
        let (half, target) = (self.half(field)?, self.target(field, None));
        let slots = self.sketch.objects[object].slots[run].iter_mut();
        slots.filter(|slot| slot.field == field).for_each(|slot| slot.targets[half] = target);
        Some(())
    }

    /// A half of `field` that may point to something that moves.
    fn half(&mut self, field: Field) -> Option<usize> {
        match field {
            Field::Data => None,
            Field::Pair if !self.needs.contains(&Need::OnePointer) => Some(self.dice.index(2)),
            _ => Some(0),
        }
    }

    /// Puts a copy of an object beside it or beside another of its space, and points to it from
    /// any object or from a root.
    fn copy(&mut self, object: usize) -> Option<()> {
        let mut copy = self.sketch.objects[object].clone();
        if copy.mode == ModeId::CEXPR {
            return None;
        }
        let beside = &self.sketch.objects[self.dice.index(self.sketch.objects.len())];
        if self.sketch.owner(beside.page()) == self.sketch.owner(copy.page()) {
            copy.addr = beside.addr;
        }
        let (new, holder) = (self.sketch.objects.len(), self.dice.index(self.sketch.objects.len()));
        self.sketch.objects.push(copy);
        let holder = if self.dice.chance(50) { object } else { holder };
        let slot = self.dice.index(self.sketch.objects[holder].slots.len());
        let field = self.sketch.objects[holder].slots.get(slot).map_or(Field::Data, |it| it.field);
        match self.half(field) {
            Some(half) => {
                self.sketch.objects[holder].slots[slot].targets[half] =
                    self.target(field, Some(new))
            }
            None => self.sketch.roots.push(Target::Whole(new as u32)),
        }
        Some(())
    }

    /// Makes a sequence longer or shorter. New elements repeat the old ones.
    fn resize(&mut self, index: usize) -> Option<()> {
        let (modes, old) = (&self.sketch.modes, &self.sketch.objects[index]);
        if !modes.has_length(old.mode) || self.needs.contains(&Need::Equal) {
            return None;
        }
        let length = old.length(modes);
        let lengths =
            [length + 1, length.saturating_sub(1), length / 2, 2 * length, self.dice.below(80)];
        let mut new = Object::new(modes, old.mode, old.addr, self.dice.pick(&lengths)?.min(3000));
        new.slots.iter_mut().zip(old.slots.iter().cycle()).for_each(|(new, old)| *new = *old);
        self.sketch.objects[index] = new;
        Some(())
    }

    /// Moves an object up: a little, or to or across the end of a page.
    fn shift(&mut self, index: usize) {
        let object = &mut self.sketch.objects[index];
        let to_edge = PAGE_WORDS - object.addr % PAGE_WORDS;
        let distance = if self.dice.chance(50) {
            self.dice.between(1, 40)
        } else {
            to_edge.saturating_sub(self.dice.below(4))
        };
        let addr = object.addr + distance;
        let page = object.page();
        if self.sketch.owner(addr / PAGE_WORDS) == self.sketch.owner(page) {
            self.sketch.objects[index].addr = addr;
        }
    }

    fn change_data(&mut self, index: usize) -> Option<()> {
        let addr = self.sketch.objects[self.dice.index(self.sketch.objects.len())].addr;
        let halves = [0, 1, 0o400000, 0o777777, addr];
        let word = Word::from_halves(self.dice.pick(&halves)?, self.dice.pick(&halves)?);
        let slots = &mut self.sketch.objects[index].slots;
        let slot = self.dice.index(slots.len());
        let slot = slots.get_mut(slot)?;
        match slot.field {
            Field::Data => slot.data = word,
            Field::Pointer => slot.data = word.with_right(0),
            Field::Pair | Field::Ref => {}
        }
        Some(())
    }
}

/// Pushes a space's objects up until none overlaps another or leaves its run of pages. The space
/// gets the pages that this takes, above all others.
fn make_room(sketch: &mut Sketch, space: usize) {
    let mut order = sketch.ascending();
    order.retain(|&index| sketch.owner(sketch.objects[index].page()) == Some(space));
    let (mut next, mut runs) = (0, sketch.runs(space));
    for index in order {
        let (from, size) =
            (next.max(sketch.objects[index].addr), sketch.objects[index].size(&sketch.modes));
        let addr = loop {
            if let Some(run) = runs.iter().find(|run| run.start.max(from) + size <= run.end) {
                break run.start.max(from);
            }
            let highest = sketch.spaces.iter().flat_map(|space| space.pages.last().copied());
            let page = highest.fold(sketch.relpag - 1, u32::max) + 1;
            sketch.spaces[space].pages.push(page);
            runs = sketch.runs(space);
        };
        (sketch.objects[index].addr, next) = (addr, addr + size);
    }
}
