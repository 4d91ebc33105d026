//! A seeded generator, so that a search takes the same steps on every machine.

/// SplitMix64.
#[derive(Clone, Default)]
pub struct Random(pub u64);

impl Random {
    fn advance(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        self.0
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (scatter(self.advance()) % bound as u64) as usize
    }

    /// As [`Self::below`] for a bound under 2^32, without the division.
    pub fn scaled(&mut self, bound: usize) -> usize {
        (((mix(self.advance()) >> 32) * bound as u64) >> 32) as usize
    }

    /// From 0 to 1.
    pub fn unit(&mut self) -> f32 {
        self.scaled(1 << 16) as f32 / 65536.0
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}

/// SplitMix64's finaliser: every bit of the answer depends on every bit given.
fn scatter(bits: u64) -> u64 {
    let bits = mix(bits);
    bits ^ (bits >> 31)
}

/// The same for the upper half of the answer.
fn mix(bits: u64) -> u64 {
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb)
}

/// The weight of a place in the function that settles ties: fixed, scattered, below 2^40.
#[inline]
pub fn tie_break(place: usize) -> i64 {
    (scatter((place as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15)) >> 24) as i64
}
