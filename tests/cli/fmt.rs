//! `pnc fmt`, as far as files are concerned.

use std::fs;

use insta::assert_snapshot;

use crate::sandbox::Sandbox;

const UNTIDY: &str = "// café\nplace  a=1,b ;\n";
const TIDY: &str = "// café\nplace a = 1, b;\n";

#[test]
fn check_prints_a_diff_and_changes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("a.pnc", UNTIDY);
    let printed = sandbox.pnc("fmt --check a.pnc").exits(1);
    assert_snapshot!(printed.stdout + &printed.stderr);
    assert_eq!(sandbox.read("a.pnc"), UNTIDY);
    sandbox.pipe("fmt --check -", UNTIDY).exits(1);
    assert_eq!(sandbox.pipe("fmt --check -", TIDY).exits(0).stdout, "");
}

#[test]
fn a_broken_file_stays_and_the_others_are_rewritten() {
    let sandbox = Sandbox::new();
    for name in [
        "b.pnc",
        "deep/c.pnc",
        ".hidden/d.pnc",
        "target/e.pnc",
        "f.txt",
    ] {
        sandbox.write(name, UNTIDY);
    }
    sandbox.write("a.pnc", "place  ;");
    sandbox.pnc("fmt .").exits(1).says("a.pnc:1:");
    assert_eq!(sandbox.read("a.pnc"), "place  ;");
    assert_eq!(
        ["b.pnc", "deep/c.pnc"].map(|name| sandbox.read(name)),
        [TIDY; 2]
    );
    let others = [".hidden/d.pnc", "target/e.pnc", "f.txt"];
    assert_eq!(others.map(|name| sandbox.read(name)), [UNTIDY; 3]);
}

#[test]
fn standard_input_is_always_printed() {
    for text in [UNTIDY, TIDY] {
        assert_eq!(Sandbox::new().pipe("fmt -", text).exits(0).stdout, TIDY);
    }
}

#[test]
fn a_formatted_file_is_not_touched() {
    let sandbox = Sandbox::new();
    sandbox.write("a.pnc", TIDY);
    let file = fs::File::options().write(true).open(sandbox.path("a.pnc"));
    file.unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    sandbox.pnc("fmt a.pnc").exits(0);
    let modified = fs::metadata(sandbox.path("a.pnc")).unwrap().modified();
    assert_eq!(modified.unwrap(), std::time::UNIX_EPOCH);
}

#[test]
fn a_file_keeps_its_encoding() {
    let encodings: [fn(&str) -> Vec<u8>; 5] = [
        |text| format!("\u{feff}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.chars().map(|latin| latin as u8).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
    ];
    let sandbox = Sandbox::new();
    for encode in encodings {
        sandbox.write("a.pnc", encode(UNTIDY));
        sandbox.pnc("fmt a.pnc").exits(0);
        assert_eq!(fs::read(sandbox.path("a.pnc")).unwrap(), encode(TIDY));
    }
    let mixed = [UNTIDY.as_bytes(), b"// caf\xE9\n"].concat();
    sandbox.write("a.pnc", &mixed);
    sandbox.pnc("fmt a.pnc").exits(2).says("save it as UTF-8");
    assert_eq!(fs::read(sandbox.path("a.pnc")).unwrap(), mixed);
}
