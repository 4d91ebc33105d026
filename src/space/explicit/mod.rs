//! The explicit engine: a table of bit-packed markings.
