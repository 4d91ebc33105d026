//! Codes for specs: syntax, names, types and expansion (0001 to 0299).

codes! {
    SYNTAX = "E0001", Input, "syntax error";
    MISSING_SEMICOLON = "E0002", Input, "missing `;`";
    ASSIGNMENT_FOR_COMPARISON = "E0003", Input, "`=` where `==` is meant";
    WORD_OPERATOR = "E0004", Input, "an operator written as a word";
    MISSING_TAG = "E0005", Input, "a transition without `ctrl` or `unctrl`";
    STRAY_CHARACTER = "E0006", Input, "a character that is not part of the language";
    UNCLOSED = "E0007", Input, "an unclosed bracket, block, quotation or comment";
    KEYWORD_AS_NAME = "E0008", Input, "a keyword used as a name";
    CHAINED_COMPARISON = "E0009", Input, "chained comparisons";
    MISPLACED_ITEM = "E0010", Input, "an item that cannot stand where it does";
    TOO_MANY_ERRORS = "E0011", Input, "too many errors to list";
    NOT_AN_ASSIGNMENT = "E0012", Input, "`=` where `:=` is meant";

    UNKNOWN_NAME = "E0100", Input, "unknown name";
    DUPLICATE_NAME = "E0101", Input, "a name declared twice";
    CYCLIC_DEFINITION = "E0102", Input, "a definition that depends on itself";
    CYCLIC_USE = "E0103", Input, "files that use each other";
    UNKNOWN_DEFINE = "E0104", Input, "`-D` names no top-level constant";
    BAD_DEFINE = "E0105", Input, "`-D` gives a value of the wrong type";
    BAD_TAG = "E0106", Input, "a tag that contradicts another, or a declaration";
    UNUSED_NAME = "W0107", Warning, "a name that is never used";
    EMPTY_SPEC = "W0108", Warning, "a spec with nothing in it";

    WRONG_TYPE = "E0200", Input, "a value of the wrong type";
    NOT_CONSTANT = "E0201", Input, "a value that must be known at compile time is not";
    INDEX_OUT_OF_RANGE = "E0202", Input, "an index that names no member of its family";
    INDEX_COUNT = "E0203", Input, "wrong number of indices";
    ARGUMENT_COUNT = "E0204", Input, "wrong number of arguments";
    NOT_LINEAR = "E0205", Input, "an expression that is not linear in the marking";
    NEGATIVE = "E0206", Input, "a negative weight or token count";
    BAD_ARC = "E0207", Input, "an arc side that is not a sum of places";
    BAD_INHIBITOR = "E0208", Input, "an `unless` that inhibitor arcs cannot express";
    OVERFLOW = "E0209", Input, "arithmetic overflow";
    DIVISION_BY_ZERO = "E0210", Input, "division by zero";
    OUT_OF_RANGE = "E0211", Input, "a value outside its range, or a range with no value";
    BAD_EDGE = "E0212", Input, "an edge that does not fit its automaton";
    BAD_ASSIGNMENT = "E0213", Input, "an assignment that cannot be made";
    NO_INITIAL_MARKING = "E0214", Input, "a plant with no initial marking";
    SECOND_TRIGGER = "E0215", Input, "a transition with two triggers";
    UNREACHED_STATE = "W0220", Warning, "a state that no edge leads to";
    READS_REQUIREMENT = "W0221", Warning, "a plant that reads a requirement's state";
    IDLE_TRANSITION = "W0222", Warning, "a transition that is tied to nothing";

    TOO_DEEP = "E0290", Limit, "nesting past the limit";
    TOO_MANY_NODES = "E0291", Limit, "too many places, transitions or instances";
    TOO_MANY_TERMS = "E0292", Limit, "too many terms";
    NUMBER_TOO_LARGE = "E0293", Limit, "a number that does not fit in 63 bits";
    TOO_MANY_EDGES = "E0294", Limit, "an assumption that ties too many edges together";
}
