//! The job data area, the size of core, and traps.

use halfword_pdp10::cpu::Flags;
use halfword_pdp10::{Addr, Program, Word};

use crate::effect::Reply;

/// The highest address of the low segment.
pub(crate) const JBREL: Addr = Addr::new(0o44);
/// `first free address as loaded,,start address`.
const JBSA: Addr = Addr::new(0o120);
/// The first free address, where buffers are built.
const JBFF: Addr = Addr::new(0o121);
/// Where REENTER goes.
const JBREN: Addr = Addr::new(0o124);
/// Where a trap goes.
const JBAPR: Addr = Addr::new(0o125);
/// What caused the last trap.
const JBCNI: Addr = Addr::new(0o126);
/// The flags and PC that the last trap interrupted.
const JBTPC: Addr = Addr::new(0o127);
/// The flags and PC that REENTER interrupted.
const JBOPC: Addr = Addr::new(0o130);
/// The first address past the job data.
const JBDA: u32 = 0o140;

const HIGH_SEGMENT: Addr = Addr::new(0o400000);
const TOP_OF_MEMORY: u32 = 0o777777;

/// A KA10 allots core in blocks of 1K.
const CORE_BLOCK: u32 = 1024;

/// APRENB's bits: the pushdown trap, and "stay enabled after a trap".
const PUSHDOWN_TRAP: u32 = 0o200000;
const REPEATING: u32 = 0o400000;

/// How a program is started. Its monitor calls are served in either mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// As a TOPS-10 job: with the user flag on, and the job data filled in.
    User,
    /// On the bare machine: memory holds the program and nothing else.
    Executive,
}

impl Mode {
    /// User mode if `program` was saved with job data, or starts in the low segment and has a
    /// RESET or an EXIT. One that starts above a heap may have those words there by chance.
    pub fn of(program: &Program) -> Mode {
        const RESET_OR_EXIT: [u64; 3] = [0o047000_000000, 0o047000_000012, 0o047040_000012];
        let saved = program.words.get(&JBSA).filter(|word| word.left() >= JBDA);
        let has_job_data = saved.is_some_and(|word| Some(Addr::new(word.right())) == program.start);
        let calls = || program.words.values().any(|word| RESET_OR_EXIT.contains(&word.bits()));
        let starts_low = program.start.is_none_or(|start| start < HIGH_SEGMENT);
        if has_job_data || starts_low && calls() { Mode::User } else { Mode::Executive }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Job {
    /// The first address past the low segment's words as loaded.
    program_break: u32,
    /// The highest address that the low segment may have.
    core_limit: u32,
    start: Addr,
    enabled_traps: u32,
    /// A program without job data may end in a BLOCK that its file does not show, so its buffers
    /// are built down from the core limit, unless it moves .JBFF. This many words are taken.
    high_buffer_words: Option<u32>,
}

impl Job {
    pub fn holding(program: &Program) -> Job {
        let last_low = program.words.range(..HIGH_SEGMENT).next_back();
        let has_high_segment = program.words.range(HIGH_SEGMENT..).next().is_some();
        let last_listed =
            program.lines.range(..HIGH_SEGMENT).next_back().map(|(addr, _)| addr.get());
        let last = last_low.map(|(addr, _)| addr.get()).max(last_listed);
        Job {
            program_break: last.map_or(JBDA, |last| JBDA.max(last + 1)),
            core_limit: if has_high_segment { HIGH_SEGMENT.get() - 1 } else { TOP_OF_MEMORY },
            start: program.start.unwrap_or_default(),
            enabled_traps: 0,
            high_buffer_words: (!program.words.contains_key(&JBSA)).then_some(0),
        }
    }

    /// Fills in what a loader would have, keeping whatever the program brought.
    pub fn enter_user_mode(&self, reply: &mut Reply) {
        reply.flags = Flags::USER;
        if reply.read(JBSA) == Word::ZERO {
            reply.write(JBSA, Word::from_halves(self.program_break, self.start.get()));
        }
        if reply.read(JBFF) == Word::ZERO {
            reply.write_right(JBFF, reply.read(JBSA).left());
        }
        let needed = self.program_break.max(reply.read(JBFF).right()) - 1;
        let top = reply.read(JBREL).right().max(needed | (CORE_BLOCK - 1));
        reply.write_right(JBREL, top);
    }

    pub fn reset(&mut self, reply: &mut Reply) {
        self.enabled_traps = 0;
        self.high_buffer_words = self.high_buffer_words.and(Some(0));
        if reply.read(JBSA).left() != 0 {
            reply.write(JBFF, Word::from_halves(0, reply.read(JBSA).left()));
        }
    }

    /// The most core that the job may have, in K.
    pub fn blocks_allowed(&self) -> u32 {
        (self.core_limit + 1) / CORE_BLOCK
    }

    fn top(&self, reply: &Reply) -> u32 {
        match reply.read(JBREL).right() {
            0 => (self.program_break - 1) | (CORE_BLOCK - 1),
            top => top,
        }
    }

    /// Grows or shrinks the low segment to hold `highest`, if that is allowed. New core is zero.
    pub fn resize(&self, reply: &mut Reply, highest: u32) -> bool {
        let (old_top, top) = (self.top(reply), highest | (CORE_BLOCK - 1));
        if top > self.core_limit {
            return false;
        }
        reply.clear(Addr::new(old_top + 1), top.saturating_sub(old_top));
        reply.write(JBREL, Word::from_halves(0, top));
        true
    }

    /// Takes `words` from the first free address on, growing core if need be.
    pub fn allocate(&mut self, reply: &mut Reply, words: u32) -> Option<Addr> {
        let first = match reply.read(JBFF).right() {
            0 => self.program_break,
            first => first,
        };
        let top = self.top(reply);
        if let Some(taken) = self.high_buffer_words.as_mut().filter(|_| first == self.program_break)
        {
            let first =
                (self.core_limit + 1).checked_sub(*taken + words).filter(|&first| first > top)?;
            *taken += words;
            return Some(Addr::new(first));
        }
        let last = first + words - 1;
        let fits = last <= top || self.resize(reply, last);
        fits.then(|| reply.write_right(JBFF, last + 1))?;
        Some(Addr::new(first))
    }

    pub fn enable_traps(&mut self, traps: u32) {
        self.enabled_traps = traps;
    }

    /// Takes the trap if it is enabled. Otherwise overflow ends a job, and a bare machine ignores it.
    pub fn survives_pushdown_overflow(&mut self, reply: &mut Reply) -> bool {
        if self.enabled_traps & PUSHDOWN_TRAP == 0 {
            return !reply.flags.contains(Flags::USER);
        }
        if self.enabled_traps & REPEATING == 0 {
            self.enabled_traps = 0;
        }
        reply.write(JBCNI, Word::from_halves(0, PUSHDOWN_TRAP));
        interrupt(reply, JBTPC, JBAPR);
        true
    }

    pub fn reenter(reply: &mut Reply) -> Option<()> {
        (reply.read(JBREN).right() != 0).then(|| interrupt(reply, JBOPC, JBREN))
    }
}

fn interrupt(reply: &mut Reply, saved_pc: Addr, vector: Addr) {
    reply.write(saved_pc, Word::from_halves(reply.flags.bits(), reply.pc.get()));
    reply.pc = reply.pointer(vector);
}
