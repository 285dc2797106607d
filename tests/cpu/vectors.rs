//! `halfword cpu-test`, and the benchmark programs' answers.

use std::fs;
use std::path::Path;

use assert_cmd::cargo::cargo_bin_cmd;
use halfword_pdp10::Addr;
use halfword_pdp10::cpu::{Machine, Stop};
use serde_json::{Value, json};

const VECTORS: &str = "tests/fixtures/cpu/ka10.jsonl.gz";
const FLOATS: &str = "tests/fixtures/cpu/float.jsonl.gz";
const CORNERS: &str = "tests/fixtures/cpu/corners.jsonl";
const POINTERS: &str = "tests/fixtures/cpu/byte-pointer.jsonl";

/// The exit code, standard output and standard error of `cpu-test`.
fn cpu_test(args: &[&str], input: impl Into<Vec<u8>>) -> (i32, String, String) {
    let mut command = cargo_bin_cmd!("halfword");
    let output = command.arg("cpu-test").args(args).write_stdin(input).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

/// A vector for `MOVEI 1,5`.
fn vector(after: Value) -> String {
    let mem = json!({"1000": "201040000005"});
    json!({"name": "mine", "pc": "1000", "flags": "0", "mem": mem, "after": after}).to_string()
        + "\n"
}

#[test]
fn every_vector_passes() {
    let mine = vector(json!({"pc": "1001", "flags": "0", "mem": {"1": "5"}}));
    let (code, report, _) = cpu_test(&[VECTORS, FLOATS, CORNERS, POINTERS, "-", "--json"], mine);
    let report: Value = serde_json::from_str(&report).unwrap();
    assert_eq!(report, json!({"passed": 31_605 + 20_000 + 7 + 1 + 1, "failed": 0, "failures": []}));
    assert_eq!(code, 0);
}

#[test]
fn a_failure_is_explained() {
    let wrong = vector(json!({"pc": "1002", "flags": "400000", "mem": {"1": "6"}, "pdlov": true}));
    let (code, report, _) = cpu_test(&["-"], wrong);
    let expected = "\
failed mine (<stdin>:1): MOVEI 1,5
  before: pc 001000, flags 000000
    001000/ 201040,,000005
  stop: expected pushdown overflow, found none
  pc: expected 001002, found 001001
  flags: expected 400000 (overflow), found 000000
  word 000001: expected 000000,,000006, found 000000,,000005

0 passed, 1 failed
";
    assert_eq!((code, report.as_str()), (1, expected));
}

#[test]
fn an_unlisted_store_fails_its_own_vector_even_if_the_next_overwrites_it() {
    let vectors = vector(json!({"pc": "1001", "flags": "0", "mem": {}}))
        + &vector(json!({"pc": "1001", "flags": "0", "mem": {"1": "5"}}));
    let report: Value = serde_json::from_str(&cpu_test(&["-", "--json"], vectors).1).unwrap();
    assert_eq!((&report["passed"], &report["failures"][0]["line"]), (&json!(1), &json!(1)));
}

#[test]
fn bad_files_name_the_line_and_the_cause() {
    let good = vector(json!({"pc": "1001", "flags": "0"}));
    let cases: [(Vec<u8>, &str); 6] = [
        (Vec::new(), "<stdin> has no vectors"),
        (format!("{good}\n{{\"pc\":").into(), "<stdin>:3: EOF while parsing"),
        (vector(json!({"pc": "1001"})).into(), "<stdin>:1: missing field `flags`"),
        (vector(json!({"pc": "1009", "flags": "0"})).into(), "<stdin>:1: in `after`: `pc`"),
        (vector(json!({"pc": "1", "flags": "1"})).into(), "not a set of KA10 flags"),
        (fs::read(VECTORS).unwrap()[..5000].into(), "its gzip data is damaged"),
    ];
    for (input, cause) in cases {
        let (code, report, error) = cpu_test(&["-"], input);
        assert_eq!((code, report.as_str()), (2, ""));
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn the_benchmarks_give_their_words_and_counts() {
    let bench = Path::new("benches/programs");
    let answers: Value =
        serde_json::from_slice(&fs::read(bench.join("expected.json")).unwrap()).unwrap();
    for name in ["list", "bitmap", "bltsmall", "bltlong", "float", "sort"] {
        let open = |path: &Path| fs::read_to_string(path).unwrap();
        let path = bench.join(name).with_extension("mac");
        let source = [(path.clone(), open(&path))];
        let assembly = halfword::assembly::assemble_files(source, &|path| Some(Ok(open(path))));
        let mut machine = Machine::new();
        machine.load(&assembly.unwrap().program);
        assert!(matches!(machine.run(300_000_000), Stop::Halt(_)), "{name}");
        let found = json!({
            "instructions": machine.counters().instructions,
            "blt_words": machine.counters().blt_words,
            "word777": format!("{:012o}", machine.read(Addr::new(0o777))),
        });
        assert_eq!(found, answers[name], "{name}");
    }
}
