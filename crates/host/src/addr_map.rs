//! An address for each of some of memory's words, cheap to make and quick to read.

use halfword_pdp10::{Addr, MEMORY_WORDS};

/// It holds one more than each value. So it begins as zeros, which the system gives only when
/// they are touched.
pub(crate) struct AddrMap(Box<[u32; MEMORY_WORDS]>);

impl AddrMap {
    pub fn new() -> AddrMap {
        AddrMap(vec![0; MEMORY_WORDS].try_into().expect("the lengths are equal"))
    }

    #[inline(always)]
    pub fn get(&self, key: Addr) -> Option<Addr> {
        self.0[key.index()].checked_sub(1).map(Addr::new)
    }

    #[inline(always)]
    pub fn set(&mut self, key: Addr, value: Option<Addr>) {
        self.0[key.index()] = value.map_or(0, |value| value.get() + 1);
    }
}
