//! The answer of `asm/workloads/trees.mac`.

use super::{Checksum, Random};

const OLD_LEVELS: u32 = 10;
const SHORT_LIVED_LEVELS: [u32; 3] = [4, 6, 8];
const TWIG_LEVELS: u32 = 2;

struct Node {
    value: u64,
    children: [Tree; 2],
}

type Tree = Option<Box<Node>>;

pub fn run(random: &mut Random, rounds: u64, checksum: &mut Checksum) {
    let mut old = upward(OLD_LEVELS, random);
    for _ in 0..rounds {
        for levels in SHORT_LIVED_LEVELS {
            for _ in 0..256 >> levels {
                digest(&upward(levels, random), checksum);
                digest(&downward(levels, random), checksum);
                let twig = upward(TWIG_LEVELS, random);
                graft(&mut old, OLD_LEVELS, twig, random);
            }
        }
        digest(&old, checksum);
    }
}

fn upward(levels: u32, random: &mut Random) -> Tree {
    let below = levels.checked_sub(1)?;
    let children = [upward(below, random), upward(below, random)];
    Some(Box::new(Node { value: random.below(1000) as u64, children }))
}

fn downward(levels: u32, random: &mut Random) -> Tree {
    let below = levels.checked_sub(1)?;
    let value = random.below(1000) as u64;
    Some(Box::new(Node { value, children: [downward(below, random), downward(below, random)] }))
}

fn graft(tree: &mut Tree, levels: u32, twig: Tree, random: &mut Random) {
    let Some(node) = tree else { return };
    match levels {
        1 => node.children[0] = twig,
        _ => graft(&mut node.children[random.below(2)], levels - 1, twig, random),
    }
}

fn digest(tree: &Tree, checksum: &mut Checksum) {
    let Some(node) = tree else { return };
    checksum.add(node.value);
    node.children.iter().for_each(|child| digest(child, checksum));
}
