//! The sixteen channels: opening them, choosing files on them, and closing them.

use std::sync::Arc;

use halfword_pdp10::files::Packing;
use halfword_pdp10::{Addr, Word};

use crate::buffers::{BLOCK_WORDS, Ring};
use crate::disk::{self, Disk, FileName, Folder, Refusal};
use crate::effect::Reply;
use crate::job::Job;
use crate::monitor::{Call, Served, Unserved};
use crate::terminal::{Terminal, as_dec_text};
use crate::transfer::{DATA_MODE, END_OF_FILE, ERRORS};

const INIT: u32 = 0o041;
const OPEN: u32 = 0o050;
const RENAME: u32 = 0o055;
const IN: u32 = 0o056;
const OUT: u32 = 0o057;
const SETSTS: u32 = 0o060;
const STATO: u32 = 0o061;
const GETSTS: u32 = 0o062;
const STATZ: u32 = 0o063;
const INBUF: u32 = 0o064;
const OUTBUF: u32 = 0o065;
const INPUT: u32 = 0o066;
const OUTPUT: u32 = 0o067;
const CLOSE: u32 = 0o070;
const RELEAS: u32 = 0o071;
const MTAPE: u32 = 0o072;
const USETI: u32 = 0o074;
const USETO: u32 = 0o075;
const LOOKUP: u32 = 0o076;
const ENTER: u32 = 0o077;

/// CLOSE's options.
const KEEP_OUTPUT_OPEN: u32 = 0o1;
const KEEP_INPUT_OPEN: u32 = 0o2;
const DISCARD_NEW_FILE: u32 = 0o40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Device {
    Terminal,
    /// DSK, which looks in the work folder first.
    Disk,
    /// Any other name, which looks in the library first.
    Library,
}

impl Device {
    pub fn named(name: Word) -> Device {
        match name.sixbit().trim_end() {
            "TTY" => Device::Terminal,
            "DSK" => Device::Disk,
            _ => Device::Library,
        }
    }

    /// DEVCHR's answer: what kind of device it is, and a bit for each data mode that it has.
    pub fn characteristics(self) -> Word {
        match self {
            Device::Terminal => Word::from_halves(0o030053, 0o000003),
            Device::Disk | Device::Library => Word::from_halves(0o200047, 0o154403),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Channel {
    pub device: Device,
    pub status: u32,
    pub input: Option<Ring>,
    pub output: Option<Ring>,
    pub file: Option<OpenFile>,
    /// The file last selected, which RENAME acts on even after it is closed.
    selected: Option<(Folder, FileName)>,
}

/// A file is held whole in the host's memory, and a new one reaches the disk only when closed.
#[derive(Clone, Debug)]
pub(crate) struct OpenFile {
    name: FileName,
    pub words: Arc<Vec<Word>>,
    /// The index of the next word to read or write.
    pub position: usize,
    /// Where it will go, if it was entered.
    pub destination: Option<FileName>,
    /// Whether a write failed, so that it must not replace a good file.
    pub is_spoilt: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Channels {
    disk: Arc<dyn Disk>,
    open: [Option<Channel>; 16],
}

impl Channels {
    pub fn new(disk: Arc<dyn Disk>) -> Channels {
        Channels { disk, open: Default::default() }
    }

    pub fn discard_all(&mut self) {
        self.open = Default::default();
    }

    pub fn release_all(&mut self, reply: &mut Reply) -> Served {
        (0..self.open.len()).map(|number| self.release(reply, number)).fold(Ok(()), Result::and)
    }

    pub fn unclosed_files(&self) -> Vec<String> {
        let files = self.open.iter().flatten().filter_map(|channel| channel.file.as_ref());
        files.filter(|file| file.destination.is_some()).map(|file| file.name.to_string()).collect()
    }

    pub fn serve(
        &mut self,
        reply: &mut Reply,
        call: Call,
        job: &mut Job,
        tty: &mut Terminal,
    ) -> Served {
        let Call { opcode, ac, e } = call;
        let number = ac as usize;
        match (opcode, &mut self.open[number]) {
            (OPEN, _) => self.open(reply, number, reply.read(e).right(), e + 1),
            (INIT, _) => {
                let arguments = reply.pc;
                reply.pc += 2;
                self.open(reply, number, e.get(), arguments)
            }
            (RELEAS, _) => self.release(reply, number),
            (CLOSE, None) => Ok(()),
            (RENAME..=MTAPE | USETI..=ENTER, None) => {
                Err(Unserved::Failed(format!("channel {number:o} is not open")))
            }
            (RENAME..=MTAPE | USETI..=ENTER, Some(channel)) => {
                channel.serve(reply, call, &*self.disk, job, tty)
            }
            _ => Err(Unserved::Unknown),
        }
    }

    /// `arguments` holds the device's name, and then `output header,,input header`.
    fn open(&mut self, reply: &mut Reply, number: usize, status: u32, arguments: Addr) -> Served {
        self.release(reply, number)?;
        let (device, headers) = (Device::named(reply.read(arguments)), reply.read(arguments + 1));
        let mut channel =
            Channel { device, status, input: None, output: None, file: None, selected: None };
        channel.input = Ring::open(reply, headers.right(), channel.byte_size());
        channel.output = Ring::open(reply, headers.left(), channel.byte_size());
        self.open[number] = Some(channel);
        reply.skip_if(true);
        Ok(())
    }

    fn release(&mut self, reply: &mut Reply, number: usize) -> Served {
        self.open[number].take().map_or(Ok(()), |mut open| open.close(reply, &*self.disk, 0))
    }
}

impl Channel {
    fn serve(
        &mut self,
        reply: &mut Reply,
        Call { opcode, e, .. }: Call,
        disk: &dyn Disk,
        job: &mut Job,
        terminal: &mut Terminal,
    ) -> Served {
        match opcode {
            LOOKUP | ENTER | RENAME => self.select(reply, opcode, e, disk)?,
            IN | INPUT => {
                self.read(reply, e, job, terminal)?;
                reply.skip_if(opcode == IN && self.status & (ERRORS | END_OF_FILE) != 0);
            }
            OUT | OUTPUT => {
                self.write(reply, e, job)?;
                reply.skip_if(opcode == OUT && self.status & ERRORS != 0);
            }
            INBUF => self.input_ring()?.build(reply, job, e.get())?,
            OUTBUF => self.output_ring()?.build(reply, job, e.get())?,
            USETI | USETO => {
                self.status &= !END_OF_FILE;
                if let Some(file) = &mut self.file {
                    let is_to_end = e.get() == 0o777777;
                    let block = if is_to_end {
                        file.words.len().div_ceil(BLOCK_WORDS)
                    } else {
                        e.index().saturating_sub(1)
                    };
                    file.position = block * BLOCK_WORDS;
                }
            }
            GETSTS => reply.write(e, Word::from_halves(0, self.status)),
            SETSTS => {
                let changes_mode = (self.status ^ e.get()) & DATA_MODE != 0;
                self.status = e.get();
                for ring in [self.input, self.output].into_iter().flatten().filter(|_| changes_mode)
                {
                    ring.set_byte_size(reply, self.byte_size());
                }
            }
            STATO => reply.skip_if(self.status & e.get() != 0),
            STATZ => reply.skip_if(self.status & e.get() == 0),
            CLOSE => self.close(reply, disk, e.get())?,
            // MTAPE means nothing to a disk or a terminal.
            _ => {}
        }
        Ok(())
    }

    /// LOOKUP, ENTER and RENAME, whose block is name, extension, date and directory or length.
    fn select(&mut self, reply: &mut Reply, opcode: u32, block: Addr, disk: &dyn Disk) -> Served {
        if self.device == Device::Terminal {
            reply.skip_if(true);
            return Ok(());
        }
        // The long form opens with its length, and has the name two words further on.
        let first = reply.read(block);
        let is_long = first.left() == 0 && first.right() >= 3;
        let at = if is_long { block + 2 } else { block };
        let name = FileName::from_sixbit(reply.read(at), reply.read(at + 1));
        let is_update = opcode == ENTER
            && self
                .file
                .as_ref()
                .is_some_and(|file| file.destination.is_none() && Ok(&file.name) == name.as_ref());
        if !is_update {
            self.close(reply, disk, 0)?;
        }
        let outcome = match opcode {
            LOOKUP => self.lookup(name, disk).map(|length| match (is_long, first.right()) {
                (false, _) => reply.write(block + 3, short_length(length)),
                (true, 5..) => reply.write(block + 5, Word::new(length as u64)),
                (true, _) => {}
            }),
            ENTER => self.enter(name, disk),
            _ => self.rename((reply.read(at) != Word::ZERO).then_some(name), disk),
        };
        if let Err(refusal) = outcome {
            reply.write_right(at + 1, refusal as u32);
        }
        reply.skip_if(outcome.is_ok());
        Ok(())
    }

    /// Gives the file's length in words.
    fn lookup(
        &mut self,
        name: Result<FileName, Refusal>,
        disk: &dyn Disk,
    ) -> Result<usize, Refusal> {
        self.selected = None;
        let name = name?;
        let (folder, bytes) = disk::search(disk, &name, self.device == Device::Library)?;
        let words = match std::str::from_utf8(&bytes) {
            Ok(text) if self.is_text() && is_modern(text) => {
                Packing::Ascii.unpack(&as_dec_text(text))
            }
            _ => Packing::Ascii.unpack(&bytes),
        };
        let length = words.len();
        self.selected = Some((folder, name.clone()));
        self.file = Some(OpenFile::new(name, words));
        Ok(length)
    }

    fn enter(&mut self, name: Result<FileName, Refusal>, disk: &dyn Disk) -> Result<(), Refusal> {
        let name = name?;
        if !disk.is_writable(&name.0) {
            return Err(Refusal::Protected);
        }
        self.selected = Some((Folder::Work, name.clone()));
        let file = self.file.get_or_insert_with(|| OpenFile::new(name.clone(), Vec::new()));
        file.destination = Some(name);
        Ok(())
    }

    /// No name deletes the file.
    fn rename(
        &mut self,
        name: Option<Result<FileName, Refusal>>,
        disk: &dyn Disk,
    ) -> Result<(), Refusal> {
        let (folder, old) = self.selected.as_ref().ok_or(Refusal::NothingSelected)?;
        let name = name.transpose()?;
        match &name {
            _ if *folder != Folder::Work => return Err(Refusal::Protected),
            Some(name) => disk.rename(&old.0, &name.0)?,
            None => disk.delete(&old.0)?,
        }
        self.selected = name.map(|name| (Folder::Work, name));
        Ok(())
    }

    fn close(&mut self, reply: &mut Reply, disk: &dyn Disk, options: u32) -> Served {
        let is_writing = self.file.as_ref().is_some_and(|file| file.destination.is_some());
        if options & KEEP_INPUT_OPEN == 0 {
            self.status &= !END_OF_FILE;
            self.input.inspect(|ring| ring.close(reply));
            self.file.take_if(|_| !is_writing);
        }
        if options & KEEP_OUTPUT_OPEN != 0 {
            return Ok(());
        }
        self.flush(reply);
        self.output.inspect(|ring| ring.close(reply));
        match self.file.take_if(|_| is_writing) {
            Some(file) if options & DISCARD_NEW_FILE == 0 => file.save(disk, self.is_text()),
            _ => Ok(()),
        }
    }
}

impl OpenFile {
    fn new(name: FileName, words: Vec<Word>) -> OpenFile {
        OpenFile { name, words: Arc::new(words), position: 0, destination: None, is_spoilt: false }
    }

    fn save(self, disk: &dyn Disk, is_text: bool) -> Served {
        let Some(name) = &self.destination else { return Ok(()) };
        let failed = |cause| Unserved::Failed(format!("cannot write {name}: {cause}"));
        if self.is_spoilt {
            return Err(failed("it is over the limit of 4M words".to_owned()));
        }
        let mut bytes = Packing::Ascii.pack(&self.words);
        if is_text {
            let padding = bytes.iter().rev().take(4).take_while(|&&byte| byte == 0).count();
            bytes.truncate(bytes.len() - padding);
        }
        disk.write(&name.0, &bytes).map_err(|error| failed(error.to_string()))
    }
}

/// `-words,,0`, or `blocks,,0` for a file too long for that.
fn short_length(words: usize) -> Word {
    let fits = words <= 1 << 17;
    Word::from_halves(
        if fits { (words as u32).wrapping_neg() } else { words.div_ceil(BLOCK_WORDS) as u32 },
        0,
    )
}

/// Whether a file was written on today's machines. One from a PDP-10 is taken word for word.
fn is_modern(text: &str) -> bool {
    !text.contains('\0') && (!text.contains('\r') || !text.is_ascii())
}
