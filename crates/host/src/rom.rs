//! A program that keeps to the ROM interface of `asm/common/interface.mac`.

use halfword_heap::{Heap, layout};
use halfword_pdp10::{Addr, Program, SymbolKind, Word};
use halfword_reference::{Collector, ECL, Need, Refusal, judge_named};

/// A collector's program, with its phases and the reference that judges it.
#[derive(Clone, Debug)]
pub struct Rom {
    program: Program,
    phases: Vec<RomPhase>,
    reference: Option<&'static Collector>,
    needs: Vec<Need>,
}

/// A label that begins with `$`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RomPhase {
    /// The label without its `$`, in lower case.
    pub name: String,
    /// The phase's first instruction.
    pub entry: Addr,
    /// The comment on that instruction's line.
    pub description: String,
}

/// Why a program cannot be a collector.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RomError {
    /// There is nowhere to begin.
    #[error("it has no start address; end the source with `END START`")]
    NoStart,
    /// It would overwrite the heap or the host's tables.
    #[error(
        "{place}the word at {at} is outside the ROM (700000-713777) and the workspace \
         (722000-743777); begin the source with `.INSERT common/interface.mac`"
    )]
    OutOfPlace {
        /// The lowest such word.
        at: Addr,
        /// `FILE:LINE: `, if known.
        place: String,
    },
    /// Its JUDGE symbol names no reference.
    #[error("JUDGE is SIXBIT /{0}/, which is neither NONE nor the start of a collector's name")]
    UnknownJudge(String),
}

impl Rom {
    /// Checks where `program` lies, and reads its phases, JUDGE and needs from its symbols.
    pub fn new(program: Program) -> Result<Rom, RomError> {
        let judge = program.symbol("JUDGE");
        let rom = Rom::with_reference(program, &ECL)?;
        Ok(Rom { reference: judge.map_or(Ok(rom.reference), reference_named)?, ..rom })
    }

    /// As [`Rom::new`], but `reference` judges it, whatever its JUDGE says.
    pub fn with_reference(
        program: Program,
        reference: &'static Collector,
    ) -> Result<Rom, RomError> {
        let rooms = [layout::ROM..layout::TYPES, layout::VARIABLES..layout::LOMAP];
        let misplaced = |addr: &&Addr| !rooms.iter().any(|room| room.contains(addr));
        if let Some(&at) = program.words.keys().find(misplaced) {
            return Err(RomError::OutOfPlace { at, place: place_of(&program, at) });
        }
        program.start.ok_or(RomError::NoStart)?;
        let reference = Some(reference);
        Ok(Rom { phases: phases_of(&program), reference, needs: needs_of(&program), program })
    }

    /// Conrad's collector as a part of a larger program, whose caller has checked where it lies.
    pub(crate) fn within(program: Program) -> Rom {
        Rom { phases: phases_of(&program), reference: Some(&ECL), needs: Vec::new(), program }
    }

    /// The words, symbols and source lines.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The phases, in the order of their labels.
    pub fn phases(&self) -> &[RomPhase] {
        &self.phases
    }

    /// The reference that it must match, unless only the graph checker is to judge it.
    pub fn reference(&self) -> Option<&'static Collector> {
        self.reference
    }

    /// What it declares with the macro NEEDS, of `asm/common/needs.mac`.
    pub fn needs(&self) -> &[Need] {
        &self.needs
    }

    /// Whether `heap` is valid, and has what the ROM declares and its reference needs.
    pub fn accepts(&self, heap: &Heap) -> Result<(), Refusal> {
        heap.validate_layout()?;
        self.needs.iter().try_for_each(|need| need.check(heap))?;
        self.reference.map_or(Ok(()), |reference| reference.accepts(heap))
    }

    /// The file, line and text of the instruction at `pc`, laid out for an error message.
    pub fn quote(&self, pc: Addr) -> String {
        match self.program.source_at(pc) {
            Some((file, line, text)) => {
                format!("  --> {file}:{line} (address {pc})\n   | {}", text.trim_end())
            }
            None => format!("  --> address {pc}, which has no source line"),
        }
    }

    /// Its size without the marker and the sweep, whose sizes are its MARKSZ and SWEPSZ.
    pub fn compactor_words(&self) -> usize {
        let size = |name: &str| self.program.symbol(name).map_or(0, |size| size.right() as usize);
        self.program.words.len().saturating_sub(size("MARKSZ") + size("SWEPSZ"))
    }
}

/// `FILE:LINE: ` for the word at `addr`, or nothing if that is not known.
pub(crate) fn place_of(program: &Program, addr: Addr) -> String {
    program.source_at(addr).map(|(file, line, _)| format!("{file}:{line}: ")).unwrap_or_default()
}

fn phases_of(program: &Program) -> Vec<RomPhase> {
    let labels = program.symbols.iter().filter(|symbol| symbol.kind == SymbolKind::Label);
    let phases = labels.filter_map(|label| {
        let name = label.name.strip_prefix('$').filter(|name| !name.is_empty())?;
        let entry = Addr::new(label.value.right());
        let comment = program.source_at(entry).and_then(|(_, _, text)| text.split_once(';'));
        let description = comment.map_or("", |(_, comment)| comment.trim()).to_owned();
        Some(RomPhase { name: name.to_lowercase(), entry, description })
    });
    phases.collect()
}

/// Each of the two symbols has 18 needs. One whose left half is not `SIXBIT /NDS/` is the source's
/// own, and declares nothing.
fn needs_of(program: &Program) -> Vec<Need> {
    let declared = |name| {
        let symbol = program.symbol(name).filter(|value| value.sixbit().starts_with("NDS"));
        u64::from(symbol.map_or(0, Word::right))
    };
    let bits = declared("%NEED2") << 18 | declared("%NEEDS");
    Need::ALL.iter().copied().filter(|&need| bits >> need as u32 & 1 == 1).collect()
}

fn reference_named(sixbit: Word) -> Result<Option<&'static Collector>, RomError> {
    let name = sixbit.sixbit().trim().to_owned();
    if name == "NONE" {
        return Ok(None);
    }
    judge_named(&name).map(Some).ok_or(RomError::UnknownJudge(name))
}

/// Whether two names agree in their first `length` characters, in either case.
pub(crate) fn same_within(length: usize, one: &str, other: &str) -> bool {
    let lower = |letter: u8| letter.to_ascii_lowercase();
    one.bytes().take(length).map(lower).eq(other.bytes().take(length).map(lower))
}
