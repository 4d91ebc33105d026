//! The library's public face: the pipeline over files held in memory.

use std::collections::BTreeMap;
use std::fmt;

use crate::check::{File, Loader};
use crate::diagnostic::{Diagnostic, Sources, render};
use crate::emit::SnapshotVersion;
use crate::model::Spec;
use crate::pipeline::{self, Built, Format, Request, Run, with_large_stack};
use crate::space::Engine;
use crate::synthesis::{Effort, Method, Options};

/// A spec, the files that it names, and the options to compile it with. It reads no file itself.
///
/// ```
/// let build = pnc::Compiler::new("tank.pnc", "use \"pump.pnc\"; forbid spill: level > TOP;")
///     .file("pump.pnc", "const TOP = 3; place level; ctrl transition fill: -> level;")
///     .define("TOP", 5)
///     .build()?;
/// assert!(build.summary().contains("level <= 5"));
/// # Ok::<(), pnc::Diagnostics>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Compiler {
    root: String,
    files: Files,
    defines: Vec<(String, String)>,
    options: Options,
}

impl Compiler {
    /// Starts from a spec. Messages show `path`, and `use` and `import` are relative to it.
    pub fn new(path: &str, source: impl Into<Vec<u8>>) -> Self {
        let compiler = Self {
            root: normalize(path),
            files: Files::new(),
            defines: Vec::new(),
            options: Options::default(),
        };
        compiler.file(path, source)
    }

    /// Offers a file to `use` and `import`. Folders in `path` are separated by `/`.
    pub fn file(mut self, path: &str, contents: impl Into<Vec<u8>>) -> Self {
        self.files.insert(normalize(path), contents.into());
        self
    }

    /// Overrides a top-level `const`, as `-D` does.
    pub fn define(mut self, name: &str, value: impl fmt::Display) -> Self {
        self.defines.retain(|(earlier, _)| earlier != name);
        self.defines.push((name.to_owned(), value.to_string()));
        self
    }

    /// Chooses how the constraints are found.
    pub fn method(mut self, method: Method) -> Self {
        self.options.method = Some(method);
        self
    }

    /// Chooses how long to search for a smaller controller.
    pub fn effort(mut self, effort: Effort) -> Self {
        self.options.effort = effort;
        self
    }

    /// Keeps the weights of the constraints at or below `weight`; 0 counts as 1.
    pub fn max_weight(mut self, weight: u64) -> Self {
        self.options.max_weight = Some(weight.max(1).try_into().unwrap_or(i64::MAX));
        self
    }

    /// Chooses how sets of markings are stored.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.options.resources.engine = engine;
        self
    }

    /// Limits the memory for markings; 4 GiB by default.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.options.resources.max_memory = bytes;
        self
    }

    /// Checks the spec and its invariants, as `pnc check` does, and returns the warnings.
    ///
    /// ```
    /// let errors = pnc::Compiler::new("typo.pnc", "place tank; forbid tnak > 1;").check().unwrap_err();
    /// assert!(errors.to_string().contains("typo.pnc:1:20"));
    /// ```
    pub fn check(&self) -> Result<Diagnostics, Diagnostics> {
        let resources = &self.options.resources;
        let run = with_large_stack(|| pipeline::check(self.analyze(), resources).map(drop));
        finish(run).map(|((), warnings)| warnings)
    }

    /// Finds and verifies the controller, as `pnc build` does.
    pub fn build(&self) -> Result<Build, Diagnostics> {
        let (built, warnings) = finish(self.run(&Request {
            graph: Some(pipeline::MAX_GRAPH_MARKINGS),
            code: true,
            ..Request::default()
        }))?;
        Ok(Build { built, warnings })
    }

    /// Builds the spec and runs its `test` blocks. The error holds each failing step.
    pub fn test(&self) -> Result<(), Diagnostics> {
        let (built, mut failures) = finish(self.run(&Request {
            tests: true,
            ..Request::default()
        }))?;
        failures.list = built.test_failures();
        if failures.list.is_empty() {
            Ok(())
        } else {
            Err(failures)
        }
    }

    /// A snapshot as `pnc test` compares it: the controller, or else the errors.
    ///
    /// It is in version 1 wherever that can hold the result, so that stored texts stay valid.
    ///
    /// ```
    /// let spec = "place level; ctrl transition fill: -> level; forbid level > 3;";
    /// insta::assert_snapshot!(pnc::Compiler::new("tank.pnc", spec).snapshot(), @r"
    /// pnc snapshot 1
    /// tank: 1 place, 1 transition
    /// authorized: 4
    /// border: 1
    /// control places: 1
    /// control arcs: 1
    ///
    /// control_1: level <= 3
    ///   monitor with 3 tokens
    ///   taken by: fill
    /// ");
    /// ```
    #[must_use]
    pub fn snapshot(&self) -> String {
        self.run(&Request::default())
            .snapshot(SnapshotVersion::First)
    }

    /// The snapshot in version 2, which `pnc test --update` writes. It shows what each guard tests.
    #[must_use]
    pub fn snapshot_v2(&self) -> String {
        self.run(&Request::default())
            .snapshot(SnapshotVersion::Second)
    }

    fn run(&self, request: &Request) -> Run<Built> {
        with_large_stack(|| pipeline::build(self.analyze(), &self.options, request))
    }

    fn analyze(&self) -> Run<Spec> {
        match open(&self.files, self.root.clone()) {
            Ok(root) => pipeline::analyze(root, &self.defines, &mut &self.files),
            Err(error) => Run::failed(*error),
        }
    }
}

impl fmt::Debug for Compiler {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = formatter.debug_struct("Compiler");
        fields.field("path", &self.root).finish_non_exhaustive()
    }
}

/// A verified controller.
pub struct Build {
    built: Built,
    warnings: Diagnostics,
}

impl Build {
    /// The text that `pnc build --emit` writes. It can fail for [`Format::Graph`], and for a plant
    /// that the format cannot hold.
    pub fn emit(&self, format: Format) -> Result<String, Diagnostics> {
        with_large_stack(|| self.built.emit(format)).map_err(|error| Diagnostics {
            sources: self.warnings.sources.clone(),
            list: vec![*error],
        })
    }

    /// The summary that `pnc build` prints, for people to read.
    #[must_use]
    pub fn summary(&self) -> String {
        self.built.summary()
    }

    /// The method that was used, be it chosen by [`Compiler::method`], by the spec or by default.
    #[must_use]
    pub fn method(&self) -> Method {
        self.built.synthesis.method
    }

    /// Under [`Method::Conditions`], each transition that synthesis has to hold back, with the
    /// condition that it adds to the transition's own rules, as an expression of the spec.
    pub fn extra_conditions(&self) -> impl Iterator<Item = (&str, String)> {
        let net = &self.built.spec.net;
        let conditions = self.built.reported().1.controller.conditions.iter();
        conditions.flat_map(|all| &all.rows).filter_map(|row| {
            let extra = net.words().predicate(row.extra.as_ref()?);
            Some((net.transition_name(row.transition), extra))
        })
    }

    /// The names that those conditions use beyond the spec's own, each with its expression.
    pub fn definitions(&self) -> impl Iterator<Item = (&str, String)> {
        let words = self.built.spec.net.words();
        let conditions = self.built.reported().1.controller.conditions.iter();
        (conditions.flat_map(|all| &all.definitions))
            .map(move |it| (it.name.as_str(), words.predicate(&it.meaning)))
    }

    /// What is legal but suspicious in the spec.
    #[must_use]
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }
}

impl fmt::Debug for Build {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.summary())
    }
}

/// Errors and warnings. They display as the command line shows them, without colour.
#[derive(Clone)]
pub struct Diagnostics {
    sources: Sources,
    list: Vec<Diagnostic>,
}

impl Diagnostics {
    /// The stable code of each, such as `E0500`, in the order they were found.
    pub fn codes(&self) -> impl Iterator<Item = &str> {
        self.list.iter().map(|diagnostic| diagnostic.code.id)
    }

    /// One JSON object a line, as `--message-format json` prints them.
    #[must_use]
    pub fn to_json(&self) -> String {
        render::json(&self.sources, &self.list)
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&render::human(&self.sources, &self.list, false))
    }
}

/// As `Display`, so that `unwrap` and `?` in `main` show the messages.
impl fmt::Debug for Diagnostics {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "\n{self}")
    }
}

impl std::error::Error for Diagnostics {}

/// A spec in the canonical style, as `pnc fmt` writes it, or its syntax errors.
///
/// ```
/// assert_eq!(pnc::format_spec("tank.pnc", "place  a=1,b ;")?, "place a = 1, b;\n");
/// # Ok::<(), pnc::Diagnostics>(())
/// ```
pub fn format_spec(path: &str, source: impl Into<Vec<u8>>) -> Result<String, Diagnostics> {
    run_on(path, source.into(), pipeline::format).map(|(text, _)| text)
}

/// Rewrites a PNML net as a spec, as `pnc import` does, and returns it with the warnings. It
/// also takes an incidence matrix, or a net of Tina, LoLA, TAPAAL or PNEditor.
///
/// ```
/// let pnml = r#"<pnml><net id="n"><page id="g"><place id="idle"/></page></net></pnml>"#;
/// let (spec, _warnings) = pnc::import_pnml("plant.pnml", pnml)?;
/// assert!(spec.contains("place idle;"));
/// # Ok::<(), pnc::Diagnostics>(())
/// ```
pub fn import_pnml(
    path: &str,
    pnml: impl Into<Vec<u8>>,
) -> Result<(String, Diagnostics), Diagnostics> {
    run_on(path, pnml.into(), |file| {
        pipeline::read_net(file).map(|net| crate::emit::spec(&net))
    })
}

fn run_on(
    path: &str,
    bytes: Vec<u8>,
    work: fn(&File) -> Run<String>,
) -> Result<(String, Diagnostics), Diagnostics> {
    let file = in_memory(path.to_owned(), bytes);
    finish(with_large_stack(|| match file {
        Ok(file) => work(&file),
        Err(error) => Run::failed(*error),
    }))
}

fn finish<T>(run: Run<T>) -> Result<(T, Diagnostics), Diagnostics> {
    let diagnostics = Diagnostics {
        sources: run.sources,
        list: run.diagnostics,
    };
    match run.value {
        Some(value) => Ok((value, diagnostics)),
        None => Err(diagnostics),
    }
}

type Files = BTreeMap<String, Vec<u8>>;

impl Loader for &Files {
    fn load(&mut self, from: &str, relative: &str) -> Result<File, Box<Diagnostic>> {
        let folder = match from.rfind('/') {
            Some(slash) if !relative.starts_with('/') => &from[..=slash],
            _ => "",
        };
        open(self, normalize(&format!("{folder}{relative}")))
    }
}

fn open(files: &Files, path: String) -> Result<File, Box<Diagnostic>> {
    match files.get(&path) {
        Some(bytes) => in_memory(path, bytes.clone()),
        None => Err(pipeline::unreadable(&path, "no such file or folder").into()),
    }
}

fn in_memory(path: String, bytes: Vec<u8>) -> Result<File, Box<Diagnostic>> {
    if bytes.len() > pipeline::MAX_INPUT_BYTES {
        return Err(pipeline::too_large(&path).into());
    }
    Ok(File {
        identity: path.clone(),
        path,
        bytes,
    })
}

/// One spelling for each path: no `.`, and no `..` after a folder.
fn normalize(path: &str) -> String {
    let mut parts: Vec<&str> = Vec::new();
    for part in path.split('/') {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    let root = if path.starts_with('/') { "/" } else { "" };
    format!("{root}{}", parts.join("/"))
}
