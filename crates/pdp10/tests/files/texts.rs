//! ROMs and deposit scripts.

use halfword_pdp10::files::{is_rom, is_sim, read_rom, read_sim, write_rom, write_sim};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::{halves, program_of, random_image, random_program};

const ROM: &str = "\
halfword-rom 1
start 000140

source hello.mac
                      | ;Greet and stop.
                      |
000140 051140,,000142 | START:  OUTSTR [ASCIZ /Hi/]
000142 443220,,000000 +
                      \\ \\14;
000141 047000,,000012 |         EXIT

001000 000000,,000007

label  000000,,000140 START

end
";

#[test]
fn a_rom_reads_like_a_listing() {
    let program = read_rom(ROM).unwrap();
    let literal = program.source_at(halfword_pdp10::Addr::new(0o142));
    assert_eq!(literal, Some(("hello.mac", 3, "START:  OUTSTR [ASCIZ /Hi/]")));
    assert_eq!(program.sources[0].lines[3], "\x0C");
    assert_eq!(program.symbol("start"), Some(halves(0, 0o140)));
    assert_eq!(write_rom(&program), ROM);
    assert!(is_rom(ROM) && !is_sim(ROM));
}

#[test]
fn roms_and_scripts_round_trip() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for _ in 0..200 {
        let program = random_program(&mut rng);
        assert_eq!(read_rom(&write_rom(&program)), Ok(program));
        let image = random_image(&mut rng);
        assert_eq!(read_sim(&write_sim(&image)), Ok(image));
    }
}

#[test]
fn a_bad_rom_names_the_line_and_the_cause() {
    for (from, to, error) in [
        (
            "rom 1",
            "rom 2",
            "line 1: this ROM has format version 2, and this Halfword reads only version 1",
        ),
        (
            "halfword-rom",
            "marked-heap",
            "line 1: this is not a ROM: it does not begin with `halfword-rom 1`",
        ),
        ("000142 4", "000148 4", "line 8: `000148` is not an octal number: it has '8'"),
        ("001000 0", "000140 0", "line 12: address 000140 is listed twice"),
        ("source hello.mac", "", "line 5: no `source` line comes before this"),
        ("\nend\n", "", "line 14: the ROM is cut short: it has no `end`"),
    ] {
        assert_eq!(read_rom(&ROM.replace(from, to)).unwrap_err().to_string(), error);
    }
}

#[test]
fn scripts_may_be_written_as_simh_takes_them() {
    let script =
        "; a test\nset cpu idle\nDEP 100-101 5 ; two words\nd pc 100\n\nGo\ne 1\nexit\nd 1 1";
    let five = halves(0, 5);
    assert!(is_sim(script));
    assert_eq!(read_sim(script), Ok(program_of(&[(0o100, five), (0o101, five)], 0o100)));
}

#[test]
fn a_bad_script_names_the_line_and_the_cause() {
    for (script, error) in [
        ("d 1 1\nd 2 19", "line 2: `19` is not an octal number: it has '9'"),
        ("d 1000000 1", "line 1: `1000000` does not fit in 18 bits"),
        ("d 1 mvoe 1,2", "line 1: `mvoe` is no number or instruction"),
        ("d 1 move 20,2", "line 1: `20` is over 17"),
        ("d 1 move 1,2 3", "line 1: `2 3` is not an octal number: it has ' '"),
        ("d 1", "line 1: a deposit is `d ADDR WORD`, both in octal"),
        ("d 5-4 0", "line 1: the range 000005-000004 runs backwards"),
        ("load x.sav", "line 1: `load` is not `d`, `go` or `quit`"),
        ("go 1\nd 1 1", "line 2: `d` follows `go`, where a program ends"),
        ("quit", "line 1: the script deposits nothing"),
    ] {
        assert_eq!(read_sim(script).unwrap_err().to_string(), error);
    }
}

/// The words are those that SIMH 3.8 shows after the same deposits.
#[test]
fn a_script_may_deposit_instructions_by_name() {
    for (deposit, left, right) in [
        ("1 movei 1,5", 0o201040, 5),
        ("1 halt", 0o254200, 0),
        ("1 MOVE 17,@-1(3)", 0o200763, 0o777777),
        ("1 jrst 1000", 0o254000, 0o1000),
        ("1 move 1,(2)", 0o200042, 0),
        ("-m 1 move 1, +5", 0o200040, 5),
        ("1 cono pi,200", 0o700600, 0o200),
        ("1 cono 4,200", 0o702200, 0o200),
    ] {
        let program = read_sim(&format!("d {deposit}\ngo 1"));
        assert_eq!(program, Ok(program_of(&[(1, halves(left, right))], 1)), "{deposit}");
    }
}
