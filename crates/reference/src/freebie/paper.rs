//! The table of section 2.3, whose figures Conrad rounded to two places.

use super::{Figures, Trial};

/// One of the paper's two programs.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Case {
    /// What it did.
    pub title: &'static str,
    /// C3, the size of the interpreter in K words. The paper does not give it.
    pub constant_size: f64,
    /// For each FREEBIE count in K words, the actual row and the predicted one.
    pub rows: [(f64, Figures, Figures); 6],
}

/// "Approximately ten" of each run's collections were made as ports opened.
const FORCED: u64 = 10;

impl Case {
    /// Its actual runs.
    pub fn trials(&self) -> [Trial; 6] {
        self.rows.map(|(count, actual, _)| Trial::new(count, FORCED, actual))
    }
}

const fn row(count: u32, actual: [u32; 4], predicted: [u32; 4]) -> (f64, Figures, Figures) {
    const fn figures([collections, gc_time, size, time]: [u32; 4]) -> Figures {
        Figures::new(collections as u64, gc_time as f64, size as f64, time as f64)
    }
    (count as f64, figures(actual), figures(predicted))
}

/// Both cases, in the paper's order.
pub const PAPER: [Case; 2] = [
    Case {
        title: "compilation of an accounting program",
        constant_size: 10.0,
        rows: [
            row(32, [13, 64, 43, 280], [13, 71, 43, 290]),
            row(16, [15, 76, 42, 300], [16, 87, 42, 310]),
            row(8, [22, 120, 41, 350], [22, 120, 42, 340]),
            row(4, [38, 220, 42, 440], [35, 190, 42, 410]),
            row(2, [65, 370, 42, 590], [61, 330, 42, 550]),
            row(1, [115, 670, 43, 890], [113, 620, 42, 840]),
        ],
    },
    Case {
        title: "generation of the parse table for ECL's grammar",
        constant_size: 10.0,
        rows: [
            row(32, [11, 12, 22, 400], [11, 14, 18, 400]),
            row(16, [12, 14, 19, 410], [12, 15, 18, 410]),
            row(8, [14, 17, 18, 420], [14, 18, 18, 410]),
            row(4, [18, 24, 16, 410], [18, 23, 18, 410]),
            row(2, [27, 38, 16, 420], [27, 35, 18, 420]),
            row(1, [43, 65, 16, 450], [44, 57, 18, 450]),
        ],
    },
];
