//! The PDP-10: words, a KA10 processor, disassembly and program files.

pub mod cpu;
pub mod disasm;
#[doc(hidden)]
pub mod field;
pub mod files;
mod limit;
pub mod opcodes;
mod program;
mod word;

pub use limit::StepLimit;
pub use program::{Program, SourceFile, SourceLine, Symbol, SymbolKind};
pub use word::{Addr, MEMORY_WORDS, PAGE_WORDS, Word};
