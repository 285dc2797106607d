//! Commands that show the machine.

use halfword_host::source_names::{ACCUMULATORS, LOWEST_NAMED};
use halfword_pdp10::{Addr, Word};
use halfword_text::{milliseconds, printable};

use super::report::show_printed;
use crate::Debugger;
use crate::error::{Result, error, fail};
use crate::scene::Scene;
use crate::steps::{recall, recall_one};
use crate::text::{CHANGED, FAINT, PLACE, STRONG, ascii, count_or, say, styled};

pub const FORMATS: [&str; 6] = ["halves", "instruction", "decimal", "ascii", "sixbit", "all"];

/// Naming a word takes a replay of the whole collection. `x` gives no names in a longer one than
/// this, which has most likely run away.
const MAX_NAMED_STEPS: u64 = 20_000_000;

const TRACE_STEPS: u64 = 16;
const MAX_TRACE_STEPS: u64 = 100_000;

/// Of a deeper backtrace, only this many frames at each end are shown.
const FRAMES_SHOWN: usize = 30;

/// Of more phases than this, only those near the present step are listed.
const PHASES_SHOWN: usize = 24;

pub fn place(debugger: &mut Debugger, _: &str, out: &mut String) -> Result<()> {
    debugger.show_new_output(out);
    debugger.show_place(out);
    Ok(())
}

pub fn registers(debugger: &mut Debugger, _: &str, out: &mut String) -> Result<()> {
    let now = debugger.now();
    let changes = recall_one(&mut debugger.timeline, now)?.map(|step| step.changes);
    let (machine, pc) = (debugger.machine(), debugger.pc());
    let names = debugger.names.registers(pc);
    let width = names.iter().flatten().map(String::len).max().unwrap_or(0);
    let cell = |number: u32| {
        let (addr, name) = (Addr::new(number), names[number as usize].as_deref().unwrap_or(""));
        let word = machine.read(addr);
        let is_new = changes.iter().flatten().any(|change| change.addr == addr);
        let word = if is_new { styled(CHANGED, word) } else { word.to_string() };
        format!("{} {name:width$} {word}", styled(FAINT, format_args!("{number:>2o}")))
    };
    for number in 0..ACCUMULATORS / 2 {
        say!(out, "{}     {}", cell(number), cell(number + ACCUMULATORS / 2));
    }
    let flags: Vec<&str> = machine.flags().names().collect();
    let flags = if flags.is_empty() { "none".to_owned() } else { flags.join(", ") };
    say!(out, "PC {}, flags {} ({flags})", debugger.names.with_name(pc, pc), machine.flags());
    let time = milliseconds(machine.counters().ka10_nanoseconds, 3);
    say!(out, "{}, after {time} ms on a KA10", debugger.moment(now));
    Ok(())
}

pub fn examine(debugger: &mut Debugger, arguments: &str, out: &mut String) -> Result<()> {
    let named = |word: &str| FORMATS.into_iter().find(|it| it.starts_with(&word.to_lowercase()));
    let (range, format) = match arguments.rsplit_once(char::is_whitespace) {
        Some((range, word)) if named(word).is_some() => (range.trim_end(), named(word)),
        _ => (arguments, None),
    };
    let range = range.strip_suffix(" as").unwrap_or(range);
    let (first, last) = debugger.range(range, 1)?;
    let is_code = debugger.names.program.lines.contains_key(&first) && debugger.subject.is_some();
    let format = format.unwrap_or(if is_code { "instruction" } else { "halves" });
    let pc = debugger.pc();
    let scene = debugger.scene_for(first, last)?;
    let name = |addr: Addr| {
        let symbol = || Some(debugger.names.word(addr, pc)).filter(|it| *it != addr.to_string());
        scene.as_ref().and_then(|scene| scene.word_at(addr)).or_else(symbol)
    };
    let addresses = first.span(last - first + 1);
    let width = addresses.clone().filter_map(name).map(|name| name.len() + 1).max().unwrap_or(0);
    for addr in addresses {
        let word = debugger.machine().read(addr);
        let instruction = || debugger.names.instruction(word, addr);
        let shown = match format {
            "instruction" => instruction(),
            "decimal" => word.signed().to_string(),
            "ascii" => format!("\"{}\"", ascii(word)),
            "sixbit" => format!("'{}'", word.sixbit()),
            "all" => {
                format!(
                    "{:>12} \"{}\" '{}' {}",
                    word.signed(),
                    ascii(word),
                    word.sixbit(),
                    instruction()
                )
            }
            _ => String::new(),
        };
        let name = format!("{:width$}", name(addr).unwrap_or_default());
        say!(out, "{addr} {} {word}  {shown}", styled(PLACE, name));
    }
    Ok(())
}

pub fn print(debugger: &mut Debugger, text: &str, out: &mut String) -> Result<()> {
    let (value, pc) = (debugger.value(text)?, debugger.pc());
    let mut line = format!("{value} = {} decimal", value.signed());
    let addr = Addr::new(value.right());
    let in_heap = debugger
        .scene_for(addr, addr)?
        .and_then(|scene| scene.names().target(scene.now.origin(addr)?, None));
    let accumulator = debugger.names.accumulator_symbol(text).filter(|_| addr.get() < ACCUMULATORS);
    if accumulator.is_some_and(|it| it.name.eq_ignore_ascii_case(text)) {
        let held = debugger.machine().read(addr);
        line = format!("accumulator {addr:o}, which holds {held} = {} decimal", held.signed());
    } else if value.left() >= 0o1000 && value.left() < 0o770000 {
        line += &format!(" = {}", debugger.names.instruction(value, pc));
    } else if let Some(name) = in_heap.or(debugger.names.near(addr)).filter(|_| value.left() == 0) {
        line += &format!(" = {name}, which holds {}", debugger.machine().read(addr));
    }
    say!(out, "{line}");
    Ok(())
}

pub fn backtrace(debugger: &mut Debugger, _: &str, out: &mut String) -> Result<()> {
    let frames = debugger.frames()?;
    let calls = frames.iter().rev().map(|frame| (frame.call, frame.step));
    for (depth, (pc, step)) in std::iter::once((debugger.pc(), None)).chain(calls).enumerate() {
        if depth >= FRAMES_SHOWN && depth + FRAMES_SHOWN <= frames.len() {
            if depth == FRAMES_SHOWN {
                say!(out, "    ... {} more", frames.len() + 1 - 2 * FRAMES_SHOWN);
            }
            continue;
        }
        let place = styled(PLACE, format_args!("{:<30}", debugger.names.code(pc)));
        let instruction = debugger.names.instruction(debugger.machine().read(pc), pc);
        let when = step.map_or(String::new(), |step| format!("step {step}"));
        say!(out, "#{depth:<2} {place} {instruction:<24} {when}");
    }
    Ok(())
}

pub fn trace(debugger: &mut Debugger, arguments: &str, out: &mut String) -> Result<()> {
    let (now, steps) = (debugger.now(), count_or(arguments, TRACE_STEPS)?);
    if steps.min(now) > MAX_TRACE_STEPS {
        fail!("a trace has at most {MAX_TRACE_STEPS} steps");
    }
    if now == 0 {
        say!(out, "Nothing has run yet.");
    }
    let width = now.to_string().len();
    for step in recall(&mut debugger.timeline, now.saturating_sub(steps), now)? {
        let names = &debugger.names;
        let place = styled(PLACE, format_args!("{:<12}", names.place(step.pc)));
        let instruction = names.instruction(step.word, step.pc);
        say!(out, "{:>width$} {place} {instruction:<24} {}", step.number, step.results(names));
    }
    Ok(())
}

pub fn phases(debugger: &mut Debugger, _: &str, out: &mut String) -> Result<()> {
    debugger.find_phase("")?;
    debugger.collection_end()?;
    let (entries, frontier) = (debugger.timeline.phase_entries(), debugger.timeline.frontier());
    let here = debugger.timeline.phases_until(debugger.now()).len() - 1;
    let width = debugger.phases().iter().map(|phase| phase.name.len()).fold(5, usize::max);
    say!(
        out,
        "{}",
        styled(STRONG, format_args!("  {:width$} {:>9} {:>8}", "phase", "begins", "steps"))
    );
    let shown = entries.iter().enumerate().skip(here.saturating_sub(PHASES_SHOWN / 2));
    for (index, entry) in shown.take(PHASES_SHOWN) {
        let phase = &debugger.phases()[entry.phase];
        let steps = entries.get(index + 1).map_or(frontier, |next| next.step) - entry.step;
        let is_open = index + 1 == entries.len() && debugger.timeline.end().is_none();
        let steps = format!("{steps}{}", if is_open { "+" } else { "" });
        let marker = if index == here { '>' } else { ' ' };
        let description = printable(&phase.description);
        say!(out, "{marker} {:width$} {:>9} {steps:>8}  {description}", phase.name, entry.step);
    }
    Ok(())
}

pub fn output(debugger: &mut Debugger, _: &str, out: &mut String) -> Result<()> {
    show_printed(&debugger.timeline.printed(0, debugger.now()), out);
    Ok(())
}

impl Debugger {
    /// The scene, if it can name any of these words.
    fn scene_for(&mut self, first: Addr, last: Addr) -> Result<Option<Scene>> {
        let is_in_heap = last.get() >= LOWEST_NAMED && first < halfword_heap::layout::ROM;
        let is_near = |end: u64, start: u64| end - start <= MAX_NAMED_STEPS;
        let is_named = is_in_heap
            && self.is_collecting()
            && (self.moves.is_some() || is_near(self.collection_end()?, self.collection_start()));
        if is_named { self.named_scene() } else { Ok(None) }
    }

    /// The assembler's value of `text`, once each `[ADDR]` in it is replaced by the word there.
    pub(crate) fn value(&mut self, text: &str) -> Result<Word> {
        let mut text = self.spell_out(text)?;
        while let Some(open) = text.rfind('[').filter(|&at| !text[..at].ends_with(['"', '\''])) {
            let close =
                open + text[open..].find(']').ok_or_else(|| error!("a `[` is never closed"))?;
            let addr = self.address(&text[open + 1..close])?;
            text.replace_range(open..=close, &format!("<{:o}>", self.machine().read(addr)));
        }
        self.scope(&text)?.value(&text)
    }
}
