//! A count of pages, over the time of a run.

/// Each change, after the KA10 nanoseconds at which it came.
#[derive(Default)]
pub(super) struct Size(pub Vec<(u64, u32)>);

impl Size {
    pub fn note(&mut self, now: u64, pages: u32) {
        match self.0.last() {
            // Until its first event a run has only the roots' pages, which were not known before.
            None => self.0.push((0, pages)),
            Some(&(_, last)) if last != pages => self.0.push((now, pages)),
            Some(_) => {}
        }
    }

    pub fn latest(&self) -> u32 {
        self.0.last().map_or(0, |&(_, pages)| pages)
    }

    pub fn peak(&self) -> u32 {
        self.0.iter().map(|&(_, pages)| pages).max().unwrap_or(0)
    }

    /// Over a run that took until `end`.
    pub fn average(&self, end: u64) -> f64 {
        let untils = self.0.iter().skip(1).map(|&(time, _)| time).chain([end]);
        let spells = self.0.iter().zip(untils);
        let area = spells.map(|(&(from, pages), to)| u128::from(pages) * u128::from(to - from));
        area.sum::<u128>() as f64 / end.max(1) as f64
    }
}
