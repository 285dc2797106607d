//! This build beside an earlier one, whose command is in `HALFWORD_BASELINE`.

use std::fs;
use std::path::Path;

use anyhow::Result;

use crate::timing::{Bench, HALFWORD, ROUNDS, median, path_in, time};

/// A call that takes 40 million steps, in a loop that uses neither word 700 nor accumulator 7.
const LONG_CALL: &str = "
        LOC 1000
START:  MOVE 17,[IOWD 10,500]
        PUSHJ 17,SUM
        HALT .
SUM:    MOVE 1,[^D8000000]
LOOP:   MOVE 2,1
        ANDI 2,777
        ADD 3,2000(2)
        ADDM 1,2000(2)
        SOJG 1,LOOP
        POPJ 17,
        END START";

const SCRIPTS: [(&str, &str); 4] = [
    ("next", "next 2"),
    ("finish", "step 9\nfinish"),
    ("read", "watch read 700\ncontinue"),
    ("accumulator", "watch 7\ncontinue"),
];

pub fn compare(bench: &Bench) -> Result<()> {
    let Some(baseline) = path_in("HALFWORD_BASELINE")? else {
        println!("Not measured: set HALFWORD_BASELINE to an earlier build's command.");
        return Ok(());
    };
    let mut commands = Vec::new();
    for profile in ["mixed", "lists", "deep"] {
        bench.halfword(&format!("gen --profile {profile} --pages 440 -o {profile}.heap"))?;
        commands.push(format!("boot {profile}.heap"));
    }
    commands.extend(
        ["boot", "race", "replay -o -", "replay mixed.heap -o -", "gen --pages 440"]
            .map(String::from),
    );
    fs::write(bench.path("call.mac"), LONG_CALL)?;
    for (name, script) in SCRIPTS {
        fs::write(bench.path(name), script)?;
        commands.push(format!("debug call.mac --script {name}"));
    }
    let programs = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs");
    for name in ["float", "list", "bitmap", "sort"] {
        let (source, program) = (programs.join(format!("{name}.mac")), format!("{name}.sav"));
        time(bench.command(HALFWORD).arg("asm").arg(source).args(["-o", &program]))?;
        commands.push(format!("run {program}"));
    }

    println!("| Command | Baseline, s | This build, s | Times as fast | MB, then and now |");
    println!("|---|--:|--:|--:|--:|");
    for command in commands {
        let round = |_| {
            let theirs = time(bench.command(&baseline).args(command.split(' ')))?.seconds;
            Ok((theirs, bench.halfword(&command)?.seconds))
        };
        let (theirs, ours): (Vec<f64>, Vec<f64>) = (0..ROUNDS).map(round).collect::<Result<_>>()?;
        let ratio = median(theirs.iter().zip(&ours).map(|(theirs, ours)| theirs / ours).collect());
        let (theirs, ours) = (median(theirs), median(ours));
        let [then, now] = [&baseline, Path::new(HALFWORD)].map(|it| bench.peak(it, &command));
        println!("| `{command}` | {theirs:.3} | {ours:.3} | {ratio:.2} | {then}, {now} |");
    }
    Ok(())
}
