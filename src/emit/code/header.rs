//! The C interface. The `.c` file repeats it, and so compiles alone.

use super::names::{Language, Names};
use super::page::Page;
use crate::scan::{Program, Role, Type, VariableId};

pub fn header(program: &Program) -> String {
    let mut page = Page::new("/* ", " */");
    interface(&mut page, program, &Names::new(program, Language::C));
    page.finish()
}

pub fn type_name(kind: Type) -> &'static str {
    match kind {
        Type::Bool => "bool",
        Type::U8 => "uint8_t",
        Type::I8 => "int8_t",
        Type::I16 => "int16_t",
        Type::U16 => "uint16_t",
        Type::I32 => "int32_t",
        Type::U32 => "uint32_t",
        Type::I64 => "int64_t",
    }
}

pub fn declare(page: &mut Page, program: &Program, names: &Names, id: VariableId) {
    let queue = program.queue.as_ref().filter(|queue| queue.0 == id);
    let length = queue.map_or(String::new(), |queue| format!("[{}]", queue.1.len()));
    let (kind, name) = (type_name(program.variables[id].kind), &names.variables[id]);
    page.noted(format!("{kind} {name}{length};"), &names.about(program, id));
}

/// The signatures of the five functions.
pub fn signatures(net: &str) -> [String; 5] {
    [
        format!("void {net}_init({net}_t *state)"),
        format!("bool {net}_allowed(const {net}_t *state, int transition)"),
        format!("bool {net}_fire({net}_t *state, int transition)"),
        format!("const char *{net}_transition_name(int transition)"),
        format!(
            "void {net}_scan({net}_t *state, const {net}_inputs_t *in, {net}_outputs_t *out, \
             uint32_t now_ms)"
        ),
    ]
}

const PURPOSES: [&str; 5] = [
    "Call this once, before any of the others.",
    "Whether the plant enables the transition, and the controller allows it.",
    "Fires the transition. False, and no change, if it is not allowed.",
    "The name in the spec. NULL past the last.",
    "One scan. It writes every output. now_ms is any clock in milliseconds, and may wrap.",
];

pub fn interface(page: &mut Page, program: &Program, names: &Names) {
    let net = &names.program;
    let shouted = net.to_ascii_uppercase();
    (super::preamble(program).iter()).for_each(|line| page.comment(line));
    page.line(format!("#ifndef {shouted}_H"));
    page.line(format!("#define {shouted}_H"));
    page.gap();
    page.whole("#include <stdbool.h>\n#include <stddef.h>\n#include <stdint.h>");
    page.gap();
    page.whole("#ifdef __cplusplus\nextern \"C\" {\n#endif");
    page.gap();

    page.comment("The transitions, and how many they are.");
    page.open("enum {");
    for (number, (_, constant)) in names.blocks.iter().enumerate() {
        page.line(format!("{constant} = {number},"));
    }
    page.line(format!("{shouted}_TRANSITIONS = {}", names.blocks.len()));
    page.close("};");
    page.gap();
    page.comment("The states and the values that have names.");
    for values in &names.enumerations {
        page.line(format!("enum {{ {} }};", values.join(", ")));
    }

    for (role, kind) in [(Role::Input, "inputs"), (Role::Output, "outputs")] {
        page.gap();
        page.open("typedef struct {");
        (program.with_role(role)).for_each(|(id, _)| declare(page, program, names, id));
        page.close(format!("}} {net}_{kind}_t;"));
    }
    if !program.timers.is_empty() {
        page.gap();
        page.open("typedef struct {");
        page.line("uint32_t since_ms;");
        page.line("bool running;");
        page.close(format!("}} {net}_timer_t;"));
    }

    page.gap();
    page.comment("The marking, and what a scan remembers. It may be copied.");
    page.open("typedef struct {");
    let kept = program
        .with_role(Role::Marking)
        .chain(program.with_role(Role::Memory));
    let mut kept: Vec<_> = kept.collect();
    // The widest first, so that there is no padding between them.
    kept.sort_by_key(|(_, variable)| std::cmp::Reverse(variable.kind.bytes()));
    let (wide, narrow) = kept.split_at(kept.partition_point(|it| it.1.kind.bytes() >= 4));
    wide.iter()
        .for_each(|it| declare(page, program, names, it.0));
    (names.timers.iter()).for_each(|timer| page.line(format!("{net}_timer_t {timer};")));
    narrow
        .iter()
        .for_each(|it| declare(page, program, names, it.0));
    page.close(format!("}} {net}_t;"));

    for (signature, purpose) in signatures(net).iter().zip(PURPOSES) {
        page.gap();
        page.comment(purpose);
        page.whole(format!("{signature};"));
    }
    page.gap();
    page.whole("#ifdef __cplusplus\n}\n#endif");
    page.gap();
    page.line("#endif");
}
