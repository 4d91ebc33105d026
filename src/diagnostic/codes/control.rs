//! Codes for synthesis and for judging a controller (0500 to 0699).

codes! {
    NO_CONTROLLER = "E0500", NoController, "no controller exists";
    NOT_SAFE = "E0501", Input, "the method needs a safe net";
    TOO_MANY_CONSTRAINTS = "E0502", Limit, "the method needs too many control places";
    NO_BOUND_FOUND = "E0503", Limit, "a place keeps growing, and no bound was found";
    CHOICE_IN_COMMAND = "E0504", Input, "a `ctrl` transition can lead to two markings";
    IDLE_RULE = "W0510", Warning, "a rule excludes nothing";
    NEVER_FIRES = "W0511", Warning, "a transition can never fire under control";
    CAN_DEADLOCK = "W0512", Warning, "the controlled net can deadlock";
    STARTS_DROPPED = "W0513", Warning, "the controller cannot serve some initial markings";
    STATE_NEVER_REACHED = "W0514", Warning, "a state is never reached under control";
    REQUIREMENT_HOLDS_BACK = "W0515", Warning, "a requirement holds back an `unctrl` transition";
    TEST_FAILED = "E0520", Input, "a step of a `test` block fails";
    BAD_SEQUENCE = "E0521", Input, "the sequence after `--after` cannot fire";
    CHOICE_IN_PLANT = "E0530", Input, "code cannot follow a transition whose outcome the plant chooses";
    TOO_WIDE = "E0531", Limit, "the code would need integers of more than 64 bits";
    LAG = "W0532", Warning, "a command is no longer safe if an `unctrl` transition comes first";
    TRIGGER_LOOP = "W0533", Warning, "triggered transitions can fire for ever on unchanged inputs";
    WIRE_RENAMED = "W0534", Warning, "two wires would have one identifier";
    UNVERIFIED = "E0599", Internal, "the controller failed verification";
    OTHER_PLANT = "E0600", Input, "the net to judge does not hold the spec's plant";
    RULE_BROKEN = "E0601", Input, "the net to judge breaks a rule or misses a goal";
    DISABLES_UNCONTROLLABLE = "E0602", Input, "the net to judge disables an `unctrl` transition";
    RESTRICTIVE = "W0603", Warning, "the net to judge is not maximally permissive";
}
