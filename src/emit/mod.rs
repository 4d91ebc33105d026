//! The outputs: layout, pictures, JSON and text.
