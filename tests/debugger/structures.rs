//! The views of the collector's structures, in the middle of phases and over junk.

use halfword_heap::{Heap, Profile, Recipe};
use halfword_host::{Options, Verdict};
use halfword_pdp10::Addr;
use halfword_reference::all_collectors;
use insta::assert_snapshot;

use crate::support::*;

#[test]
fn a_free_list_from_sizes_to_factors_to_nothing() {
    assert_snapshot!(tutorial().transcript(
        "freelist\nphase plan\nfreelist\nphase directory\nwatch 1620\ncontinue\ndelete
        freelist STRING\nphase slide\nwatch 1144\ncontinue\ndelete\nfreelist STRING\ngoto end\nfreelist"
    ));
}

#[test]
fn a_qmap_from_links_to_moves_and_back() {
    assert_snapshot!(tutorial().transcript(
        "qmap\nphase shuffle\nbreak NOFROM count 2\ncontinue\ndelete\nqmap\nuntil CHAIN\nqmap
        until ARRIVE\nuntil FILL1\nqmap\nphase fixup\nbreak FIXUP1 count 4\ncontinue\ndelete\nqmap\ngoto end\nqmap"
    ));
}

#[test]
fn a_plan_and_a_directory_as_they_are_made_and_lost() {
    let mut debugger = collecting(generated(Profile::Mixed, 30, 15), rom("ecl"));
    assert_snapshot!(debugger.transcript(
        "plan\ndirectory\nphase plan\nbreak PLACE count 3\ncontinue\ndelete\nplan\nphase directory
        plan\nbreak MAKED3 count 3\ncontinue\nstep 2\ndelete\ndirectory 16000..16777\nphase fixup
        directory 16000..16777\ngoto end\nplan"
    ));
}

#[test]
fn an_object_as_it_is_relocated_and_moved() {
    assert_snapshot!(tutorial().transcript(
        "object rest\nobject lost\nobject 140\nphase slide\nobject rest\nobject milk+1\ngoto end
        object rest\nobject 4100"
    ));
}

#[test]
fn a_bitmap_whose_room_is_reused_says_so() {
    let rom = spoiled("SLIALL: EACH  SLIDE", "SLIALL: SETOM LOMAP+41\n EACH SLIDE");
    let commands = "bitmap\nphase sweep\nbitmap 2000 128\nphase shuffle\nbitmap 2000 128";
    assert_snapshot!(collecting(tutorial_heap(), rom).transcript(commands));
}

#[test]
fn junk_is_reported_and_not_followed() {
    assert_snapshot!(tutorial().transcript(
        "phase plan\nset 1620 5,,1000\nset 2001 1,,777000\nfreelist\nset QMAP+3 777777,,123\nqmap
        set 1620 74,,1764\nphase relocate\nset DIRNUM 0\ndirectory\nreloc 1144\nset SMPLAN 1,,777\nplan"
    ));
}

/// The addresses of every `stride`th live word of `heap` above the roots.
fn sample(heap: &Heap, stride: usize) -> Vec<Addr> {
    heap.live().map(|(addr, ..)| addr).filter(|addr| addr.page() > 0).step_by(stride).collect()
}

#[test]
fn follow_and_reloc_agree_with_the_result_of_every_collector() {
    let mut recipe = Recipe::new(Profile::Uniform, 6, 3);
    for collector in all_collectors() {
        recipe.is_upward = collector.name() == "morris-one-sweep";
        let (heap, rom) = (recipe.heap(), rom(collector.name()));
        let report = halfword_host::boot(&heap, &rom, &Options::default()).unwrap();
        let Verdict::Match(checked) = report.verdict else { panic!("{}", collector.name()) };
        let mut debugger = collecting(heap.clone(), rom);
        let last_address = |answer: String| {
            let digits = answer.trim_end().trim_end_matches('.').rsplit(' ').next().unwrap();
            u32::from_str_radix(digits, 8).ok().map(Addr::new)
        };
        for addr in sample(&heap, 97) {
            let followed = last_address(debugger.ask(&format!("follow {addr}"))).unwrap_or(addr);
            let relocated = last_address(debugger.ask(&format!("reloc {addr}")));
            assert_eq!(relocated, Some(followed), "{} {addr}", collector.name());
            // Pointers change, so only the rest of the word can be compared.
            let data =
                |heap: &Heap, at| heap.mark(at).map_pointers(heap.word(at), |_| Addr::new(0));
            assert_eq!(
                data(&checked.heap, followed),
                data(&heap, addr),
                "{} {addr}",
                collector.name()
            );
        }
        assert!(debugger.ask("diverge").starts_with("Nothing diverges"), "{}", collector.name());
        for _ in 0..collector.phases().len() {
            debugger.ask("step 50\nqmap\nbitmap\nplan\ndirectory\nobject 1010");
            let lists = debugger.ask("freelist");
            assert!(!lists.contains("The list"), "{}: {lists}", collector.name());
            debugger.ask("phase");
        }
    }
}
