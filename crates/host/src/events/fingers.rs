//! The collector's own pointers into the heap, which its hints name. Each lasts until its phase ends.

use std::collections::BTreeMap;

use halfword_pdp10::Addr;
use halfword_pdp10::cpu::Machine;

use super::board::Spot;
use super::cast::octal;
use super::narrator::Narrator;
use super::{Figure, Kind};
use crate::tracker::is_in_heap;

/// By name, where each finger is, and the step at which it last moved there from elsewhere.
pub type Fingers<'a> = BTreeMap<&'a str, (Addr, Option<u64>)>;

impl Narrator<'_> {
    /// Obeys the hints of the instruction that is next.
    pub(super) fn place_fingers(&mut self, machine: &Machine) {
        for finger in self.hints.fingers.get(&machine.pc()).into_iter().flatten() {
            let (name, step) = (finger.name.as_str(), self.step);
            let was = self.fingers.get(name).map(|&(at, _)| at);
            match Some(finger.place.address(machine)).filter(|&at| is_in_heap(at)) {
                now if now == was => {}
                Some(at) => {
                    self.fingers.insert(name, (at, was.map(|_| step)));
                    self.board.put(
                        Spot::Finger(name.into()),
                        step,
                        at,
                        name.into(),
                        Figure::Finger,
                    );
                }
                None => {
                    self.fingers.remove(name);
                    self.board.take(&Spot::Finger(name.into()), step);
                }
            }
        }
    }

    pub(super) fn lift_fingers(&mut self) {
        self.tell_meeting();
        for name in std::mem::take(&mut self.fingers).into_keys() {
            self.board.take(&Spot::Finger(name.into()), self.step);
        }
    }

    /// Fingers may pass each other. They have met if the last to move has ended on another.
    pub(super) fn tell_meeting(&mut self) {
        let last = self.fingers.iter().max_by_key(|(_, (_, moved))| moved);
        let Some((name, &(at, Some(step)))) = last else { return };
        let was_waiting = |&(place, moved): &(Addr, Option<u64>)| place == at && moved < Some(step);
        if let Some((other, _)) = self.fingers.iter().find(|(_, finger)| was_waiting(finger)) {
            let sentence = format!("The fingers {name} and {other} meet, at {}.", octal(at));
            self.tell(step, Kind::Note, at, sentence);
        }
    }
}
