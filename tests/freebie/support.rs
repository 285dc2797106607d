use halfword_host::workload::{Ending, Policy, Run, Settings, Workload};
use halfword_pdp10::{Addr, Program, files};

pub use self::command::{Sandbox, repository, run_in};

#[allow(dead_code, reason = "the collector's tests use the rest")]
#[path = "../collector/support.rs"]
mod command;

/// A workload's source, from what lies between its first line and its last.
pub fn source(body: &str) -> String {
    format!(".INSERT allocator/allocator.mac\nN=11\nM=12\n{body}\nEND START\n")
}

pub fn assemble(source: &str) -> Program {
    let sandbox = Sandbox::new();
    sandbox.write("test.mac", source);
    let ran = sandbox.run("asm test.mac -o -");
    assert_eq!(ran.stderr, "", "a workload must assemble without a warning");
    files::read_rom(&ran.stdout).unwrap()
}

pub fn workload(body: &str) -> Workload {
    Workload::new(assemble(&source(body))).unwrap()
}

pub fn built_in(name: &str) -> Workload {
    Workload::new(assemble(&format!(".INSERT workloads/{name}.mac\n"))).unwrap()
}

pub fn address(workload: &Workload, symbol: &str) -> Addr {
    Addr::new(workload.rom().program().symbol(symbol).unwrap().right())
}

/// Ports compact as they open, unless nothing else does.
pub fn settings(policy: Policy, compact_every: u32) -> Settings {
    let mut settings = Settings::default();
    settings.policy = policy;
    settings.compact_every = compact_every;
    settings.compact_on_open = compact_every != 0;
    settings.max_steps = 500_000_000;
    settings
}

/// Each policy, compacting always, every third time and never.
pub fn every_policy() -> impl Iterator<Item = Settings> {
    let policies = [Policy::Freebie(2), Policy::WhenEmpty, Policy::MinFree(vec![600; 64])];
    policies.into_iter().flat_map(|policy| [1, 3, 0].map(|every| settings(policy.clone(), every)))
}

pub fn run(workload: &Workload, settings: &Settings) -> Run {
    workload.run(settings, &mut |_| {})
}

pub fn answer(run: &Run) -> u64 {
    match &run.ending {
        Ending::Answer(answer) => answer.bits(),
        other => panic!("{other:?}"),
    }
}
