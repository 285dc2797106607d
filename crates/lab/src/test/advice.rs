//! Finds the declaration that would exclude every heap that a collector fails on.

use halfword_heap::Heap;
use halfword_reference::Need;

use super::shrink::{Shrunk, shrink};
use super::subject::Subject;
use super::suite::{Run, Suite};
use super::{Supervisor, cases};

/// A declaration is tried on the boundaries, which have every feature, and on this many random ones.
const RANDOM_CASES: u64 = 1000;

pub enum Advice {
    /// It passes the heaps that meet these.
    Declare(Vec<Need>),
    /// It fails on this heap too, which no declaration excludes.
    PlainerFailure(Box<Shrunk>),
    OutOfTime,
    None,
}

/// Supposes one need after another, each of which excludes the latest failure.
pub fn advise(subject: Subject, suite: &Suite, failing: &Heap, supervisor: Supervisor) -> Advice {
    let (first_case, end) = (cases::exhaustive(), cases::scripted() + RANDOM_CASES);
    let run_from = |start, needs: &[Need]| suite.supposing(needs).run(start..end, supervisor);
    let run = |needs: &[Need]| run_from(first_case, needs);
    let passes = |run: &Run| run.failure.is_none() && !run.was_stopped && run.counts.judged() > 0;
    let breaks = |heap: &Heap, need: &Need| need.check(heap).is_err();
    let excluding = |heap: &Heap| {
        // A shrunk heap has junk, or a second collection, only if it needs that to fail.
        [Need::Clean, Need::Once]
            .iter()
            .chain(Need::ALL)
            .copied()
            .find(|need| *need != Need::Marked && breaks(heap, need))
    };
    let (mut needs, mut failures) = (Vec::new(), vec![failing.clone()]);
    let Some(first) = excluding(failing) else {
        // A compactor alone fails on the plainest object heap.
        let may_lack_marker = !subject.has_phase("mark");
        let helps = may_lack_marker && passes(&run(&[Need::Marked]));
        return if helps { Advice::Declare(vec![Need::Marked]) } else { Advice::None };
    };
    // That would pass under any declaration, and so prove nothing.
    if passes(&run(&[])) {
        return Advice::None;
    }
    let (mut next, mut start) = (Some(first), first_case);
    while let Some(need) = next {
        needs.push(need);
        // The next failure is likeliest after the last, but a pass must be of every case.
        let mut latest = run_from(start, &needs);
        if start > first_case && latest.failure.is_none() {
            latest = run(&needs);
        }
        start = latest.last_turn;
        next = match latest {
            passed if passes(&passed) => None,
            Run { failure: Some(case), most_steps, .. } => {
                let shrunk = shrink(subject, &needs, case, most_steps);
                let Some(need) = excluding(&shrunk.heap) else {
                    return Advice::PlainerFailure(Box::new(shrunk));
                };
                failures.push(shrunk.heap);
                Some(need)
            }
            Run { was_stopped: true, .. } => return Advice::OutOfTime,
            _ => return Advice::None,
        };
    }
    // A later need may have made an earlier one unnecessary.
    for need in needs.clone() {
        let fewer = Vec::from_iter(needs.iter().copied().filter(|&other| other != need));
        let are_excluded = failures.iter().all(|heap| fewer.iter().any(|it| breaks(heap, it)));
        if are_excluded && passes(&run(&fewer)) {
            needs = fewer;
        }
    }
    needs.sort();
    Advice::Declare(needs)
}
