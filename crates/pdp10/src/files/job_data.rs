//! The words of TOPS-10's job data area that say how a saved program is to be loaded.

use super::radix50;
use crate::{Addr, Program, Word};

/// The instruction that a local UUO executes.
pub(super) const JB41: Addr = Addr::new(0o41);
/// Where DDT starts. An uncompressed .SAV begins here.
pub(super) const JBDDT: Addr = Addr::new(0o74);
/// Where SAVE keeps [`JBDDT`].
pub(super) const JBSDD: Addr = Addr::new(0o114);
/// The high segment's `length,,highest address`.
pub(super) const JBHRL: Addr = Addr::new(0o115);
/// `first free address,,start address`.
pub(super) const JBSA: Addr = Addr::new(0o120);
/// The first free address.
pub(super) const JBFF: Addr = Addr::new(0o121);
/// Where SAVE keeps [`JB41`].
pub(super) const JBS41: Addr = Addr::new(0o122);
/// Where REENTER goes.
pub(super) const JBREN: Addr = Addr::new(0o124);
/// The low segment's `last address with data,,highest address`.
pub(super) const JBCOR: Addr = Addr::new(0o133);
/// The program's version.
pub(super) const JBVER: Addr = Addr::new(0o137);
/// The first address past the job data.
pub(super) const JBDA: u32 = 0o140;

/// The word at `addr`, listed or not.
pub(super) fn word_at(program: &Program, addr: Addr) -> Word {
    program.words.get(&addr).copied().unwrap_or_default()
}

/// A .SAV holds nothing below word 114, so GET puts two words back from where SAVE kept them.
pub(super) fn restore_low_words(program: &mut Program) {
    // A file that does hold such words was not made by SAVE.
    if word_at(program, JBSA).right() == 0 || program.words.range(..JBDDT).next().is_some() {
        return;
    }
    for (kept, home) in [(JBS41, JB41), (JBSDD, JBDDT)] {
        let word = word_at(program, kept);
        if word != Word::ZERO {
            program.words.entry(home).or_insert(word);
        }
    }
}

/// Word 120 has the start address when the file gives none.
pub(super) fn with_job_data(mut program: Program) -> Program {
    let job_start = program.words.get(&JBSA).map(|word| Addr::new(word.right()));
    let is_given = |start: &Addr| start.get() != 0;
    program.start = program.start.filter(is_given).or(job_start.filter(is_given));
    program.symbols = radix50::symbol_table(&program).unwrap_or_default();
    program
}
