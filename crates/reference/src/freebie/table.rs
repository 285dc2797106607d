//! The answer of `asm/workloads/table.mac`: the LR(0) transition tables of random grammars.

use std::collections::BTreeSet;

use super::{Checksum, Random};

/// Symbols are numbered from 1, the nonterminals first.
const NONTERMINALS: usize = 32;
const SYMBOLS: usize = 64;
const CHOICES: usize = 3;
const MAX_LENGTH: usize = 4;

struct Production {
    head: usize,
    body: Vec<usize>,
}

/// Items: the number of a production, and the place of the dot in it.
type Items = BTreeSet<(usize, usize)>;

pub fn run(random: &mut Random, rounds: u64, checksum: &mut Checksum) {
    for _ in 0..rounds {
        let grammar = invent(random);
        let mut kernels = vec![Items::from([(0, 0)])];
        let mut done = 0;
        while let Some(kernel) = kernels.get(done) {
            let items = closure(&grammar, kernel);
            for symbol in 1..=SYMBOLS {
                let expecting =
                    items.iter().filter(|&&(p, dot)| grammar[p].body.get(dot) == Some(&symbol));
                let next: Items =
                    expecting.map(|&(production, dot)| (production, dot + 1)).collect();
                checksum.add(if next.is_empty() { 0 } else { state_number(&mut kernels, next) });
            }
            done += 1;
        }
    }
}

fn invent(random: &mut Random) -> Vec<Production> {
    let mut grammar = vec![Production { head: 0, body: vec![1] }];
    for index in 0..NONTERMINALS * CHOICES {
        let body = (0..=random.below(MAX_LENGTH)).map(|_| 1 + random.below(SYMBOLS)).collect();
        grammar.push(Production { head: 1 + index / CHOICES, body });
    }
    grammar
}

fn closure(grammar: &[Production], kernel: &Items) -> Items {
    let (mut items, mut pending) = (kernel.clone(), Vec::from_iter(kernel.iter().copied()));
    while let Some((production, dot)) = pending.pop() {
        let expected = grammar[production].body.get(dot);
        let starts = (0..grammar.len()).filter(|&other| Some(&grammar[other].head) == expected);
        pending.extend(starts.map(|other| (other, 0)).filter(|&item| items.insert(item)));
    }
    items
}

/// States are numbered from 1, as they are found.
fn state_number(kernels: &mut Vec<Items>, kernel: Items) -> u64 {
    let index = kernels.iter().position(|known| *known == kernel).unwrap_or_else(|| {
        kernels.push(kernel);
        kernels.len() - 1
    });
    index as u64 + 1
}
