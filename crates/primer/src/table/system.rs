//! What the processor leaves to others: calls on the monitor, devices, and the assembler's words.

use halfword_pdp10::opcodes::{self, CALLI, Kind};

use super::Entry;
use crate::Explanation;
use crate::voice::Voice;

/// What a call asks the monitor to do.
const CALLS: &[(&str, &str)] = &[
    ("CALL", "do the job whose name is in the word addressed"),
    ("CALLI", "do the job whose number is the address"),
    ("TTCALL", "use the terminal"),
    ("INIT", "connect a channel to a device"),
    ("OPEN", "connect a channel to a device"),
    ("LOOKUP", "open a file for reading"),
    ("ENTER", "open a file for writing"),
    ("RENAME", "rename or delete a file"),
    ("IN", "read from a channel, and to skip if that fails"),
    ("OUT", "write to a channel, and to skip if that fails"),
    ("INPUT", "read from a channel"),
    ("OUTPUT", "write to a channel"),
    ("INBUF", "make buffers for reading"),
    ("OUTBUF", "make buffers for writing"),
    ("SETSTS", "set a channel's status bits"),
    ("GETSTS", "fetch a channel's status bits"),
    ("STATO", "skip if any of these status bits of a channel is set"),
    ("STATZ", "skip if all of these status bits of a channel are clear"),
    ("CLOSE", "close a channel's file"),
    ("RELEAS", "give up a channel"),
    ("MTAPE", "wind or mark a tape"),
    ("UGETF", "find a DECtape's next free block"),
    ("USETI", "choose the next block to read"),
    ("USETO", "choose the next block to write"),
    ("UJEN", "return from a real-time interrupt"),
    ("INCHRW", "wait for a typed character"),
    ("INCHRS", "fetch a typed character, and to skip if there is one"),
    ("INCHWL", "wait for a typed line, and fetch its next character"),
    ("INCHSL", "fetch a character of a typed line, and to skip if there is one"),
    ("OUTCHR", "print a character"),
    ("IONEOU", "print a character exactly as it is"),
    ("OUTSTR", "print a string"),
    ("GETLCH", "fetch the terminal's settings"),
    ("SETLCH", "change the terminal's settings"),
    ("RESCAN", "offer the last command line again"),
    ("CLRBFI", "forget what has been typed"),
    ("CLRBFO", "forget what is waiting to be printed"),
    ("SKPINC", "skip if a character has been typed"),
    ("SKPINL", "skip if a line has been typed"),
    ("RESET", "give up every channel"),
    ("EXIT", "end the program"),
    ("CORE", "change how much memory the program has"),
    ("APRENB", "let the program handle its own traps"),
    ("DEVCHR", "describe a device"),
    ("DATE", "give the date"),
    ("TIMER", "give the time of day in ticks"),
    ("MSTIME", "give the time of day in milliseconds"),
    ("RUNTIM", "give the processor time used"),
    ("GETPPN", "give the user's number"),
    ("PJOB", "give the job's number"),
    ("GETTAB", "fetch a word from one of its tables"),
    ("SETUWP", "protect the high segment, or let it be written"),
    ("SLEEP", "wait for some seconds"),
    ("RUN", "run another program"),
];

const LATER_MODELS: &[(&str, &str)] = &[
    ("JSYS", "calls on the monitor TENEX or TOPS-20"),
    ("ADJSP", "adds E to both halves of a stack's accumulator"),
    ("ADJBP", "moves a byte pointer by any number of bytes"),
    ("DFAD", "adds reals of two words"),
    ("DFSB", "subtracts reals of two words"),
    ("DFMP", "multiplies reals of two words"),
    ("DFDV", "divides reals of two words"),
    ("DADD", "adds integers of two words"),
    ("DSUB", "subtracts integers of two words"),
    ("DMUL", "multiplies integers of two words"),
    ("DDIV", "divides by an integer of two words"),
    ("DMOVE", "loads two words"),
    ("DMOVN", "loads the negative of two words"),
    ("DMOVEM", "stores two words"),
    ("DMOVNM", "stores the negative of two words"),
    ("FIX", "truncates a real to an integer"),
    ("FIXR", "rounds a real to an integer"),
    ("FLTR", "makes a real of an integer"),
    ("EXTEND", "runs one of the instructions for strings"),
    ("MAP", "gives the physical address of E"),
    ("XMOVEI", "loads an address of over 18 bits"),
    ("XHLLI", "loads the high part of an address of over 18 bits"),
    ("XJRSTF", "restores the flags and the PC from two words"),
    ("XJEN", "returns from an interrupt through two words"),
    ("XPCW", "saves the flags and the PC, and loads others"),
    ("SFM", "stores the flags"),
];

const DEVICES: &[(&str, &str)] = &[
    ("BLKI", "read the next word of a block from a device"),
    ("DATAI", "read a word from a device"),
    ("BLKO", "send the next word of a block to a device"),
    ("DATAO", "send a word to a device"),
    ("CONO", "set a device's control bits"),
    ("CONI", "read a device's status bits"),
    ("CONSZ", "skip if all of these status bits of a device are clear"),
    ("CONSO", "skip if any of these status bits of a device is set"),
];

/// The assembler's words that look like instructions in a listing: the form, and what it makes.
const NOTATION: &[(&str, &str)] = &[
    ("IOWD N,A", "The word -N,,A-1: an empty stack with room for N words from address A."),
    ("XWD L,R", "The word L,,R, with L in its left half and R in its right."),
    (
        "POINT S,A,B",
        "A pointer to the byte of S bits that ends at bit B of word A. S and B are decimal.",
    ),
    ("BLOCK N", "Room for N words."),
    ("EXP V", "A word that holds V."),
    ("ASCIZ /TEXT/", "Text, five characters to a word, with a zero character after it."),
    ("SIXBIT /TEXT/", "Text in capitals, six characters to a word."),
];

fn find(table: &[(&str, &'static str)], name: &str) -> Option<&'static str> {
    table.iter().find(|(known, _)| *known == name).map(|&(_, meaning)| meaning)
}

pub fn local_call(voice: &Voice) -> Entry {
    let does = format!(
        "is a UUO, an instruction that the program defines; {{word 40}} gets a copy of it{}; \
         runs the instruction in {{word 41}}: {{run 41}}",
        voice.which_is("number", "40 new")
    );
    Entry::new(&[], does, "")
}

pub fn monitor_call(voice: &Voice) -> Entry {
    let (word, opcode) = (voice.word, voice.opcode);
    let bare = word.with_left(word.left() & !0o740);
    let named = opcodes::all().find(|it| it.kind == Kind::MonitorCall && it.word == bare);
    let named = named.filter(|_| opcode == CALLI).map(|call| call.name).or(opcodes::alias(word));
    let name = named.filter(|_| voice.knows_ac).or(opcodes::name(opcode));
    let does = match name.map(|name| (name, find(CALLS, name))) {
        Some((_, Some(job))) => format!("asks the monitor to {job}"),
        Some((name, None)) => format!("asks the monitor for its service {name}"),
        None => "is no instruction of a KA10, so the monitor takes over".to_owned(),
    };
    let note = "The monitor is the operating system, TOPS-10. A call on it is known as a UUO.\n\
                Many skip the next instruction if they succeed.";
    Entry::new(&[], does, note)
}

pub fn input_output(voice: &Voice) -> Entry {
    let job = opcodes::io_name(voice.word).and_then(|name| find(DEVICES, name)).unwrap_or_default();
    Entry::new(&[], format!("stops this machine, which has no devices; it would {job}"), "")
}

pub fn later_model(name: &str) -> Entry {
    let does =
        format!("on later PDP-10s, {}", find(LATER_MODELS, name).unwrap_or("is an instruction"));
    Entry::new(&[], does, "This machine is a KA10, the first model, which lacks it.")
}

pub fn notation(name: &str) -> Option<Explanation> {
    let (form, does) = NOTATION.iter().find(|(form, _)| form.split(' ').next() == Some(name))?;
    Some(Explanation {
        form: (*form).to_owned(),
        spelling: Vec::new(),
        does: (*does).to_owned(),
        note: "It is no instruction: the assembler makes it.",
    })
}
