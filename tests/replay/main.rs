//! `halfword replay`: the command, and its page and the playground in a real browser.

#[cfg(unix)]
mod browser;
mod command;
#[cfg(unix)]
mod controls;
#[cfg(unix)]
mod embedding;
#[cfg(unix)]
mod events;
#[cfg(unix)]
mod fidelity;
#[cfg(unix)]
mod objects;
#[cfg(unix)]
mod playground;
#[cfg(unix)]
mod sentences;
#[allow(dead_code)]
#[path = "../collector/support.rs"]
mod support;

use support::{Sandbox, repository};

/// A sandbox in which `draft.mac` is Conrad's collector with the mistake of his draft.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("draft.mac", "DRAFT==1\n.INSERT ecl/ecl.mac\n");
    for example in ["list.heap", "system.heap"] {
        std::fs::copy(repository().join("examples").join(example), sandbox.path(example)).unwrap();
    }
    sandbox
}

/// Runs a command that must succeed.
fn succeed(sandbox: &Sandbox, arguments: &str) {
    let ran = sandbox.run(arguments);
    assert_eq!(ran.code, 0, "{arguments}: {}", ran.stderr);
}

fn built_in_collectors() -> Vec<&'static str> {
    halfword_reference::collectors().map(|collector| collector.name()).collect()
}
