//! The job data area, the size of core, and traps.

use std::ops::RangeInclusive;

use halfword_pdp10::cpu::Flags;
use halfword_pdp10::{Addr, MEMORY_WORDS, PAGE_WORDS, Program, Word};

use crate::effect::Reply;

/// 1 January 1974, in days of 31 to a month since 1964.
pub(crate) const TODAY: u64 = 10 * 12 * 31;
/// The numbers that name the job's user, and that user's directory.
pub(crate) const PROJECT_AND_PROGRAMMER: Word = Word::from_halves(0o10, 0o10);
/// Where a high segment begins, unless the low one reaches past it.
const USUAL_ORIGIN: u32 = 0o400000;

/// The highest address of the low segment.
pub(crate) const JBREL: Addr = Addr::new(0o44);
/// `length,,highest address` of the high segment, or zero if there is none.
pub(crate) const JBHRL: Addr = Addr::new(0o115);
/// `first free address as loaded,,start address`.
const JBSA: Addr = Addr::new(0o120);
/// The first free address, where buffers are built.
const JBFF: Addr = Addr::new(0o121);
/// Where REENTER goes.
const JBREN: Addr = Addr::new(0o124);
/// Where a trap goes.
pub(crate) const JBAPR: Addr = Addr::new(0o125);
/// What caused the last trap.
const JBCNI: Addr = Addr::new(0o126);
/// The flags and PC that the last trap interrupted.
const JBTPC: Addr = Addr::new(0o127);
/// The flags and PC that REENTER interrupted.
const JBOPC: Addr = Addr::new(0o130);
/// Its right half is the highest address that the low segment had when it was saved.
const JBCOR: Addr = Addr::new(0o133);
/// The first address past the job data.
const JBDA: u32 = 0o140;

/// A KA10 allots core in blocks of 1K.
pub(crate) const CORE_BLOCK: u32 = 1024;

/// APRENB's bits: "stay enabled after a trap", and the traps that are served.
const REPEATING: u32 = 0o400000;
pub(crate) const PUSHDOWN_TRAP: u32 = 0o200000;
const FLOATING_OVERFLOW_TRAP: u32 = 0o100;
const OVERFLOW_TRAP: u32 = 0o10;

/// How a program is started. Its monitor calls are served in either mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// As a TOPS-10 job: with the user flag on, and the job data filled in.
    User,
    /// On the bare machine: memory holds the program and nothing else.
    Executive,
}

impl Mode {
    /// User mode if `program` was saved with job data or a high segment, or starts low and has a
    /// RESET or an EXIT. One that starts above a heap may have those words there by chance.
    pub fn of(program: &Program) -> Mode {
        const RESET_OR_EXIT: [u64; 3] = [0o047000_000000, 0o047000_000012, 0o047040_000012];
        let saved = program.words.get(&JBSA).filter(|word| word.left() >= JBDA);
        let has_job_data = saved.is_some_and(|word| Some(Addr::new(word.right())) == program.start);
        let calls = || program.words.values().any(|word| RESET_OR_EXIT.contains(&word.bits()));
        let starts_low = program.start.is_none_or(|start| start.get() < USUAL_ORIGIN);
        let is_job = has_job_data || program.high_segment.is_some() || starts_low && calls();
        if is_job { Mode::User } else { Mode::Executive }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Job {
    /// The first address past the low segment's words as loaded.
    program_break: u32,
    high_segment: Option<RangeInclusive<u32>>,
    /// What SETUWP last chose. It protects nothing.
    allows_high_stores: bool,
    start: Addr,
    enabled_traps: u32,
    /// A program without job data may end in a BLOCK that its file does not show, so its buffers
    /// are built down from the core limit, unless it moves .JBFF. This many words are taken.
    high_buffer_words: Option<u32>,
}

impl Job {
    pub fn holding(program: &Program) -> Job {
        let mut job = Job {
            high_segment: high_segment(program),
            start: program.start.unwrap_or_default(),
            high_buffer_words: (!program.words.contains_key(&JBSA)).then_some(0),
            ..Job::default()
        };
        let low = ..=Addr::new(job.core_limit());
        let last_word = program.words.range(low).next_back().map(|(addr, _)| addr.get());
        let last_listed = program.lines.range(low).next_back().map(|(addr, _)| addr.get());
        job.program_break = last_word.max(last_listed).map_or(JBDA, |last| JBDA.max(last + 1));
        job
    }

    /// Fills in what a loader would have, keeping whatever the program brought.
    pub fn enter_user_mode(&self, reply: &mut Reply) {
        reply.flags = Flags::USER;
        let saved_top = if reply.read(JBSA) == Word::ZERO {
            reply.write(JBSA, Word::from_halves(self.program_break, self.start.get()));
            0
        } else {
            reply.read(JBCOR).right()
        };
        if reply.read(JBFF) == Word::ZERO {
            reply.write_right(JBFF, reply.read(JBSA).left());
        }
        let needed = (self.program_break.max(reply.read(JBFF).right()) - 1).max(saved_top);
        let top = reply.read(JBREL).right().max((needed | (CORE_BLOCK - 1)).min(self.core_limit()));
        reply.write_right(JBREL, top);
        if self.high_segment.is_some() && reply.read(JBHRL) == Word::ZERO {
            self.describe_high_segment(reply);
        }
    }

    pub fn reset(&mut self, reply: &mut Reply) {
        self.enable_traps(reply, 0);
        self.allows_high_stores = false;
        self.high_buffer_words = self.high_buffer_words.and(Some(0));
        reply.flags = Flags::new(reply.flags.bits() & Flags::USER.bits());
        if reply.read(JBSA).left() != 0 {
            reply.write(JBFF, Word::from_halves(0, reply.read(JBSA).left()));
        }
    }

    /// The highest address that the low segment may have.
    fn core_limit(&self) -> u32 {
        let above = self.high_segment.as_ref().map_or(MEMORY_WORDS as u32, |high| *high.start());
        above.saturating_sub(1)
    }

    /// The highest address of the low segment.
    pub fn top(&self, reply: &Reply) -> u32 {
        match reply.read(JBREL).right() {
            0 => (self.program_break - 1) | (CORE_BLOCK - 1),
            top => top,
        }
    }

    /// Grows or shrinks the low segment to hold `highest`, if that is allowed. New core is zero.
    pub fn resize(&self, reply: &mut Reply, highest: u32) -> bool {
        if highest > self.core_limit() {
            return false;
        }
        let (old_top, top) = (self.top(reply), self.core_limit().min(highest | (CORE_BLOCK - 1)));
        reply.clear(Addr::new(old_top + 1), top.saturating_sub(old_top));
        reply.write(JBREL, Word::from_halves(0, top));
        true
    }

    /// Makes, grows or shrinks the high segment to hold `highest`. A lower address removes it.
    pub fn resize_high_segment(&mut self, reply: &mut Reply, highest: u32) {
        let origin = match &self.high_segment {
            Some(high) => *high.start(),
            None => USUAL_ORIGIN.max(self.top(reply) + 1),
        };
        let segment = (highest >= origin).then_some(origin..=highest | (CORE_BLOCK - 1));
        self.set_high_segment(reply, segment);
    }

    /// Words that join or leave the high segment become zero.
    pub fn set_high_segment(&mut self, reply: &mut Reply, new: Option<RangeInclusive<u32>>) {
        let old = std::mem::replace(&mut self.high_segment, new.clone());
        for (from, kept) in [(&old, &new), (&new, &old)] {
            let addresses = from.clone().into_iter().flatten();
            let changed =
                addresses.filter(|addr| !kept.as_ref().is_some_and(|it| it.contains(addr)));
            changed.for_each(|addr| reply.write(Addr::new(addr), Word::ZERO));
        }
        self.describe_high_segment(reply);
    }

    fn describe_high_segment(&self, reply: &mut Reply) {
        let (origin, top) = self.high_segment.clone().map_or((1, 0), RangeInclusive::into_inner);
        reply.write(JBHRL, Word::from_halves(top + 1 - origin, top));
    }

    /// SETUWP. It says whether the high segment was protected before.
    pub fn protect_high_segment(&mut self, protects: bool) -> bool {
        !std::mem::replace(&mut self.allows_high_stores, !protects) && self.high_segment.is_some()
    }

    /// Takes `words` from the first free address on, growing core if need be.
    pub fn allocate(&mut self, reply: &mut Reply, words: u32) -> Option<Addr> {
        let first = match reply.read(JBFF).right() {
            0 => self.program_break,
            first => first,
        };
        let (top, limit) = (self.top(reply), self.core_limit());
        if let Some(taken) = self.high_buffer_words.as_mut().filter(|_| first == self.program_break)
        {
            let first = (limit + 1).checked_sub(*taken + words).filter(|&first| first > top)?;
            *taken += words;
            return Some(Addr::new(first));
        }
        let last = first + words - 1;
        let fits = last <= top || self.resize(reply, last);
        fits.then(|| reply.write_right(JBFF, last + 1))?;
        Some(Addr::new(first))
    }

    pub fn enable_traps(&mut self, reply: &mut Reply, traps: u32) {
        self.enabled_traps = traps;
        // A floating overflow raises both flags.
        reply.trapped_flags = match traps & (OVERFLOW_TRAP | FLOATING_OVERFLOW_TRAP) {
            0 => Flags::NONE,
            FLOATING_OVERFLOW_TRAP => Flags::FLOATING_OVERFLOW,
            _ => Flags::OVERFLOW,
        };
    }

    /// Takes the trap if it is enabled. Otherwise overflow ends a job, and a bare machine ignores it.
    pub fn survives_pushdown_overflow(&mut self, reply: &mut Reply) -> bool {
        if self.enabled_traps & PUSHDOWN_TRAP == 0 {
            return !reply.flags.contains(Flags::USER);
        }
        self.trap(reply, PUSHDOWN_TRAP);
        true
    }

    pub fn trap_arithmetic_overflow(&mut self, reply: &mut Reply) {
        let is_floating = reply.flags.contains(Flags::FLOATING_OVERFLOW);
        self.trap(reply, OVERFLOW_TRAP | if is_floating { FLOATING_OVERFLOW_TRAP } else { 0 });
    }

    /// The handler finds the flags in the saved PC, and starts without those of overflow.
    fn trap(&mut self, reply: &mut Reply, cause: u32) {
        if self.enabled_traps & REPEATING == 0 {
            self.enable_traps(reply, 0);
        }
        reply.write(JBCNI, Word::from_halves(0, cause));
        interrupt(reply, JBTPC, JBAPR);
        let floating = Flags::FLOATING_OVERFLOW | Flags::FLOATING_UNDERFLOW;
        reply.flags = reply.flags.without(Flags::OVERFLOW | Flags::NO_DIVIDE | floating);
    }

    pub fn reenter(reply: &mut Reply) -> Option<()> {
        (reply.read(JBREN).right() != 0).then(|| interrupt(reply, JBOPC, JBREN))
    }
}

fn interrupt(reply: &mut Reply, saved_pc: Addr, vector: Addr) {
    reply.write(saved_pc, Word::from_halves(reply.flags.bits(), reply.pc.get()));
    reply.pc = reply.pointer(vector);
}

/// The addresses of `program`'s high segment. If its file marks none, that is whatever lies above
/// both the first half of memory and the low segment.
pub(crate) fn high_segment(program: &Program) -> Option<RangeInclusive<u32>> {
    if let Some(marked) = &program.high_segment {
        return Some(marked.start().get()..=marked.end().get());
    }
    let right_half = |addr| program.words.get(&addr).map_or(0, |word| word.right());
    let origin = USUAL_ORIGIN.max((right_half(JBREL) | (PAGE_WORDS - 1)) + 1);
    let last = program.words.keys().next_back()?.get();
    let top =
        Some(right_half(JBHRL)).filter(|&top| top > origin).unwrap_or(last | (CORE_BLOCK - 1));
    (last >= origin).then_some(origin..=top)
}
