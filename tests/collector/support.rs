use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;

use assert_cmd::cargo::cargo_bin_cmd;
use halfword_heap::Heap;
use halfword_heap::check::Checked;
use halfword_host::{Options, Report, Rom, Verdict};
use halfword_pdp10::files;
use serde_json::Value;
use tempfile::TempDir;

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn ecl() -> Rom {
    let text = fs::read_to_string(repository().join("roms/ecl.rom")).unwrap();
    Rom::new(files::read_rom(&text).unwrap()).unwrap()
}

pub fn parse(text: &str) -> Heap {
    halfword_heap::parse("test.heap", text).unwrap_or_else(|error| panic!("{error}"))
}

/// Boots `heap` on Conrad's collector, which must be right.
pub fn collect(heap: &Heap) -> (Report, Checked) {
    let report = halfword_host::boot(heap, &ecl(), &Options::default()).unwrap();
    match report.verdict.clone() {
        Verdict::Match(checked) => (report, *checked),
        other => panic!("{other:?}"),
    }
}

/// An empty folder to run the command in.
pub struct Sandbox(TempDir);

/// What a command did.
pub struct Ran {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("not JSON: {}", self.stderr))
    }
}

impl Sandbox {
    pub fn new() -> Sandbox {
        Sandbox(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn run(&self, arguments: &str) -> Ran {
        run_in(self.0.path(), arguments)
    }
}

pub fn run_in(folder: &Path, arguments: &str) -> Ran {
    let mut command = cargo_bin_cmd!("halfword");
    let Output { status, stdout, stderr } =
        command.current_dir(folder).args(arguments.split(' ')).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { code: status.code().unwrap(), stdout: text(stdout), stderr: text(stderr) }
}
