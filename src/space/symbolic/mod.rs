//! The symbolic engine: multi-valued decision diagrams with saturation.
