//! From tree to model: names, types and expansion.
