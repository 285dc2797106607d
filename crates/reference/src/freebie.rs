//! Conrad's FREEBIE experiment: the model of section 2.4, the table of section 2.3, and the
//! answers of the built-in workloads.
//!
//! ```
//! use halfword_reference::freebie::{Model, PAPER};
//!
//! let case = &PAPER[0];
//! let model = Model::fit(&case.trials(), case.constant_size).unwrap();
//! assert_eq!(model.predict(4.0).collections, 34);
//! ```

mod compiler;
mod model;
mod numbers;
mod paper;
mod table;
mod trees;

pub use self::model::{Figures, Model, Trial};
use self::numbers::{Checksum, Random};
pub use self::paper::{Case, PAPER};

/// What the built-in workload `name` must leave in ANSWER, given its SEED and its ROUNDS.
pub fn answer(name: &str, seed: u64, rounds: u64) -> Option<u64> {
    let compute = match name {
        "compiler" => compiler::run,
        "table" => table::run,
        "trees" => trees::run,
        _ => return None,
    };
    let mut checksum = Checksum::default();
    compute(&mut Random::new(seed), rounds, &mut checksum);
    Some(checksum.value())
}
