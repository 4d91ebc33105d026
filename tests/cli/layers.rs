//! The modules import only from those above them in the table of docs/architecture.md.

use std::fs;
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn layers() -> Vec<String> {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let table = page.split("## The code").nth(1).unwrap();
    let rows = table.lines().take_while(|line| !line.starts_with("## "));
    rows.filter_map(|row| row.strip_prefix("| `")?.split(['/', '.']).next())
        .map(str::to_owned)
        .collect()
}

fn sources(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        _ if path.file_stem().is_some_and(|name| name == "tests") => Vec::new(),
        Ok(entries) => entries
            .flat_map(|entry| sources(entry.unwrap().path()))
            .collect(),
        Err(_) => Vec::from_iter(
            path.extension()
                .is_some_and(|it| it == "rs")
                .then_some(path),
        ),
    }
}

/// The modules that a text names through `crate::`, outside comments and its own tests.
fn imports(text: &str) -> Vec<String> {
    let code = text.split("\nmod tests {").next().unwrap();
    let code: String = code
        .lines()
        .filter_map(|line| line.split("//").next())
        .collect();
    let first_word = |path: &str| {
        let mut words = path
            .trim()
            .split(|c: char| !c.is_alphanumeric() && c != '_');
        words.next().unwrap().to_owned()
    };
    let paths = code.split("crate::").skip(1);
    let modules = paths.flat_map(|path| match path.strip_prefix('{') {
        Some(list) => list
            .split(';')
            .next()
            .unwrap()
            .split(',')
            .map(first_word)
            .collect(),
        None => vec![first_word(path)],
    });
    modules.collect()
}

#[test]
fn imports_are_found_in_every_form() {
    let text = "use crate::{emit, lsp::x};\nfn f() { crate::cli::g() } // crate::api";
    assert_eq!(imports(text), ["emit", "lsp", "cli"]);
}

#[test]
fn no_import_points_to_a_later_layer() {
    let layers = layers();
    let rank = |module: &str| layers.iter().position(|layer| layer == module);
    for path in sources(root().join("src")) {
        let top = path
            .strip_prefix(root().join("src"))
            .unwrap()
            .iter()
            .next()
            .unwrap();
        let module = top.to_str().unwrap().trim_end_matches(".rs");
        if ["lib", "main"].contains(&module) {
            continue;
        }
        let own = rank(module).unwrap_or_else(|| panic!("the page does not list `{module}`"));
        for import in imports(&fs::read_to_string(&path).unwrap()) {
            let banned = module == "verify" && import == "synthesis";
            let later = rank(&import).is_some_and(|rank| rank > own);
            assert!(!banned && !later, "{} imports `{import}`", path.display());
        }
    }
}
