//! Works out what `debug` was given, and loads it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use halfword::debugger::Target;
use halfword::heap::Heap;
use halfword::heap::layout::DEFAULT_GRAIN;
use halfword::heaps::is_heap;
use halfword::host::Options;
use halfword::host::workload::Ending;
use halfword::programs::{is_named_as_one, locate};
use halfword::tops10::ecl::Image;
use halfword::tops10::{Mode, Monitor};

use crate::collectors::{self, CollectorArg, GrainArg};
use crate::commands::ecl::setup::{self, SetupArgs};
use crate::commands::freebie;
use crate::job::JobArgs;
use crate::programs::{self, PackingArg};
use crate::{heaps, input};

#[derive(clap::Args)]
#[command(mut_group("Options", |group| group.requires("workload")))]
pub struct TargetArgs {
    /// A heap; a .rom, .sav, .exe, .sim or .mac program; or ECL's folder [default: the built-in heap]
    #[arg(value_name = "HEAP|PROGRAM")]
    path: Option<PathBuf>,

    #[command(flatten)]
    collector: CollectorArg,

    #[command(flatten)]
    grain: GrainArg,

    /// Debug a program that allocates: compiler, table, trees, or your own as a .mac file
    #[arg(long, value_name = "NAME|FILE")]
    #[arg(conflicts_with_all = ["path", "grain", "start", "packing"])]
    workload: Option<String>,

    /// The workload's FREEBIE count, in K words
    #[arg(long, value_name = "K", default_value_t = 8, requires = "workload")]
    #[arg(value_parser = freebie::options::kilowords)]
    count: u32,

    /// End the run after this many instructions [default: as for boot, freebie or run]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,

    /// Start a program here, in octal or at a symbol, instead of at its own start
    #[arg(long, value_name = "ADDR")]
    start: Option<String>,

    #[command(flatten)]
    packing: PackingArg,

    #[command(flatten)]
    job: JobArgs,

    #[command(flatten)]
    setup: SetupArgs,

    #[command(flatten)]
    allocator: freebie::options::Options,
}

impl TargetArgs {
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn open(&self) -> Result<Target> {
        let is_ecl = self.path().is_some_and(|it| it.is_dir() || folder_of_ecl(it).is_some());
        ensure!(
            is_ecl || !self.setup.is_given(),
            "--splice, --show-mark-bug and --show-path-bug are for the real ECL; name its folder"
        );
        let target = match (&self.workload, self.path()) {
            (Some(name), _) => self.workload(name)?,
            (_, Some(path)) if path.is_dir() => self.ecl(path)?,
            (_, Some(path)) => self.file(path)?,
            (_, None) => self.collection(None, heaps::read(None)?)?,
        };
        Ok(match self.max_steps {
            Some(steps) => target.max_steps(steps),
            None => target,
        })
    }

    fn workload(&self, name: &str) -> Result<Target> {
        let (collector, workload) =
            programs::workloads(name, &[&self.collector.collector])?.remove(0);
        let mut experiment = self.allocator.experiment();
        experiment.max_steps = self.max_steps;
        let settings =
            experiment.settings_at(self.count, name, &workload).map_err(freebie::with_flags)?;
        if workload.collector().is_some()
            && let Ending::Refused(refusal) = workload.run(&settings, &mut |_| {}).ending
        {
            bail!("{collector} refuses {name}: {refusal}");
        }
        Ok(Target::workload(workload, &settings))
    }

    /// A file is a heap or a program by its extension, or else by its content.
    fn file(&self, path: &Path) -> Result<Target> {
        if let Some(folder) = folder_of_ecl(path) {
            return self.ecl(folder);
        }
        let (name, bytes) = (input::name_of(path), input::read_bytes(path)?);
        let is_named_heap = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("heap"));
        let holds_heap = || halfword::text::decode(&bytes).is_ok_and(|text| is_heap(&text));
        if is_named_heap || (!is_named_as_one(path) && holds_heap()) {
            let text =
                halfword::text::decode(&bytes).with_context(|| format!("cannot read {name}"))?;
            return self.collection(Some(path), heaps::parse(&name, &text)?);
        }
        self.program(path, &bytes)
    }

    fn collection(&self, path: Option<&Path>, heap: Heap) -> Result<Target> {
        let (name, collector) = (heaps::name(path), &self.collector.collector);
        let is_plain = self.start.is_none() && self.packing.packing.is_none();
        ensure!(is_plain, "--start and --packing are for a program, and {name} is a heap");
        Target::collection(heap, collectors::rom(collector)?, &self.grain.options())
            .with_context(|| format!("{collector} refuses {name}"))
    }

    fn refuse_collector(&self, path: &Path) -> Result<()> {
        let is_plain =
            self.collector.collector == collectors::DEFAULT && self.grain.grain == DEFAULT_GRAIN;
        let name = input::name_of(path);
        ensure!(is_plain, "--collector and --grain are for a heap, and {name} is a program");
        Ok(())
    }

    fn program(&self, path: &Path, bytes: &[u8]) -> Result<Target> {
        self.refuse_collector(path)?;
        let mut program = programs::parse(path, bytes, self.packing.packing)?;
        let mode = Mode::of(&program);
        if let Some(start) = &self.start {
            program.start = Some(locate(&program, start).context("--start")?);
        }
        let name = input::name_of(path);
        program
            .start
            .with_context(|| format!("{name} has no start address; give one with --start"))?;
        let mut monitor = Monitor::new(self.job.folders()?);
        monitor.set_clock(self.job.clock());
        let machine = monitor.load(&program, mode);
        Ok(Target::job(program, monitor, machine))
    }

    fn ecl(&self, folder: &Path) -> Result<Target> {
        let image = Image::open(folder)?;
        let (ecl, mut machine) = self.setup.boot(&image, &self.job)?;
        if let Some(start) = &self.start {
            machine.set_pc(locate(&image.program, start).context("--start")?);
        }
        if !self.setup.splice {
            self.refuse_collector(folder)
                .context("the real ECL takes a collector only with --splice")?;
            return Ok(Target::ecl(image.program, ecl, machine));
        }
        let options =
            self.max_steps.into_iter().fold(self.grain.options(), Options::with_step_limit);
        let spliced = setup::splice(ecl, &mut machine, &self.collector.collector, &options)?;
        Ok(Target::spliced(image.program, &halfword::splice::adapter()?, spliced, machine))
    }
}

/// The folder of `path`, if that is the very file that `halfword ecl` would boot from there.
fn folder_of_ecl(path: &Path) -> Option<&Path> {
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let name = path.file_name()?;
    let is_named_so = name.to_str()?.to_lowercase().starts_with("ecl.exe");
    (is_named_so && Image::open(folder).ok()?.path.file_name() == Some(name)).then_some(folder)
}
