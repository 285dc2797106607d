//! Holds the explanations to what the processor does.

mod reader;

use halfword_pdp10::cpu::{Flags, Machine, Stop};
use halfword_pdp10::opcodes::{self, Kind};
use halfword_pdp10::{Addr, Word};
use halfword_primer::{Names, NoNames, addressing, explain, sentence};

use self::reader::Reader;

const PC: Addr = Addr::new(0o3000);
const TRIALS: u32 = 12;

/// A seeded source of words that are often small, equal or zero, as conditions need.
struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: u64) -> u64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 24) % limit
    }

    fn word(&mut self, is_real: bool) -> Word {
        let sign = [1, -1][self.below(2) as usize];
        Word::from_signed(match self.below(4) {
            0 if is_real => 0,
            _ if is_real => {
                sign * ((0o175 + self.below(9)) << 27 | 1 << 26 | self.below(1 << 26)) as i64
            }
            0 | 1 => sign * self.below(3) as i64,
            _ => self.below(1 << 36) as i64,
        })
    }
}

/// Puts an instruction with this opcode at the PC, and gives it operands.
fn prepare(machine: &mut Machine, opcode: u32, trial: u32, dice: &mut Dice) {
    let is_real = matches!(opcode, 0o130..=0o132 | 0o140..=0o177);
    let mut put = |addr: u32, word: Word| machine.deposit(Addr::new(addr), word);
    (0..0o20).chain(0o1000..0o1010).for_each(|addr| put(addr, dice.word(is_real)));
    let ac = if matches!(opcode, 0o254 | 0o255) { trial } else { [0, 1, 0o17][trial as usize % 3] };
    let e = match opcode {
        0o132 | 0o240..=0o246 => {
            [dice.below(40), (1 << 18) - 1 - dice.below(40)][trial as usize % 2] as u32
        }
        0o145 | 0o155 | 0o165 | 0o175 => dice.word(true).left(),
        0o300..=0o307 if trial > 5 => dice.below(3) as u32,
        0o251 => 0o1004,
        _ => [0o1004, 0o1004, 0o1004, 7][trial as usize % 4],
    };
    match opcode {
        0o133..=0o137 => put(
            e,
            Word::from_halves((dice.below(30) << 12 | (1 + dice.below(6)) << 6) as u32, 0o1001),
        ),
        0o251 => put(ac, Word::from_halves(0o1000 + trial % 3, 0o1001 + dice.below(5) as u32)),
        0o171 => put(ac, Word::from_halves(0o202500, trial)),
        0o256 => put(e, Word::from_halves(0o336100, 0o1001)),
        0o260..=0o263 | 0o267 => put(ac, Word::from_halves(0o1000, 0o1001)),
        _ => {}
    }
    put(0o41, Word::from_halves(0o264000, 0o1006));
    put(0o500, Word::from_halves(0o5, 2));
    let (mode, offset, index) =
        [(0, e, 0), (5, 0, e), (5, 0o777777, e + 1), (0o20, 0o500, e.wrapping_sub(2))]
            [dice.below(4) as usize];
    put(5, Word::from_halves(0o123, index));
    put(PC.get(), Word::from_halves(opcode << 9 | ac << 5 | mode, offset));
    machine.set_pc(PC);
    machine.set_flags(Flags::new((dice.below(0o20) as u32) << 14));
}

#[test]
fn every_opcode_does_what_its_sentence_says() {
    let (mut machine, mut dice) = (Machine::new(), Dice(1974));
    let mut faults = Vec::new();
    for opcode in 0..0o1000 {
        for trial in 0..if (0o130..0o700).contains(&opcode) { TRIALS } else { 1 } {
            prepare(&mut machine, opcode, trial, &mut dice);
            let said = sentence(&machine, &NoNames);
            let instruction = halfword_pdp10::disasm::instruction(machine.read(PC));
            if let Err(fault) = Reader::step(&mut machine).check(&said) {
                faults.push(format!("{instruction}: {said}\n  {fault}"));
                break;
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_reader_rejects_a_false_sentence() {
    let falsehoods = [
        "AC1 gets the left half of word 1004, which is 1014.",
        "AC1 gets the right half of word 1004, which is 1015.",
        "AC2 gets the right half of word 1004, which is 1014.",
        "AC1 gets the right half of word 1004, which is 1014; skips the next instruction.",
        "Does nothing.",
    ];
    for said in falsehoods {
        assert!(Reader::step(&mut machine_at(0o550040_001004)).check(said).is_err(), "{said}");
    }
}

fn machine_at(instruction: u64) -> Machine {
    let mut machine = Machine::new();
    machine.deposit(Addr::new(2), Word::new(0o1002));
    machine.deposit(Addr::new(0o1004), Word::from_halves(7, 0o1014));
    machine.deposit(PC, Word::new(instruction));
    machine.set_pc(PC);
    machine
}

struct Tree;

impl Names for Tree {
    fn accumulator(&self, number: u32) -> Option<String> {
        (number == 1).then(|| "PTR".to_owned())
    }

    fn word(&self, addr: Addr) -> Option<String> {
        (addr.get() == 0o1004).then(|| "`c.left`".to_owned())
    }

    fn target(&self, addr: Addr) -> Option<String> {
        (addr.get() == 0o1014).then(|| "`d`".to_owned())
    }
}

#[test]
fn a_sentence_uses_the_names_that_it_is_given() {
    let machine = machine_at(0o550042_000002);
    let expected = "PTR gets the right half of word 1004 (`c.left`), which is 1014 (`d`).";
    assert_eq!(sentence(&machine, &Tree), expected);
    let expected = "Its effective address is 2 plus the right half of AC2 (1002), which is 1004.";
    assert_eq!(addressing(&machine, &Tree).unwrap(), expected);
}

#[test]
fn an_instruction_that_cannot_finish_says_why() {
    let mut storing = machine_at(0o202040_001004);
    storing.protect(Addr::new(0o1004)..=Addr::new(0o1004), true);
    let expected =
        "Stops the machine, since it would store in word 1004 (`c.left`), which is protected.";
    assert_eq!(sentence(&storing, &Tree), expected);
    assert!(matches!(storing.run(1), Stop::WriteProtected { .. }));
    for endless in [0o200060_003000, 0o256000_003000] {
        assert!(sentence(&machine_at(endless), &Tree).starts_with("Stops the machine"));
    }
    assert!(addressing(&machine_at(0o200060_003000), &Tree).unwrap().ends_with("indirect again."));
}

#[test]
fn every_mnemonic_is_explained_and_spelled_out() {
    for mnemonic in opcodes::all() {
        let explanation = explain(mnemonic.name).unwrap();
        assert!(!explanation.to_string().contains(['{', '}']), "{explanation}");
        assert!(explanation.to_string().lines().all(|line| line.len() <= 80), "{explanation}");
        let is_ordinary = mnemonic.kind == Kind::Opcode && mnemonic.word.left() >> 9 >= 0o130;
        assert!(!is_ordinary || !explanation.spelling.is_empty(), "{explanation}");
    }
    assert_eq!(explain("caige").unwrap().does, "Skips if AC is at least the number E.");
    assert_eq!(explain("HALT").unwrap().does, "Halts, with the PC at E.");
    assert_eq!(explain("EXIT").unwrap().does, "Asks the monitor to end the program.");
    assert!(explain("IOWD").is_some() && explain("HRRQ").is_none());
}

#[test]
fn a_negative_half_and_a_count_of_bits_are_spelled_out() {
    let adding =
        "plus 777773 gives 1,,775; as a half word 777773 is -5, so the right half is 1002 minus 5.";
    let mut machine = machine_at(0o271100_777773);
    let said = sentence(&machine, &NoNames);
    assert!(said.ends_with(adding), "{said}");
    Reader::step(&mut machine).check(&said).unwrap();
    assert!(sentence(&machine_at(0o271100_725000), &NoNames).ends_with("gives 726002."));
    assert!(sentence(&machine_at(0o243100_001000), &NoNames).contains("is 32 (26 in decimal);"));
}
