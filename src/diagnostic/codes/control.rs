//! Codes for synthesis and for judging a controller (0500 to 0699).

codes! {
    NO_CONTROLLER = "E0500", NoController, "no controller exists";
}
