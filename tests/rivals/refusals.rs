//! A heap that an algorithm cannot take is refused before it runs, by object and rule.

use std::fmt::Write;

use crate::support::{Sandbox, parse};
use crate::{names, rom};

const HEAPS: [(&str, &str); 10] = [
    ("no header", "object-heap 1\nroot n\nn: INT 1"),
    ("two sizes", "object-heap 1\nroot a b\na: STRING 1\nb: STRING 1 2"),
    ("interior pointer", "object-heap 1\nmode BOX headed x:INT\nroot b b.x\nb: BOX 1"),
    ("lone component", "object-heap 1\nmode BOX headed x:INT\nroot b.x\nb: BOX 1"),
    ("two pointers", "object-heap 1\nmode BOX headed x:DTPR\nroot b\nb: BOX b b"),
    ("no mode", "object-heap 1\nspace UHEAP\nroot s\ns: STRING 1"),
    ("marked", "marked-heap 1\nrelpag 1\nspace A 1\n001000 000000,,000007 -"),
    (
        "pointer between spaces",
        "marked-heap 1\nrelpag 1\nspace A 2\n000140 000000,,001000 R\n002000 000001,,000000 -",
    ),
    ("shrinking", "marked-heap 1\nrelpag 1\nspace A 1\nreserve A -1\n001000 000001,,000000 -"),
    (
        "crowded",
        "object-heap 1\nspace STRING 1 3 5\nspace INT reserve 227840\nroot a b c\n\
         a: STRING[300]\nb: STRING[300]\nc: STRING[300]",
    ),
];

#[test]
fn each_refusal_names_the_object_and_the_rule() {
    let (roms, mut refusals) = (Vec::from_iter(names().map(rom)), String::new());
    for (title, text) in HEAPS {
        writeln!(refusals, "{title}").unwrap();
        let heap = parse(text);
        for (name, rom) in names().zip(&roms) {
            match rom.accepts(&heap) {
                Ok(()) => drop(crate::collect(rom, &heap, title)),
                Err(refusal) => writeln!(refusals, "  {name}: {refusal}").unwrap(),
            }
        }
    }
    insta::assert_snapshot!(refusals);
}

#[test]
fn no_command_runs_a_collector_on_a_heap_that_it_refuses() {
    let sandbox = Sandbox::new();
    sandbox.write("a.heap", HEAPS[0].1);
    for command in ["boot", "reference", "export"] {
        let ran = sandbox.run(&format!("{command} a.heap --collector lisp2 -o out.sim"));
        assert_eq!(ran.code, 2);
        assert!(ran.stderr.contains("lisp2 refuses a.heap: the INT at 001000 (`n`) has no header"));
        assert!(!sandbox.path("out.sim").exists());
    }
}
