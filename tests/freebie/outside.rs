//! Tests that need another emulator, or the real ECL.

use std::process::{Command, Stdio};

use halfword_reference::freebie;

use crate::support::{Sandbox, address, built_in};

#[test]
#[ignore = "needs SIMH's pdp10 on PATH"]
fn simh_runs_both_workloads_to_the_same_answers() {
    for name in ["compiler", "table"] {
        let (workload, sandbox) = (built_in(name), Sandbox::new());
        let [rounds, answer] = ["ROUNDS", "ANSWER"].map(|name| address(&workload, name));
        let script = halfword_pdp10::files::write_sim(workload.rom().program());
        let script = script.replace("\ngo ", &format!("\nd {rounds} 2\ngo "));
        sandbox.write("test.sim", &script.replace("\nquit", &format!("\ne {answer}\nquit")));
        let output =
            Command::new("pdp10").arg(sandbox.path("test.sim")).stdin(Stdio::null()).output();
        let printed = String::from_utf8(output.expect("SIMH's pdp10 is on PATH").stdout).unwrap();
        let right = freebie::answer(name, 1974, 2).unwrap();
        assert!(printed.contains(&format!("{answer}:\t{right:012o}")), "{printed}");
    }
}

fn on_real_ecl(program: &str) -> (i32, String, serde_json::Value) {
    let folder = std::env::var("ECL_DIR").expect("ECL_DIR names the folder with ecl.exe");
    let sandbox = Sandbox::new();
    sandbox.write("test.ecl", program);
    let ran = sandbox.run(&format!("freebie --ecl {folder} test.ecl --counts 8,2 --json"));
    (ran.code, ran.stderr.clone(), ran.json())
}

#[test]
#[ignore = "needs the real ECL, in the folder that ECL_DIR names"]
fn outside_the_real_ecl_collects_more_often_at_a_smaller_count() {
    let (code, _, rows) =
        on_real_ecl("POKE(FREEPAGES, 99);\nFOR I TO 40000 REPEAT CONS(NIL, NIL) END;\n");
    let [large, small] = [0, 1].map(|row| &rows[row]["measured"]);
    assert_eq!(code, 0);
    assert!(small["collections"].as_u64().unwrap() > 2 * large["collections"].as_u64().unwrap());
    assert!(small["size"].as_f64() < large["size"].as_f64());
    assert_eq!(rows[1]["compactions"], small["collections"]);
}

#[test]
#[ignore = "needs the real ECL, in the folder that ECL_DIR names"]
fn outside_an_error_in_an_ecl_program_is_a_fault() {
    let (code, stderr, rows) = on_real_ecl("1 / 0;\n");
    assert_eq!((code, &rows[0]["verdict"]), (1, &"fault".into()));
    assert!(stderr.contains("the program met an error"), "{stderr}");
}
