//! The names of instructions, for the assembler and the disassembler.

#[doc(hidden)]
mod numbers;

use std::collections::HashMap;
use std::sync::LazyLock;

#[doc(hidden)]
pub use self::numbers::*;
use crate::Word;

/// A name that assembles to a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mnemonic {
    /// The name, in upper case and at most six characters.
    pub name: &'static str,
    /// The word that it stands for, before operands are added.
    pub word: Word,
    /// Which part of the word it fixes.
    pub kind: Kind,
}

/// Which part of a word a [`Mnemonic`] fixes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// The nine-bit opcode: what [`name`] gives.
    Opcode,
    /// An input or output instruction, which takes a device code in place of an accumulator.
    Io,
    /// The opcode and the accumulator field, as HALT does.
    Alias,
    /// The opcode and the address of a TOPS-10 call, as CORE does.
    MonitorCall,
    /// Another spelling, as OR is of IOR. It is read but never printed.
    Synonym,
    /// An instruction of the KI10 or KL10 that a KA10 lacks.
    LaterModel,
}

/// The name of a nine-bit opcode below 700, if a KA10 or TOPS-10 gives it one.
pub fn name(opcode: u32) -> Option<&'static str> {
    NAMES.get(opcode as usize).copied().filter(|name| !name.is_empty())
}

/// The name of the input or output instruction in `word`, if its opcode is 700 or more.
pub fn io_name(word: Word) -> Option<&'static str> {
    (word.left() >> 15 == 7).then(|| IO_NAMES[(word.left() >> 5 & 7) as usize])
}

/// The name that covers both the opcode and the accumulator field of `word`, such as HALT.
pub fn alias(word: Word) -> Option<&'static str> {
    let fields = word.left() & 0o777740;
    ALIASES.iter().find(|&&(_, left)| left == fields).map(|&(name, _)| name)
}

/// The mnemonic called `name`, which must be in upper case.
pub fn lookup(name: &str) -> Option<Mnemonic> {
    static BY_NAME: LazyLock<HashMap<&str, Mnemonic>> =
        LazyLock::new(|| all().map(|mnemonic| (mnemonic.name, mnemonic)).collect());
    BY_NAME.get(name).copied()
}

/// Every mnemonic.
pub fn all() -> impl Iterator<Item = Mnemonic> {
    fn entry(name: &'static str, left: u32, right: u32, kind: Kind) -> Mnemonic {
        Mnemonic { name, word: Word::from_halves(left, right), kind }
    }
    fn numbered(names: &'static [&str]) -> impl Iterator<Item = (u32, &'static str)> {
        (0..).zip(names.iter().copied()).filter(|(_, name)| !name.is_empty())
    }
    let left_halves = |table: &'static [(&str, u32)], kind| {
        table.iter().map(move |&(name, left)| entry(name, left, 0, kind))
    };
    let call = |name, opcode: u32, right| entry(name, opcode << 9, right, Kind::MonitorCall);
    numbered(&NAMES)
        .map(|(opcode, name)| entry(name, opcode << 9, 0, Kind::Opcode))
        .chain(numbered(&IO_NAMES).map(|(n, name)| entry(name, 0o700000 | n << 5, 0, Kind::Io)))
        .chain(left_halves(ALIASES, Kind::Alias))
        .chain(left_halves(SYNONYMS, Kind::Synonym))
        .chain(left_halves(LATER_MODELS, Kind::LaterModel))
        .chain(numbered(CALLI_NAMES).map(move |(n, name)| call(name, CALLI, n)))
        .chain([call("LIGHTS", CALLI, 0o777777)])
        .chain(MTAPE_NAMES.iter().map(move |&(name, function)| call(name, MTAPE, function)))
}

#[rustfmt::skip]
const NAMES: [&str; 0o700] = [
    "",       "",       "",       "",       "",       "",       "",       "",       // 000
    "",       "",       "",       "",       "",       "",       "",       "",       // 010
    "",       "",       "",       "",       "",       "",       "",       "",       // 020
    "",       "",       "",       "",       "",       "",       "",       "",       // 030
    "CALL",   "INIT",   "",       "",       "",       "",       "",       "CALLI",  // 040
    "OPEN",   "TTCALL", "",       "",       "",       "RENAME", "IN",     "OUT",    // 050
    "SETSTS", "STATO",  "GETSTS", "STATZ",  "INBUF",  "OUTBUF", "INPUT",  "OUTPUT", // 060
    "CLOSE",  "RELEAS", "MTAPE",  "UGETF",  "USETI",  "USETO",  "LOOKUP", "ENTER",  // 070
    "UJEN",   "",       "",       "",       "",       "",       "",       "",       // 100
    "",       "",       "",       "",       "",       "",       "",       "",       // 110
    "",       "",       "",       "",       "",       "",       "",       "",       // 120
    "UFA",    "DFN",    "FSC",    "IBP",    "ILDB",   "LDB",    "IDPB",   "DPB",    // 130
    "FAD",    "FADL",   "FADM",   "FADB",   "FADR",   "FADRI",  "FADRM",  "FADRB",  // 140
    "FSB",    "FSBL",   "FSBM",   "FSBB",   "FSBR",   "FSBRI",  "FSBRM",  "FSBRB",  // 150
    "FMP",    "FMPL",   "FMPM",   "FMPB",   "FMPR",   "FMPRI",  "FMPRM",  "FMPRB",  // 160
    "FDV",    "FDVL",   "FDVM",   "FDVB",   "FDVR",   "FDVRI",  "FDVRM",  "FDVRB",  // 170
    "MOVE",   "MOVEI",  "MOVEM",  "MOVES",  "MOVS",   "MOVSI",  "MOVSM",  "MOVSS",  // 200
    "MOVN",   "MOVNI",  "MOVNM",  "MOVNS",  "MOVM",   "MOVMI",  "MOVMM",  "MOVMS",  // 210
    "IMUL",   "IMULI",  "IMULM",  "IMULB",  "MUL",    "MULI",   "MULM",   "MULB",   // 220
    "IDIV",   "IDIVI",  "IDIVM",  "IDIVB",  "DIV",    "DIVI",   "DIVM",   "DIVB",   // 230
    "ASH",    "ROT",    "LSH",    "JFFO",   "ASHC",   "ROTC",   "LSHC",   "",       // 240
    "EXCH",   "BLT",    "AOBJP",  "AOBJN",  "JRST",   "JFCL",   "XCT",    "",       // 250
    "PUSHJ",  "PUSH",   "POP",    "POPJ",   "JSR",    "JSP",    "JSA",    "JRA",    // 260
    "ADD",    "ADDI",   "ADDM",   "ADDB",   "SUB",    "SUBI",   "SUBM",   "SUBB",   // 270
    "CAI",    "CAIL",   "CAIE",   "CAILE",  "CAIA",   "CAIGE",  "CAIN",   "CAIG",   // 300
    "CAM",    "CAML",   "CAME",   "CAMLE",  "CAMA",   "CAMGE",  "CAMN",   "CAMG",   // 310
    "JUMP",   "JUMPL",  "JUMPE",  "JUMPLE", "JUMPA",  "JUMPGE", "JUMPN",  "JUMPG",  // 320
    "SKIP",   "SKIPL",  "SKIPE",  "SKIPLE", "SKIPA",  "SKIPGE", "SKIPN",  "SKIPG",  // 330
    "AOJ",    "AOJL",   "AOJE",   "AOJLE",  "AOJA",   "AOJGE",  "AOJN",   "AOJG",   // 340
    "AOS",    "AOSL",   "AOSE",   "AOSLE",  "AOSA",   "AOSGE",  "AOSN",   "AOSG",   // 350
    "SOJ",    "SOJL",   "SOJE",   "SOJLE",  "SOJA",   "SOJGE",  "SOJN",   "SOJG",   // 360
    "SOS",    "SOSL",   "SOSE",   "SOSLE",  "SOSA",   "SOSGE",  "SOSN",   "SOSG",   // 370
    "SETZ",   "SETZI",  "SETZM",  "SETZB",  "AND",    "ANDI",   "ANDM",   "ANDB",   // 400
    "ANDCA",  "ANDCAI", "ANDCAM", "ANDCAB", "SETM",   "SETMI",  "SETMM",  "SETMB",  // 410
    "ANDCM",  "ANDCMI", "ANDCMM", "ANDCMB", "SETA",   "SETAI",  "SETAM",  "SETAB",  // 420
    "XOR",    "XORI",   "XORM",   "XORB",   "IOR",    "IORI",   "IORM",   "IORB",   // 430
    "ANDCB",  "ANDCBI", "ANDCBM", "ANDCBB", "EQV",    "EQVI",   "EQVM",   "EQVB",   // 440
    "SETCA",  "SETCAI", "SETCAM", "SETCAB", "ORCA",   "ORCAI",  "ORCAM",  "ORCAB",  // 450
    "SETCM",  "SETCMI", "SETCMM", "SETCMB", "ORCM",   "ORCMI",  "ORCMM",  "ORCMB",  // 460
    "ORCB",   "ORCBI",  "ORCBM",  "ORCBB",  "SETO",   "SETOI",  "SETOM",  "SETOB",  // 470
    "HLL",    "HLLI",   "HLLM",   "HLLS",   "HRL",    "HRLI",   "HRLM",   "HRLS",   // 500
    "HLLZ",   "HLLZI",  "HLLZM",  "HLLZS",  "HRLZ",   "HRLZI",  "HRLZM",  "HRLZS",  // 510
    "HLLO",   "HLLOI",  "HLLOM",  "HLLOS",  "HRLO",   "HRLOI",  "HRLOM",  "HRLOS",  // 520
    "HLLE",   "HLLEI",  "HLLEM",  "HLLES",  "HRLE",   "HRLEI",  "HRLEM",  "HRLES",  // 530
    "HRR",    "HRRI",   "HRRM",   "HRRS",   "HLR",    "HLRI",   "HLRM",   "HLRS",   // 540
    "HRRZ",   "HRRZI",  "HRRZM",  "HRRZS",  "HLRZ",   "HLRZI",  "HLRZM",  "HLRZS",  // 550
    "HRRO",   "HRROI",  "HRROM",  "HRROS",  "HLRO",   "HLROI",  "HLROM",  "HLROS",  // 560
    "HRRE",   "HRREI",  "HRREM",  "HRRES",  "HLRE",   "HLREI",  "HLREM",  "HLRES",  // 570
    "TRN",    "TLN",    "TRNE",   "TLNE",   "TRNA",   "TLNA",   "TRNN",   "TLNN",   // 600
    "TDN",    "TSN",    "TDNE",   "TSNE",   "TDNA",   "TSNA",   "TDNN",   "TSNN",   // 610
    "TRZ",    "TLZ",    "TRZE",   "TLZE",   "TRZA",   "TLZA",   "TRZN",   "TLZN",   // 620
    "TDZ",    "TSZ",    "TDZE",   "TSZE",   "TDZA",   "TSZA",   "TDZN",   "TSZN",   // 630
    "TRC",    "TLC",    "TRCE",   "TLCE",   "TRCA",   "TLCA",   "TRCN",   "TLCN",   // 640
    "TDC",    "TSC",    "TDCE",   "TSCE",   "TDCA",   "TSCA",   "TDCN",   "TSCN",   // 650
    "TRO",    "TLO",    "TROE",   "TLOE",   "TROA",   "TLOA",   "TRON",   "TLON",   // 660
    "TDO",    "TSO",    "TDOE",   "TSOE",   "TDOA",   "TSOA",   "TDON",   "TSON",   // 670
];

const IO_NAMES: [&str; 8] = ["BLKI", "DATAI", "BLKO", "DATAO", "CONO", "CONI", "CONSZ", "CONSO"];

#[rustfmt::skip]
const ALIASES: &[(&str, u32)] = &[
    ("JRSTF",  0o254100), ("HALT",   0o254200), ("JEN",    0o254500),
    ("JFOV",   0o255040), ("JCRY1",  0o255100), ("JCRY0",  0o255200), ("JCRY",   0o255300),
    ("JOV",    0o255400),
    ("INCHRW", 0o051000), ("OUTCHR", 0o051040), ("INCHRS", 0o051100), ("OUTSTR", 0o051140),
    ("INCHWL", 0o051200), ("INCHSL", 0o051240), ("GETLCH", 0o051300), ("SETLCH", 0o051340),
    ("RESCAN", 0o051400), ("CLRBFI", 0o051440), ("CLRBFO", 0o051500), ("SKPINC", 0o051540),
    ("SKPINL", 0o051600), ("IONEOU", 0o051640),
];

#[rustfmt::skip]
const SYNONYMS: &[(&str, u32)] = &[
    ("OR",     0o434000), ("ORI",    0o435000), ("ORM",    0o436000), ("ORB",    0o437000),
    ("CLEAR",  0o400000), ("CLEARI", 0o401000), ("CLEARM", 0o402000), ("CLEARB", 0o403000),
    ("FADRL",  0o145000), ("FSBRL",  0o155000), ("FMPRL",  0o165000), ("FDVRL",  0o175000),
    ("ARG",    0o320000), ("STATUS", 0o062000), ("PORTAL", 0o254040), ("RSW",    0o700040),
];

#[rustfmt::skip]
const LATER_MODELS: &[(&str, u32)] = &[
    ("JSYS",   0o104000), ("ADJSP",  0o105000),
    ("DFAD",   0o110000), ("DFSB",   0o111000), ("DFMP",   0o112000), ("DFDV",   0o113000),
    ("DADD",   0o114000), ("DSUB",   0o115000), ("DMUL",   0o116000), ("DDIV",   0o117000),
    ("DMOVE",  0o120000), ("DMOVN",  0o121000), ("FIX",    0o122000), ("EXTEND", 0o123000),
    ("DMOVEM", 0o124000), ("DMOVNM", 0o125000), ("FIXR",   0o126000), ("FLTR",   0o127000),
    ("ADJBP",  0o133000), ("MAP",    0o257000), ("XMOVEI", 0o415000), ("XHLLI",  0o501000),
    ("XJRSTF", 0o254240), ("XJEN",   0o254300), ("XPCW",   0o254340), ("SFM",    0o254600),
];

/// The functions of CALLI, from 0.
#[rustfmt::skip]
const CALLI_NAMES: &[&str] = &[
    "RESET",  "DDTIN",  "SETDDT", "DDTOUT", "DEVCHR", "DDTGT",  "GETCHR", "DDTRL",  // 000
    "WAIT",   "CORE",   "EXIT",   "UTPCLR", "DATE",   "LOGIN",  "APRENB", "LOGOUT", // 010
    "SWITCH", "REASSI", "TIMER",  "MSTIME", "GETPPN", "TRPSET", "TRPJEN", "RUNTIM", // 020
    "PJOB",   "SLEEP",  "SETPOV", "PEEK",   "GETLIN", "RUN",    "SETUWP", "REMAP",  // 030
    "GETSEG", "GETTAB", "SPY",    "SETNAM", "TMPCOR", "DSKCHR", "SYSSTR", "JOBSTR", // 040
    "STRUUO", "SYSPHY", "FRECHN", "DEVTYP", "DEVSTS", "DEVPPN", "SEEK",   "RTTRP",  // 050
    "LOCK",   "JOBSTS", "LOCATE", "WHERE",  "DEVNAM", "CTLJOB", "GOBSTR", "ACTIVA", // 060
    "DEACTI", "HPQ",    "HIBER",  "WAKE",   "CHGPPN", "SETUUO", "DEVGEN", "OTHUSR", // 070
    "CHKACC", "DEVSIZ", "DAEMON", "JOBPEK", "ATTACH", "DAEFIN", "FRCUUO", "DEVLNM", // 100
    "PATH.",  "METER.", "MTCHR.", "JBSET.", "POKE.",  "TRMNO.", "TRMOP.", "RESDV.", // 110
    "UNLOK.", "DISK.",  "DVRST.", "DVURS.", "XTTSK.", "CAL11.", "MTAID.", "IONDX.", // 120
    "CNECT.", "MVHDR.", "ERLST.", "SENSE.", "CLRST.", "PIINI.", "PISYS.", "DEBRK.", // 130
    "PISAV.", "PIRST.", "IPCFR.", "IPCFS.", "IPCFQ.", "PAGE.",  "SUSET.", "COMPT.", // 140
    "SCHED.", "ENQ.",   "DEQ.",   "ENQC.",  "TAPOP.", "FILOP.", "CAL78.", "NODE.",  // 150
    "ERRPT.", "ALLOC.", "PERF.",  "DIAG.",  "DVPHY.", "GTNTN.", "GTXTN.", "ACCT.",  // 160
    "DTE.",   "DEVOP.",                                                             // 170
];

#[rustfmt::skip]
const MTAPE_NAMES: &[(&str, u32)] = &[
    ("MTWAT.", 0o0),  ("MTREW.", 0o1),  ("MTEOF.", 0o3),   ("MTSKR.", 0o6),   ("MTBSR.", 0o7),
    ("MTEOT.", 0o10), ("MTUNL.", 0o11), ("MTBLK.", 0o13),  ("MTSKF.", 0o16),  ("MTBSF.", 0o17),
    ("MTDEC.", 0o100), ("MTIND.", 0o101),
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_name_is_listed_twice() {
        for mnemonic in all() {
            assert_eq!(lookup(mnemonic.name), Some(mnemonic));
        }
    }

    #[test]
    fn names_and_words_agree() {
        assert_eq!(name(0o200), Some("MOVE"));
        assert_eq!(name(0o677), Some("TSON"));
        assert_eq!(name(0o247), None);
        assert_eq!(io_name(Word::from_halves(0o712340, 0)), Some("CONSO"));
        assert_eq!(alias(Word::from_halves(0o254201, 5)), Some("HALT"));
        assert_eq!(lookup("EXIT").unwrap().word, Word::from_halves(0o047000, 0o12));
    }
}
