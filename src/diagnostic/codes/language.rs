//! Codes for specs: syntax, names, types and expansion (0001 to 0299).

codes! {
    SYNTAX = "E0001", Input, "syntax error";
}
