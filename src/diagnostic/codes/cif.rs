//! Codes for reading and writing CIF (0380 to 0399).

codes! {
    CIF_UNSUPPORTED = "E0380", Input, "a part of CIF that synthesis does not take";
    CIF_CHANNEL = "E0381", Input, "a channel used in a way that CIF does not allow";
    CIF_EQUATION = "E0382", Input, "an equation that is missing or out of place";
    CIF_OUTPUT = "E0383", Usage, "a controller that cannot be written as CIF";
    CIF_UNMARKED = "W0390", Warning, "an automaton without a marked location";
}
