//! Codes for invariants and state spaces (0400 to 0499).

codes! {
    UNBOUNDED = "E0401", Limit, "the rules leave the net unbounded";
    MEMORY_LIMIT = "E0402", Limit, "the memory limit was reached";
    TOKEN_LIMIT = "E0403", Limit, "a token count outgrew 63 bits";
    WORK_LIMIT = "E0404", Limit, "the work allowed was used up";
    TIME_LIMIT = "E0405", Limit, "the time limit was reached";
    CUT_SHORT = "W0406", Warning, "the time limit ended the search early";
    FALSE_INVARIANT = "E0410", Input, "an invariant does not hold";
    UNDECIDED_INVARIANT = "W0411", Warning, "an invariant cannot be decided";
}
