//! The run loop: the machine runs until it stops, the system serves the stop, and so on.

use std::ops::ControlFlow;

use halfword_pdp10::cpu::{Machine, Observer, Stop};

use crate::effect::Reply;
use crate::{Effect, Monitor, Pause};

/// What a program runs under: the [`Monitor`], or [`Ecl`](crate::ecl::Ecl) around one.
pub trait System {
    /// The monitor, to type at.
    fn monitor(&mut self) -> &mut Monitor;

    /// Answers the `stop` that `machine` has just made, without changing the machine.
    ///
    /// Files are read and written here and only here. To replay a run, keep each effect under
    /// `machine.counters().instructions`, and apply it when the machine stops at that count again.
    /// After [`Pause::NeedsInput`] nothing has happened, and the same stop is to be served again.
    fn serve(&mut self, machine: &Machine, stop: Stop) -> Result<Effect, Pause>;

    /// Runs at most `max_steps` instructions, serving calls and traps. `on_effect` sees each
    /// effect just before it is applied. A call that was waiting for input is served first.
    fn run(
        &mut self,
        machine: &mut Machine,
        max_steps: u64,
        observer: Option<&mut dyn Observer>,
        on_effect: &mut dyn FnMut(&Machine, &Effect),
    ) -> Pause {
        let last_step = machine.counters().instructions.saturating_add(max_steps);
        let mut relay = observer.map(|observer| Relay { observer, wants_to_stop: false });
        let mut waiting = self.monitor().waiting_call(machine);
        loop {
            let steps_left = last_step - machine.counters().instructions;
            let stop = waiting.take().unwrap_or_else(|| match &mut relay {
                Some(relay) => machine.run_observed(steps_left, relay),
                None => machine.run(steps_left),
            });
            match self.serve(machine, stop) {
                Ok(effect) => {
                    on_effect(machine, &effect);
                    effect.apply(machine);
                }
                Err(pause) => return pause,
            }
            if relay.as_ref().is_some_and(|relay| relay.wants_to_stop) {
                return Pause::Machine(Stop::Observer);
            }
            if machine.has_breakpoint(machine.pc()) {
                return Pause::Machine(Stop::Breakpoint);
            }
        }
    }
}

impl System for Monitor {
    fn monitor(&mut self) -> &mut Monitor {
        self
    }

    fn serve(&mut self, machine: &Machine, stop: Stop) -> Result<Effect, Pause> {
        let mut reply = Reply::new(machine);
        self.answer(&mut reply, stop)?;
        Ok(reply.finish())
    }
}

/// Keeps an observer's wish to stop, which the machine drops when a monitor call stops it anyway.
struct Relay<'a> {
    observer: &'a mut dyn Observer,
    wants_to_stop: bool,
}

impl Observer for Relay<'_> {
    fn inner_observer(&mut self) -> Option<&mut dyn Observer> {
        Some(self.observer)
    }

    fn end(&mut self, machine: &Machine) -> ControlFlow<()> {
        let flow = self.observer.end(machine);
        self.wants_to_stop = flow.is_break();
        flow
    }
}
