//! The words that a target does not take as a name.

/// C up to C23, C++, and the macros of compilers and common headers that look like names.
const C: &str = "\
alignas alignof and and_eq asm assert auto bitand bitor bool break case catch char char16_t \
char32_t char8_t class co_await co_return co_yield compl complex concept const const_cast \
consteval constexpr constinit continue decltype default delete do double dynamic_cast else enum \
errno explicit export extern false float for friend goto i386 if imaginary inline int linux long \
mutable namespace new noexcept noreturn not not_eq nullptr offsetof operator or or_eq private \
protected public register reinterpret_cast requires restrict return short signed sizeof static \
static_assert static_cast stderr stdin stdout struct switch template this thread_local throw true \
try typedef typeid typename typeof typeof_unqual union unix unsigned using virtual void volatile \
wchar_t while xor xor_eq AVR BUFSIZ EOF NULL";

/// The keywords and standard blocks of IEC 61131-3, and those that matiec, CODESYS, TwinCAT and
/// TIA Portal add.
const PLC: &str = "\
abstract action adr adrinst and_then andn any array at author begin bit bitadr block_db block_fb \
block_fc block_sdb by cal calc calcn case class code_version configuration const constant continue \
counter data_block db_any db_specific derivative do dref ds dtl else elsif en eno eof exit \
extends f_edge f_trig false family final for from function function_block get goto hysteresis if \
implements indexof ini initial_step integral interface internal interval jmp jmpc jmpcn \
know_how_protect label ld ldn lower_bound method name namespace nil non_retain null of ok on \
or_else organization_block orn overlap override params persistent pid pointer priority private \
program property protected public r r_edge r_trig ramp read_only read_write ref ref_to reference \
region repeat resource ret ret_val retain retc retcn return rs rtc s s5time sema set single sizeof \
sr st step stn struct super task then this timer title to transition true type union until \
upper_bound using var variant version void while with xorn xsizeof";

const TYPES: &str = "\
bcd bool byte char date date_and_time dint dt dword int ldate ldt lint lreal ltime ltod lword real \
sint string time time_of_day tod udint uint ulint usint wchar word wstring";

/// Each also has forms for a type, such as `max_int` and `ton_time`.
const FUNCTIONS: &str = "\
abs acos add and asin atan atan2 ceil concat cos ctd ctu ctud delete div divtime eq exp expt find \
floor ge gt insert le left len limit ln log lt max mid min mod move mul multime mux ne not or \
replace right rol ror round sel shl shr sin sqr sqrt sub tan tof ton tonr tp trunc xor";

/// What follows `end_`, `var_` or `any_`.
const SECTIONS: &str = "\
access action bit case chars class config configuration const data_block derived duration \
elementary external for function function_block generic global if in_out input inst interface \
label magnitude method namespace num organization_block output program property region repeat \
resource signed stat step struct temp transition type union unsigned var while";

fn among(list: &str, word: &str) -> bool {
    list.split(' ').any(|it| it == word)
}

pub fn in_c(name: &str) -> bool {
    let limit = ["_MAX", "_MIN", "_WIDTH", "_C"].iter();
    let limit = limit.filter_map(|end| name.strip_suffix(end)).next();
    let limit = limit.filter(|it| !it.contains(char::is_lowercase));
    among(C, name)
        || name.strip_suffix("_t").is_some_and(is_c_type)
        || limit.is_some_and(|it| is_c_type(&it.to_lowercase()))
}

/// Whether `stdint.h` or `stddef.h` has this with `_t` after it.
pub fn is_c_type(stem: &str) -> bool {
    let width = stem.trim_start_matches('u').strip_prefix("int");
    let width = width.map(|it| it.trim_start_matches("_least").trim_start_matches("_fast"));
    width.is_some_and(|it| among("8 16 32 64 max ptr", it))
        || among(
            "char8 char16 char32 max_align nullptr ptrdiff sig_atomic size wchar wint",
            stem,
        )
}

pub fn in_plc(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    let is_type = |word: &str| among(TYPES, word.strip_prefix("safe").unwrap_or(word));
    let (first, rest) = name.split_once('_').unwrap_or((&name, ""));
    let typed = rest.is_empty() || is_type(rest) || rest.split('_').all(is_type);
    let converts = |(from, to): (&str, &str)| {
        (is_type(from) || from == "any") && (is_type(to) || among("any bcd_word", to))
            || is_type(from.trim_start_matches("bcd_").trim_end_matches("_bcd"))
                && is_type(to.trim_start_matches("bcd_"))
    };
    among(PLC, &name)
        || is_type(&name)
        || (typed && (among(FUNCTIONS, first) || among("to any", first)))
        || (among("end var any", first) && among(SECTIONS, rest))
        || name.split_once("_to_").is_some_and(converts)
}

#[test]
fn families_of_words_are_known_and_ordinary_names_are_not() {
    let plc = "Step on max TON en null max_int ton_time end_if var_temp int_to_real to_dint";
    plc.split(' ').for_each(|it| assert!(in_plc(it), "{it}"));
    let plc = "pump max_level end_stop time_to_fill on_1 register";
    plc.split(' ').for_each(|it| assert!(!in_plc(it), "{it}"));
    let c = "register class NULL uint8_t INT8_MAX SIZE_MAX UINT_LEAST16_MAX";
    c.split(' ').for_each(|it| assert!(in_c(it), "{it}"));
    let c = "pump Int step on LEVEL_MAX size_max";
    c.split(' ').for_each(|it| assert!(!in_c(it), "{it}"));
}
