//! Files as each format's version wrote them. They never change, and must always open.

use std::fs;

use crate::support::{parse, repository, run_in};

#[test]
fn a_first_version_rom_collects_first_version_heaps() {
    let folder = repository().join("tests/fixtures/formats");
    let collected = fs::read_to_string(folder.join("marked-1.heap")).unwrap();
    let ran = run_in(&folder, "boot object-1.heap --collector ecl-1.rom -o -");
    assert_eq!((ran.code, &ran.stdout), (0, &collected), "{}", ran.stderr);
    assert_eq!(run_in(&folder, "show marked-1.heap --marked").stdout, collected);
}

/// A saved failure must replay, so the junk and the changes between collections never vary.
#[test]
fn a_second_version_heap_lives_the_same_life() {
    let folder = repository().join("tests/fixtures/formats");
    let life = |name: &str| {
        let memory =
            halfword::heap::initial_memory(&parse(&fs::read_to_string(folder.join(name)).unwrap()));
        let ran = run_in(&folder, &format!("boot {name} --collector ecl-1.rom -o -"));
        format!("{name}, with {} in 722000, becomes\n{}", memory[0o722000], ran.stdout)
    };
    insta::assert_snapshot!(["object-2.heap", "marked-2.heap"].map(life).join("\n"));
}
