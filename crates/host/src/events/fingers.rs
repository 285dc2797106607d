//! The collector's own pointers into the heap, which its hints name. Each lasts until its phase ends.

use std::collections::BTreeMap;

use halfword_pdp10::Addr;
use halfword_pdp10::cpu::Machine;

use super::board::Spot;
use super::cast::octal;
use super::hints::Place;
use super::narrator::Narrator;
use super::{Figure, Kind};
use crate::tracker::is_in_heap;

/// By name.
pub type Fingers<'a> = BTreeMap<&'a str, Placed<'a>>;

pub struct Placed<'a> {
    at: Addr,
    /// The step at which it came there, and whether it came from another word.
    since: u64,
    has_moved: bool,
    source: &'a Place,
}

impl Narrator<'_> {
    /// Obeys the hints of the instruction that is next.
    pub(super) fn place_fingers(&mut self, machine: &Machine) {
        for finger in self.hints.fingers.get(&machine.pc()).into_iter().flatten() {
            let (name, source, step) = (finger.name.as_str(), &finger.place, self.step);
            let (at, was) = (source.address(machine), self.fingers.get(name).map(|it| it.at));
            if !is_in_heap(at) {
                self.fingers.remove(name);
                self.board.take(&Spot::Finger(name.into()), step);
            } else if was != Some(at) {
                self.fingers
                    .insert(name, Placed { at, since: step, has_moved: was.is_some(), source });
                self.board.put(Spot::Finger(name.into()), step, at, name.into(), Figure::Finger);
            }
        }
    }

    pub(super) fn lift_fingers(&mut self) {
        self.tell_meeting();
        for name in std::mem::take(&mut self.fingers).into_keys() {
            self.board.take(&Spot::Finger(name.into()), self.step);
        }
    }

    /// Fingers may pass each other. They have met if the last to move has ended on another, which
    /// is not the same accumulator by another name.
    pub(super) fn tell_meeting(&mut self) {
        let Some((name, last)) = self.fingers.iter().max_by_key(|(_, it)| it.since) else { return };
        let was_waiting =
            |it: &Placed| it.at == last.at && it.since < last.since && it.source != last.source;
        let other = self.fingers.iter().find(|(_, finger)| was_waiting(finger));
        if let Some((other, _)) = other.filter(|_| last.has_moved) {
            let sentence = format!("The fingers {name} and {other} meet, at {}.", octal(last.at));
            self.tell(last.since, Kind::Note, last.at, sentence);
        }
    }
}
