//! The sixteen channels: opening them, their status, and closing them.

mod directory;
mod transfer;

use std::collections::BTreeSet;
use std::sync::Arc;

use halfword_pdp10::{Addr, Word};

use self::directory::{Directory, Selection};
pub(crate) use self::transfer::FIRST_DUMP_MODE;
use crate::buffers::Ring;
use crate::call::{Call, Served, Unserved};
use crate::device::Device;
use crate::disk::{Disk, FileName};
use crate::effect::Reply;
use crate::file::OpenFile;
use crate::job::Job;
use crate::terminal::Terminal;

pub(crate) const INIT: u32 = 0o041;
pub(crate) const OPEN: u32 = 0o050;
pub(crate) const RENAME: u32 = 0o055;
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
const UGETF: u32 = 0o073;
const USETI: u32 = 0o074;
const USETO: u32 = 0o075;
const LOOKUP: u32 = 0o076;
pub(crate) const ENTER: u32 = 0o077;

/// The bits of a channel's status.
const ERRORS: u32 = 0o740000;
const IMPROPER_MODE: u32 = 0o400000;
const BLOCK_TOO_LARGE: u32 = 0o040000;
const END_OF_FILE: u32 = 0o020000;
const ACTIVE: u32 = 0o010000;
const OWN_WORD_COUNT: u32 = 0o20;
pub(crate) const DATA_MODE: u32 = 0o17;

/// CLOSE's options.
const KEEP_OUTPUT_OPEN: u32 = 0o1;
const KEEP_INPUT_OPEN: u32 = 0o2;
const DISCARD_NEW_FILE: u32 = 0o40;

const CHANNELS: usize = 16;

/// In DEVCHR's answer: the program has the device open.
const IN_USE: u64 = 0o200000;

#[derive(Clone, Debug)]
pub(crate) struct Channel {
    pub device: Device,
    pub status: u32,
    pub input: Option<Ring>,
    pub output: Option<Ring>,
    pub selected: Option<Selection>,
    /// The selected file, for as long as it is open either way.
    pub file: Option<OpenFile>,
    pub is_looked_up: bool,
    pub is_entered: bool,
    /// Whether the file was entered to change it in place, and not to make a new one.
    pub is_update: bool,
    /// Whether the terminal's last buffer ended in Ctrl-Z, so that the next is the end of the file.
    pub has_read_control_z: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Channels {
    pub disk: Arc<dyn Disk>,
    open: [Option<Channel>; CHANNELS],
    misread: BTreeSet<FileName>,
    /// Those of either folder, under the names that they had then.
    pub ever_misread: BTreeSet<FileName>,
}

impl Channels {
    pub fn new(disk: Arc<dyn Disk>) -> Channels {
        Channels {
            disk,
            open: Default::default(),
            misread: BTreeSet::new(),
            ever_misread: BTreeSet::new(),
        }
    }

    /// RESET drops new files, and what is still in buffers. Blocks that were updated stay so.
    pub fn reset(&mut self, reply: &mut Reply) -> Served {
        for channel in self.open.iter_mut().flatten() {
            (channel.input, channel.output) = (None, None);
        }
        self.release_all(reply, DISCARD_NEW_FILE)
    }

    pub fn release_all(&mut self, reply: &mut Reply, options: u32) -> Served {
        (0..CHANNELS).map(|number| self.release(reply, number, options)).fold(Ok(()), Result::and)
    }

    pub fn unclosed_files(&self) -> Vec<String> {
        let changed = self.open.iter().flatten().filter(|channel| channel.is_changed());
        changed.filter_map(|channel| Some(channel.selected.as_ref()?.name.to_string())).collect()
    }

    /// The device that has this name, or that is open on the channel with this number.
    pub fn device(&self, name_or_number: Word) -> Option<Device> {
        match self.channel(name_or_number) {
            Some(channel) => Some(channel.device),
            None => Device::named(name_or_number),
        }
    }

    /// DEVCHR's answer, which is zero if there is no such device.
    pub fn characteristics(&self, name_or_number: Word) -> Word {
        let in_use = if self.channel(name_or_number).is_some() { IN_USE } else { 0 };
        let device = self.device(name_or_number);
        Word::new(device.map_or(0, |device| device.characteristics().bits() | in_use))
    }

    fn channel(&self, number: Word) -> Option<&Channel> {
        self.open.get(usize::try_from(number.bits()).ok()?)?.as_ref()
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
        match (opcode, self.open[number].take()) {
            (OPEN | INIT | RELEAS, channel) => {
                self.open[number] = channel;
                self.release(reply, number, 0)?;
                let after_init = reply.pc;
                match opcode {
                    OPEN => self.open(reply, number, reply.read(e).right(), e + 1),
                    INIT => {
                        reply.pc += 2;
                        self.open(reply, number, e.get(), after_init)
                    }
                    _ => Ok(()),
                }
            }
            (CLOSE, None) => Ok(()),
            (_, None) => Err(Unserved::Failed(format!("channel {number:o} is not open"))),
            (_, Some(mut channel)) => {
                let served = channel.serve(reply, call, &mut self.directory(), job, tty);
                self.open[number] = Some(channel);
                served
            }
        }
    }

    fn directory(&mut self) -> Directory<'_> {
        Directory {
            disk: &*self.disk,
            other_channels: &mut self.open,
            misread: &mut self.misread,
            ever_misread: &mut self.ever_misread,
        }
    }

    /// `arguments` holds the device's name, and then `output header,,input header`.
    fn open(&mut self, reply: &mut Reply, number: usize, status: u32, arguments: Addr) -> Served {
        let Some(device) = Device::named(reply.read(arguments)) else { return Ok(()) };
        let mut channel = Channel {
            device,
            status: 0,
            input: None,
            output: None,
            selected: None,
            file: None,
            is_looked_up: false,
            is_entered: false,
            is_update: false,
            has_read_control_z: false,
        };
        channel.set_status(status)?;
        let headers = reply.read(arguments + 1);
        channel.input = Ring::open(reply, headers.right(), device, channel.byte_size());
        channel.output = Ring::open(reply, headers.left(), device, channel.byte_size());
        self.open[number] = Some(channel);
        reply.skip_if(true);
        Ok(())
    }

    fn release(&mut self, reply: &mut Reply, number: usize, options: u32) -> Served {
        let Some(mut channel) = self.open[number].take() else { return Ok(()) };
        channel.close(reply, &mut self.directory(), options)
    }
}

impl Channel {
    fn serve(
        &mut self,
        reply: &mut Reply,
        Call { opcode, e, .. }: Call,
        directory: &mut Directory,
        job: &mut Job,
        terminal: &mut Terminal,
    ) -> Served {
        match opcode {
            LOOKUP | ENTER | RENAME if !self.device.has_files() => reply.skip_if(true),
            USETI | USETO | UGETF if !self.device.has_files() => {}
            LOOKUP => self.lookup(reply, e, directory)?,
            ENTER => self.enter(reply, e, directory)?,
            RENAME => self.rename(reply, e, directory)?,
            IN | INPUT => {
                self.read(reply, e, job, terminal)?;
                self.note_reading(directory);
                reply.skip_if(opcode == IN && self.status & (ERRORS | END_OF_FILE) != 0);
            }
            OUT | OUTPUT => {
                self.write(reply, e, job)?;
                reply.skip_if(opcode == OUT && self.status & ERRORS != 0);
            }
            INBUF => self.input_ring()?.build(reply, job, e.get())?,
            OUTBUF => self.output_ring()?.build(reply, job, e.get())?,
            USETI => self.seek_input(e.get()),
            USETO => self.seek_output(e.get()),
            UGETF => reply.write(e, Word::new(self.first_free_block() as u64)),
            GETSTS => reply.write(e, Word::from_halves(0, self.status)),
            SETSTS => self.set_status(e.get())?,
            STATO => reply.skip_if(self.status & e.get() != 0),
            STATZ => reply.skip_if(self.status & e.get() == 0),
            CLOSE => self.close(reply, directory, e.get())?,
            // MTAPE means nothing to any of these devices.
            _ => {}
        }
        Ok(())
    }

    fn set_status(&mut self, status: u32) -> Served {
        let mode = status & DATA_MODE;
        if !self.device.has_mode(mode) {
            return Err(Unserved::Failed(format!("the device has no data mode {mode:o}")));
        }
        let was_text = self.is_text();
        self.status = status & !ACTIVE;
        let is_text = self.is_text();
        if let Some(file) = self.file.as_mut().filter(|_| is_text != was_text) {
            file.change_mode(is_text);
        }
        Ok(())
    }

    fn is_changed(&self) -> bool {
        self.is_entered && self.file.as_ref().is_some_and(|file| file.is_changed)
    }

    pub fn close(&mut self, reply: &mut Reply, directory: &mut Directory, options: u32) -> Served {
        let mut saved = Ok(());
        if options & KEEP_INPUT_OPEN == 0 {
            self.status &= !END_OF_FILE;
            (self.is_looked_up, self.has_read_control_z) = (false, false);
            self.input.inspect(|ring| ring.close(reply));
        }
        // A disk's output is open only from ENTER on, so a buffer that was filled before is kept.
        if options & KEEP_OUTPUT_OPEN == 0 && (self.is_entered || !self.device.has_files()) {
            self.flush(reply);
            self.output.inspect(|ring| ring.close(reply));
            if options & DISCARD_NEW_FILE != 0 && !self.is_update {
                self.selected = None;
            }
            if let (Some(selected), Some(file)) = (&self.selected, &mut self.file)
                && std::mem::take(&mut file.is_changed)
            {
                saved = directory.save(&selected.name, file);
            }
            self.is_entered = false;
        }
        self.file.take_if(|_| !self.is_looked_up && !self.is_entered);
        saved
    }
}
