//! How words are shown. That they reassemble is tested beside the assembler, in `tests/programs.rs`.

use halfword_pdp10::disasm::{Symbols, instruction};
use halfword_pdp10::{Addr, SymbolKind, Word};

use crate::{program_of, symbol};

#[test]
fn plain_words() {
    for (bits, text) in [
        (0o200062_001000, "MOVE 1,@1000(2)"),
        (0o201000_000000, "MOVEI 0,0"),
        (0o254000_001000, "JRST 1000"),
        (0o254200_000000, "HALT"),
        (0o263740_000000, "POPJ 17,"),
        (0o242040_777767, "LSH 1,-11"),
        (0o550041_000000, "HRRZ 1,(1)"),
        (0o051140_000200, "OUTSTR 200"),
        (0o047040_000011, "CORE 1,"),
        (0o712340_000010, "CONSO 120,10"),
        (0o000000_000042, "42"),
        (0o777777_777776, "-2"),
        (0o777770_000777, "-10,,777"),
        (0o247000_000001, "247000,,1"),
    ] {
        assert_eq!(instruction(Word::new(bits)), text);
    }
}

#[test]
fn names_go_only_where_they_make_sense() {
    let mut program = program_of(&[], 0);
    program.symbols = vec![
        symbol("SPACES", 2, SymbolKind::Value),
        symbol("T", 2, SymbolKind::Value),
        symbol("ONE", 1, SymbolKind::Hidden),
        symbol("LOOP", 0o1000, SymbolKind::Label),
        symbol("EXIT", 0o4000, SymbolKind::Label),
        symbol("LOOP", 0o5000, SymbolKind::Label),
        symbol("FAIL", 0o001000_000000, SymbolKind::Value),
    ];
    let symbols = Symbols::new(&program);
    for (bits, text) in [
        (0o200040_000002, "MOVE 1,T"),
        (0o201100_000002, "MOVEI T,2"),
        (0o254000_001003, "JRST LOOP+3"),
        (0o200102_001000, "MOVE T,LOOP(T)"),
        (0o602100_001000, "TRNE T,1000"),
        (0o076100_001000, "LOOKUP 2,LOOP"),
        (0o047000_000012, "CALLI 0,12"),
        (0o001100_004000, "FAIL T,EXIT"),
        (0o000003_001000, "3,,LOOP"),
    ] {
        assert_eq!(symbols.instruction(Word::new(bits)), text);
    }
    assert_eq!(symbols.address(Addr::new(0o5000)), "5000");
}
