//! Codes for reading other tools' nets, and for writing PNML (0300 to 0399).

codes! {
    MALFORMED_XML = "E0300", Input, "malformed XML";
    PNML_ENCODING = "E0301", Input, "a PNML file cannot be decoded";
    XML_LIMIT = "E0302", Limit, "an imported net is past a limit";
    NOT_PNML = "E0303", Input, "the file holds no PNML net";
    PNML_NET_KIND = "E0304", Input, "not a place/transition net";
    PNML_ID = "E0305", Input, "an id is missing or used twice";
    PNML_REFERENCE = "E0306", Input, "an arc or a reference leads to no suitable node";
    PNML_NUMBER = "E0307", Input, "a bad token count, weight or capacity";
    PNML_ARC_KIND = "E0308", Input, "an arc of a kind that cannot be represented";
    PNML_ANNOTATION = "E0309", Input, "a tag or a `pnc` annotation cannot be read";
    OTHER_FORMAT = "E0310", Input, "a file is in a format that is not read";
    MALFORMED_NET = "E0311", Input, "a malformed matrix, Tina net or LoLA net";
    PNML_LEFT_OUT = "W0350", Warning, "part of an imported net is left out";
    PNML_ENCODING_GUESSED = "W0351", Warning, "a PNML file's encoding was guessed";
    PIPE_INHIBITOR = "W0352", Warning, "PIPE ignores the weight of an inhibitor arc";
    MEANING_GUESSED = "W0353", Warning, "another tool's annotation is taken at its word";
}
