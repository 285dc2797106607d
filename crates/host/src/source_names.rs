//! What a program's source calls its addresses, accumulators and lines. The debugger and the
//! replay page both use these names.

mod scopes;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use foldhash::{HashMap, HashSet};
use halfword_heap::layout;
use halfword_pdp10::disasm::Symbols;
use halfword_pdp10::opcodes::{PUSH, PUSHJ};
use halfword_pdp10::{Addr, Program, SourceLine, Symbol, SymbolKind, Word, field};
use halfword_text::printable;

pub use scopes::Scopes;

pub const ACCUMULATORS: u32 = 0o20;

/// A smaller constant is not taken for the name of an address: it most likely equals one by chance.
pub const LOWEST_NAMED: u32 = 0o140;

/// An address further than this from a name has nothing to do with it.
const MAX_OFFSET: u32 = 0o777;

const LITERAL: &str = "the constant in brackets";

/// A name for each accumulator.
pub type Registers = [Option<String>; ACCUMULATORS as usize];

/// The first six characters, in upper case, which are all that the assembler compares.
pub fn significant(name: &str) -> String {
    name.chars().take(6).map(|character| character.to_ascii_uppercase()).collect()
}

pub fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '.' | '$' | '%')
}

/// The names and numbers in `text`.
pub fn tokens(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character| !is_name_character(character)).filter(|token| !token.is_empty())
}

fn is_accumulator(symbol: &Symbol) -> bool {
    symbol.kind == SymbolKind::Value && symbol.value.bits() < ACCUMULATORS.into()
}

/// `NAME=value` in a source file, where the value is an accumulator's number.
struct Definition {
    line: usize,
    name: String,
    number: u32,
}

/// What one source file calls the accumulators.
struct FileNames {
    own: Vec<Definition>,
    /// The names that its statements use.
    mentioned: HashSet<String>,
    /// Its own names for the scratch room, which each phase puts to a use of its own.
    tables: BTreeMap<Addr, String>,
    has_code: bool,
    /// The accumulators' names, cached. The index is the number of `own` definitions above the line.
    registers: Vec<OnceLock<Registers>>,
    disassembler: OnceLock<Symbols>,
}

pub struct Names {
    pub program: Program,
    pub scopes: Scopes,
    /// Indexes into the program's symbols, by their significant part.
    by_name: HashMap<String, usize>,
    by_address: BTreeMap<Addr, usize>,
    files: Vec<FileNames>,
    disassembler: Symbols,
    is_collector: bool,
}

impl Names {
    pub fn new(program: Program, is_collector: bool) -> Names {
        let scopes = Scopes::new(&program);
        let mut by_name = HashMap::default();
        let mut by_address = BTreeMap::new();
        let lowest =
            if is_collector { crate::workload::LOWEST_VARIABLE.get() } else { LOWEST_NAMED };
        for kind in [SymbolKind::Label, SymbolKind::Value, SymbolKind::Hidden] {
            let symbols = program.symbols.iter().enumerate();
            for (index, Symbol { name, value, .. }) in symbols.filter(|(_, it)| it.kind == kind) {
                if !scopes.is_second(name, index) {
                    by_name.entry(significant(name)).or_insert(index);
                }
                let is_place = kind == SymbolKind::Label
                    || (kind == SymbolKind::Value && value.right() >= lowest);
                if is_place && value.left() == 0 {
                    by_address.entry(Addr::new(value.right())).or_insert(index);
                }
            }
        }
        let disassembler = Symbols::new(&program);
        let mut names = Names {
            program,
            scopes,
            by_name,
            by_address,
            files: Vec::new(),
            disassembler,
            is_collector,
        };
        let with_code: HashSet<usize> = names.program.lines.values().map(|at| at.file).collect();
        let read = |file: usize| names.read_file(file, with_code.contains(&file));
        names.files = (0..names.program.sources.len()).map(read).collect();
        names
    }

    /// Keeps a source file's names for accumulators out of code that has no source, such as the
    /// real ECL's, which uses them differently.
    pub fn keep_accumulators_to_their_sources(&mut self) {
        let defined: HashSet<&str> =
            self.files.iter().flat_map(|file| &file.own).map(|it| it.name.as_str()).collect();
        let others = self.program.symbols.iter().filter(|it| !defined.contains(it.name.as_str()));
        let mut program = Program::default();
        program.symbols.extend(others.cloned());
        self.disassembler = Symbols::new(&program);
    }

    /// The symbol table has one value for a name and no file, so this looks at the text.
    fn read_file(&self, file: usize, has_code: bool) -> FileNames {
        let (mut own, mut mentioned) = (Vec::new(), HashSet::default());
        let mut used = BTreeSet::new();
        for (line, text) in (1..).zip(&self.program.sources[file].lines) {
            let statement = text.split(';').next().unwrap_or_default();
            for index in tokens(statement).filter_map(|name| self.index(name, Some(file))) {
                let symbol = &self.program.symbols[index];
                if used.insert(index) && is_accumulator(symbol) {
                    mentioned.insert(symbol.name.clone());
                }
            }
            let Some((name, value)) = statement.split_once('=') else { continue };
            if !name.trim().chars().all(is_name_character) || value.starts_with('=') {
                continue;
            }
            let symbol = self.index(name.trim(), Some(file)).map(|it| &self.program.symbols[it]);
            if let Some(symbol) = symbol.filter(|symbol| is_accumulator(symbol)) {
                let written = u32::from_str_radix(value.trim(), 8).ok();
                let number = written.filter(|&n| n < ACCUMULATORS).unwrap_or(symbol.value.right());
                own.push(Definition { line, name: symbol.name.clone(), number });
            }
        }
        // Symbols are in order of definition, so `DIRLOC=SCRATCH` takes the place of SCRATCH.
        let table = |index: usize| {
            let Symbol { name, value, kind } = &self.program.symbols[index];
            let addr = Addr::new(value.right());
            let is_table = *kind == SymbolKind::Value && value.left() == 0;
            (self.is_collector && is_table && addr >= layout::SCRATCH).then(|| (addr, name.clone()))
        };
        let tables = used.into_iter().filter_map(table).collect();
        let registers = vec![OnceLock::new(); own.len() + 1];
        FileNames { own, mentioned, tables, has_code, registers, disassembler: OnceLock::new() }
    }

    fn index(&self, name: &str, file: Option<usize>) -> Option<usize> {
        let second = file.and_then(|file| self.scopes.second_seen_from(file, name));
        second.or_else(|| self.by_name.get(&significant(name)).copied())
    }

    /// Of two symbols with one name, this is the program's and not the library's.
    pub fn symbol(&self, name: &str) -> Option<&Symbol> {
        Some(&self.program.symbols[self.index(name, None)?])
    }

    /// The symbol that `name` means in the file that made the word at `pc`.
    pub fn symbol_at(&self, name: &str, pc: Addr) -> Option<&Symbol> {
        Some(&self.program.symbols[self.index(name, self.file_of(pc).map(|(at, _)| at.file))?])
    }

    /// Whether `name` means a heap's label, if there is one. In upper case, a symbol comes first.
    pub fn prefers_label(&self, name: &str) -> bool {
        // `K-1` may be a label, or a difference.
        let name = name.split('-').next().unwrap_or(name);
        self.symbol(name).is_none_or(|symbol| symbol.name != name)
    }

    /// The symbol `name`, if it is one that may name an accumulator.
    pub fn accumulator_symbol(&self, name: &str) -> Option<&Symbol> {
        self.symbol(name).filter(|symbol| is_accumulator(symbol))
    }

    /// The value of `name` as the line that made the word at `pc` would see it.
    pub fn value(&self, name: &str, pc: Addr) -> Option<Word> {
        let symbol = self.symbol_at(name, pc)?;
        let local = self.definitions(pc).into_iter().find(|known| known.name == symbol.name);
        Some(local.map_or(symbol.value, |local| Word::new(local.number.into())))
    }

    /// The definitions in `pc`'s own file: those above it, nearest first, and then those below.
    fn definitions(&self, pc: Addr) -> Vec<&Definition> {
        let Some((at, file)) = self.file_of(pc) else { return Vec::new() };
        let (above, below) = file.own.split_at(file.own.partition_point(|it| it.line <= at.line));
        above.iter().rev().chain(below).collect()
    }

    fn file_of(&self, pc: Addr) -> Option<(SourceLine, &FileNames)> {
        let at = *self.program.lines.get(&pc)?;
        Some((at, self.files.get(at.file)?))
    }

    /// What the code at `pc` calls each accumulator: by its file's own name, or else by another
    /// file's that it uses, or else by that of a file of definitions alone.
    pub fn registers(&self, pc: Addr) -> Registers {
        let Some((at, here)) = self.file_of(pc) else {
            let name = |number: usize| self.disassembler.accumulator(number as u32);
            return std::array::from_fn(|number| name(number).map(str::to_owned));
        };
        let above = here.own.partition_point(|it| it.line <= at.line);
        here.registers[above].get_or_init(|| self.find_registers(pc, here)).clone()
    }

    fn find_registers(&self, pc: Addr, here: &FileNames) -> Registers {
        let all = self.files.iter().flat_map(|file| &file.own);
        let used = all.filter(|definition| here.mentioned.contains(&definition.name));
        let common = self.files.iter().filter(|file| !file.has_code).flat_map(|file| &file.own);
        let mut registers = Registers::default();
        for definition in self.definitions(pc).into_iter().chain(used).chain(common) {
            if !registers.iter().flatten().any(|name| *name == definition.name) {
                registers[definition.number as usize].get_or_insert(definition.name.clone());
            }
        }
        registers
    }

    /// `word` as an instruction, with the names that the code at `pc` uses.
    pub fn instruction(&self, word: Word, pc: Addr) -> String {
        let Some((_, file)) = self.file_of(pc) else { return self.disassembler.instruction(word) };
        let with_own_registers = || {
            let register = |(number, name): (u64, Option<String>)| {
                Some(Symbol { name: name?, value: Word::new(number), kind: SymbolKind::Value })
            };
            let others = self.program.symbols.iter().filter_map(|it| self.symbol_at(&it.name, pc));
            let others = others.filter(|symbol| !is_accumulator(symbol));
            let mut program = Program::default();
            program.symbols.extend((0..).zip(self.registers(pc)).filter_map(register));
            program.symbols.extend(others.cloned());
            Symbols::new(&program)
        };
        file.disassembler.get_or_init(with_own_registers).instruction(word)
    }

    /// `NAME` or `NAME+n`, if a name is near enough below `addr`.
    pub fn near(&self, addr: Addr) -> Option<String> {
        self.near_among(addr, None)
    }

    /// [`Names::near`], with a table named as the code at `pc` names it.
    pub fn near_from(&self, addr: Addr, pc: Addr) -> Option<String> {
        self.near_among(addr, self.file_of(pc).map(|(_, file)| &file.tables))
    }

    /// The names that the code at `pc` has for tables, which come before those of [`Names::places`].
    pub fn tables(&self, pc: Addr) -> impl Iterator<Item = (Addr, &str)> {
        let tables = self.file_of(pc).into_iter().flat_map(|(_, file)| &file.tables);
        tables.map(|(&addr, name)| (addr, name.as_str()))
    }

    fn near_among(&self, addr: Addr, tables: Option<&BTreeMap<Addr, String>>) -> Option<String> {
        let (&at, &index) = self.by_address.range(..=addr).next_back()?;
        let own = tables.and_then(|tables| tables.get(&at));
        let name = own.unwrap_or(&self.program.symbols[index].name);
        let is_in_table = self.is_collector && at >= layout::SCRATCH;
        match addr - at {
            0 => Some(name.clone()),
            offset if is_in_table || (offset <= MAX_OFFSET && at.get() >= ACCUMULATORS) => {
                Some(format!("{name}+{offset:o}"))
            }
            _ => None,
        }
    }

    /// The nearest named address that is not above `addr`.
    pub fn label_before(&self, addr: Addr) -> Option<Addr> {
        self.by_address.range(..=addr).next_back().map(|(&at, _)| at)
    }

    /// Each address that has a name, descending.
    pub fn places(&self) -> impl Iterator<Item = (Addr, String)> {
        self.by_address.keys().rev().filter_map(|&addr| Some((addr, self.near(addr)?)))
    }

    /// `NAME+n` if there is such a name, and otherwise octal.
    pub fn place(&self, addr: Addr) -> String {
        self.near(addr).unwrap_or_else(|| addr.to_string())
    }

    /// [`Names::place`], with accumulators named as at `pc`.
    pub fn word(&self, addr: Addr, pc: Addr) -> String {
        if addr.get() >= ACCUMULATORS {
            return self.near_from(addr, pc).unwrap_or_else(|| addr.to_string());
        }
        self.registers(pc)[addr.index()].take().unwrap_or_else(|| format!("AC{addr:o}"))
    }

    /// The octal address, with its name if it has one: `721200 (SMFREE)`.
    pub fn with_name(&self, addr: Addr, pc: Addr) -> String {
        let literal = self.program.words.get(&pc).and_then(|&word| self.literal(pc, word));
        let name = if literal == Some(addr) { "a constant".into() } else { self.word(addr, pc) };
        if name == addr.to_string() { name } else { format!("{addr} ({name})") }
    }

    /// A source file's name without its folders, unless another file needs them to be told apart.
    pub fn file_name(&self, file: usize) -> String {
        let base = |name: &'_ str| name.rsplit(['/', '\\']).next().unwrap_or_default().to_owned();
        let name = self.program.sources.get(file).map_or("", |file| &file.name);
        let alike = self.program.sources.iter().filter(|other| base(&other.name) == base(name));
        printable(&if alike.count() == 1 { base(name) } else { name.to_owned() })
    }

    /// The line that made the word at `addr`, if the source has it.
    pub fn source_line(&self, addr: Addr) -> Option<SourceLine> {
        self.program.source_at(addr).and(self.program.lines.get(&addr).copied())
    }

    /// The word that the assembler made for brackets in the line of `instruction`, which is at `pc`.
    pub fn literal(&self, pc: Addr, instruction: Word) -> Option<Addr> {
        let operand = Addr::new(instruction.right());
        let has_brackets = |addr| self.code_at(addr).is_some_and(|code| code.contains('['));
        // Equal literals share a word, which belongs to the first line that has one.
        let is_shared = has_brackets(operand) && !self.by_address.contains_key(&operand);
        let is_own = self.source_line(operand) == self.source_line(pc);
        (has_brackets(pc) && (is_own || is_shared)).then_some(operand)
    }

    /// [`Names::literal`], and what a sentence calls it.
    pub fn named_literal(&self, pc: Addr, instruction: Word) -> Option<(Addr, &'static str)> {
        let addr = self.literal(pc, instruction)?;
        let pushes = |&word: &Word| {
            matches!(field::opcode(word), PUSHJ | PUSH)
                && field::accumulator(word) == field::accumulator(instruction)
        };
        let is_stack = self.code_at(pc)?.to_uppercase().contains("[IOWD")
            && self.program.words.values().any(pushes);
        Some((addr, if is_stack { "the constant in brackets: an empty stack" } else { LITERAL }))
    }

    /// The line that made the word at `addr`, without its comment.
    fn code_at(&self, addr: Addr) -> Option<&str> {
        self.program.source_at(addr)?.2.split(';').next()
    }

    /// `FILE:LINE`.
    pub fn line_name(&self, addr: Addr) -> Option<String> {
        self.source_line(addr).map(|at| format!("{}:{}", self.file_name(at.file), at.line))
    }

    /// `NAME+n, FILE:LINE`, or as much of it as is known.
    pub fn code(&self, pc: Addr) -> String {
        match self.line_name(pc) {
            Some(line) => format!("{}, {line}", self.place(pc)),
            None => self.place(pc),
        }
    }

    /// The source line for `word` at `pc`, and the instruction too if the line does not show it.
    pub fn statement(&self, pc: Addr, word: Word) -> Vec<String> {
        let instruction = || format!("        {}", self.instruction(word, pc));
        let Some((_, _, text)) = self.program.source_at(pc) else { return vec![instruction()] };
        let lines = &self.program.lines;
        let shares_line = [pc - 1, pc + 1].iter().any(|next| lines.get(next) == lines.get(&pc));
        let is_plain = !shares_line && self.program.words.get(&pc) == Some(&word);
        std::iter::once(printable(text)).chain((!is_plain).then(instruction)).collect()
    }
}
