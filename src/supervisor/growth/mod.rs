//! Plants that may grow without end: where exploration pauses, and proofs about what lies beyond.

pub(super) mod beyond;
mod caps;
mod pump;
mod region;

pub(super) use caps::Caps;
pub use pump::Pump;
pub(super) use pump::PumpSearch;
pub(super) use region::Region;
