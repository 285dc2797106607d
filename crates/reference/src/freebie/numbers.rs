//! The workloads' input and output, as `asm/allocator/numbers.mac` defines them.

/// RANDOM.
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Random {
        Random(seed)
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(5_u64.pow(13)).wrapping_add(1) % (1 << 35);
        (((self.0 >> 17) * limit as u64) >> 18) as usize
    }
}

/// DIGEST.
#[derive(Default)]
pub struct Checksum(u64);

impl Checksum {
    pub fn add(&mut self, number: u64) {
        self.0 = (self.0 * 31 + number) % 999_999_937;
    }

    pub fn value(&self) -> u64 {
        self.0
    }
}
