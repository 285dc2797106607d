//! Times EL1 programs on the real ECL:
//! `ECL_DIR=FOLDER ECL_PROGRAMS=FOLDER cargo bench -p halfword-tops10`.

use std::error::Error;
use std::time::{Duration, Instant};
use std::{env, fs};

use halfword_tops10::ecl::{Ecl, Image};
use halfword_tops10::{Clock, Pause, System};

fn main() -> Result<(), Box<dyn Error>> {
    let (Some(folder), Some(programs)) = (env::var_os("ECL_DIR"), env::var_os("ECL_PROGRAMS"))
    else {
        eprintln!(
            "skipped: ECL_DIR must name ECL's folder, and ECL_PROGRAMS a folder of .ecl files"
        );
        return Ok(());
    };
    let mut paths: Vec<_> = fs::read_dir(programs)?.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| path.extension().is_some_and(|found| found == "ecl"));
    paths.sort();

    let (mut all_instructions, mut all_time) = (0, Duration::ZERO);
    for path in paths {
        let (work, began) = (tempfile::tempdir()?, Instant::now());
        let (mut ecl, mut machine) = Ecl::boot(&Image::open(&folder)?, work.path());
        ecl.monitor().set_clock(Clock::Zero);
        ecl.monitor().type_in(&fs::read_to_string(&path)?);
        let pause = ecl.run(&mut machine, u64::MAX, None, &mut |_, _| {});
        if !matches!(pause, Pause::NeedsInput | Pause::Exit) {
            return Err(format!("{}: {pause}", path.display()).into());
        }
        let (instructions, time) = (machine.counters().instructions, began.elapsed());
        print_row(&path.file_stem().unwrap_or_default().to_string_lossy(), instructions, time);
        all_instructions += instructions;
        all_time += time;
    }
    print_row("all", all_instructions, all_time);
    Ok(())
}

fn print_row(name: &str, instructions: u64, time: Duration) {
    let seconds = time.as_secs_f64();
    let rate = instructions as f64 / seconds / 1e6;
    println!("{name:20} {instructions:>12} instructions {seconds:>7.3} s {rate:>6.0} M/s");
}
