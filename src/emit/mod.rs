//! The outputs: layout, pictures, JSON and text.

use crate::model::Net;
use crate::synthesis::Graph;

pub fn pnml(_net: &Net) -> String {
    unimplemented!()
}

pub fn pipe(_net: &Net) -> String {
    unimplemented!()
}

pub fn dot(_net: &Net) -> String {
    unimplemented!()
}

pub fn svg(_net: &Net) -> String {
    unimplemented!()
}

/// The net as a spec.
pub fn spec(_net: &Net) -> String {
    unimplemented!()
}

pub fn graph(_plant: &Net, _graph: &Graph) -> String {
    unimplemented!()
}
