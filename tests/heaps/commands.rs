//! `gen`, `show` and `diff`, as a user runs them.

use std::process::Output;

use crate::{LIST, MARKED};

pub struct Ran(Output);

pub fn halfword(args: &[&str], input: &str) -> Ran {
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_halfword"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).env("NO_COLOR", "1");
    Ran(command.args(args).write_stdin(input).output().unwrap())
}

impl Ran {
    /// Confirms the exit code, and gives standard error if that is 2, or else standard output.
    #[track_caller]
    pub fn text(self, code: i32) -> String {
        let Output { status, stdout, stderr } = self.0;
        assert_eq!(status.code(), Some(code), "{}", String::from_utf8_lossy(&stderr));
        String::from_utf8(if code == 2 { stderr } else { stdout }).unwrap()
    }
}

#[test]
fn show_draws_the_built_in_heap() {
    insta::assert_snapshot!(halfword(&["show"], "").text(0));
}

#[test]
fn show_fits_eighty_columns_with_the_most_spaces() {
    let spaces: String = (1..=64).map(|n| format!("space SPACE{n} {:o}\n", n * 6)).collect();
    let report = halfword(&["show", "-"], &format!("marked-heap 1\nrelpag 700\n{spaces}")).text(0);
    assert!(report.lines().all(|line| line.chars().count() <= 80), "{report}");
    assert!(!report.contains('?'), "a space has no letter:\n{report}");
}

#[test]
fn show_counts_in_json() {
    let json = halfword(&["show", "--json", "-"], LIST).text(0);
    let summary: serde_json::Value = serde_json::from_str(&json).unwrap();
    let cells = serde_json::json!({
        "name": "DTPR", "mode": "DTPR", "page_numbers": ["1"], "reserve": 0, "pages": 1,
        "fixed_pages": 0, "live_words": 3, "free_words": 509, "holes": 2, "pointers": 6,
    });
    assert_eq!(summary["spaces"][0], cells);
    assert_eq!((&summary["live_words"], &summary["roots"]), (&6.into(), &1.into()));
}

#[test]
fn gen_writes_either_form_of_one_heap() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tas généré.heap");
    let (path, options) =
        (path.to_str().unwrap(), ["gen", "--profile", "all-live", "--pages", "4"]);
    assert_eq!(halfword(&[&options[..], &["-o", path]].concat(), "").text(0), "");
    let marked = halfword(&[&options[..], &["--marked"]].concat(), "").text(0);
    assert_eq!(halfword(&["show", "--marked", path], "").text(0), marked);
    assert!(halfword(&["diff", path, "-"], &marked).text(0).contains("are equal: 4 pages"));
}

#[test]
fn bad_usage_and_bad_heaps_exit_2() {
    for (args, input, expected) in [
        (&["gen", "--pages", "441"][..], "", "1..=440"),
        (&["gen", "--live", "10"], "", "--live needs --profile uniform"),
        (&["diff", "-", "-"], "", "only one"),
        (&["show", "absent.heap"], "", "cannot read absent.heap"),
        (&["show", "-"], "marked-heap 1\rrelpag 8\r", "<stdin>:2:8"),
    ] {
        let message = halfword(args, input).text(2);
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn diff_explains_each_kind_of_difference() {
    let changed = MARKED
        .replace("space INT 2", "space INT 2 3\nspace REAL\nreserve INT 10")
        .replace("002005 000000,,004100 -", "002005 000000,,004100 R\n002006 0,,0 -")
        .replace("001000 000000,,", "001000 000001,,")
        .replace("006777 002005,,006000", "006777 002005,,006777")
        .replace("000140 ", "000141 ");
    insta::assert_snapshot!(halfword(&["diff", "examples/marked.heap", "-"], &changed).text(1));
}

#[test]
fn diff_sees_when_words_have_only_moved() {
    let diff = |path, text: &str| halfword(&["diff", path, "-"], text).text(1);
    let moved = MARKED.replace("006777", "006001");
    assert!(diff("examples/marked.heap", &moved).contains("moved: 1 of 5 live words, in the same"));
    let remarked = moved.replace("002005 000000,,004100 -", "002005 000000,,004100 R");
    assert!(!diff("examples/marked.heap", &remarked).contains("moved"));
    let swapped = LIST.replace("one:    INT 1\n", "") + "one: INT 1\n";
    assert!(diff("examples/list.heap", &swapped).contains("in another order"));
}
