//! The high segment: the part of core, usually from 400000 up, that jobs on TOPS-10 could share.

use halfword_pdp10::files::{self, Packing, read_high_segment, read_image};
use halfword_pdp10::{Addr, Program, Word};

use crate::call::{Served, Unserved};
use crate::device::Device;
use crate::disk::{self, Disk, FileName, Refusal};
use crate::effect::Reply;
use crate::job::{JBHRL, Job, high_segment};

const HALT: u32 = 0o254200;

/// GETSEG, whose accumulator points at a device, a name, and words that do not matter here.
pub(crate) fn get(reply: &mut Reply, ac: Addr, job: &mut Job, disk: &dyn Disk) -> Served {
    let block = reply.pointer(ac);
    let [device, name] = [block, block + 1].map(|addr| reply.read(addr));
    let loaded = read(disk, device, name).and_then(|program| Ok(load(reply, job, &program)?));
    match loaded {
        Ok(()) => reply.skip_if(true),
        // A HALT at the error return asks the monitor to say what went wrong.
        Err(LoadError { refusal, damage }) if reply.read(reply.pc).left() & 0o777740 == HALT => {
            let [device, name] = [device, name].map(|word| word.sixbit().trim_end().to_owned());
            let cause = damage.as_deref().unwrap_or(match refusal {
                // TOPS-10 has no default device for this call.
                Refusal::NoSuchDevice if device.is_empty() => "the program names no device for it",
                Refusal::NoSuchDevice => "there is no such device",
                Refusal::NotFound => "neither folder has it as an .exe, a .shr or an .hgh",
                Refusal::Overlap => "the low segment is in its place",
                Refusal::NotAProgram => "its file has no high segment",
                _ => "its file cannot be read",
            });
            let colon = if device.is_empty() { "" } else { ":" };
            return Err(Unserved::Failed(format!("cannot get {device}{colon}{name}: {cause}")));
        }
        Err(failure) => reply.write(ac, Word::from_halves(0, failure.refusal as u32)),
    }
    Ok(())
}

/// Why GETSEG finds no program.
struct LoadError {
    refusal: Refusal,
    /// What is wrong in a file that does not load.
    damage: Option<String>,
}

impl From<Refusal> for LoadError {
    fn from(refusal: Refusal) -> LoadError {
        LoadError { refusal, damage: None }
    }
}

fn read(disk: &dyn Disk, device: Word, name: Word) -> Result<Program, LoadError> {
    let device = Device::named(device).ok_or(Refusal::NoSuchDevice)?;
    let name = FileName::from_sixbit(name, Word::ZERO)?;
    for extension in ["EXE", "SHR", "HGH"].into_iter().filter(|_| device.has_files()) {
        let file = FileName(format!("{name}.{extension}"));
        let bytes = match disk::search(disk, &file, device == Device::Library) {
            Err(Refusal::NotFound) => continue,
            found => found?.1,
        };
        let reader = if extension == "EXE" { read_image } else { read_high_segment };
        let program = reader(&bytes, None).or_else(|error| match error {
            // The disk's own packing decides, as it does for LOOKUP.
            files::Error::Ambiguous(..) => reader(&bytes, Some(Packing::Ascii)).or(Err(error)),
            _ => Err(error),
        });
        return program.map_err(|error| LoadError {
            refusal: Refusal::NotAProgram,
            damage: Some(format!("{file}: {error}")),
        });
    }
    Err(Refusal::NotFound.into())
}

fn load(reply: &mut Reply, job: &mut Job, program: &Program) -> Result<(), Refusal> {
    let segment = high_segment(program).ok_or(Refusal::NotAProgram)?;
    if *segment.start() <= job.top(reply) {
        return Err(Refusal::Overlap);
    }
    job.set_high_segment(reply, None);
    job.set_high_segment(reply, Some(segment.clone()));
    let words = program.words.range(Addr::new(*segment.start())..=Addr::new(*segment.end()));
    words.for_each(|(&addr, &word)| reply.write(addr, word));
    if let Some(length) = program.words.get(&JBHRL).map(|word| word.left()).filter(|&it| it != 0) {
        reply.write(JBHRL, Word::from_halves(length, *segment.end()));
    }
    Ok(())
}
