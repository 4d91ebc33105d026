//! Codes for files, outputs and tests (0700 to 0799).

codes! {
    UNREADABLE = "E0700", Usage, "a file cannot be read";
    UNWRITABLE = "E0701", Usage, "a file cannot be written";
    INPUT_TOO_LARGE = "E0702", Limit, "an input is larger than 256 MiB";
    OUTPUT_CLASH = "E0703", Usage, "an output would overwrite an input or another output";
    BAD_USAGE = "E0704", Usage, "the arguments do not fit together";
    WARNINGS_DENIED = "E0705", Input, "there are warnings, and `--deny-warnings` is set";
    GRAPH_TOO_LARGE = "E0706", Limit, "the reachability graph is too large to draw";
    NOT_A_SPEC = "E0707", Input, "a net was given in place of a spec";
    TOO_MANY_COPIES = "E0708", Limit, "a plain net would need too many copies of transitions";
    SNAPSHOT_MISSING = "E0710", Input, "a spec has no snapshot";
    SNAPSHOT_DIFFERS = "E0711", Input, "a result differs from its snapshot";
    SNAPSHOT_STALE = "W0712", Warning, "a snapshot has no spec";
    TESTS_NOT_RUN = "E0713", Input, "a spec with `test` blocks does not compile";
    NOT_FORMATTED = "E0714", Input, "a file is not formatted";
    CRASH = "E0799", Internal, "`pnc` crashed";
}
