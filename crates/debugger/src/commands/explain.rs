//! `explain`: the next instruction in plain words.

use halfword_heap::ModeId;
use halfword_host::source_names::{LOWEST_NAMED, Names, Registers};
use halfword_pdp10::Addr;
use halfword_primer::{addressing, sentence};

use super::help;
use crate::Debugger;
use crate::error::Result;
use crate::scene::Scene;
use crate::steps::quote;
use crate::text::say;

pub fn explain(debugger: &mut Debugger, topic: &str, out: &mut String) -> Result<()> {
    if !topic.is_empty() {
        return help::name(debugger, topic, out);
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
        let literal = program.named_literal(pc, self.read(pc));
        Vocabulary { program, pc, registers: program.registers(pc), scene, literal }
    }
}

/// The program's names, and the heap's.
struct Vocabulary<'a> {
    program: &'a Names,
    pc: Addr,
    registers: Registers,
    scene: Option<&'a Scene>,
    /// The word that the assembler made for brackets in the instruction's line.
    literal: Option<(Addr, &'static str)>,
}

impl Vocabulary<'_> {
    /// What `name` calls the heap's word that is at `addr`, or the one that has left it.
    /// Garbage loses its name when marking ends, since its room is then the collector's to use.
    fn in_heap(&self, addr: Addr, name: impl Fn(&Scene, Addr) -> Option<String>) -> Option<String> {
        let scene = self.scene?;
        let origin = scene.now.origin(addr);
        if !scene.is_marking && !scene.true_mark(origin.unwrap_or(addr)).is_live() {
            return None;
        }
        match origin {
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
        if let Some((_, name)) = self.literal.filter(|&(at, _)| at == addr) {
            return Some(name.to_owned());
        }
        let word = |scene: &Scene, origin| Some(scene.names().word(origin)?.to_string());
        let free = || {
            let owners = self.scene?.moves.heap.as_ref()?.page_owners();
            owners.get(addr.page() as usize)?.map(|_| "free space".to_owned())
        };
        self.in_heap(addr, word).or_else(free).or_else(|| self.program.near_from(addr, self.pc))
    }

    fn target(&self, addr: Addr) -> Option<String> {
        let mode = || Some(format!("mode {}", self.scene?.names().mode_name(ModeId::at(addr)?)?));
        let is_symbol = addr.get() >= LOWEST_NAMED && self.program.label_before(addr) == Some(addr);
        let in_heap = self.in_heap(addr, |scene, origin| scene.names().target(origin, None));
        in_heap
            .or_else(mode)
            .or_else(|| self.program.near_from(addr, self.pc).filter(|_| is_symbol))
    }

    fn code(&self, addr: Addr) -> Option<String> {
        self.program.near(addr)
    }
}
