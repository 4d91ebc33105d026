//! The C, in real compilers and on real and simulated processors.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use pnc::{Compiler, Format};
use tempfile::TempDir;

use crate::interface::Interface;
use crate::{Sample, command, for_each, random, repository, written_samples};

const STRICT: &str = "-std=c99 -pedantic -Wall -Wextra -Wconversion -Werror";
const SANITIZED: &str = "gcc -std=c99 -I. -fsanitize=address,undefined -fno-sanitize-recover=all";
/// As `walk.c` has room for.
const MOST_WALKED: u64 = 100_000;

/// Every example that has a controller, the written specs, and random ones.
fn samples() -> &'static [Sample] {
    static SAMPLES: std::sync::OnceLock<Vec<Sample>> = std::sync::OnceLock::new();
    SAMPLES.get_or_init(|| {
        let files = fs::read_dir(repository("examples")).unwrap();
        let mut paths: Vec<_> = files.map(|file| file.unwrap().path()).collect();
        paths.retain(|path| path.extension().is_some_and(|it| it == "pnc"));
        // Their searches would take longer than all the rest.
        let slow = ["fms_large.pnc", "fms_ezpeleta.pnc", "agv.pnc"];
        let slow = &slow[..if cfg!(debug_assertions) { 3 } else { 1 }];
        paths.retain(|path| !slow.iter().any(|name| path.ends_with(name)));
        paths.sort();
        let examples = paths.iter().filter_map(|path| {
            let title = path.file_stem().unwrap().to_str().unwrap();
            Sample::try_new(title, fs::read_to_string(path).unwrap())
        });
        (examples.chain(written_samples()).chain(random::samples(30))).collect()
    })
}

#[test]
#[ignore = "needs gcc, clang, cppcheck and gcc-arm-none-eabi"]
fn compilers_and_cppcheck_have_nothing_to_say() {
    for_each(samples(), |sample| {
        let folder = sample.written();
        let run = |line: &str| sample.run(&folder, &mut command(line));
        run(&format!("gcc {STRICT} -Wshadow -O2 -c code.c"));
        run(&format!("clang {STRICT} -Wshadow -fsyntax-only code.c"));
        run("clang++ -x c++ -std=c++20 -pedantic -Wall -Werror -fsyntax-only code.h");
        run("cppcheck --quiet --error-exitcode=1 --enable=warning,portability code.c");
        if sample.title.ends_with("mixer.pnc") {
            run("cppcheck --quiet --error-exitcode=1 --enable=style code.c");
        }
        run(&format!(
            "arm-none-eabi-gcc {STRICT} -mcpu=cortex-m0 -mthumb -Os -ffreestanding -c code.c"
        ));
        // No data but constants, and no calls but to the compiler's own arithmetic and switches.
        for symbol in run("arm-none-eabi-nm code.o").lines() {
            let (kind, name) = symbol[9..].split_once(' ').unwrap();
            let is_helper = name.starts_with("__") && !name.contains("mem");
            assert!(
                "TtRr".contains(kind) || is_helper,
                "{}: {symbol}",
                sample.title
            );
        }
    });
}

#[test]
#[ignore = "needs gcc and its sanitizers"]
fn firing_walks_exactly_the_verified_closed_loop() {
    let compared = for_each(samples(), |sample| {
        let json: serde_json::Value = serde_json::from_str(&sample.emit(Format::Json)).unwrap();
        let authorized = json["authorized"].as_str().unwrap();
        // The walk sets inputs freely, which assumptions may forbid.
        let is_bound = sample.emit(Format::St).contains("as far as the plant can");
        if is_bound || !authorized.parse().is_ok_and(|it: u64| it <= MOST_WALKED) {
            return false;
        }
        let folder = sample.written();
        let walker = repository("tests/code/walk.c");
        sample.run(
            &folder,
            command(&format!("{SANITIZED} code.c -o walk")).arg(walker),
        );
        let walk = |line| sample.run(&folder, &mut command(line));
        if !sample.emit(Format::H).contains("several initial markings") {
            assert_eq!(walk("env ./walk").trim(), authorized, "{}", sample.spec);
        }
        let Ok(graph) = sample.build.emit(Format::Graph) else {
            return false;
        };
        let walked = walk("env ./walk moves");
        let moves = walked.lines().filter_map(|line| {
            let (from, rest) = line.split_once(' ')?;
            let (to, name) = rest.split_once(' ')?;
            Some((from.parse().unwrap(), to.parse().unwrap(), name))
        });
        let (moves, verified): (Vec<_>, _) = (moves.collect(), closed_loop(&graph));
        let ends =
            |moves: &[(usize, usize, &str)]| Vec::from_iter(moves.iter().map(|it| (it.0, it.1)));
        assert_eq!(ends(&moves), ends(&verified), "{}", sample.spec);
        let letters = |text: &str| {
            text.replace("\\n", "")
                .replace(|c: char| !c.is_alphanumeric(), "")
        };
        for (ours, theirs) in moves.iter().zip(&verified).filter(|it| !it.0.2.is_empty()) {
            assert_eq!(letters(ours.2), letters(theirs.2), "{}", sample.spec);
        }
        true
    });
    assert!(compared.iter().filter(|&&it| it).count() >= 35);
}

/// The moves that the graph allows, with its markings numbered as a breadth-first search meets them.
fn closed_loop(graph: &str) -> Vec<(usize, usize, &str)> {
    let mut leaving = BTreeMap::<_, Vec<_>>::new();
    for line in graph.lines().filter(|line| !line.contains("arrowhead=tee")) {
        if let [from, "->", to, rest] = line.trim().splitn(4, ' ').collect::<Vec<_>>()[..] {
            let label = &rest[rest.find('"').unwrap()..rest.rfind('"').unwrap()];
            leaving.entry(from).or_default().push((to, label));
        }
    }
    let (mut met, mut moves) = (vec!["m0"], Vec::new());
    for from in 0.. {
        let Some(marking) = met.get(from) else { break };
        for &(to, label) in leaving.get(marking).into_iter().flatten() {
            let number = met.iter().position(|&it| it == to).unwrap_or(met.len());
            met.extend((number == met.len()).then_some(to));
            moves.push((from, number, label));
        }
    }
    moves
}

/// The flags of `drive.c`. Time passes fast enough for the sample's delays to run out.
pub fn driving(sample: &Sample, scans: usize) -> String {
    let pause = if sample.spec.contains("after 2s") {
        900
    } else {
        4
    };
    format!("-DSCANS={scans} -DPAUSE={pause} -DSTRAYS=1")
}

/// What `drive.c` prints.
pub fn drive(sample: &Sample, folder: &TempDir, flags: &str) -> String {
    let mut compile = command(&format!("{SANITIZED} {flags} code.c -o drive"));
    sample.run(folder, compile.arg(repository("tests/code/drive.c")));
    sample.run(folder, &mut command("env ./drive"))
}

#[test]
#[ignore = "needs gcc and its sanitizers"]
fn test_blocks_see_what_the_c_does() {
    let mut samples = random::samples(16);
    samples.extend(
        ["arithmetic", "shared"].map(|it| Sample::read(&format!("tests/code/specs/{it}.pnc"))),
    );
    let faults = for_each(&samples, |sample| {
        let (folder, wires) = (sample.written(), Interface::of(sample));
        let trace = drive(
            sample,
            &folder,
            "-DSCANS=300 -DPAUSE=1 -DSTRAYS=0 -DREPEATS",
        );
        let mut steps = String::new();
        for line in trace.lines() {
            let (inputs, outputs) = line.split_once(" | ").unwrap();
            let (passed, inputs) = inputs.split_once(' ').unwrap();
            steps += if passed == "1" { "wait 1ms;\n" } else { "" };
            for (input, value) in wires.inputs.iter().zip(inputs.split(' ')) {
                steps += &format!("set {} = {};", input.name, literal(&input.kind, value));
            }
            steps += "\nscan;";
            for (output, value) in wires.outputs.iter().zip(outputs.split(' ')) {
                let value = literal(&output.kind, value);
                steps += &match output.name.strip_suffix("_allowed") {
                    Some(name) => format!("expect (enabled({name}) && !fault) == {value};"),
                    None if output.name.starts_with("fault_") => continue,
                    None => format!("expect {} == {value};", output.name),
                };
            }
        }
        let spec = format!("{}\ntest \"as the C\" {{\n{steps}\n}}", sample.spec);
        let outcome = Compiler::new("traced.pnc", spec).test();
        outcome.unwrap_or_else(|errors| panic!("{}\n{errors}", sample.spec));
        trace.lines().any(|line| line.ends_with(" 1"))
    });
    assert!(faults.contains(&true));
}

fn literal<'a>(kind: &str, value: &'a str) -> &'a str {
    match (kind, value) {
        ("bool", "0") => "false",
        ("bool", _) => "true",
        _ => value,
    }
}

#[test]
#[ignore = "needs gcc-avr and simavr"]
fn an_8_bit_processor_gives_the_same_outputs() {
    let paths = [
        "examples/mixer/mixer.pnc",
        "tests/code/specs/arithmetic.pnc",
    ];
    for_each(&paths.map(Sample::read), |sample| {
        let (folder, flags) = (sample.written(), driving(sample, 200));
        let expected = drive(sample, &folder, &flags);
        assert!(BTreeSet::from_iter(expected.lines().map(|it| it.split('|').nth(1))).len() > 3);
        let compiler = "avr-gcc -mmcu=atmega328p -Os -I.";
        sample.run(
            &folder,
            &mut command(&format!("{compiler} {STRICT} -c code.c")),
        );
        let mut link = command(&format!("{compiler} -std=c99 {flags} code.o -o drive.elf"));
        sample.run(&folder, link.arg(repository("tests/code/drive.c")));
        let mut simulator = command("timeout 60 simavr -m atmega328p -f 16000000 drive.elf");
        let output = simulator.current_dir(&folder).output().unwrap();
        // It shows the serial port in colour, and the end of a line as dots.
        let shown = [output.stdout, output.stderr].concat();
        let shown = String::from_utf8(shown)
            .unwrap()
            .replace("\x1b[32m", "")
            .replace("\x1b[0m", "");
        let lines = shown.lines().filter(|line| line.contains('|'));
        let lines: Vec<_> = lines.map(|line| line.trim_end_matches('.')).collect();
        assert_eq!(lines, Vec::from_iter(expected.lines()), "{}", sample.title);
    });
}
