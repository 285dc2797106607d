//! Reads back what the macros of `asm/allocator/declare.mac` assembled.

use std::collections::BTreeMap;
use std::ops::Range;

use halfword_heap::layout::{self, MAX_SPACES, kind};
use halfword_heap::{Field, Mode, ModeId, Run, Shape, Space, Types};
use halfword_pdp10::{Addr, Program, SymbolKind, Word};

use super::{Names, WorkloadError, allocators};
use crate::rom::place_of;

/// The right half of a layout's run of REFs: the mark for two pointers, and a bit for the host.
const REF: u32 = 7;

/// A symbol that the macros count in, the most that it may come to, and what is wrong beyond that.
const LIMITS: [(&str, u32, &str); 5] = [
    ("NXTSPC", MAX_SPACES as u32, "it has more than 64 spaces, the built-in seven included"),
    ("NXTMOD", layout::LAYOUTS.get(), "it has more than 448 modes"),
    ("NXTRUN", layout::QMAP.get() - 1, "its modes have more fields than three pages hold"),
    ("NROOTS", 0o200, "it has more than 128 ROOT lines"),
    ("STKSIZ", 0o100000, "its STKSIZ is over 32K words"),
];

/// Where a workload's own words lie.
#[derive(Clone, Debug)]
pub(super) struct Rooms {
    pub code: Range<Addr>,
    pub variables: Range<Addr>,
}

/// With Conrad's collector assembled in, it has the ROM and the workspace.
pub(super) const ROOMS: Rooms =
    Rooms { code: layout::ROM..layout::TYPES, variables: layout::VARIABLES..layout::SCRATCH };

impl Rooms {
    /// The address just past the room for the heap.
    pub fn heap_end(&self) -> Addr {
        self.code.start.min(self.variables.start)
    }
}

/// A workload's spaces, with no pages yet, and its modes.
#[derive(Clone, Debug)]
pub(super) struct Declarations {
    pub spaces: Vec<Space>,
    /// The roots' own mode lacks the stack, which is as deep as the guest says at the time.
    pub types: Types,
    /// Where the guest says it.
    pub stack_run: Addr,
    pub stack_end: Addr,
    pub rooms: Rooms,
}

impl Declarations {
    pub fn of(
        program: &Program,
        names: &Names,
        rooms: &Rooms,
    ) -> Result<Declarations, WorkloadError> {
        let reader = Reader { program };
        if let Some((.., why)) = LIMITS.iter().find(|&&(name, most, _)| reader.value(name) > most) {
            return Err(WorkloadError((*why).to_owned()));
        }
        if reader.value("NXTSPC") == 0 {
            return Err(WorkloadError("it has OWNSPACES, and declares no SPACE".to_owned()));
        }
        reader.check_places(names, rooms)?;

        let mut types = Types::new(Vec::new());
        let descriptors = layout::MODES.span(Addr::new(reader.value("NXTMOD")) - layout::MODES);
        for descriptor in descriptors.clone().skip(types.modes.len()) {
            types.modes.push(reader.mode(descriptor)?);
        }
        let mut spaces = Vec::new();
        for code in layout::TYPES.span(reader.value("NXTSPC")) {
            let same = |descriptor: Addr| reader.word(descriptor) == reader.word(code);
            let mode = descriptors.clone().position(same).map(ModeId);
            if mode == Some(ModeId::CEXPR) {
                return Err(reader.refuse(code, "code cannot be in a space with a mode; use UHEAP"));
            }
            types.space_modes.push(mode);
            spaces.push(Space::new(reader.label(code), Vec::new()));
        }
        let roots = ModeId::at(Addr::new(reader.value(".ROOTS")));
        types.roots =
            roots.filter(|mode| mode.0 < types.modes.len()).map(|mode| (mode, names.root0));
        types.labels = reader.root_labels(names);
        let stack_run = names.rtruns + reader.value("NROOTS");
        let stack_end = names.nxtrt + reader.value("STKSIZ");
        Ok(Declarations { spaces, types, stack_run, stack_end, rooms: rooms.clone() })
    }
}

struct Reader<'a> {
    program: &'a Program,
}

impl Reader<'_> {
    fn word(&self, addr: Addr) -> Word {
        self.program.words.get(&addr).copied().unwrap_or(Word::ZERO)
    }

    fn value(&self, name: &str) -> u32 {
        allocators(self.program, name).map_or(0, Addr::get)
    }

    fn label(&self, addr: Addr) -> String {
        let mut labels = self.program.symbols.iter().filter(|it| it.kind == SymbolKind::Label);
        let label = labels.find(|label| label.value.right() == addr.get());
        label.map_or_else(|| addr.to_string(), |label| label.name.clone())
    }

    fn refuse(&self, at: Addr, why: &str) -> WorkloadError {
        WorkloadError(place_of(self.program, at) + why)
    }

    fn check_places(&self, names: &Names, rooms: &Rooms) -> Result<(), WorkloadError> {
        if self.value("NXTVAR") > rooms.variables.end.get() {
            return Err(WorkloadError("its variables overflow their three pages".to_owned()));
        }
        // Code that runs on overwrites SPOILT, unless a BLOCK takes it past there.
        let spoilt = Word::from_halves(names.spoilt.get(), names.spoilt.get());
        let declared = [
            layout::TYPES..layout::TYPES + self.value("NXTSPC"),
            layout::MODES..Addr::new(self.value("NXTMOD")),
            layout::LAYOUTS..Addr::new(self.value("NXTRUN")),
        ];
        let mut tables = self.program.lines.range(rooms.code.end..layout::QMAP).map(|(&at, _)| at);
        let stray = tables.find(|at| !declared.iter().any(|table| table.contains(at)));
        if let Some(at) = (self.word(names.spoilt) != spoilt).then_some(names.spoilt).or(stray) {
            let (first, last) = (rooms.code.start, rooms.code.end - 2);
            return Err(self.refuse(at, &format!("the code overflows the ROM, {first}-{last}")));
        }
        if names.nxtrt.get() + self.value("STKSIZ") >= rooms.heap_end().get() {
            return Err(WorkloadError("its roots leave no room for a heap".to_owned()));
        }
        let room = rooms.heap_end()..rooms.variables.end.max(layout::VARIABLES);
        match self.program.words.keys().find(|addr| !room.contains(addr)) {
            Some(&at) => Err(self.refuse(
                at,
                &format!("the word at {at} is outside the ROM; use ROOT, VARIABLE or SETTING"),
            )),
            None => Ok(()),
        }
    }

    fn mode(&self, descriptor: Addr) -> Result<Mode, WorkloadError> {
        let (name, word) = (self.label(descriptor), self.word(descriptor));
        let mut runs = Vec::new();
        let mut at = Addr::new(word.left());
        while self.program.words.contains_key(&at) && self.word(at) != Word::ZERO {
            runs.push(self.run(at)?);
            at += 1;
        }
        if runs.is_empty() {
            return Err(self.refuse(descriptor, &format!("the mode {name} has no FIELD")));
        }
        let is_sequence = word.right() == kind::HEADED;
        let shape = if is_sequence { Shape::Sequence(runs) } else { Shape::Struct(runs) };
        Ok(Mode { name, shape })
    }

    fn run(&self, at: Addr) -> Result<Run, WorkloadError> {
        let field = match self.word(at).right() {
            1 => Field::Data,
            2 => Field::Pointer,
            3 => Field::Pair,
            REF => Field::Ref,
            _ => return Err(self.refuse(at, "a word must hold DATA, POINTER, PAIR or REF")),
        };
        match self.word(at).left() {
            count @ 1..0o400000 => Ok(Run { count, field }),
            _ => Err(self.refuse(at, "a FIELD or a ROOT must have at least one word")),
        }
    }

    fn root_labels(&self, names: &Names) -> BTreeMap<Addr, String> {
        let roots = u64::from(names.root0.get())..u64::from(names.nxtrt.get());
        let symbols = self.program.symbols.iter().filter(|it| it.kind == SymbolKind::Value);
        let symbols = symbols.filter(|symbol| roots.contains(&symbol.value.bits()));
        symbols.map(|root| (Addr::new(root.value.right()), root.name.clone())).collect()
    }
}
