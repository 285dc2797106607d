//! Gives a sketch the pointers that make just its live objects reachable.
//!
//! A random tree holds them all. The slots left over add sharing and cycles.

use super::dice::Dice;
use crate::Field;
use crate::sketch::{MAX_ROOTS, NIL, Sketch, Target};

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

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Live,
    Dead,
    /// Dead but for its [`Role::component`].
    Remnant,
}

/// What the weaver must know of an object.
pub struct Role {
    pub fate: Fate,
    /// Whether its space has its mode, so that a half-word pointer can address it.
    pub is_typed: bool,
    /// A part that a REF may address, if it has one.
    pub component: Option<Target>,
}

/// An index into the sketch's objects.
type Id = u32;

/// Where a pointer lies.
#[derive(Clone, Copy)]
struct Place {
    holder: Id,
    slot: u32,
    half: u8,
    is_ref: bool,
}

struct Weaver<'s> {
    sketch: &'s mut Sketch,
    roles: &'s [Role],
    style: &'s Weave,
    dice: &'s mut Dice,
    open_pointers: Vec<Place>,
    open_refs: Vec<Place>,
    /// The live objects, in the order that they joined the tree.
    tree: Vec<Id>,
    parents: Vec<Option<Id>>,
}

impl Weave {
    /// `roles` has one for each object.
    pub fn apply(&self, sketch: &mut Sketch, roles: &[Role], dice: &mut Dice) {
        let parents = vec![None; sketch.objects.len()];
        let (open_pointers, open_refs, tree) = (Vec::new(), Vec::new(), Vec::new());
        let mut weaver =
            Weaver { sketch, roles, style: self, dice, open_pointers, open_refs, tree, parents };
        weaver.grow_tree();
        weaver.fill_spare_slots();
        weaver.fill_garbage();
    }
}

/// The places in `holder` whose pointers are NIL, from left to right.
fn open_places(sketch: &Sketch, holder: Id) -> impl Iterator<Item = Place> {
    (0..).zip(&sketch.objects[holder as usize].slots).flat_map(move |(index, slot)| {
        let halves = (0..slot.pointers()).rev().filter(|&half| slot.targets[half] == NIL);
        let is_ref = slot.field == Field::Ref;
        halves.map(move |half| Place { holder, slot: index, half: half as u8, is_ref })
    })
}

impl Weaver<'_> {
    fn role(&self, id: Id) -> &Role {
        &self.roles[id as usize]
    }

    fn with_fate(&self, fate: Fate) -> Vec<Id> {
        (0..self.sketch.objects.len() as Id).filter(|&id| self.role(id).fate == fate).collect()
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
            .partition(|&&id| open_places(self.sketch, id).next().is_some());
        let mut waiting = Vec::new();
        for id in branches {
            if self.sketch.roots.len() < EXTRA_ROOTS {
                self.add_root(id);
            } else if !self.attach(id, None, self.style.chain_percent) {
                waiting.push(id);
            }
        }
        for id in waiting.into_iter().chain(leaves) {
            if !self.attach(id, None, 0) {
                self.add_root(id);
            }
        }
        for object in self.with_fate(Fate::Remnant) {
            if let part @ Some(_) = self.role(object).component {
                self.attach(object, part, 0);
            }
        }
    }

    fn add_root(&mut self, id: Id) {
        if self.sketch.roots.len() < MAX_ROOTS {
            self.sketch.roots.push(Target::Whole(id));
            self.join(id);
        }
    }

    /// Points an open slot at object `id`, or at this `part` of it, if one can hold the pointer.
    fn attach(&mut self, id: Id, part: Option<Target>, chain_percent: u32) -> bool {
        let takes_half = part.is_none() && self.role(id).is_typed && !self.open_pointers.is_empty();
        let open = if takes_half { &mut self.open_pointers } else { &mut self.open_refs };
        let Some(newest) = open.len().checked_sub(1) else { return false };
        let chosen =
            if self.dice.chance(chain_percent) { newest } else { self.dice.index(open.len()) };
        let place = open.swap_remove(chosen);
        self.point(place, id, part);
        if part.is_none() {
            self.parents[id as usize] = Some(place.holder);
            self.join(id);
        }
        true
    }

    fn join(&mut self, id: Id) {
        self.tree.push(id);
        for place in open_places(self.sketch, id) {
            if place.is_ref { &mut self.open_refs } else { &mut self.open_pointers }.push(place);
        }
    }

    /// Fills `place`. A half word takes no `part`, and stays NIL if the object needs a REF.
    fn point(&mut self, place: Place, id: Id, part: Option<Target>) {
        if place.is_ref || self.role(id).is_typed {
            let slot = &mut self.sketch.objects[place.holder as usize].slots[place.slot as usize];
            let target = part.filter(|_| place.is_ref).unwrap_or(Target::Whole(id));
            slot.targets[usize::from(place.half)] = target;
        }
    }

    /// Points each open slot of `holder`, unless it stays NIL, at what `choose` gives.
    fn fill(&mut self, holder: Id, mut choose: impl FnMut(&mut Dice) -> Option<Id>) {
        for place in Vec::from_iter(open_places(self.sketch, holder)) {
            if !self.dice.chance(self.style.nil_percent)
                && let Some(id) = choose(self.dice)
            {
                let part = self.role(id).component.filter(|_| self.dice.chance(COMPONENT_PERCENT));
                self.point(place, id, part);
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
