//! Tina and LoLA.

use super::*;

pub const TINA: &str = "# Packs two at a time; that is all.
net packing
tr pack stock*2 -> packed
tr unpack packed alarm?-1 -> stock*2
pl stock (4)
pl alarm
";

pub const LOLA: &str = "{ Packs two at a time. }
PLACE SAFE 4: stock; SAFE: alarm.1; packed;
MARKING stock: 3, stock;
/* Fairness says nothing of finite runs. */
TRANSITION pack STRONG FAIR
  CONSUME stock, stock: 1;
  PRODUCE packed, alarm.1: 0;
TRANSITION idle CONSUME; PRODUCE;
";

#[test]
fn tina_declarations_add_up() {
    assert_eq!(
        shown("a.net", TINA),
        "stock=4 packed=0 alarm=0; pack: stock*2 -> packed*1; unpack: packed*1 !alarm*1 -> stock*2"
    );
    assert_eq!(read("a.net", TINA).0.unwrap().name, "packing");
    for (text, net) in [
        (
            "pl p : b (2K) t*3 -> u?2 v?-1M",
            "p=2000; t: -> p*3; u: p*2 -> p*2; v: !p*1000000 ->",
        ),
        (
            "tr t : {a b} [0,w[ p ->\r\n q\ntr t p p?3 ->",
            "p=0 q=0; t: p*3 -> p*1 q*1",
        ),
        (
            r"tr {a \{b\}\\} p' -> {tr}",
            r"p'=0 tr=0; a {b}\: p'*1 -> tr*1",
        ),
        ("nt n 1 {tr x\n -> y}\nlb t go\ntr t", "; t: ->"),
        (
            "tr a a -> a_place",
            "a_place_2=0 a_place=0; a_transition: a_place_2*1 -> a_place*1",
        ),
    ] {
        assert_eq!(shown("a.net", text), net);
    }
}

#[test]
fn tina_refuses_time_priorities_and_mistakes() {
    refused(
        "a.net",
        &[
            ("tr t [2,5] p ->", "1:6: error[E0304]: this is a timed net"),
            ("tr t ]0,w[ p ->", "E0304"),
            ("tr t [0,0] p ->", "E0304"),
            (
                "tr t\ntr u\npr t > u",
                "3:1: error[E0304]: this is a priority net",
            ),
            ("tr t p!-1 ->", "`stopwatch` arc"),
            ("tr t p q\npl p", "expected `->`, found `pl`"),
            ("tr t -> p?1", "found `?1`"),
            ("tr t p*0 ->", "is 0"),
            ("tr t p* ->", "expected a number"),
            ("pl p (10E)", "below 2^63"),
            ("pl p (1.5)", "not a whole number"),
            ("pl p (1)\npl p (2)", "given twice"),
            ("pl {p (1)", "never closed"),
            ("", "the end of the file"),
        ],
    );
}

#[test]
fn lola_counts_add_up_and_safe_bounds_nothing() {
    assert_eq!(
        shown("a.lola", LOLA),
        "stock=4 alarm.1=0 packed=0; pack: stock*2 -> packed*1; idle: ->"
    );
    assert_eq!(
        shown(
            "a.lola",
            "PLACE 1; MARKING; TRANSITION 1 CONSUME; PRODUCE 1:2;"
        ),
        "1_place=0; 1_transition: -> 1_place*2"
    );
    let (net, messages) = read(
        "a.net",
        format!("{LOLA}FORMULA EXPATH EVENTUALLY packed = 2"),
    );
    assert!(
        net.is_some() && messages.contains("`FORMULA`"),
        "{messages}"
    );
}

#[test]
fn lola_refuses_colours_and_mistakes() {
    refused(
        "a.lola",
        &[
            ("SORT n = [1,3];\nPLACE p: n;", "E0304"),
            ("PLACE p: n;", "E0304"),
            ("PLACE p; MARKING; TRANSITION t VAR x: n;", "E0304"),
            ("PLACE p, p;", "two places have the name `p`"),
            (
                "PLACE p; MARKING q;",
                "1:18: error[E0306]: unknown place `q`",
            ),
            ("PLACE p; MARKING p: -1;", "not a positive number"),
            ("PLACE p; MARKING p: 9223372036854775807, p;", "2^63"),
            ("PLACE p\nMARKING;", "expected `,` or `;`, found `MARKING;`"),
            (
                "PLACE p; MARKING; TRANSITION t CONSUME p;",
                "expected `PRODUCE`",
            ),
            ("PLACE p; MARKING; transition t", "expected `TRANSITION`"),
            ("PLACE p; { MARKING;", "never closed"),
        ],
    );
}
