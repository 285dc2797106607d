//! Every collector, on seeded object heaps that have all that its algorithm allows.

use std::fmt::Write;

use halfword_heap::check::Checked;
use halfword_heap::{Heap, Profile, Recipe, generate};
use halfword_pdp10::{Addr, PAGE_WORDS};
use rand::seq::{IndexedMutRandom, IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::parse;
use crate::{
    BITMAP_ONLY, COPIERS, ONE_SWEEP, OWN_TRACE, collect, names, rom, uniform, uniform_for,
};

/// A mode, with a letter for each word after any header: Data, Pointer, Two pointers or a Ref.
struct Mode {
    name: &'static str,
    kind: &'static str,
    words: &'static str,
}

const MODES: [Mode; 12] = [
    Mode { name: "INT", kind: "", words: "D" },
    Mode { name: "PTR", kind: "", words: "P" },
    Mode { name: "DTPR", kind: "", words: "T" },
    Mode { name: "REF", kind: "", words: "R" },
    Mode { name: "ATOM", kind: "", words: "TRD" },
    Mode { name: "TRIO", kind: "struct", words: "PDR" },
    Mode { name: "QUAD", kind: "struct", words: "DTTP" },
    Mode { name: "BARE", kind: "headed", words: "" },
    Mode { name: "NODE", kind: "headed", words: "PDR" },
    Mode { name: "TWIN", kind: "headed", words: "TRTD" },
    Mode { name: "LONG", kind: "headed", words: "PPPPPPPPPPPPPPPPPPPPDDDDDDDDDDDDDDDDDDDDRP" },
    Mode { name: "ROW", kind: "sequence", words: "PD" },
];

impl Mode {
    fn header_words(&self) -> usize {
        usize::from(matches!(self.kind, "headed" | "sequence"))
    }

    fn size(&self) -> usize {
        self.header_words() + self.words.len()
    }

    fn suits(&self, collector: &str) -> bool {
        let (has_header, has_pairs) = (self.header_words() > 0, self.words.contains('T'));
        match collector {
            "lisp2" | "cheney" | "depth-first" => has_header,
            "jonkers" | "jonkers2" | "threaded-mark" => has_header && !has_pairs,
            "morris" | "morris-blocks" | ONE_SWEEP => !has_pairs,
            _ => true,
        }
    }

    fn declaration(&self) -> String {
        let mode = |letter| ["INT", "PTR", "DTPR", "REF"]["DPTR".find(letter).unwrap()];
        let fields = self.words.char_indices().map(|(i, letter)| format!(" f{i}:{}", mode(letter)));
        format!("mode {} {}{}\n", self.name, self.kind, fields.collect::<String>())
    }
}

/// What a heap is to show.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Trait {
    Anything,
    Full,
    Dead,
    OneWordObjects,
    SelfPointers,
    OneCycle,
}

struct Object {
    mode: &'static Mode,
    at: usize,
    /// How often its mode's words repeat.
    elements: usize,
}

/// Pages below this are fixed. The first few hold a row of REFs, which the root addresses.
const RELPAG: usize = 12;

struct Author<'a> {
    random: ChaCha8Rng,
    collector: &'a str,
    wanted: Trait,
    text: String,
    objects: Vec<Object>,
}

impl Author<'_> {
    fn deal_spaces(&mut self) {
        let shows_trait = |mode: &Mode| match self.wanted {
            Trait::OneWordObjects => mode.size() == 1,
            Trait::Full => mode.size().is_power_of_two(),
            Trait::SelfPointers | Trait::OneCycle => mode.words.contains('P'),
            Trait::Anything | Trait::Dead => true,
        };
        let mut modes: Vec<&'static Mode> =
            MODES.iter().filter(|mode| mode.suits(self.collector) && shows_trait(mode)).collect();
        modes.shuffle(&mut self.random);
        modes.truncate(self.random.random_range(1..=4));

        let mut pages = vec![Vec::new(); modes.len()];
        for page in RELPAG - 1..RELPAG + self.random.random_range(1..=8) {
            if page == RELPAG || self.random.random_bool(0.8) {
                pages.choose_mut(&mut self.random).unwrap().push(page);
            }
        }
        for (mode, pages) in modes.into_iter().zip(pages) {
            let reserve = match self.wanted {
                Trait::Anything => *[0, 0, 0, 1, 700, 2000].choose(&mut self.random).unwrap(),
                _ => 0,
            };
            let listed: String = pages.iter().map(|page| format!(" {page:o}")).collect();
            writeln!(self.text, "space {}{listed} reserve {reserve}", mode.name).unwrap();
            for run in pages.chunk_by(|&page, &next| next == page + 1 && next != RELPAG) {
                self.fill(mode, run[0] * PAGE_WORDS as usize, run.len() * PAGE_WORDS as usize);
            }
        }
    }

    fn fill(&mut self, mode: &'static Mode, mut at: usize, words: usize) {
        let end = at + words;
        loop {
            let elements = match (mode.kind, self.collector) {
                ("sequence", "two-finger") => 3,
                ("sequence", _) => *[1, 1, 2, 5, 9, 40, 300].choose(&mut self.random).unwrap(),
                _ => 1,
            };
            if self.wanted != Trait::Full && self.random.random_bool(0.05) {
                at += self.random.random_range(1..8);
            }
            let size = mode.header_words() + elements * mode.words.len();
            if at + size > end {
                return;
            }
            self.objects.push(Object { mode, at, elements });
            at += size;
        }
    }

    /// Writes object `index`, whose pointers go to objects among `targets`.
    fn write_object(&mut self, index: usize, targets: &[usize]) {
        let Object { mode, at, elements } = self.objects[index];
        let takes_components = self.collector != "two-finger" && MODES[0].suits(self.collector);
        let mut values = String::new();
        for letter in mode.words.repeat(elements).chars() {
            for _ in 0..if letter == 'T' { 2 } else { 1 } {
                let target = *targets.choose(&mut self.random).unwrap();
                let is_loose = self.wanted == Trait::Anything && self.random.random_bool(0.2);
                let has_fields = matches!(self.objects[target].mode.name, "TRIO" | "NODE");
                values += &match letter {
                    'D' if mode.name == "ATOM" => String::new(),
                    'D' => format!(" {:o},,{:o}", at, self.objects[target].at),
                    _ if self.collector == ONE_SWEEP && self.objects[target].at <= at => {
                        " nil".to_owned()
                    }
                    'R' if is_loose && takes_components && has_fields => format!(" o{target}.f1"),
                    _ if is_loose => " nil".to_owned(),
                    _ => format!(" o{target}"),
                };
            }
        }
        let name = if mode.name == "ATOM" { " \"NAME\"" } else { "" };
        writeln!(self.text, "o{index}: {}{name}{values} at {at:o}", mode.name).unwrap();
    }

    fn write_objects(&mut self) {
        let share = match self.wanted {
            Trait::Full => 1.0,
            _ => *[0.02, 0.3, 0.5, 0.9, 0.99].choose(&mut self.random).unwrap(),
        };
        let all: Vec<usize> = (0..self.objects.len()).collect();
        let mut live = all.clone();
        live.retain(|_| self.random.random_bool(share));
        live.shuffle(&mut self.random);
        let mut ranks = vec![None; all.len()];
        live.iter().enumerate().for_each(|(rank, &index)| ranks[index] = Some(rank));
        for index in all.clone() {
            match (ranks[index], self.wanted) {
                (None, _) => self.write_object(index, &all),
                (_, Trait::SelfPointers) => self.write_object(index, &[index]),
                (Some(rank), Trait::OneCycle) => {
                    self.write_object(index, &[live[(rank + 1) % live.len()]]);
                }
                _ => self.write_object(index, &live),
            }
        }
        live.truncate(if self.wanted == Trait::OneCycle { 1 } else { usize::MAX });
        let held: String = live.iter().map(|index| format!(" o{index}")).collect();
        writeln!(self.text, "fixed: HOLDER{held} at 1000").unwrap();
        if self.wanted != Trait::Dead {
            let direct = live.get(1).map_or(String::new(), |index| format!(" o{index}"));
            writeln!(self.text, "root fixed{direct}").unwrap();
        }
    }
}

/// The text of a heap that `collector` must accept.
fn heap_text(collector: &str, wanted: Trait, seed: u64) -> String {
    let relpag = if OWN_TRACE.contains(&collector) { 1 } else { RELPAG };
    let mut text = format!("object-heap 1\nrelpag {relpag:o}\nmode HOLDER sequence item:REF\n");
    text.extend(MODES.iter().filter(|mode| !mode.kind.is_empty()).map(Mode::declaration));
    writeln!(text, "space HOLDER 1-{:o}", RELPAG - 2).unwrap();
    let random = ChaCha8Rng::seed_from_u64(seed);
    let mut author = Author { random, collector, wanted, text, objects: Vec::new() };
    author.deal_spaces();
    author.write_objects();
    author.text
}

/// A heap with a little of all that `collector` can take.
pub fn varied_heap_text(collector: &str, seed: u64) -> String {
    heap_text(collector, Trait::Anything, seed)
}

/// Collects `seeds` heaps with each compactor that takes fixed pages. Collecting a result again
/// must change nothing. [`ONE_SWEEP`] may refuse its own result, since the plan reorders spaces.
fn for_each_collection(wanted: Trait, seeds: u64, check: impl Fn(&Heap, &Checked)) {
    let is_left_out = |name| matches!(name, "mark-sweep" | ONE_SWEEP) || OWN_TRACE.contains(&name);
    for name in names().filter(|&name| !is_left_out(name)) {
        let rom = rom(name);
        for seed in 0..seeds {
            let case = format!("{wanted:?}, seed {seed}");
            let heap = parse(&heap_text(name, wanted, seed));
            let once = collect(&rom, &heap, &case);
            assert!(once.order_kept || name == "two-finger", "{name}, {case}");
            check(&heap, &once);

            let twice = collect(&rom, &once.heap, &format!("{case}, again"));
            // A result has no reserve, so it gives back the pages that one took.
            if heap.spaces.iter().all(|space| space.reserve == 0) {
                assert!(twice.heap == once.heap, "{name}, {case}");
                assert!(twice.moves.iter().all(|(old, new)| old == new), "{name}, {case}");
            }
        }
    }
}

fn movable_pages(heap: &Heap) -> usize {
    heap.spaces.iter().flat_map(|space| &space.pages).filter(|&&page| page >= heap.relpag).count()
}

fn movable_words(heap: &Heap) -> usize {
    heap.live().filter(|(addr, ..)| addr.page() >= heap.relpag).count()
}

#[test]
fn anything_that_the_algorithm_allows() {
    for_each_collection(Trait::Anything, 40, |before, after| {
        assert_eq!(movable_words(&after.heap), movable_words(before));
    });
}

#[test]
fn those_with_their_own_trace_take_every_kind_of_heap_twice() {
    use Trait::*;
    let kinds = [Anything, Anything, Anything, Full, Dead, OneWordObjects, SelfPointers, OneCycle];
    for (name, rom) in OWN_TRACE.map(|name| (name, rom(name))) {
        for (seed, &wanted) in (0..24).zip(kinds.iter().cycle()) {
            let case = format!("{wanted:?}, seed {seed}");
            let once = collect(&rom, &parse(&heap_text(name, wanted, seed)), &case);
            collect(&rom, &once.heap, &format!("{case}, again"));
        }
    }
}

#[test]
fn a_threading_marker_finds_the_nodes_that_its_stack_had_no_room_for() {
    let mut text = "object-heap 1\nmode ROW sequence item:PTR\nroot row\nrow: ROW".to_owned();
    (0..1500).for_each(|index| write!(text, " a{index}").unwrap());
    (0..1500)
        .for_each(|index| write!(text, "\nb{index}: ROW row\na{index}: ROW b{index}").unwrap());
    let heap = parse(&text);
    assert_eq!(collect(&rom("threaded-mark"), &heap, "wide").moves.len(), heap.live().count());
}

#[test]
fn cheney_copies_breadth_first_and_flips_back() {
    let text = "object-heap 1\nmode N headed l:PTR r:PTR\nroot a\nd: N\nc: N\nb: N d nil\na: N b c";
    let labels = |heap: &Heap| {
        let labels = &heap.types.as_ref().unwrap().labels;
        Vec::from_iter(labels.iter().skip(1).map(|(addr, label)| format!("{label} {addr}")))
    };
    let once = collect(&rom("cheney"), &parse(text), "a tree").heap;
    assert_eq!(labels(&once), ["a 002000", "b 002003", "c 002006", "d 002011"]);
    assert_eq!(labels(&collect(&rom("cheney"), &once, "again").heap)[0], "a 001000");
}

#[test]
fn completely_full() {
    for_each_collection(Trait::Full, 6, |before, after| {
        assert_eq!(movable_words(before), movable_pages(before) * PAGE_WORDS as usize);
        assert_eq!(movable_pages(&after.heap), movable_pages(before));
    });
}

#[test]
fn completely_dead() {
    for_each_collection(Trait::Dead, 4, |_, after| assert_eq!(movable_pages(&after.heap), 0));
}

#[test]
fn one_word_objects() {
    for_each_collection(Trait::OneWordObjects, 6, |before, _| {
        let mut movable = before.objects().into_iter().filter(|it| it.addr.page() >= before.relpag);
        assert!(movable.all(|object| object.size == 1));
    });
}

#[test]
fn self_pointers() {
    for_each_collection(Trait::SelfPointers, 6, |_, after| {
        for object in after.heap.objects().into_iter().skip(1) {
            let targets = |slot| after.heap.mark(slot).pointers(after.heap.word(slot)).last();
            assert!(object.addr.span(object.size).filter_map(targets).all(|to| to == object.addr));
        }
    });
}

#[test]
fn a_cycle_held_only_by_a_fixed_object_that_the_root_addresses() {
    for_each_collection(Trait::OneCycle, 6, |before, after| {
        let item = Addr::new(0o1001);
        let target = |heap: &Heap| Addr::new(heap.word(item).right());
        let is_empty = !before.mark(item).is_live();
        assert!(is_empty || after.moves.contains(&(target(before), target(&after.heap))));
    });
}

#[test]
fn each_takes_a_uniform_heap_of_any_shape() {
    let shapes =
        [(2, 50, 100), (2, 100, 0), (5, 0, 50), (33, 97, 30), (511, 40, 100), (512, 50, 1)];
    for (object_words, live_percent, pointer_percent) in shapes {
        for name in names() {
            let heap = uniform_for(name, 6, |recipe| {
                (recipe.object_words, recipe.live_percent) = (object_words, live_percent);
                recipe.pointer_percent = pointer_percent;
            });
            collect(&rom(name), &heap, &format!("{object_words} words, {live_percent}% live"));
        }
    }
}

/// Addresses from 400000 up are negative in a left half, and so are distances that large.
#[test]
fn the_largest_heaps_reach_past_the_sign_bit() {
    let [heap, upward] = [false, true].map(|is_upward| {
        uniform(Recipe::MAX_PAGES, |recipe| {
            (recipe.object_words, recipe.live_percent, recipe.pointer_percent) = (20, 10, 10);
            recipe.is_upward = is_upward;
        })
    });
    for name in names().filter(|name| !COPIERS.contains(name)) {
        collect(&rom(name), if name == ONE_SWEEP { &upward } else { &heap }, "440 pages");
    }
    let half = uniform(Recipe::MAX_PAGES / 2, |recipe| recipe.object_words = 100);
    for name in COPIERS {
        collect(&rom(name), &half, "220 pages");
    }
}

#[test]
fn the_bitmap_is_enough_for_every_profile() {
    for &profile in Profile::ALL {
        let heap = parse(&generate(&Recipe::new(profile, 12, 3)));
        let expected = collect(&rom("ecl"), &heap, profile.name()).heap;
        for name in BITMAP_ONLY {
            assert!(collect(&rom(name), &heap, profile.name()).heap == expected, "{name}");
        }
    }
}

#[test]
fn morris_packs_towards_the_high_end() {
    let after = collect(&rom("morris"), &uniform(8, |_| {}), "uniform").heap;
    let live: Vec<Addr> = after.live().map(|(addr, ..)| addr).filter(|at| at.page() > 0).collect();
    let end = Addr::of_page(9);
    assert!(live.iter().copied().eq((end - live.len() as u32).span(live.len() as u32)));
}

#[test]
fn two_finger_moves_the_highest_cell_to_the_lowest_hole_and_no_more() {
    let heap = parse("object-heap 1\nroot b c d\na: INT 1\nb: INT 2\nc: INT 3\nd: INT 4");
    let moved = collect(&rom("two-finger"), &heap, "four cells").moves;
    let moved: Vec<_> = moved.into_iter().filter(|(old, new)| old != new).collect();
    assert_eq!(moved, [(Addr::new(0o1003), Addr::new(0o1000))]);
}
