//! Eight heaps of the real ECL, with what Conrad's own compactor made of them.

use std::fs;

use crate::support::{Sandbox, repository};

/// Each heap, with the original's instructions from plan to fixup and the words it moved by BLT.
pub const ORIGINAL: [(&str, u64, u64); 8] = [
    ("lists-fragmented", 768_294, 28_386),
    ("lists-settled", 332_574, 19_476),
    ("structs-large", 541_669, 52_288),
    ("stacks-growing", 319_941, 39_545),
    ("io-page", 299_285, 41_322),
    ("compiler", 599_228, 40_778),
    ("deep-list", 1_322_217, 32_390),
    ("large-reserve", 341_929, 9_581),
];

pub fn real_heap(name: &str) -> String {
    let path = repository().join(format!("../shared/heaps/{name}.heap"));
    fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

#[test]
#[ignore = "needs the real ECL heaps in ../shared/heaps"]
fn shared_real_heaps_come_out_as_the_original_left_them_in_fewer_instructions() {
    let sandbox = Sandbox::new();
    let mut blt_words = 0;
    for (name, original_instructions, _) in ORIGINAL {
        sandbox.write("before.heap", &real_heap(name));
        let expected = real_heap(&format!("{name}.after"));

        let report = sandbox.run("boot before.heap -o machine.heap --json").json();
        assert_eq!(report["verdict"], "match", "{name}");
        assert!(sandbox.read("machine.heap") == expected, "{name} on the machine");
        assert!(sandbox.run("reference before.heap").stdout == expected, "{name} in Rust");

        let ours = report["compactor_instructions"].as_u64().unwrap();
        assert!(ours < original_instructions, "{name} took {ours}");
        blt_words += report["blt_words"].as_u64().unwrap();
    }
    assert!(blt_words <= ORIGINAL.iter().map(|heap| heap.2).sum(), "{blt_words}");
}
