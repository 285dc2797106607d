//! What each command says.

use halfword_debugger::{Debugger, Target};
use insta::assert_snapshot;

use crate::support::*;

#[test]
fn moving() {
    assert_snapshot!(tutorial().transcript(
        "back\nstep 3\nback 2\nnext\nreverse-next\nphase\nphase slide\nreverse-phase
        until RELOC\nbacktrace\nfinish\nreverse-next\nstep\nreverse-finish\nreverse-until SWOPEN
        goto end\nstep\nphases\ngoto start"
    ));
}

#[test]
fn stopping() {
    assert_snapshot!(tutorial().transcript(
        "break FOLLOW count 3\ncontinue\ndelete 1\nbreak relocate.mac:66 if PTR == 4100
        watch SMFREE+1\nwatch read 4100..4101\ncontinue\ndelete 3\ncontinue\ndelete 4\ncontinue
        points\ndelete\nwatch 2000\ngoto end\nreverse-continue\nwatch LENGTH if LENGTH > ^D200
        reverse-continue"
    ));
}

#[test]
fn looking() {
    assert_snapshot!(tutorial().transcript(
        "until SLIDE4\nregs\nlist\nlist plan.mac:30\ntrace 4\nx SLIDE 3\nx -1(P) 2\nx QMAP+1..QMAP+2
        x bread 2 ascii\nx bread+1 all\nx SMFREE decimal\nx bread+1 sixbit\nprint FRAGBGN
        print QMAP+^D10\nprint <1,,2>_3\nprint HLRZ T,QMAP(T1)\nprint [FRAGEND]-[FRAGBGN]\nprint .
        echo  two  words\nwhy FL\nwhy 700000\nset LENGTH 5\nwhy LENGTH\nset SLIDE = JRST SLIDE1
        set pc SLIDE"
    ));
}

#[test]
fn questions() {
    assert_snapshot!(tutorial().transcript(
        "follow final\nfollow lost\nreloc milk\nreloc 140\nreloc 7000\nprofile slide\nprofile RELOC
        continue\nfollow tea+1\nwhy tea\ndiverge"
    ));
}

#[test]
fn mistakes() {
    assert_snapshot!(tutorial().transcript(
        "contnue\nrever\nxyzzy\nstep many\nfinish\nregs 5\nuntil\nbreak RELOK\nbreak slid.mac:3
        break slide.mac:9999\nbreak RELOC if PTR\nbreak RELOC count 0\ndelete 7\nx 89\nx 1,,2
        x 20..10\nprint 1/0\nprint 1+\nphase slyde\nfreelist DTRP\nset T\ntype hello\nqmap 1000
        help brake"
    ));
}

#[test]
fn help() {
    assert_snapshot!(tutorial().transcript("help\nhelp b"));
}

#[test]
fn a_program_with_no_source_is_disassembled() {
    let mut program = assemble(
        "LOC 41\nJSR UUO\nLOC 1000\nS: XCT ADD\n1000,,5\nJSP 2,SUB\nMOVE @.\nADD: SUBI 1,1
        UUO: 0\nJRST @UUO\nSUB: JRST (2)\nEND S",
    );
    program.sources.clear();
    let commands =
        "list\nstep\nnext\nstep\nbacktrace\ncontinue\nqmap\nphase\nset S+3 HALT S\ncontinue";
    assert_snapshot!(Debugger::new(Target::bare(program)).transcript(commands));
}

#[test]
fn completion_knows_what_each_command_takes() {
    let debugger = tutorial();
    let complete = |line: &str| {
        let (start, words) = debugger.complete(line);
        format!("{}{}", &line[..start], words.join("|"))
    };
    assert_eq!(complete("reverse-c"), "reverse-continue");
    assert_eq!(complete("break findf"), "break FINDF1|FINDF2|FINDFRAG");
    assert_eq!(complete("list shuffle."), "list shuffle.mac:");
    assert_eq!(complete("x 1+fgr"), "x 1+FGROUPEND");
    assert_eq!(complete("object shop"), "object shopping");
    assert_eq!(complete("freelist s"), "freelist STRING");
    assert_eq!(complete("phase s"), "phase shuffle|slide|sweep");
}

#[test]
fn a_comment_may_follow_a_command() {
    let mut debugger = crate::support::tutorial();
    for line in ["step 2 ; two", "step;one", "step 4 # four"] {
        debugger.execute(line).unwrap();
    }
    assert_eq!(debugger.machine().counters().instructions, 7);
    assert_eq!(debugger.execute("echo a ; b # c").unwrap(), "a ; b # c\n");
}
