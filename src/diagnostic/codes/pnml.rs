//! Codes for reading PNML (0300 to 0399).

codes! {
    MALFORMED_XML = "E0300", Input, "malformed XML";
}
