//! The variants of Morris's compactor, and the depth-first copier.

use std::fmt::Write;

use halfword_heap::Heap;
use halfword_reference::Need;

use crate::object_heaps::varied_heap_text;
use crate::support::{Sandbox, parse, repository};
use crate::{ONE_SWEEP, collect, names, rom, uniform};

/// The labels of the objects that `depth-first` leaves, in the order of their addresses.
fn order_after_copying(declarations: &str) -> String {
    let heap = parse(&format!("object-heap 1\n{declarations}"));
    let after = collect(&rom("depth-first"), &heap, declarations).heap;
    let labels = after.types.unwrap().labels;
    labels.into_iter().filter(|(addr, _)| addr.page() > 0).map(|(_, label)| label).collect()
}

#[test]
fn depth_first_leaves_the_objects_in_preorder() {
    let tree = "root a\ng: N\nf: N a d\ne: N\nd: N\nc: N f g\nb: N d e\na: N b c";
    for fields in ["l:PTR r:PTR", "both:DTPR", "l:REF r:REF"] {
        assert_eq!(order_after_copying(&format!("mode N headed {fields}\n{tree}")), "abdecfg");
    }
    let rows = "mode R sequence n:INT both:DTPR\nroot a e\ne: R\nd: R\nc: R\nb: R 1 nil d\n\
                a: R 1 b nil 2 c b";
    assert_eq!(order_after_copying(rows), "abdce");
}

/// Each link leaves its second pointer waiting, so the stack is larger than all the workspace.
#[test]
fn depth_first_has_no_bound_on_its_depth() {
    const LINKS: usize = 57_000;
    let mut text = "object-heap 1\nmode N headed both:DTPR\nroot n0\n".to_owned();
    (0..LINKS).for_each(|it| writeln!(text, "n{it}: N n{} n{it}", (it + 1) % LINKS).unwrap());
    let heap = parse(&text);
    let after = collect(&rom("depth-first"), &heap, "a comb");
    assert!(after.order_kept && after.moves.len() == heap.live().count());
}

#[test]
fn one_sweep_gives_morriss_result() {
    let (one_sweep, morris) = (rom(ONE_SWEEP), rom("morris"));
    for seed in 0..40 {
        let (heap, case) = (parse(&varied_heap_text(ONE_SWEEP, seed)), format!("seed {seed}"));
        assert!(collect(&one_sweep, &heap, &case).heap == collect(&morris, &heap, &case).heap);
    }
}

#[test]
fn the_pointers_of_one_space_still_go_up_afterwards() {
    let heap = uniform(5, |recipe| recipe.is_upward = true);
    let once = collect(&rom(ONE_SWEEP), &heap, "upward").heap;
    assert!(collect(&rom(ONE_SWEEP), &once, "again").heap == once);
}

#[test]
fn an_upward_heap_has_the_live_words_of_the_usual_one() {
    for (object_words, live_percent) in [(2, 100), (5, 50), (9, 0), (512, 30)] {
        let [usual, upward] = [false, true].map(|is_upward| {
            uniform(7, |recipe| {
                (recipe.object_words, recipe.live_percent) = (object_words, live_percent);
                recipe.is_upward = is_upward;
            })
        });
        let live = |heap: &Heap| {
            Vec::from_iter(heap.live().map(|(addr, ..)| addr).filter(|addr| addr.page() > 0))
        };
        assert_eq!(live(&upward), live(&usual));
        assert_eq!(Need::Upward.check(&upward), Ok(()));
    }
}

#[test]
fn an_upward_heap_says_how_to_make_it_again() {
    let sandbox = Sandbox::new();
    let text = sandbox.run("gen --profile uniform --pages 2 --upward").stdout;
    assert_eq!(Need::Upward.check(&parse(&text)), Ok(()));
    let command = text.lines().next().unwrap().split_once("; halfword ").unwrap().1;
    assert!(sandbox.run(command).stdout == text);
    assert!(sandbox.run("gen --upward").stderr.contains("--upward needs --profile uniform"));
}

#[test]
fn every_collector_takes_the_upward_example() {
    let heap = parse(&std::fs::read_to_string(repository().join("examples/upward.heap")).unwrap());
    for name in names() {
        collect(&rom(name), &heap, "upward.heap");
    }
}

#[test]
fn the_test_holds_a_users_one_sweep_to_what_it_declares() {
    let path = repository().join("asm/morris-one-sweep/morris-one-sweep.mac");
    let source = std::fs::read_to_string(path).unwrap().replace("MORRI1", "NONE");
    let sandbox = Sandbox::new();
    let source = source.replace("ONEPOINTER,UPWARD", "OBJECTS,ONEPOINTER,UPWARD");
    sandbox.write("declared.mac", &source);
    sandbox.write("silent.mac", &source.replace(",UPWARD\n", "\n"));
    assert_eq!(sandbox.run("test --heaps 200 --collector declared.mac").code, 0);
    let ran = sandbox.run("test --heaps 200 --collector silent.mac");
    assert!(
        ran.code == 1 && ran.stdout.contains("NEEDS OBJECTS,ONEPOINTER,UPWARD"),
        "{}",
        ran.stdout
    );
}
