//! In random nests of scopes with few names, which therefore hide each other, every path must mean
//! in the spec what it means in CIF.

use std::fmt::Write;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::compiler;

const NAMES: [&str; 3] = ["a", "b", "place"];

/// What one of the names is in a scope.
#[derive(Clone, Debug)]
enum Member {
    Absent,
    Constant,
    /// A constant, outside a definition.
    Parameter,
    Scope {
        is_instance: bool,
        members: Vec<Member>,
    },
}

fn member() -> impl Strategy<Value = Member> {
    let leaf = prop_oneof![2 => Just(Member::Absent), 2 => Just(Member::Constant), 1 => Just(Member::Parameter)];
    leaf.prop_recursive(3, 30, 3, |inner| {
        let parts = (any::<bool>(), prop::collection::vec(inner, NAMES.len()));
        parts.prop_map(|(is_instance, members)| Member::Scope {
            is_instance,
            members,
        })
    })
}

/// The members, by their positions, that lead to something from the top level.
type Route = Vec<usize>;

/// Each constant and each parameter has its route for its value.
fn value(route: &[usize]) -> usize {
    route.iter().fold(1, |number, step| 10 * number + step)
}

fn written(route: &[usize]) -> String {
    Vec::from_iter(route.iter().map(|&step| NAMES[step])).join(".")
}

struct Model(Vec<Member>);

impl Model {
    fn scope(&self, route: &[usize]) -> Option<(bool, &[Member])> {
        route
            .iter()
            .try_fold((false, &self.0[..]), |(_, members), &step| {
                match &members[step] {
                    Member::Scope {
                        is_instance,
                        members,
                    } => Some((*is_instance, &members[..])),
                    _ => None,
                }
            })
    }

    /// By CIF's rules.
    fn resolve(&self, at: &[usize], anchor: &str, path: &[usize]) -> Option<Route> {
        let mut outwards = (0..=at.len()).rev().map(|length| &at[..length]);
        let start = match anchor {
            "" => {
                outwards.find(|it| !matches!(self.scope(it).unwrap().1[path[0]], Member::Absent))?
            }
            "." => outwards.find(|it| it.is_empty() || self.scope(it).unwrap().0)?,
            _ => &[],
        };
        let route = [start, path].concat();
        let (&last, holder) = route.split_last()?;
        match self
            .scope(holder)
            .map(|(is_instance, members)| (is_instance, &members[last]))?
        {
            (true, Member::Parameter) if path.len() > 1 => None,
            (_, Member::Constant | Member::Parameter) => Some(route),
            _ => None,
        }
    }

    fn body(&self, at: &[usize], text: &mut String) {
        let (is_instance, members) = self.scope(at).unwrap();
        for (step, member) in members.iter().enumerate() {
            let (name, route) = (NAMES[step], [at, &[step]].concat());
            match member {
                Member::Absent => {}
                Member::Parameter if is_instance => {}
                Member::Constant | Member::Parameter => {
                    writeln!(text, "const int {name} = {};", value(&route)).unwrap()
                }
                Member::Scope {
                    is_instance: false, ..
                } => {
                    writeln!(text, "group {name}:").unwrap();
                    self.body(&route, text);
                    *text += "end\n";
                }
                Member::Scope { members, .. } => {
                    let steps =
                        (0..NAMES.len()).filter(|&it| matches!(members[it], Member::Parameter));
                    let parameters =
                        Vec::from_iter(steps.clone().map(|it| format!("alg int {}", NAMES[it])));
                    let arguments = Vec::from_iter(
                        steps.map(|it| value(&[&route[..], &[it]].concat()).to_string()),
                    );
                    writeln!(text, "{name}: D{step}({});", arguments.join(", ")).unwrap();
                    writeln!(text, "group def D{step}({}):", parameters.join("; ")).unwrap();
                    self.body(&route, text);
                    *text += "end\n";
                }
            }
        }
        let paths = (1..=3).flat_map(|length| {
            (0..3usize.pow(length))
                .map(move |n| Vec::from_iter((0..length).map(|k| n / 3usize.pow(k) % 3)))
        });
        for (path, anchor) in
            paths.flat_map(|path| ["", ".", "^"].map(|anchor| (path.clone(), anchor)))
        {
            if let Some(route) = self.resolve(at, anchor, &path) {
                writeln!(
                    text,
                    "initial {anchor}{} = {};",
                    written(&path),
                    value(&route)
                )
                .unwrap();
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_path_keeps_its_meaning(members in prop::collection::vec(member(), NAMES.len()), moved: bool) {
        let mut text = String::from("plant p: location: initial; marked; end\n");
        // This moves all definitions to the top level of the spec.
        if moved {
            text += "group lib: group def Far(): end end far: lib.Far();\n";
        }
        Model(members).body(&[], &mut text);
        let outcome = compiler(&[("model.cif", &text)]).check();
        prop_assert!(outcome.is_ok(), "{}\n{text}", outcome.unwrap_err());
    }
}
