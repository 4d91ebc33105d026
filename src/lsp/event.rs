//! What the other threads tell the server.

pub enum Event {
    Message(lsp_server::Message),
    /// Something that is not a message arrived.
    Malformed(String),
    /// The editor has gone.
    Closed,
    /// The synthesis of a unit has ended.
    Synthesised,
}
