//! A break that the host requests is taken at the next clean point, and nowhere else.

use halfword_heap::layout;
use halfword_host::workload::{Policy, Trigger};
use halfword_pdp10::Addr;
use halfword_pdp10::cpu::Stop;
use halfword_reference::freebie;

use crate::support::{address, answer, built_in, run, settings, workload};

#[test]
fn a_break_requested_at_any_step_waits_for_a_clean_point() {
    let compiler = built_in("compiler");
    let mut settings = settings(Policy::Freebie(2), 1);
    settings.rounds = Some(1);
    let (cell, request) = compiler.break_request();
    let [p, spoilt, result] = ["P", "SPOILT", "ANSWER"].map(|name| address(&compiler, name));
    let mut unbroken = compiler.load(&settings);
    let mut whole = unbroken.clone();
    whole.run(u64::MAX);
    let stride = whole.counters().instructions / 62;
    let (mut in_collector, mut in_compiled_code) = (0, 0);
    for _ in 0..60 {
        assert_eq!(unbroken.run(stride), Stop::OutOfSteps);
        in_collector += u32::from(unbroken.read(p).right() > layout::ROM.get());
        let mut machine = unbroken.clone();
        machine.deposit(cell, request);
        machine.set_breakpoint(compiler.break_entry(), true);
        assert_eq!(machine.run(u64::MAX), Stop::Breakpoint);

        let call = Addr::new(machine.read(Addr::new(machine.read(p).right())).right()) - 1;
        assert_eq!(machine.read(call).left() >> 9, 0o256, "an XCT");
        assert_eq!(machine.read(call).right(), cell.get());
        in_compiled_code += u32::from(call < layout::ROM);
        for ac in Addr::new(0).span(0o11) {
            assert!([0, 2, spoilt.get().into()].contains(&machine.read(ac).bits()), "AC {ac}");
        }
        assert!(matches!(machine.run(u64::MAX), Stop::Halt(_)), "the break is taken once");
        assert_eq!(Some(machine.read(result).bits()), freebie::answer("compiler", 1974, 1));
    }
    assert!(in_collector > 0 && in_compiled_code > 0, "{in_collector}, {in_compiled_code}");
}

#[test]
fn frequent_breaks_collect_and_change_no_answer() {
    for name in ["compiler", "table"] {
        let mut settings = settings(Policy::Freebie(8), 2);
        (settings.rounds, settings.break_every) = (Some(1), Some(39_989));
        let run = run(&built_in(name), &settings);
        assert_eq!(Some(answer(&run)), freebie::answer(name, 1974, 1));
        assert!(run.collections.iter().filter(|it| it.trigger == Trigger::Break).count() >= 20);
    }
}

#[test]
fn without_a_clean_point_no_break_is_taken() {
    let count = |clean: &str| {
        let body = format!("MAIN: MOVEI N,5\nMAIN1: PUSHJ P,BOX\n{clean}\nSOJG N,MAIN1\nPOPJ P,");
        let mut settings = settings(Policy::Freebie(8), 1);
        settings.break_every = Some(1);
        run(&workload(&body), &settings).collections.len()
    };
    assert_eq!((count(""), count("CLEAN")), (0, 5));
}
