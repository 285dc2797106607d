//! Files as each format's version wrote them. They never change, and must always open.

use std::fs;

use crate::support::{repository, run_in};

#[test]
fn a_first_version_rom_collects_first_version_heaps() {
    let folder = repository().join("tests/fixtures/formats");
    let collected = fs::read_to_string(folder.join("marked-1.heap")).unwrap();
    let ran = run_in(&folder, "boot object-1.heap --collector ecl-1.rom -o -");
    assert_eq!((ran.code, &ran.stdout), (0, &collected), "{}", ran.stderr);
    assert_eq!(run_in(&folder, "show marked-1.heap --marked").stdout, collected);
}
