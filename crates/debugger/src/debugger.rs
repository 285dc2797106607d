//! A debugging session.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

use halfword_heap::HeapNames;
use halfword_host::source_names::Names;
use halfword_host::{RomPhase, describe_address};
use halfword_pdp10::Addr;
use halfword_pdp10::cpu::{Machine, Stop};
use halfword_tops10::Pause;

use crate::error::{Result, error, fail};
use crate::expression::{Scope, replace_names};
use crate::moves::Moves;
use crate::points::Point;
use crate::steps::quote;
use crate::target::{Subject, Target};
use crate::text::{PLACE, STRONG, first_word, say, styled, suggestion};
use crate::timeline::{End, MAX_RECORD_BYTES, Timeline};
use crate::{Error, commands};

/// The longest command line.
const MAX_LINE_BYTES: usize = 4096;

/// Something that stands in a command's way, and that only another [`Target`] would remove.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// The run has reached its step limit.
    StepLimit,
    /// `diverge` finds that the collector does not halt within the step limit.
    NoHalt,
    /// The real ECL is running its own compactor, and not a spliced one.
    NotSpliced,
    /// The target is not a workload.
    NoWorkload,
}

pub(crate) type Advice = fn(Obstacle) -> &'static str;

/// A program or a collection, stopped at some step of its run.
pub struct Debugger {
    pub(crate) timeline: Timeline,
    pub(crate) names: Names,
    pub(crate) heap_names: OnceLock<HeapNames>,
    pub(crate) subject: Option<Subject>,
    pub(crate) points: Vec<Point>,
    pub(crate) points_made: u64,
    /// The moves of the collection that was last asked about.
    pub(crate) moves: Option<Rc<Moves>>,
    /// Where a plain `list` goes on.
    pub(crate) listed: Option<commands::Cursor>,
    /// The step up to which what the program printed has been shown.
    pub(crate) shown_until: u64,
    pub(crate) has_quit: bool,
    /// The heap's labels in the present command that are also symbols of the program.
    pub(crate) ambiguous_names: BTreeSet<String>,
    pub(crate) advice: Advice,
    pub(crate) hides_mends: bool,
    repeatable: Option<String>,
}

impl Debugger {
    /// Stands at step 0 of `target`.
    pub fn new(target: Target) -> Debugger {
        let Target { machine, program, system, operator, subject, max_steps } = target;
        let phases = subject.iter().flat_map(|subject| &subject.phases);
        let labels = phases.map(|phase| phase.entry).collect();
        let is_collector = subject.as_ref().is_some_and(|subject| !subject.is_ecl());
        let mut names = Names::new(program, is_collector);
        if subject.as_ref().is_some_and(Subject::is_ecl) {
            names.keep_accumulators_to_their_sources();
        }
        Debugger {
            timeline: Timeline::new(machine, system, operator, labels, max_steps),
            names,
            heap_names: OnceLock::new(),
            subject,
            points: Vec::new(),
            points_made: 0,
            moves: None,
            listed: None,
            shown_until: 0,
            has_quit: false,
            ambiguous_names: BTreeSet::new(),
            advice: |_| "",
            hides_mends: false,
            repeatable: None,
        }
    }

    /// Lets a front say how its user gets round an obstacle. What `advice` gives is added to the
    /// end of the sentence that tells of it, so it begins with its own punctuation.
    #[must_use]
    pub fn with_advice(self, advice: fn(Obstacle) -> &'static str) -> Debugger {
        Debugger { advice, ..self }
    }

    /// In an exercise, `diverge` names the lines but not the changes that would mend them.
    #[doc(hidden)]
    #[must_use]
    pub fn hiding_mends(self, hides_mends: bool) -> Debugger {
        Debugger { hides_mends, ..self }
    }

    /// Carries out one command line. The answer is whole lines, with ANSI styles in them.
    /// A blank line does nothing. A comment begins with `;` or `#`, and may follow a command.
    pub fn execute(&mut self, line: &str) -> Result<String, Error> {
        if line.len() > MAX_LINE_BYTES {
            fail!("the line is over the limit of {MAX_LINE_BYTES} bytes");
        }
        let (name, arguments) = first_word(line);
        let mut out = String::new();
        if name.is_empty() || name.starts_with([';', '#']) {
            return Ok(out);
        }
        if arguments.contains(['\n', '\r', '\x0B', '\x0C']) {
            fail!("a command must be one line");
        }
        let (name, arguments) = first_word(without_comment(line));
        self.repeatable = None;
        let command = commands::find(name)?;
        self.timeline.clear_interrupt();
        self.ambiguous_names.clear();
        let result = command.run(self, arguments, &mut out);
        self.timeline.clear_interrupt();
        result?;
        self.explain_ambiguous_names(&mut out);
        self.repeatable = command.repetition(arguments);
        Ok(out)
    }

    /// What a blank line at a prompt should do: the last command again, if it moved or listed.
    pub fn repetition(&self) -> Option<&str> {
        self.repeatable.as_deref()
    }

    /// Whether `quit` has been given.
    pub fn has_quit(&self) -> bool {
        self.has_quit
    }

    /// The machine at the present step, which is its count of instructions.
    pub fn machine(&self) -> &Machine {
        self.timeline.machine()
    }

    /// A flag that ends the running command early when it is set, as by a handler of Ctrl-C.
    pub fn interrupt_flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.timeline.interrupt)
    }

    /// Queues `text` for the program's terminal, at the furthest step that the run has reached.
    pub fn type_in(&mut self, text: &str) -> Result<(), Error> {
        self.timeline.type_in(text)
    }

    /// The ways to complete the last word of `line`, and the byte at which that word begins.
    pub fn complete(&self, line: &str) -> (usize, Vec<String>) {
        commands::complete(self, line)
    }

    pub(crate) fn now(&self) -> u64 {
        self.timeline.now()
    }

    pub(crate) fn pc(&self) -> Addr {
        self.machine().pc()
    }

    pub(crate) fn phases(&self) -> &[RomPhase] {
        self.subject.as_ref().map_or(&[], |subject| &subject.phases)
    }

    pub(crate) fn phase_at(&self, step: u64) -> Option<&RomPhase> {
        self.timeline.phases_until(step).last().map(|entry| &self.phases()[entry.phase])
    }

    /// `step 12 in mark`.
    pub(crate) fn moment(&self, step: u64) -> String {
        match self.phase_at(step) {
            Some(phase) => format!("step {step} in {}", phase.name),
            None => format!("step {step}"),
        }
    }

    /// [`Debugger::moment`] for the instruction that made `step`, which may have ended its phase.
    pub(crate) fn moment_of_instruction(&self, step: u64) -> String {
        match self.phase_at(step.saturating_sub(1)) {
            Some(phase) => format!("step {step} in {}", phase.name),
            None => format!("step {step}"),
        }
    }

    /// The accumulator that holds the control stack.
    pub(crate) fn stack_pointer(&self) -> Addr {
        Addr::new(self.names.accumulator_symbol("P").map_or(0o17, |symbol| symbol.value.right()))
    }

    /// What the names in `text` mean here and now.
    pub(crate) fn scope(&mut self, text: &str) -> Result<Scope<'_>> {
        self.check_paths(text)?;
        let mut labels = self.labels_in(text);
        self.note_ambiguous_names(labels.keys());
        if !labels.is_empty() && self.now() > 0 {
            let moves = self.moves()?;
            labels.values_mut().for_each(|addr| *addr = moves.place(*addr, self.now()));
        }
        Ok(Scope { names: &self.names, pc: self.pc(), labels })
    }

    /// `text` with the present address of each of the heap's names, which may have brackets in it.
    pub(crate) fn spell_out(&mut self, text: &str) -> Result<String> {
        let labels = self.scope(text)?.labels;
        Ok(replace_names(text, |name, _| labels.get(name).copied()))
    }

    /// Where the word that `text` names is now, and where it was when `moves` began. A label names
    /// its own word even if that is garbage, and another has taken its place.
    pub(crate) fn word_named(&mut self, text: &str, moves: &Moves) -> Result<(Addr, Addr)> {
        let addr = self.address(text)?;
        let named = self.place_named(text);
        Ok((addr, named.map_or_else(|| moves.origin(addr, self.now()), |place| place.addr)))
    }

    /// An effective address, `FILE:LINE`, or an expression with `[ADDR]` in it.
    pub(crate) fn address(&mut self, text: &str) -> Result<Addr> {
        if let Some(root) = self.place_named(text).filter(|_| text.contains(' ')) {
            return Ok(root.addr);
        }
        let plain = self.spell_out(text)?;
        if plain.contains('[') && plain.ends_with(']') || plain.starts_with('[') {
            return Ok(Addr::new(self.value(text)?.right()));
        }
        let labels = self.scope(text)?.labels;
        let found =
            Scope { names: &self.names, pc: self.pc(), labels }.address(text, self.machine());
        // A mistyped label is nearer to a label than to any symbol.
        let label = text.split(['.', '[']).next().unwrap_or(text);
        let is_unknown =
            label.starts_with(char::is_lowercase) && self.names.symbol(label).is_none();
        found.map_err(|error| match suggestion(label, self.labels().filter(|_| is_unknown)) {
            advice if advice.is_empty() || !error.0.starts_with("there is no symbol") => error,
            advice => error!("there is no symbol or object `{label}`{advice}"),
        })
    }

    /// What `addr` is to a collector, such as `SMFREE of DTPR`.
    pub(crate) fn describe_address(&self, addr: Addr) -> String {
        match self.subject.as_ref().and_then(Subject::heap) {
            Some(heap) => describe_address(addr, heap),
            None => self.names.near(addr).unwrap_or_else(|| format!("page {:o}", addr.page())),
        }
    }

    pub(crate) fn show_next_instruction(&self, out: &mut String) {
        let (pc, moment) = (self.pc(), styled(STRONG, self.moment(self.now())));
        let number = if self.names.near(pc).is_some() { format!(" ({pc})") } else { String::new() };
        say!(out, "at {moment}: {}{number}", styled(PLACE, self.names.code(pc)));
        *out += &quote(&self.names, pc, self.machine().read(pc), '>');
    }

    /// Says where the run stands, and what it will do next.
    pub(crate) fn show_place(&self, out: &mut String) {
        self.show_next_instruction(out);
        if let Some(ending) = self.ending().filter(|_| self.timeline.is_at_end()) {
            say!(out, "{}", styled(STRONG, ending));
        }
    }

    /// Why the run goes no further than its frontier, if it does not.
    pub(crate) fn ending(&self) -> Option<String> {
        let cause = match (self.timeline.end()?, &self.subject) {
            (End::Paused(Pause::NeedsInput), _) => {
                return Some("The program waits for input; `type TEXT` gives it a line.".into());
            }
            (End::Paused(Pause::Machine(Stop::Halt(_))), _) => "it has halted".into(),
            (End::Paused(Pause::Exit), _) => "it has exited".into(),
            (End::Paused(Pause::Machine(Stop::OutOfSteps)), _) => {
                format!("it has reached the step limit{}", (self.advice)(Obstacle::StepLimit))
            }
            (&End::Paused(Pause::Machine(Stop::WriteProtected { slot, .. })), Some(_)) => {
                format!("it may not store in {slot} ({})", self.describe_address(slot))
            }
            (End::Paused(pause), _) => pause.to_string(),
            (End::RecordFull, _) => {
                format!("its monitor calls have filled the record of {} MB", MAX_RECORD_BYTES >> 20)
            }
        };
        Some(format!("The run ends here: {cause}."))
    }
}

/// `line` up to a `;` outside quotes, or a `#` after a blank. What `type` and `echo` take is all text.
fn without_comment(line: &str) -> &str {
    if commands::find(first_word(line).0).is_ok_and(|it| matches!(it.name(), "type" | "echo")) {
        return line;
    }
    let mut quote = None;
    for (at, character) in line.char_indices() {
        match (character, quote) {
            ('"' | '\'', None) => quote = Some(character),
            (_, Some(open)) if character == open => quote = None,
            (';', None) => return &line[..at],
            ('#', None) if line[..at].ends_with([' ', '\t']) => return &line[..at],
            _ => {}
        }
    }
    line
}
