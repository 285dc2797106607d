//! Follows a run of ECL, and gives an account of each compaction.

use halfword_heap::Heap;
use halfword_host::{Report, Rom, Verdict};
use halfword_pdp10::cpu::{Machine, Stop};
use halfword_pdp10::{Addr, Program};
use halfword_tops10::ecl::{Compaction, Ecl, Recorder};
use halfword_tops10::{Effect, Monitor, Pause, System};

use super::check::{check, describe};
use super::flaws::{PATH_BUG, known_causes};
use super::{Finding, Spliced, Trial};

/// The original runs past this only if it is in a loop.
const ORIGINAL_STEPS: u64 = 300_000_000;

/// One compaction.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Account {
    /// Its place in the run, from 1.
    pub number: u64,
    /// The verdict.
    pub finding: Finding,
    /// What is wrong, if anything is. An item may have several lines.
    pub faults: Vec<String>,
    /// Whether a collector that is wrong in ECL shows no fault when it is booted on `before`.
    pub is_wrong_only_in_ecl: bool,
    /// The heap as ECL marked it, whichever compactor was called.
    pub before: Heap,
    /// The heap that it returned, unless it gave up or went wrong.
    pub after: Option<Heap>,
    /// The instructions of Conrad's compactor, if it ran.
    pub original: Option<u64>,
    /// Those of the ROM from plan to fixup, if it ran.
    pub ours: Option<u64>,
    /// Those with which a spliced ROM began, and swept again.
    pub sweep: u64,
    /// Those of the adapter.
    pub adapter: u64,
}

/// The sums of the accounts so far.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// The verdict on each compaction.
    pub findings: Vec<Finding>,
    /// The sum of [`Account::original`].
    pub original: u64,
    /// The sum of [`Account::ours`].
    pub ours: u64,
    /// The sum of [`Account::sweep`].
    pub sweep: u64,
    /// The sum of [`Account::adapter`].
    pub adapter: u64,
}

impl Tally {
    /// How many compactions had this verdict.
    pub fn count(&self, finding: Finding) -> usize {
        self.findings.iter().filter(|&&it| it == finding).count()
    }
}

/// A [`System`] for ECL that stops at a breakpoint whenever [`Audit::notice`] is to be called.
pub struct Audit {
    compactor: Compactor,
    recorder: Recorder,
    /// What the original made of the heap that the spliced ROM now has.
    original: Option<Result<Compaction, Pause>>,
    tally: Tally,
}

enum Compactor {
    /// Conrad's, and the ROM to check beside it.
    Original(Ecl, Option<Box<Rom>>),
    /// A ROM, and whether to run Conrad's beside it.
    Spliced(Spliced, bool),
}

impl Audit {
    /// Follows Conrad's own compactor, and compares `rom` with it if there is one.
    pub fn of_original(ecl: Ecl, machine: &mut Machine, rom: Option<Rom>) -> Audit {
        Audit::new(Compactor::Original(ecl, rom.map(Box::new)), machine)
    }

    /// Follows a spliced ROM. If it `compares`, Conrad's compactor runs on a copy of each heap, and
    /// ECL's memory must come out the same.
    pub fn of_splice(spliced: Spliced, machine: &mut Machine, compares: bool) -> Audit {
        Audit::new(Compactor::Spliced(spliced, compares), machine)
    }

    fn new(compactor: Compactor, machine: &mut Machine) -> Audit {
        Audit {
            compactor,
            recorder: Recorder::new(machine),
            original: None,
            tally: Tally::default(),
        }
    }

    /// To be called at every breakpoint. Gives a compaction as it ends.
    pub fn notice(&mut self, machine: &Machine) -> Option<Account> {
        if let Compactor::Spliced(spliced, true) = &self.compactor
            && self.recorder.is_at_entry(machine)
        {
            self.original = Some(run_original(&spliced.ecl, machine));
        }
        let compaction = self.recorder.notice(machine)?;
        let account = match &mut self.compactor {
            Compactor::Original(_, rom) => Account::of_original(&compaction, rom.as_deref()),
            Compactor::Spliced(spliced, _) => {
                let trial = spliced.trial.take()?;
                let mut account = Account::of_trial(&trial, spliced.rom(), compaction.before());
                let in_rom = account.ours.unwrap_or(0) + account.sweep;
                account.adapter = compaction.cost().instructions.saturating_sub(in_rom);
                if let Some(original) = self.original.take() {
                    account.compare(&compaction, original);
                }
                account
            }
        };
        Some(self.enter(account))
    }

    /// To be called when the run has ended. Gives the spliced compaction that ended it, if one did.
    pub fn failure(&mut self) -> Option<Account> {
        let Compactor::Spliced(spliced, _) = &mut self.compactor else { return None };
        let trial = spliced.trial.take_if(|trial| !trial.is_safe())?;
        let mut account = Account::of_trial(&trial, spliced.rom(), self.recorder.before()?);
        if account.finding == Finding::Wrong {
            let options = spliced.options().clone().with_ample_limit(&account.before);
            let alone = halfword_host::boot(&account.before, spliced.rom(), &options);
            account.is_wrong_only_in_ecl = !alone
                .is_ok_and(|it| matches!(it.verdict, Verdict::Mismatch(_) | Verdict::Fault(_)));
        }
        Some(self.enter(account))
    }

    /// The adapter or the spliced ROM, if either has a word at `addr`.
    pub fn program_at(&self, addr: Addr) -> Option<&Program> {
        let Compactor::Spliced(spliced, _) = &self.compactor else { return None };
        [&spliced.adapter, spliced.rom().program()]
            .into_iter()
            .find(|it| it.words.contains_key(&addr))
    }

    /// Says so if the run stands in the middle of a compaction, with the bug that may be why.
    pub fn unfinished(&self) -> Option<String> {
        let is_original = matches!(self.compactor, Compactor::Original(..));
        let line = format!("the run stopped in compaction {}", self.tally.findings.len() + 1);
        self.recorder.is_compacting().then(|| match is_original && self.recorder.meets_path_bug() {
            true => format!("{line}\n  {PATH_BUG}"),
            false => line,
        })
    }

    /// The sums so far.
    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    /// Types `program`, and runs until ECL wants more or cannot go on. Gives all that it printed,
    /// and why it paused.
    pub fn run_program(
        &mut self,
        machine: &mut Machine,
        program: &str,
        mut on_account: impl FnMut(Account),
    ) -> (Vec<u8>, Pause) {
        self.monitor().type_in(program);
        let mut printed = Vec::new();
        loop {
            match self
                .run(machine, u64::MAX, None, &mut |_, effect| printed.extend(&effect.printed))
            {
                Pause::Machine(Stop::Breakpoint) => self.notice(machine).map(&mut on_account),
                pause => {
                    self.failure().map(on_account);
                    return (printed, pause);
                }
            };
        }
    }

    fn enter(&mut self, account: Account) -> Account {
        let tally = &mut self.tally;
        tally.findings.push(account.finding);
        tally.original += account.original.unwrap_or(0);
        tally.ours += account.ours.unwrap_or(0);
        tally.sweep += account.sweep;
        tally.adapter += account.adapter;
        Account { number: tally.findings.len() as u64, ..account }
    }

    fn system(&mut self) -> &mut dyn System {
        match &mut self.compactor {
            Compactor::Original(ecl, _) => ecl,
            Compactor::Spliced(spliced, _) => spliced,
        }
    }
}

impl System for Audit {
    fn monitor(&mut self) -> &mut Monitor {
        self.system().monitor()
    }

    fn serve(&mut self, machine: &Machine, stop: Stop) -> Result<Effect, Pause> {
        self.system().serve(machine, stop)
    }
}

impl Account {
    fn new(finding: Finding, before: Heap, after: Option<Heap>) -> Account {
        Account {
            number: 0,
            finding,
            faults: Vec::new(),
            is_wrong_only_in_ecl: false,
            before,
            after,
            original: None,
            ours: None,
            sweep: 0,
            adapter: 0,
        }
    }

    fn of_original(compaction: &Compaction, rom: Option<&Rom>) -> Account {
        let mut account = match compaction.was_aborted() {
            true => Account::new(Finding::Aborted, compaction.before(), None),
            false => Account::new(Finding::Right, compaction.before(), Some(compaction.after())),
        };
        account.original = Some(compaction.cost().instructions);
        if let Some(rom) = rom.filter(|_| !compaction.was_aborted()) {
            let comparison = check(compaction, rom);
            (account.finding, account.faults) = (comparison.finding, comparison.faults);
            account.ours = comparison.instructions;
        }
        account
    }

    fn of_trial(trial: &Trial, rom: &Rom, before: Heap) -> Account {
        let after = trial.result(&before);
        let ours = trial.report.as_ref().map(Report::compactor_instructions);
        let in_all = trial.report.as_ref().map_or(0, |report| report.cost.instructions);
        Account {
            faults: trial.faults(rom),
            ours,
            sweep: in_all - ours.unwrap_or(0),
            ..Account::new(trial.finding, before, after)
        }
    }

    fn compare(&mut self, spliced: &Compaction, original: Result<Compaction, Pause>) {
        match original {
            Ok(original) => {
                self.original = Some(original.cost().instructions);
                self.faults = describe("spliced", &original.differences_from(spliced));
                if !self.faults.is_empty() {
                    self.faults.extend(known_causes(&original));
                }
            }
            Err(pause) => {
                self.faults = vec![format!("the original does not return: {pause}")];
                self.faults.extend(known_causes(spliced));
            }
        }
        if !self.faults.is_empty() {
            self.finding = Finding::Different;
        }
    }
}

/// Runs Conrad's compactor on a copy of `machine`, which stands at the adapter's entry.
fn run_original(ecl: &Ecl, machine: &Machine) -> Result<Compaction, Pause> {
    let (mut ecl, mut machine) = ecl.unspliced(machine);
    let mut recorder = Recorder::new(&mut machine);
    loop {
        if let Some(compaction) = recorder.notice(&machine) {
            return Ok(compaction);
        }
        match ecl.run(&mut machine, ORIGINAL_STEPS, None, &mut |_, _| {}) {
            Pause::Machine(Stop::Breakpoint) => {}
            pause => return Err(pause),
        }
    }
}
