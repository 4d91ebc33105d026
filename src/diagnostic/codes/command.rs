//! Codes for files, outputs and tests (0700 to 0799).

codes! {
    UNREADABLE = "E0700", Usage, "a file cannot be read";
}
