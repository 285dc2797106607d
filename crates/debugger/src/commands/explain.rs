//! `explain`: the next instruction in plain words.

use halfword_heap::ModeId;
use halfword_pdp10::Addr;
use halfword_primer::{addressing, sentence};

use super::help;
use crate::Debugger;
use crate::error::Result;
use crate::names::{LOWEST_NAMED, Names, Registers};
use crate::scene::Scene;
use crate::steps::quote;
use crate::text::say;

pub fn explain(debugger: &mut Debugger, topic: &str, out: &mut String) -> Result<()> {
    if !topic.is_empty() {
        return help::instruction(topic, out);
    }
    let (scene, pc) = (debugger.named_scene()?, debugger.pc());
    *out += &quote(&debugger.names, pc, debugger.read(pc), '>');
    say!(out, "{}", debugger.sentence(scene.as_ref()));
    if let Some(how) = addressing(debugger.machine(), &debugger.vocabulary(scene.as_ref())) {
        say!(out, "{how}");
    }
    Ok(())
}

impl Debugger {
    /// What the next instruction will do, or why there is none.
    pub(crate) fn sentence(&self, scene: Option<&Scene>) -> String {
        let ending = self.ending().filter(|_| self.timeline.is_at_end());
        ending.unwrap_or_else(|| sentence(self.machine(), &self.vocabulary(scene)))
    }

    fn vocabulary<'a>(&'a self, scene: Option<&'a Scene>) -> Vocabulary<'a> {
        let (program, pc) = (&self.names, self.pc());
        let literal = program.literal(pc, self.read(pc));
        Vocabulary { program, registers: program.registers(pc), scene, literal }
    }
}

/// The program's names, and the heap's.
struct Vocabulary<'a> {
    program: &'a Names,
    registers: Registers,
    scene: Option<&'a Scene>,
    /// The word that the assembler made for brackets in the instruction's line.
    literal: Option<Addr>,
}

impl Vocabulary<'_> {
    /// What `name` calls the heap's word that is at `addr`, or the one that has left it.
    fn in_heap(&self, addr: Addr, name: impl Fn(&Scene, Addr) -> Option<String>) -> Option<String> {
        let scene = self.scene?;
        match scene.now.origin(addr) {
            Some(origin) => name(scene, origin).map(|name| format!("`{name}`")),
            None => name(scene, addr).map(|name| format!("where `{name}` was")),
        }
    }
}

impl halfword_primer::Names for Vocabulary<'_> {
    fn accumulator(&self, number: u32) -> Option<String> {
        self.registers[number as usize].clone()
    }

    fn word(&self, addr: Addr) -> Option<String> {
        if self.literal == Some(addr) {
            return Some("the constant in brackets".to_owned());
        }
        let word = |scene: &Scene, origin| Some(scene.names().word(origin)?.to_string());
        self.in_heap(addr, word).or_else(|| self.program.near(addr))
    }

    fn target(&self, addr: Addr) -> Option<String> {
        let mode = || Some(format!("mode {}", self.scene?.names().mode_name(ModeId::at(addr)?)?));
        let is_symbol = addr.get() >= LOWEST_NAMED && self.program.label_before(addr) == Some(addr);
        let in_heap = self.in_heap(addr, |scene, origin| scene.names().target(origin, None));
        in_heap.or_else(mode).or_else(|| self.program.near(addr).filter(|_| is_symbol))
    }

    fn code(&self, addr: Addr) -> Option<String> {
        self.program.near(addr)
    }
}
