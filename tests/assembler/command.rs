//! `halfword asm`, and how it finds inserted files.

use std::fs;

use assert_cmd::Command;
use assert_cmd::assert::Assert;
use halfword_pdp10::{Program, files};
use tempfile::TempDir;

struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        for (name, text) in files {
            let path = folder.0.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        folder
    }

    fn asm(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_halfword"));
        command.current_dir(self.0.path()).arg("asm").args(args);
        command
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn program(&self, sources: &[&str]) -> Program {
        self.asm(sources).args(["-o", "out.rom"]).assert().success().stderr("");
        files::read_rom(&self.read("out.rom")).unwrap()
    }
}

fn stderr(assert: Assert) -> String {
    String::from_utf8(assert.get_output().stderr.clone()).unwrap()
}

fn words(program: &Program) -> Vec<u64> {
    program.words.values().map(|word| word.bits()).collect()
}

fn names(program: &Program) -> Vec<&str> {
    program.sources.iter().map(|source| source.name.as_str()).collect()
}

#[test]
fn sources_are_read_as_one() {
    let folder = Folder::with(&[("a.mac", "DEFINE M<X>\n1"), ("b é.mac", "M\nX=2")]);
    assert_eq!(words(&folder.program(&["a.mac", "b é.mac"])), [1, 2]);
}

#[test]
fn a_dash_is_standard_input_or_output() {
    let mut command = Folder::with(&[]).asm(&["-", "--listing", "-"]);
    let listing = "<stdin>:\n     1  000140  254200,,000000  HALT\n";
    command.current_dir(".").write_stdin("HALT").assert().success().stdout(listing);
}

#[test]
fn errors_exit_2_and_write_nothing() {
    let [rom, listing] = ["halfword-rom 1\n", "a.mac:\n     1\n"];
    let folder = Folder::with(&[("a.mac", "0\n18"), ("a.rom", rom), ("a.lst", listing)]);
    let failed = folder.asm(&["a.mac", "-o", "a.rom", "--listing", "a.lst"]).assert().code(2);
    assert!(stderr(failed).starts_with("error: 8 is not an octal digit\n --> a.mac:2:1\n"));
    assert_eq!([folder.read("a.rom"), folder.read("a.lst")], [rom, listing]);
}

#[test]
fn warnings_go_to_standard_error() {
    let folder = Folder::with(&[("a.mac", "DMOVE")]);
    let warned = folder.asm(&["a.mac", "-o", "a.sav"]).assert().success().stdout("");
    assert!(stderr(warned).starts_with("warning: a KA10 has no DMOVE instruction"));
}

#[test]
fn an_empty_program_draws_a_warning() {
    let folder = Folder::with(&[("a.mac", "")]);
    folder
        .asm(&["a.mac", "-o", "a.sav"])
        .assert()
        .success()
        .stderr("warning: the source makes no words\n");
}

#[test]
fn a_source_is_never_overwritten() {
    let folder = Folder::with(&[("a.mac", ".INSERT b.mac"), ("b.mac", "1")]);
    for target in ["./a.mac", "b.mac"] {
        let failed = folder.asm(&["a.mac", "--listing", target]).assert().code(2);
        assert!(stderr(failed).contains("it is one of the inputs"));
    }
    assert_eq!(folder.read("b.mac"), "1");

    let ignores_case = folder.0.path().join("B.MAC").exists();
    folder.asm(&["a.mac", "--listing", "B.MAC"]).assert().code(if ignores_case { 2 } else { 0 });
    assert_eq!(folder.read("b.mac"), "1");
}

#[test]
fn inserts_are_found_beside_the_inserting_file() {
    let folder = Folder::with(&[
        ("src/main/a.mac", "1\nIFN 1,<.insert ../lib/Two.mac;comment\n>\n4"),
        ("src/lib/Two.mac", "2 ;an unmatched > is harmless here\n.INSERT \"./thrée 3.mac\""),
        ("src/lib/thrée 3.mac", "3"),
    ]);
    let program = folder.program(&["src/main/a.mac"]);
    assert_eq!(words(&program), [1, 2, 3, 4]);
    assert_eq!(names(&program), ["src/main/a.mac", "src/lib/Two.mac", "src/lib/thrée 3.mac"]);
}

#[test]
fn inserts_fall_back_on_the_built_in_library() {
    let main = ("mine/a.mac", ".INSERT ../common/interface.mac\n1");
    let program = Folder::with(&[main]).program(&["mine/a.mac"]);
    assert_eq!(names(&program), ["mine/a.mac", "asm/common/interface.mac"]);

    // A built-in file's own inserts are built in too, whatever lies on the disk.
    let folder =
        Folder::with(&[("a.mac", ".INSERT ecl/ecl.mac"), ("asm/common/interface.mac", "18")]);
    let program = folder.program(&["a.mac"]);
    assert_eq!(names(&program)[..3], ["a.mac", "asm/ecl/ecl.mac", "asm/common/interface.mac"]);

    let program = Folder::with(&[main, ("common/interface.mac", "7")]).program(&["mine/a.mac"]);
    assert_eq!(words(&program), [7, 1]);
}

#[test]
fn a_missing_or_circular_insert_is_an_error() {
    let folder = Folder::with(&[
        ("a.mac", ".INSERT sub/b.mac"),
        ("sub/b.mac", ".INSERT ../a.mac"),
        ("c.mac", ".INSERT none.mac"),
    ]);
    let error = |source| stderr(folder.asm(&[source, "-o", "out.rom"]).assert().code(2));
    assert!(error("a.mac").contains("cannot insert `../a.mac`: a.mac is already being read"));
    assert!(error("c.mac").contains("there is no file none.mac"));
}

#[test]
fn the_deepest_nesting_is_an_error_and_no_overflow_of_the_stack() {
    let folder = Folder::with(&[("deep.mac", &"[MOVE 1,2+3*4!5_".repeat(10_000))]);
    let refused = folder.asm(&["deep.mac", "-o", "a.rom"]).assert().code(2);
    let errors = String::from_utf8_lossy(&refused.get_output().stderr);
    assert!(errors.contains("nests more than 200 deep"), "{errors}");
}
