//! Mutated heap files are either refused with a report or fit for every later use.
//!
//! `FUZZ_SECONDS` lengthens the run.

use std::time::{Duration, Instant};

use halfword_heap::{Heap, initial_memory, parse};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::outcome::Outcome;
use crate::{COMPONENTS, LIST, MARKED, SYSTEM, heap};

const NESTED: &str = "object-heap 1
mode P struct x:INT r:REF
mode Q struct p:P[2] d:DTPR
mode T sequence q:Q n:PTR[2]
mode H headed
space U 1 3-5
space H
root t[1].q.p[0] q.d h @200
t: T[3] [1].q.p[0].r=q.p[1] 7 t nil,,h 5,,h h
q: Q 1 t[2].n[1] 2 s[0] h*2 at 3776
h: H
s: STRING \"a \\\"b\" 1,,2 in U";

const PIECES: &[&str] = &[
    " ",
    "\n",
    "\r",
    "\\",
    " \\\n",
    ";",
    ":",
    ",,",
    "\"",
    "[",
    "]",
    "[0]",
    "[1]",
    ".",
    "=",
    "*",
    "*2",
    "-",
    "@",
    "0",
    "1",
    "8",
    "17",
    "677",
    "700",
    "777777",
    "511",
    "228863",
    "228864",
    "4294967296",
    "99999999999999999999",
    "1e38",
    "é",
    "İ",
    "字",
    "\u{301}",
    "\t",
    "\0",
    "\x1B",
    "\u{2028}",
    "nil",
    " at ",
    " in ",
    " of ",
    "CEXPR",
    "ATOM",
    "STRING",
    "REF",
    "PTR",
    "headed",
    "sequence",
    ".value",
    "\nrelpag 3\n",
];

fn mutate(text: &str, donors: &[String], random: &mut ChaCha8Rng) -> String {
    let cuts: &[char] =
        [&['\n'][..], &[' ', '\n'], &[' ', '\n', ':', '=', '[', ']', ',', '.', '0']]
            .choose(random)
            .unwrap();
    let mut parts: Vec<&str> = text.split_inclusive(cuts).collect();
    let donor: Vec<&str> = donors.choose(random).unwrap().split_inclusive(cuts).collect();
    let [at, other] = [(); 2].map(|()| random.random_range(1..parts.len()));
    let own = parts[other];
    let piece = *[own, donor.choose(random).unwrap(), PIECES.choose(random).unwrap()]
        .choose(random)
        .unwrap();
    match random.random_range(0..4) {
        0 => parts[at] = "",
        1 => parts[at] = piece,
        2 => parts.insert(at, piece),
        _ => parts.swap(at, other),
    }
    parts.concat() + "\n\n"
}

fn assert_usable(mut accepted: Heap) {
    let text = accepted.to_marked_text();
    assert_eq!(heap(&text).to_marked_text(), text);
    initial_memory(&accepted);
    if accepted.types.is_some() {
        let words: u32 = accepted.objects().iter().map(|object| object.size).sum();
        assert_eq!(words as usize, accepted.live().filter(|(addr, ..)| addr.page() > 0).count());
        let is_within =
            |p: &halfword_heap::ComponentPointer| p.target - p.within.addr < p.within.size;
        assert!(accepted.component_pointers().iter().all(is_within));
    }
    accepted.spaces.iter_mut().for_each(|space| space.reserve = 0);
    Outcome::sliding(&accepted).judge(&accepted).unwrap();
}

#[test]
fn mutated_heaps_never_panic() {
    let seconds = std::env::var("FUZZ_SECONDS").map_or(0, |text| text.parse().unwrap());
    let deadline = Instant::now() + Duration::from_secs(seconds);
    let bare = |text: &str| {
        let lines = text.lines().filter_map(|line| line.split("; ").next());
        lines.filter(|line| line.len() > 1).map(|line| format!("{line}\n")).collect()
    };
    let seeds: [String; 5] = [LIST, COMPONENTS, SYSTEM, MARKED, NESTED].map(bare);
    seeds.iter().for_each(|seed| assert_usable(heap(seed)));
    let mut random = ChaCha8Rng::seed_from_u64(1974);
    let mut text = String::new();
    let (mut accepted, mut rounds) = (0, 0);
    for round in (0..).take_while(|&round| round < 600 || Instant::now() < deadline) {
        rounds += 1;
        // Building on what was accepted reaches the later stages with stranger heaps.
        if round % 50 == 0 {
            text = seeds[round / 50 % seeds.len()].clone();
        }
        let mut mutant = mutate(&text, &seeds, &mut random);
        if random.random_bool(0.3) {
            mutant = mutate(&mutant, &seeds, &mut random);
        }
        let attempt = || match parse("fuzz.heap", &mutant) {
            Ok(heap) => {
                assert_usable(heap);
                true
            }
            Err(error) => {
                assert!(error.to_string().contains("fuzz.heap:"));
                false
            }
        };
        if std::panic::catch_unwind(attempt).unwrap_or_else(|_| panic!("round {round}:\n{mutant}"))
        {
            accepted += 1;
            text = mutant.trim_end().to_owned() + "\n\n";
        }
    }
    assert!(accepted > rounds / 20 && accepted < rounds, "{accepted} of {rounds} were accepted");
}
