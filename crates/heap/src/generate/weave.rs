//! Gives a sketch the pointers that make just its live objects reachable.
//!
//! A random tree holds them all. The slots left over add sharing and cycles.

use super::dice::Dice;
use super::sketch::{Fate, Id, Object, Part, Sketch, Target, Value};
use crate::text::MAX_ROOTS;

/// Of the spare slots, the percentage that point back up the tree.
const CYCLE_PERCENT: u32 = 3;
/// Of the spare REFs, the percentage that address a component where there is one.
const COMPONENT_PERCENT: u32 = 30;
/// Roots beyond those that the tree needs.
const EXTRA_ROOTS: usize = 3;

/// How a profile's graph looks.
pub struct Weave {
    /// The most neighbours in memory that join the tree one after another.
    pub locality: u32,
    /// How often an object takes the newest open slot, which makes lists.
    pub chain_percent: u32,
    /// How often a spare slot stays NIL.
    pub nil_percent: u32,
}

/// An object and the index of one of its values.
type Slot = (Id, usize);

struct Weaver<'s> {
    sketch: &'s mut Sketch,
    style: &'s Weave,
    dice: &'s mut Dice,
    open_pointers: Vec<Slot>,
    open_refs: Vec<Slot>,
    /// The live objects, in the order that they joined the tree.
    tree: Vec<Id>,
    parents: Vec<Option<Id>>,
}

impl Weave {
    pub fn apply(&self, sketch: &mut Sketch, dice: &mut Dice) {
        let parents = vec![None; sketch.objects.len()];
        let (open_pointers, open_refs, tree) = (Vec::new(), Vec::new(), Vec::new());
        let mut weaver =
            Weaver { sketch, style: self, dice, open_pointers, open_refs, tree, parents };
        weaver.grow_tree();
        weaver.fill_spare_slots();
        weaver.fill_garbage();
    }
}

fn is_open(value: &Value) -> bool {
    matches!(value, Value::Pointer(None) | Value::Ref(None) | Value::Instruction(_, None))
}

impl Weaver<'_> {
    fn object(&self, id: Id) -> &Object {
        &self.sketch.objects[id as usize]
    }

    fn with_fate(&self, fate: Fate) -> Vec<Id> {
        (0..self.sketch.objects.len() as Id).filter(|&id| self.object(id).fate == fate).collect()
    }

    fn grow_tree(&mut self) {
        let live = self.with_fate(Fate::Live);
        let mut neighbourhoods = Vec::new();
        let mut rest = &live[..];
        while !rest.is_empty() {
            let (near, others) =
                rest.split_at(rest.len().min(1 + self.dice.index(self.style.locality as usize)));
            neighbourhoods.push(near);
            rest = others;
        }
        self.dice.shuffle(&mut neighbourhoods);
        // Leaves go last, when there are slots for them all.
        let (branches, leaves): (Vec<Id>, Vec<Id>) = neighbourhoods
            .concat()
            .iter()
            .partition(|&&id| self.object(id).values.iter().any(is_open));
        let mut waiting = Vec::new();
        for id in branches {
            if self.sketch.roots.len() < EXTRA_ROOTS {
                self.add_root(id);
            } else if !self.attach(Target::whole(id), self.style.chain_percent) {
                waiting.push(id);
            }
        }
        for id in waiting.into_iter().chain(leaves) {
            if !self.attach(Target::whole(id), 0) {
                self.add_root(id);
            }
        }
        for object in self.with_fate(Fate::Remnant) {
            if let Some(part) = self.object(object).component {
                self.attach(Target { object, part }, 0);
            }
        }
    }

    fn add_root(&mut self, id: Id) {
        if self.sketch.roots.len() < MAX_ROOTS {
            self.sketch.roots.push(Target::whole(id));
            self.join(id);
        }
    }

    /// Points an open slot at `target`, if one can hold it.
    fn attach(&mut self, target: Target, chain_percent: u32) -> bool {
        let is_whole = target.part == Part::Whole;
        let fits_half = is_whole && self.object(target.object).typed_by_space;
        let takes_half = fits_half && !self.open_pointers.is_empty();
        let open = if takes_half { &mut self.open_pointers } else { &mut self.open_refs };
        let Some(newest) = open.len().checked_sub(1) else { return false };
        let chosen =
            if self.dice.chance(chain_percent) { newest } else { self.dice.index(open.len()) };
        let slot = open.swap_remove(chosen);
        self.point(slot, target);
        if is_whole {
            self.parents[target.object as usize] = Some(slot.0);
            self.join(target.object);
        }
        true
    }

    fn join(&mut self, id: Id) {
        self.tree.push(id);
        let values = self.sketch.objects[id as usize].values.iter().enumerate();
        for (index, value) in values.filter(|(_, value)| is_open(value)) {
            let is_ref = matches!(value, Value::Ref(_));
            if is_ref { &mut self.open_refs } else { &mut self.open_pointers }.push((id, index));
        }
    }

    /// Fills `slot`, unless it is a half word and `target` needs a REF.
    fn point(&mut self, (holder, index): Slot, target: Target) {
        let half = Some(target.object).filter(|&id| self.object(id).typed_by_space);
        match &mut self.sketch.objects[holder as usize].values[index] {
            Value::Ref(slot) => *slot = Some(target),
            Value::Pointer(slot) | Value::Instruction(_, slot) => *slot = half,
            _ => {}
        }
    }

    /// Points each open slot of `holder`, unless it stays NIL, at what `choose` gives.
    fn fill(&mut self, holder: Id, mut choose: impl FnMut(&mut Dice) -> Option<Id>) {
        for index in 0..self.object(holder).values.len() {
            if is_open(&self.object(holder).values[index])
                && !self.dice.chance(self.style.nil_percent)
                && let Some(object) = choose(self.dice)
            {
                let part =
                    self.object(object).component.filter(|_| self.dice.chance(COMPONENT_PERCENT));
                self.point((holder, index), Target { object, part: part.unwrap_or(Part::Whole) });
            }
        }
    }

    /// Sharing goes to objects that joined later, as a program's new data shares its old. Pointers
    /// to just anywhere would make every heap as deep as it is large.
    fn fill_spare_slots(&mut self) {
        let tree = std::mem::take(&mut self.tree);
        for (rank, &holder) in tree.iter().enumerate() {
            let back = self.parents[holder as usize].unwrap_or(holder);
            self.fill(holder, |dice| {
                if dice.chance(CYCLE_PERCENT) {
                    dice.pick(&[holder, back, back])
                } else {
                    dice.pick(&tree[rank..])
                }
            });
        }
        for holder in self.with_fate(Fate::Remnant) {
            self.fill(holder, |dice| dice.pick(&tree));
        }
    }

    fn fill_garbage(&mut self) {
        let count = self.sketch.objects.len() as Id;
        for holder in self.with_fate(Fate::Dead) {
            self.fill(holder, |dice| Some(dice.below(count)));
        }
    }
}
