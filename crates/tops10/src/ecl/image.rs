//! Finding and identifying `ecl.exe`.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use halfword_pdp10::cpu::Machine;
use halfword_pdp10::{Program, files};
use sha2::{Digest, Sha256};

use super::Ecl;
use super::addresses::{PATH_STEP, RIGHT_PATH_STEP};
use crate::folders::find;
use crate::{Folders, Mode, Monitor};

/// The SHA-256 of the one `ecl.exe` of which all this is known to be true.
const SHA256: &str = "c186bc499601ef87096500cb8d2801edfc77593dc55bc8c9ada96e8746e830bb";

const WHERE_TO_GET_IT: &str = "ECL is not part of Halfword. Get it with\n    \
    git clone https://github.com/PDP-10/harvard-ecl\n\
    and name the folder harvard-ecl/extracted/ecl";

/// Twice what all of memory takes in the loosest packing.
const MAX_IMAGE_BYTES: u64 = 4 << 20;

/// A user's `ecl.exe`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Image {
    /// The folder that holds it and ECL's libraries.
    pub folder: PathBuf,
    /// The file.
    pub path: PathBuf,
    /// Its words and its symbol table.
    pub program: Program,
    /// The file's SHA-256, in hexadecimal.
    pub sha256: String,
}

/// Why a folder gives no ECL.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OpenError {
    /// The folder cannot be listed.
    #[error("cannot read the folder {}: {cause}\n{WHERE_TO_GET_IT}", .folder.display())]
    NoFolder {
        /// The folder.
        folder: PathBuf,
        /// The host's reason.
        cause: io::Error,
    },
    /// The folder has no `ecl.exe`.
    #[error("{} has no ecl.exe\n{WHERE_TO_GET_IT}", .0.display())]
    NoImage(PathBuf),
    /// The file is unreadable, or is no program.
    #[error("cannot load {}: {cause}", .path.display())]
    BadImage {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
}

impl Image {
    /// The SHA-256 of the archive's `ecl.exe.3`, the only file whose addresses are known.
    pub const KNOWN_SHA256: &str = SHA256;

    /// Reads `ecl.exe`, in either case and of the highest generation, from `folder`.
    pub fn open(folder: impl AsRef<Path>) -> Result<Image, OpenError> {
        let folder = folder.as_ref().to_owned();
        if let Err(cause) = fs::read_dir(&folder) {
            return Err(OpenError::NoFolder { folder, cause });
        }
        let Some(path) = find(&folder, "ecl.exe") else { return Err(OpenError::NoImage(folder)) };
        let bad = |cause: String| OpenError::BadImage { path: path.clone(), cause };
        let mut bytes = Vec::new();
        let read =
            File::open(&path).and_then(|file| file.take(MAX_IMAGE_BYTES).read_to_end(&mut bytes));
        read.map_err(|error| bad(error.to_string()))?;
        let program = files::read_image(&bytes, None).map_err(|error| bad(error.to_string()))?;
        if program.start.is_none() {
            return Err(bad("it has no start address".to_owned()));
        }
        let sha256 = Sha256::digest(&bytes).iter().map(|byte| format!("{byte:02x}")).collect();
        Ok(Image { folder, path, program, sha256 })
    }

    /// Whether this is the file that [`Statistics`](super::Statistics) and captures are true of.
    pub fn is_known(&self) -> bool {
        self.sha256 == SHA256
    }
}

impl Ecl {
    /// ECL, loaded and about to start. It reads the image's folder and `work`, and writes in `work`.
    /// Its [mark bug](Ecl::show_mark_bug) and [path bug](Ecl::show_path_bug) are mended in memory.
    pub fn boot(image: &Image, work: impl Into<PathBuf>) -> (Ecl, Machine) {
        Ecl::boot_in(image, Folders::new(work))
    }

    /// As [`Ecl::boot`], in `folders`, whose library becomes the image's folder.
    pub fn boot_in(image: &Image, folders: Folders) -> (Ecl, Machine) {
        let mut monitor = Monitor::new(folders.with_library(&image.folder));
        let mut machine = monitor.load(&image.program, Mode::User);
        if image.is_known() {
            machine.deposit(PATH_STEP, machine.read(PATH_STEP).with_right(RIGHT_PATH_STEP));
        }
        (Ecl::new(monitor), machine)
    }
}
