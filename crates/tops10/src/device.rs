//! The devices that a program may open, and what the monitor tells it about them.

use halfword_pdp10::Word;

use crate::disk::BLOCK_WORDS;

/// The names that TOPS-10 gives to its shared directories, and two that ECL's files were kept under.
const LIBRARIES: &str = "SYS NEW OLD LIB SSL HLP DOC INI PUB DEC STD REL UNV MAC BAS COB FOR ALG \
    APL BLI FAI SNO POP NEL MXI TED RNO MUS MIC CTL GAM DBS TPS TST UTP UPS UMD FNT ECL PS";

/// The number by which calls may name the job's terminal.
pub(crate) const TERMINAL_INDEX: u32 = 0o200000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Device {
    Terminal,
    /// LPT, whose paper is the terminal.
    Printer,
    /// NUL, which is always at its end and swallows what it is given.
    Null,
    /// DSK, which looks in the work folder first.
    Disk,
    /// A shared directory, which looks in the library first and cannot be changed.
    Library,
}

impl Device {
    pub fn named(name: Word) -> Option<Device> {
        if name == Word::from_halves(0, TERMINAL_INDEX) {
            return Some(Device::Terminal);
        }
        match name.sixbit().trim_end() {
            "TTY" | "TTY0" => Some(Device::Terminal),
            "LPT" | "LPT0" => Some(Device::Printer),
            "NUL" => Some(Device::Null),
            "D" | "DS" | "DSK" | "DSKA" | "DSKB" | "DSKC" | "ALL" => Some(Device::Disk),
            name => LIBRARIES.split(' ').any(|known| known == name).then_some(Device::Library),
        }
    }

    pub fn has_files(self) -> bool {
        matches!(self, Device::Disk | Device::Library)
    }

    /// DEVCHR's answer: what kind of device it is, and a bit for each data mode that it has.
    pub fn characteristics(self) -> Word {
        match self {
            Device::Terminal => Word::from_halves(0o030053, 0o000427),
            Device::Printer => Word::from_halves(0o040041, 0o000403),
            Device::Null => Word::from_halves(0o757777, 0o154403),
            Device::Disk | Device::Library => Word::from_halves(0o201047, 0o154403),
        }
    }

    /// DEVTYP's answer: how the device is used, and its type's number.
    pub fn kind(self) -> Word {
        match self {
            Device::Terminal => Word::from_halves(0o000053, 3),
            Device::Printer => Word::from_halves(0o000041, 7),
            Device::Null => Word::from_halves(0o000053, 0),
            Device::Disk | Device::Library => Word::from_halves(0o400043, 0),
        }
    }

    pub fn has_mode(self, mode: u32) -> bool {
        self == Device::Null || self.characteristics().right() >> mode & 1 == 1
    }

    /// The words of data in a buffer. Programs set aside exactly this much room.
    pub fn buffer_words(self) -> u32 {
        match self {
            Device::Terminal => 0o20,
            Device::Printer => 0o31,
            Device::Null | Device::Disk | Device::Library => BLOCK_WORDS as u32,
        }
    }
}
