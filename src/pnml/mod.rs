//! Reading and writing PNML.
