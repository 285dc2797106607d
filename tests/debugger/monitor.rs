//! Programs under the monitor, whose calls are served once and then replayed.

use std::fs;
use std::path::Path;

use halfword_debugger::{Debugger, Target};
use halfword_tops10::ecl::{Ecl, Image};
use halfword_tops10::{Folders, Mode, Monitor, System};
use tempfile::TempDir;

use crate::support::*;

/// Copies a line from the terminal to LINE.TXT, echoing it, and then reads one more character.
const COPIER: &str = "
C=1
START:  RESET
        INIT 1,0
        SIXBIT /DSK/
        XWD OBUF,0
         HALT .
        ENTER 1,NAME
         HALT .
READ:   INCHWL C
GOT:    OUTCHR C
        SOSG OBUF+2
         OUTPUT 1,
        IDPB C,OBUF+1
        CAIE C,12
         JRST READ
        CLOSE 1,
SAVED:  INCHWL C
        EXIT
NAME:   SIXBIT /LINE/
        SIXBIT /TXT/
        0
        0
OBUF:   BLOCK 3
        END START";

fn copier(work: &Path) -> Debugger {
    let (program, mut monitor) = (assemble(COPIER), Monitor::new(Folders::new(work)));
    let machine = monitor.load(&program, Mode::User);
    Debugger::new(Target::job(program, monitor, machine))
}

#[test]
fn a_replay_neither_reads_the_terminal_nor_writes_a_file_again() {
    let work = TempDir::new().unwrap();
    let (mut debugger, file) = (copier(work.path()), work.path().join("LINE.TXT"));
    assert!(debugger.ask("continue").contains("waits for input"));
    assert!(debugger.ask("type abc\ncontinue").starts_with("abc\n"));
    assert!(fs::read_to_string(&file).unwrap().starts_with("abc"));
    assert!(debugger.ask("type z\ncontinue").contains("it has exited"));
    let end = debugger.machine().clone();

    fs::remove_file(&file).unwrap();
    assert!(!debugger.ask("reverse-continue\ncontinue").contains("abc"));
    assert!(same_state(debugger.machine(), &end));
    assert!(debugger.ask("why C").contains("The monitor wrote it"));
    assert_eq!(debugger.ask("output"), "abc\n");
    // An edit after the file was closed does not close it again either.
    debugger.ask("reverse-until SAVED\nset 2 1\ntype y\ncontinue");
    assert!(!file.exists());
}

#[test]
fn an_edit_in_the_past_takes_the_monitor_back_too() {
    let work = TempDir::new().unwrap();
    let mut debugger = copier(work.path());
    debugger.ask("type abc\ncontinue\ngoto 0\nbreak GOT count 2\ncontinue\ndelete\nset C \"X\"");
    assert!(debugger.ask("continue").starts_with("Xc\n"));
    assert!(fs::read_to_string(work.path().join("LINE.TXT")).unwrap().starts_with("aXc"));
}

#[test]
fn a_watchpoint_sees_the_monitors_stores() {
    let work = TempDir::new().unwrap();
    let mut debugger = copier(work.path());
    let forwards = debugger.ask("type a\nwatch OBUF+1\ncontinue");
    assert!(forwards.contains("the monitor writes"), "{forwards}");
    let step = debugger.step();
    assert!(debugger.ask("reverse-continue").contains("the monitor writes"));
    assert_eq!(debugger.step(), step - 1);
}

#[test]
#[ignore = "needs the real ECL in ECL_DIR"]
fn outside_the_real_compactor_can_be_stepped_both_ways() {
    let image = Image::open(std::env::var_os("ECL_DIR").expect("ECL_DIR")).unwrap();
    let work = TempDir::new().unwrap();
    let (mut ecl, machine) = Ecl::boot(&image, work.path());
    ecl.monitor().type_in(
        "L <- NIL;\nFOR I TO 2000 REPEAT L <- CONS(I, NIL) END;\nRECLAIM(0, NIL, FALSE, 1);\n",
    );
    let mut debugger = Debugger::new(Target::ecl(image.program, ecl, machine));
    assert!(debugger.ask("break CGC\ncontinue").contains("CGC (401746)"));
    let at_entry = debugger.machine().clone();
    debugger.ask("step 5000\nreverse-continue");
    assert!(same_state(debugger.machine(), &at_entry));
    debugger.ask(&format!("goto end\ngoto 0\ngoto {}", debugger.step()));
    assert!(same_state(debugger.machine(), &at_entry));
}
