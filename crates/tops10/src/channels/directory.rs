//! LOOKUP, ENTER and RENAME: choosing a channel's file, and every change to the disk.

use std::collections::BTreeSet;

use halfword_pdp10::{Addr, Word};

use super::{Channel, DISCARD_NEW_FILE, END_OF_FILE, ERRORS, KEEP_INPUT_OPEN, KEEP_OUTPUT_OPEN};
use crate::call::{Served, Unserved};
use crate::device::Device;
use crate::disk::{self, BLOCK_WORDS, Disk, FileName, Folder, Refusal, sixbit};
use crate::effect::Reply;
use crate::file::OpenFile;
use crate::job::{PROJECT_AND_PROGRAMMER, TODAY};

/// The flags beside a long block's length, and the one that forbids ENTER to replace a file.
const LENGTH_FLAGS: u32 = 0o740000;
const NEVER_SUPERSEDE: u32 = 0o400000;

/// The words of a long block that LOOKUP fills in.
const LONG_ATTRIBUTES: u32 = 0o4;
const LONG_LENGTH: u32 = 0o5;
const LONG_BLOCKS_ALLOTTED: u32 = 0o11;
const LONG_DEVICE: u32 = 0o16;

/// TOPS-10's usual protection code.
const PROTECTION: u64 = 0o057 << 27;

/// The file that a channel last selected, which RENAME acts on even after it is closed.
#[derive(Clone, Debug)]
pub(crate) struct Selection {
    pub name: FileName,
    /// Whether it is in the job's own directory, where alone it may be changed.
    is_own: bool,
    /// Whether another channel replaced or removed it while this one had it open.
    is_gone: bool,
}

/// The disk as one channel sees it.
pub(crate) struct Directory<'a> {
    pub disk: &'a dyn Disk,
    pub other_channels: &'a mut [Option<Channel>],
    /// The files that have bits or characters which the program's reading of them has left out.
    /// What it writes in their place would lack those too.
    pub misread: &'a mut BTreeSet<FileName>,
    pub ever_misread: &'a mut BTreeSet<FileName>,
}

impl Directory<'_> {
    fn holders(&mut self, name: &FileName) -> impl Iterator<Item = &mut Channel> {
        self.other_channels.iter_mut().flatten().filter(move |channel| {
            channel.file.is_some() && channel.selected.as_ref().is_some_and(|it| it.name == *name)
        })
    }

    fn check_idle(&mut self, name: &FileName) -> Result<(), Refusal> {
        let is_busy = self.holders(name).any(|channel| channel.is_entered);
        if is_busy { Err(Refusal::BeingModified) } else { Ok(()) }
    }

    /// A channel that still reads the old file must not update, rename or delete the new one.
    fn disown(&mut self, name: &FileName) {
        let readers = self.holders(name).filter(|channel| !channel.is_entered);
        let selections = readers.filter_map(|channel| channel.selected.as_mut());
        selections.for_each(|selection| selection.is_gone = true);
    }

    pub fn save(&mut self, name: &FileName, file: &OpenFile) -> Served {
        let failed = |cause: &str| Unserved::Failed(format!("cannot write {name}: {cause}"));
        if self.misread.contains(name) {
            return Err(failed("it was read without its bytes outside ASCII, which would be lost"));
        }
        let bytes = file.to_bytes().map_err(failed)?;
        self.disk.write(&name.0, &bytes).map_err(|error| failed(&error.to_string()))?;
        self.disown(name);
        Ok(())
    }
}

/// The arguments of a call. The short form is name, extension, attributes and directory. The long
/// form is its own length, directory, name, extension, attributes and more.
#[derive(Clone, Copy)]
struct Block {
    first: Addr,
    /// A long block's first word.
    length_and_flags: Option<u32>,
}

impl Block {
    fn at(reply: &Reply, first: Addr) -> Block {
        let word = reply.read(first);
        Block {
            first,
            length_and_flags: (word.left() == 0 && word != Word::ZERO).then_some(word.right()),
        }
    }

    fn name_word(self) -> Addr {
        if self.length_and_flags.is_some() { self.first + 2 } else { self.first }
    }

    fn name(self, reply: &Reply) -> Result<FileName, Refusal> {
        FileName::from_sixbit(reply.read(self.name_word()), reply.read(self.name_word() + 1))
    }

    /// Whether it names no directory, or the job's own. A length that LOOKUP left there names none.
    fn is_own_directory(self, reply: &Reply) -> bool {
        let is_own =
            |ppn: Word| ppn.signed() <= 0 || ppn.right() == 0 || ppn == PROJECT_AND_PROGRAMMER;
        let given = reply.read(self.first + if self.length_and_flags.is_some() { 1 } else { 3 });
        if given.left() != 0 || given == Word::ZERO {
            return is_own(given);
        }
        // It points at a path, which has the directory and then any subdirectories.
        let path = Addr::new(given.right()) + 2;
        is_own(reply.read(path)) && reply.read(path + 1) == Word::ZERO
    }

    /// Tells the program about its file. The host keeps no data mode, and every date is today.
    fn describe(self, reply: &mut Reply, words: usize) {
        let attributes = Word::new(PROTECTION | TODAY);
        let blocks = words.div_ceil(BLOCK_WORDS) as u32;
        reply.write_right(self.name_word() + 1, TODAY as u32);
        let Some(length) = self.length_and_flags.map(|word| word & !LENGTH_FLAGS) else {
            // `-words,,0`, or `blocks,,0` for a file too long for that.
            let size = if words <= 1 << 17 { (words as u32).wrapping_neg() } else { blocks };
            reply.write(self.first + 2, attributes);
            return reply.write(self.first + 3, Word::from_halves(size, 0));
        };
        if reply.read(self.first + 1) == Word::ZERO {
            reply.write(self.first + 1, PROJECT_AND_PROGRAMMER);
        }
        for index in LONG_ATTRIBUTES..=length.min(LONG_DEVICE) {
            let word = match index {
                LONG_ATTRIBUTES => attributes,
                LONG_LENGTH => Word::new(words as u64),
                LONG_BLOCKS_ALLOTTED => Word::from_halves(0, blocks),
                LONG_DEVICE => sixbit("DSKB"),
                _ => Word::ZERO,
            };
            reply.write(self.first + index, word);
        }
    }

    /// Takes the call's good return, or its error return with the code beside the extension.
    fn answer(self, reply: &mut Reply, outcome: Result<(), Refusal>) -> Served {
        if let Err(refusal) = outcome {
            reply.write_right(self.name_word() + 1, refusal as u32);
        }
        reply.skip_if(outcome.is_ok());
        Ok(())
    }
}

impl Channel {
    pub fn lookup(&mut self, reply: &mut Reply, e: Addr, directory: &mut Directory) -> Served {
        let block = Block::at(reply, e);
        self.close(reply, directory, KEEP_OUTPUT_OPEN)?;
        self.status &= !(ERRORS | END_OF_FILE);
        let outcome = self.open_old_file(reply, block, directory.disk);
        block.answer(reply, outcome)
    }

    pub fn enter(&mut self, reply: &mut Reply, e: Addr, directory: &mut Directory) -> Served {
        let block = Block::at(reply, e);
        self.close(reply, directory, KEEP_INPUT_OPEN)?;
        self.status &= !(ERRORS | END_OF_FILE);
        let outcome = if self.is_looked_up {
            self.begin_update(reply, block, directory)
        } else {
            self.open_new_file(reply, block, directory)
        };
        self.is_entered = outcome.is_ok();
        block.answer(reply, outcome)
    }

    /// A zero name deletes the file. If that is a new one, the one that it would replace stays.
    pub fn rename(&mut self, reply: &mut Reply, e: Addr, directory: &mut Directory) -> Served {
        let block = Block::at(reply, e);
        let is_deletion = reply.read(block.name_word()) == Word::ZERO;
        if is_deletion && self.is_entered && !self.is_update {
            self.close(reply, directory, DISCARD_NEW_FILE)?;
            return block.answer(reply, Ok(()));
        }
        self.close(reply, directory, 0)?;
        let name = (!is_deletion).then(|| block.name(reply)).transpose();
        let is_own = is_deletion || block.is_own_directory(reply);
        let outcome = self.changeable(directory).and_then(|old| {
            let name = name?;
            match &name {
                _ if !is_own => return Err(Refusal::Protected),
                Some(name) => {
                    if *name != old {
                        directory.check_idle(name)?;
                    }
                    directory.disk.rename(&old.0, &name.0)?;
                }
                None => directory.disk.delete(&old.0)?,
            }
            if name.as_ref() != Some(&old) {
                directory.disown(&old);
                directory.misread.remove(&old);
            }
            self.selected = name.map(|name| Selection { name, is_own, is_gone: false });
            Ok(())
        });
        block.answer(reply, outcome)
    }

    pub fn note_reading(&self, directory: &mut Directory) {
        if self.file.as_ref().is_some_and(|file| !file.is_whole) {
            let own = self.selected.iter().filter(|file| file.is_own && !file.is_gone);
            directory.misread.extend(own.map(|file| file.name.clone()));
            directory.ever_misread.extend(self.selected.iter().map(|file| file.name.clone()));
        }
    }

    fn is_own_directory(&self, reply: &Reply, block: Block) -> bool {
        self.device == Device::Disk && block.is_own_directory(reply)
    }

    /// The selected file's name, if the program may change that file.
    fn changeable(&self, directory: &mut Directory) -> Result<FileName, Refusal> {
        match self.selected.as_ref().ok_or(Refusal::OutOfSequence)? {
            Selection { is_own: false, .. } => Err(Refusal::Protected),
            Selection { is_gone: true, .. } => Err(Refusal::NotFound),
            Selection { name, .. }
                if directory.holders(name).any(|it| it.is_entered && it.is_update) =>
            {
                Err(Refusal::BeingModified)
            }
            Selection { name, .. } => Ok(name.clone()),
        }
    }

    fn open_old_file(
        &mut self,
        reply: &mut Reply,
        block: Block,
        disk: &dyn Disk,
    ) -> Result<(), Refusal> {
        if self.is_entered {
            return Err(Refusal::OutOfSequence);
        }
        self.selected = None;
        let file = if reply.read(block.name_word() + 1).with_right(0) == sixbit("UFD") {
            // A directory is a file, whose name is its project and programmer numbers.
            let is_own = reply.read(block.name_word()) == PROJECT_AND_PROGRAMMER;
            let folder =
                if is_own && self.device == Device::Disk { Folder::Work } else { Folder::Library };
            OpenFile::from_bytes(&disk::listing(disk, folder), false)?
        } else {
            let (name, is_own) = (block.name(reply)?, self.is_own_directory(reply, block));
            let (folder, bytes) = disk::search(disk, &name, !is_own)?;
            let file = OpenFile::from_bytes(&bytes, self.is_text())?;
            let is_own = is_own && folder == Folder::Work;
            self.selected = Some(Selection { name, is_own, is_gone: false });
            file
        };
        block.describe(reply, file.length());
        (self.file, self.is_looked_up, self.is_update) = (Some(file), true, false);
        Ok(())
    }

    fn open_new_file(
        &mut self,
        reply: &Reply,
        block: Block,
        directory: &mut Directory,
    ) -> Result<(), Refusal> {
        self.selected = None;
        let name = block.name(reply)?;
        if !self.is_own_directory(reply, block) || !directory.disk.is_writable(&name.0) {
            return Err(Refusal::Protected);
        }
        directory.check_idle(&name)?;
        if directory.misread.contains(&name) {
            return Err(Refusal::CannotUpdate);
        }
        let exists = || {
            directory.disk.read(Folder::Work, &name.0, 0).map_err(Refusal::from)
                != Err(Refusal::NotFound)
        };
        if block.length_and_flags.is_some_and(|word| word & NEVER_SUPERSEDE != 0) && exists() {
            return Err(Refusal::AlreadyExists);
        }
        self.selected = Some(Selection { name, is_own: true, is_gone: false });
        (self.file, self.is_update) = (Some(OpenFile::new()), false);
        Ok(())
    }

    /// ENTER of the file that LOOKUP has opened.
    fn begin_update(
        &mut self,
        reply: &mut Reply,
        block: Block,
        directory: &mut Directory,
    ) -> Result<(), Refusal> {
        let wanted = block.name(reply);
        if self.selected.as_ref().is_none_or(|selected| wanted.as_ref() != Ok(&selected.name)) {
            return Err(Refusal::OutOfSequence);
        }
        let name = self.changeable(directory)?;
        directory.check_idle(&name)?;
        if !directory.disk.is_writable(&name.0) {
            return Err(Refusal::Protected);
        }
        let file = self.file.as_mut().filter(|file| file.is_whole).ok_or(Refusal::CannotUpdate)?;
        file.begin_update();
        block.describe(reply, file.length());
        self.is_update = true;
        Ok(())
    }
}
