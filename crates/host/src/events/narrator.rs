//! Watches a run, and sends each store to the part that can tell it.

use std::ops::ControlFlow;

use foldhash::HashSet;
use halfword_heap::{Half, Heap, layout};
use halfword_pdp10::cpu::{Machine, Observer};
use halfword_pdp10::{Addr, MEMORY_WORDS, PAGE_WORDS, Word};

use super::board::{Board, Spot};
use super::cast::Cast;
use super::entries::Entries;
use super::fingers::Fingers;
use super::hints::Hints;
use super::holes::Holes;
use super::live_words::LiveWords;
use super::marks::Marks;
use super::moving::Moving;
use super::old_copies::OldCopies;
use super::updates::Doubt;
use super::{Event, Kind, Story};
use crate::halves::{HALVES, half_of};
use crate::load::LOW_CORE;
use crate::opcode::Opcode;
use crate::tracker::is_in_heap;
use crate::{RomPhase, WordTracker};

/// An [`Observer`] that makes a [`Story`] of one collection.
pub struct Narrator<'a> {
    pub(super) cast: Cast<'a>,
    pub(super) hints: &'a Hints,
    pub(super) tracker: WordTracker,
    pub(super) board: Board,
    pub(super) fingers: Fingers<'a>,
    pub(super) marks: Marks,
    pub(super) live: LiveWords,
    pub(super) doubts: Vec<Doubt>,
    pub(super) old: OldCopies,
    pub(super) holes: Holes,
    pub(super) entries: Entries<'a>,
    /// The move that more words may yet join.
    pub(super) moving: Option<Moving>,
    pub(super) has_moved: bool,
    pub(super) first_step: u64,
    /// The step that the running instruction makes.
    pub(super) step: u64,
    pub(super) pc: Addr,
    /// The half that the running instruction stores in, if it is a half-word instruction.
    stored_half: Option<Half>,
    consulted: Option<(Addr, Word)>,
    pub(super) events: Vec<Event>,
    phase_entries: HashSet<Addr>,
    most_told: usize,
    cut_at: Option<u64>,
}

/// One word stored in the heap.
#[derive(Clone, Copy)]
pub(super) struct HeapStore {
    pub step: u64,
    pub addr: Addr,
    pub old: Word,
    pub new: Word,
    /// The forwarding address or the entry that was read last, and its word.
    pub consulted: Option<(Addr, Word)>,
    stored_half: Option<Half>,
}

impl HeapStore {
    /// The halves that it changes, and the one that it names, which may get the value that it had.
    pub fn halves(self) -> impl Iterator<Item = Half> {
        HALVES.into_iter().filter(move |&half| {
            half_of(self.old, half) != half_of(self.new, half) || self.stored_half == Some(half)
        })
    }

    pub fn change(self) -> String {
        let [old, new] =
            [self.old, self.new].map(|it| format!("{:o},,{:o}", it.left(), it.right()));
        format!("is changed from {old} to {new}")
    }

    pub fn address_in(self, half: Half) -> Addr {
        Addr::new(half_of(self.new, half))
    }
}

impl<'a> Narrator<'a> {
    /// For a collection of `heap` that begins after `step` instructions. A `tracker` that expects
    /// the ending lets it say whose new address a pointer has got. The story is cut when it has
    /// `most_told` events or signs.
    pub fn new(
        heap: &'a Heap,
        hints: &'a Hints,
        phases: &[RomPhase],
        tracker: WordTracker,
        step: u64,
        most_told: usize,
    ) -> Narrator<'a> {
        Narrator {
            cast: Cast::of(heap),
            hints,
            tracker,
            board: Board::default(),
            fingers: Fingers::new(),
            marks: Marks::default(),
            live: LiveWords::default(),
            doubts: Vec::new(),
            old: OldCopies::default(),
            holes: Holes::new(heap),
            first_step: step,
            entries: Entries::default(),
            moving: None,
            has_moved: false,
            step,
            pc: Addr::new(0),
            stored_half: None,
            consulted: None,
            events: Vec::new(),
            phase_entries: phases.iter().map(|phase| phase.entry).collect(),
            most_told,
            cut_at: None,
        }
    }

    pub fn finish(mut self) -> Story {
        self.tell_held_store();
        self.tell_move();
        self.tell_meeting();
        if self.cut_at.is_none() {
            self.tell_abandoned_pages();
            self.settle_doubts();
        }
        let mut events = self.events;
        events.sort_by_key(|event| event.step);
        events.dedup_by(|later, event| {
            let is_joined = later.step == event.step;
            if is_joined && !event.sentence.contains(&later.sentence) {
                event.sentence = format!("{} {}", event.sentence, later.sentence);
                event.links.append(&mut later.links);
            }
            is_joined
        });
        Story { events, signs: self.board.finish(), cut_at: self.cut_at }
    }

    /// Adds an event about one word. The caller may fill in its size and its links.
    pub(super) fn tell(&mut self, step: u64, kind: Kind, at: Addr, sentence: String) -> &mut Event {
        self.tell_move();
        let index = self.events.len();
        self.events.push(Event { step, kind, sentence, at, size: 1, links: Vec::new() });
        &mut self.events[index]
    }

    /// Withdraws the event of `step` if nothing has happened since, for a larger one to replace.
    pub(super) fn withdraw(&mut self, step: u64) -> Option<Event> {
        self.tell_move();
        self.events.pop_if(|last| last.step == step && last.kind != Kind::Update)
    }

    fn store_in_heap(&mut self, store: HeapStore) {
        let occupant = self.tracker.origin(store.addr);
        if occupant.is_some_and(|origin| self.completes_threading(store, origin)) {
            return self.tracker.write(store.addr, store.old, store.new);
        }
        self.tell_held_store();
        self.tracker.write(store.addr, store.old, store.new);
        let arrival = self.follow_moves();
        match (arrival, occupant) {
            (Some(origin), _) => self.arrive(store, origin),
            (None, Some(origin)) if self.tracker.origin(store.addr) == occupant => {
                self.hold(store, origin);
            }
            _ => self.store_in_free_word(store),
        }
        if let Some(lost) = occupant.filter(|&origin| self.tracker.place(origin).is_none()) {
            self.lose(lost);
        }
    }

    fn store_in_free_word(&mut self, store: HeapStore) {
        for half in store.halves().filter(|&it| half_of(store.old, it) != half_of(store.new, it)) {
            self.board.take(&Spot::Half(store.addr, half), store.step);
            self.board.take(&Spot::Entry(store.addr), store.step);
        }
        // What a BLT brings is neither a new hole nor a forwarding address.
        let is_copy = !self.tracker.latest_moves().is_empty();
        if !self.store_entry(store) && !is_copy && !self.holes.notice_store(store.addr) {
            self.store_in_old_copy(store);
        }
    }
}

fn half_stored_by(instruction: Word) -> Option<Half> {
    let opcode = Opcode::of(instruction);
    opcode.is_half_move().then(|| opcode.destination_half())
}

impl Observer for Narrator<'_> {
    fn inner_observer(&mut self) -> Option<&mut dyn Observer> {
        Some(&mut self.tracker)
    }

    fn start(&mut self, pc: Addr, instruction: Word) {
        (self.step, self.pc, self.stored_half) = (self.step + 1, pc, half_stored_by(instruction));
        self.tracker.start(pc, instruction);
    }

    fn execute(&mut self, addr: Addr, instruction: Word) {
        self.stored_half = half_stored_by(instruction);
        self.tracker.execute(addr, instruction);
    }

    fn read(&mut self, addr: Addr, value: Word) {
        self.tracker.read(addr, value);
        if addr < LOW_CORE {
            return;
        }
        if self.board.of_word(addr).is_some() || self.entries.outside_at(addr).is_some() {
            self.consulted = Some((addr, value));
        }
        if !self.has_moved && is_in_heap(addr) {
            self.note_pointers_read(addr);
        }
    }

    fn write(&mut self, addr: Addr, old: Word, new: Word) {
        const PAGES: u32 = MEMORY_WORDS as u32 / PAGE_WORDS;
        if self.cut_at.is_some() {
            return;
        }
        let Narrator { step, consulted, stored_half, .. } = *self;
        let store = HeapStore { step, addr, old, new, consulted, stored_half };
        if is_in_heap(addr) {
            self.consulted = None;
            return self.store_in_heap(store);
        }
        self.tracker.write(addr, old, new);
        self.follow_moves();
        match addr {
            _ if addr < LOW_CORE => {}
            _ if addr >= layout::HIMAP => self.store_in_bitmap(addr - layout::HIMAP, old, new),
            _ if addr >= layout::LOMAP => self.store_in_bitmap(addr - layout::LOMAP, old, new),
            _ if addr - layout::QMAP < PAGES => self.store_in_qmap(addr - layout::QMAP, new),
            _ if addr - layout::SMHEAD < layout::MAX_SPACES as u32 => {
                self.holes.begin_list(store.address_in(Half::Right));
            }
            _ => self.store_in_table(store),
        }
    }

    fn end(&mut self, machine: &Machine) -> ControlFlow<()> {
        if self.cut_at.is_none() {
            self.tell_written_entry(machine);
            self.tell_moved_entries(machine);
            self.tell_holes(machine);
            if self.phase_entries.contains(&machine.pc()) {
                self.lift_fingers();
            }
            self.place_fingers(machine);
            let is_full = self.events.len().max(self.board.len()) >= self.most_told;
            self.cut_at = is_full.then_some(self.step);
        }
        ControlFlow::Continue(())
    }
}
