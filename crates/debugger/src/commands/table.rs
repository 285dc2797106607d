//! Every command, with its help.

use super::{
    Action, Command, changing, diverge, events, explain, help, looking, moving, profile, questions,
    source, stopping,
};
use crate::structures;

const fn command(usage: &'static str, action: Action, summary: &'static str) -> Command {
    Command { usage, aliases: &[], summary, details: "", action }
}

impl Command {
    const fn or(self, aliases: &'static [&'static str]) -> Command {
        Command { aliases, ..self }
    }

    const fn more(self, details: &'static str) -> Command {
        Command { details, ..self }
    }
}

pub const GROUPS: [(&str, &[Command]); 8] = [
    ("Moving", MOVING),
    ("Moving backwards", BACKWARDS),
    ("Stopping", STOPPING),
    ("Looking", LOOKING),
    ("The heap", HEAP),
    ("The collector's structures", STRUCTURES),
    ("Questions", QUESTIONS),
    ("Changing, and the rest", OTHERS),
];

const MOVING: &[Command] = &[
    command("event [N]", events::event, "Run N events, and tell each in a sentence").more(
        "\
An event is a change that a textbook would draw: an object is marked, freed,
forwarded or moved, or a pointer is threaded or updated. Up to 100 are told.",
    ),
    command("step [N]", moving::step, "Run N instructions")
        .or(&["s"])
        .more("Up to 16 steps are each shown; of more, only the last."),
    command("next [N]", moving::next, "Run N instructions, counting a whole call as one")
        .or(&["n"])
        .more("A call is a PUSHJ, JSP, JSR or JSA, or an XCT or a local UUO that runs one."),
    command("finish", moving::finish, "Run until this routine returns"),
    command("until LOCATION", moving::until, "Run to a symbol, an address or FILE:LINE").or(&["u"]),
    command("phase [NAME]", moving::phase, "Run to the next phase, or go to the named one"),
    command("continue", moving::resume, "Run to a breakpoint, a watchpoint or the end").or(&["c"]),
    command("goto STEP", moving::goto, "Go to a step, or to `start` or `end`")
        .or(&["g"])
        .more("Step N is the state after N instructions. Breakpoints do not stop `goto`."),
];

const BACKWARDS: &[Command] = &[
    command("reverse-event [N]", events::reverse_event, "Go back N events").or(&["re"]),
    command("back [N]", moving::back, "Undo N instructions").or(&["rs", "reverse-step"]),
    command("reverse-next [N]", moving::reverse_next, "The same, counting a whole call as one")
        .or(&["rn"]),
    command("reverse-finish", moving::reverse_finish, "Go back to the call of this routine")
        .or(&["rf"]),
    command("reverse-until LOCATION", moving::reverse_until, "Go back to the last time there")
        .or(&["ru"]),
    command("reverse-phase", moving::reverse_phase, "Go back to the start of a phase").or(&["rp"]),
    command("reverse-continue", moving::reverse_resume, "Go back to the last hit, or the start")
        .or(&["rc"])
        .more("A watchpoint stops just before the instruction that made the access."),
];

const STOPPING: &[Command] = &[
    command("break [LOCATION]", stopping::breakpoint, "Stop at a symbol, an address or FILE:LINE")
        .or(&["b"])
        .more(
            "\
Add `if CONDITION`, or `count N` to let N-1 hits go by, or both.

A condition compares with ==, !=, <, <=, > or >=, and joins with `and` and `or`.
Its left side is the word at an address; `left` or `right` takes a half of it.
Its right side is a value, unless it is an accumulator, is indexed or is [ADDR].

  break RELOC if PTR == 4002
  break slide.mac:71 if LENGTH > ^D100 and K == 2 count 3
  break MAKED2 if right SMHEAD(K) != FL",
        ),
    command("watch RANGE", stopping::watch, "Stop when a word of the range is written")
        .or(&["w"])
        .more(
            "\
`watch read RANGE` stops at reads, and `watch access RANGE` at both. A range is
ADDR, ADDR COUNT or FIRST..LAST. An object or a field, named alone, is watched
whole, wherever it moves. `if` and `count` are as for `break`.

  watch c
  watch SMFREE+1
  watch read 4000..4777 if K == 1",
        ),
    command("points [break|watch]", stopping::list, "List the breakpoints and watchpoints").or(&[
        "info",
        "breakpoints",
        "watchpoints",
    ]),
    command("delete [NUMBERS]", stopping::delete, "Delete those points, or all").or(&["d"]),
];

const LOOKING: &[Command] = &[
    command("where", looking::place, "Show the step, the phase and the next instruction"),
    command("explain [MNEMONIC]", explain::explain, "Put the next instruction in plain words")
        .more("With a mnemonic, such as HRRZ, it explains that in general, as `help` does."),
    command("regs", looking::registers, "Show the accumulators, the flags and the PC")
        .or(&["r", "registers"])
        .more("Accumulators have the names that the PC's own source file gives them."),
    command("x RANGE [FORMAT]", looking::examine, "Show words: ADDR, ADDR COUNT or FIRST..LAST")
        .or(&["examine"])
        .more(
            "\
FORMAT is halves, instruction, decimal, ascii, sixbit or all, or its initial.
An address may be indexed or indirect, as in an instruction.

  x QMAP 8
  x -1(P)
  x SLIDE 5 instruction",
        ),
    command("print EXPR", looking::print, "Evaluate an expression as the assembler does")
        .or(&["p"])
        .more(
            "\
Numbers are octal unless they begin with ^D, and `.` is the PC. A heap's labels
stand for where their objects are now. [ADDR] is the word at ADDR.

  print QMAP+12
  print HLRZ T,QMAP(T1)
  print [FRAGEND]-[FRAGBGN]",
        ),
    command("list [LOCATION]", source::list, "Show the source, or the next lines of it")
        .or(&["l"])
        .more("LOCATION may also be a file's name. A program with no source is disassembled."),
    command("backtrace", looking::backtrace, "Show the calls that have not returned").or(&["bt"]),
    command("trace [N]", looking::trace, "Show the last N instructions, and what each changed")
        .or(&["t"]),
    command("phases", looking::phases, "List the phases, with the steps that each takes"),
    command("output", looking::output, "Show all that the program has printed by this step"),
];

const HEAP: &[Command] = &[
    command("objects [WHICH]", structures::objects, "Every object, in the order of memory")
        .more("WHICH is `live`, `garbage` or a mode, or an address to begin at, or one of each."),
    command("object ADDR", structures::object, "The object there, field by field").or(&["o"]).more(
        "\
The heap file's names are addresses in every command, and follow their words.

  object c
  x c.left
  why row[3]",
    ),
    command("roots", structures::roots, "The roots, and what each points to"),
];

const STRUCTURES: &[Command] = &[
    command("qmap [PAGES]", structures::qmap, "Each page's space and LINK, or its TO and FROM")
        .more("PAGES is a page, or FIRST..LAST, in octal."),
    command("bitmap [RANGE]", structures::bitmap, "The mark of each word"),
    command("freelist [SPACE]", structures::freelist, "A space's holes, with sizes or factors"),
    command("plan", structures::plan, "The pages that each space is to have"),
    command("directory [RANGE]", structures::directory, "The entries that cover those addresses"),
];

const QUESTIONS: &[Command] = &[
    command("why ADDR", questions::why, "Who wrote this word, and what made its value?"),
    command("follow ADDR", questions::follow, "Where did it come from, and where does it go?"),
    command("reloc POINTER", structures::reloc, "How is this pointer relocated?")
        .more("POINTER is an address from before anything moved, or a field that holds one."),
    command("diverge", diverge::diverge, "Go to the likeliest cause of a wrong result"),
    command("profile [WHAT]", profile::profile, "Where do the instructions and the time go?").more(
        "\
WHAT is a phase, FROM..TO in steps, or a routine, all of whose lines are shown.
Without it, a collection is profiled whole, and anything else up to this step.",
    ),
];

const OTHERS: &[Command] = &[
    command("set ADDR VALUE", changing::set, "Deposit a word, and drop the recorded future").more(
        "\
The deposit becomes part of this step. `set pc LOCATION` moves the PC.

  set FGROUPEND 0
  set SLIDE+5 = MOVEI FGROUPEND,0",
    ),
    command("type [TEXT]", changing::type_line, "Give the program a line of terminal input")
        .more("A last `$` is typed as ESC, in place of the line's end."),
    command("request-break", changing::request_break, "Ask a workload for a break, and run to it")
        .more("The request is a deposit in the breakcell, so it drops the recorded future."),
    command("echo [TEXT]", changing::echo, "Print the text").or(&["e"]),
    command("help [TOPIC]", help::help, "List the commands, or explain one, or an instruction")
        .or(&["h", "?"]),
    command("quit", changing::quit, "Leave").or(&["q", "exit"]),
];
