use std::fs;
use std::path::Path;

use anstream::adapter::strip_str;
use assert_cmd::cargo::cargo_bin_cmd;
use halfword_debugger::{Debugger, Target};
use halfword_heap::{Heap, Profile, Recipe, generate};
use halfword_host::workload::{Policy, Settings, Workload};
use halfword_host::{Options, Rom};
use halfword_macro10::Source;
use halfword_pdp10::cpu::Machine;
use halfword_pdp10::{Program, files};

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn read(path: &str) -> String {
    fs::read_to_string(repository().join(path)).unwrap()
}

pub fn rom(name: &str) -> Rom {
    Rom::new(files::read_rom(&read(&format!("roms/{name}.rom"))).unwrap()).unwrap()
}

/// Assembles a file of `asm/`, with `change` made to it and to each file that it inserts.
fn assemble_changed(path: &str, mut change: impl FnMut(String) -> String) -> Program {
    let mut source = |path: &str| Source::new(path, change(read(&format!("asm/{path}"))));
    let root = source(path);
    let insert = |from: &str, name: &str| {
        Ok(source(&Path::new(from).with_file_name(name).to_str().unwrap().replace('\\', "/")))
    };
    halfword_macro10::assemble([root], insert).unwrap().program
}

/// Conrad's collector, with `right` in its source replaced by `wrong`.
pub fn spoiled(right: &str, wrong: &str) -> Rom {
    let mut changes = 0;
    let program = assemble_changed("ecl/ecl.mac", |text| {
        changes += text.matches(right).count();
        text.replace(right, wrong)
    });
    assert_eq!(changes, 1, "`{right}`");
    Rom::new(program).unwrap()
}

pub fn assemble(source: &str) -> Program {
    halfword_macro10::assemble_text(source).unwrap_or_else(|errors| panic!("{errors}")).program
}

pub fn tutorial_heap() -> Heap {
    halfword_heap::parse("tutorial.heap", &read("examples/tutorial.heap")).unwrap()
}

pub fn generated(profile: Profile, pages: u32, seed: u64) -> Heap {
    halfword_heap::parse("generated", &generate(&Recipe::new(profile, pages, seed))).unwrap()
}

pub fn collecting(heap: Heap, rom: Rom) -> Debugger {
    Debugger::new(Target::collection(heap, rom, &Options::default()).unwrap())
}

/// The table generator, set to collect early and often.
pub fn small_workload() -> Target {
    let workload = Workload::new(assemble_changed("workloads/table.mac", |text| text)).unwrap();
    let mut settings = Settings::default();
    settings.policy = Policy::Freebie(1);
    Target::workload(workload, &settings)
}

pub fn tutorial() -> Debugger {
    collecting(tutorial_heap(), rom("ecl"))
}

pub trait Session {
    /// Runs commands that must succeed, one a line, and gives the last one's answer.
    fn ask(&mut self, commands: &str) -> String;

    /// Each command after a prompt, with its answer or its error.
    fn transcript(&mut self, commands: &str) -> String;

    fn step(&self) -> u64;
}

impl Session for Debugger {
    fn ask(&mut self, commands: &str) -> String {
        let mut answer = String::new();
        for line in commands.lines() {
            answer = self.execute(line).unwrap_or_else(|error| panic!("{line}: {error}"));
        }
        strip_str(&answer).to_string()
    }

    fn transcript(&mut self, commands: &str) -> String {
        let exchange = |line: &str| {
            let answer = self.execute(line).unwrap_or_else(|error| format!("error: {error}\n"));
            format!("(halfword) {line}\n{}", strip_str(&answer))
        };
        commands.lines().map(str::trim).filter(|line| !line.is_empty()).map(exchange).collect()
    }

    fn step(&self) -> u64 {
        self.machine().counters().instructions
    }
}

pub fn same_state(one: &Machine, other: &Machine) -> bool {
    (one.pc(), one.flags(), one.counters()) == (other.pc(), other.flags(), other.counters())
        && one.memory() == other.memory()
}

/// What `halfword` did: its exit code, its standard output and its standard error.
pub fn halfword(
    folder: &Path,
    arguments: &str,
    stdin: impl Into<Vec<u8>>,
) -> (i32, String, String) {
    let mut command = cargo_bin_cmd!("halfword");
    let command = command.current_dir(folder).args(arguments.split(' ')).write_stdin(stdin);
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}
