//! Ids for net files and DOT. PIPE, TAPAAL and Tina show ids instead of names, so they are readable.

use deunicode::deunicode_char;

use crate::import::pnml::Names;
use crate::model::Net;

const LONGEST: usize = 100;

#[derive(Default)]
pub struct Ids {
    /// In the order of [`Net::nodes`].
    pub nodes: Vec<String>,
    taken: Names,
}

impl Ids {
    /// An imported id stays if `may_keep` allows it. A plain name is its own id.
    pub fn new(net: &Net, may_keep: impl Fn(&str) -> bool) -> Self {
        let mut taken = Names::default();
        let imported = net.nodes().map(|node| node.id.clone());
        let mut ids: Vec<_> = imported
            .map(|id| id.filter(|id| may_keep(id) && taken.claim(id)))
            .collect();
        let wishes: Vec<String> = (net.nodes())
            .map(|node| readable(node.id.as_deref().unwrap_or(&node.name)))
            .collect();
        for ((id, wish), node) in ids.iter_mut().zip(&wishes).zip(net.nodes()) {
            if id.is_none() && *wish == node.name && taken.claim(wish) {
                *id = Some(wish.clone());
            }
        }
        let ids = ids.into_iter().zip(&wishes);
        let nodes = ids
            .map(|(id, wish)| id.unwrap_or_else(|| taken.fresh(wish)))
            .collect();
        Self { nodes, taken }
    }

    pub fn fresh(&mut self, wish: &str) -> String {
        self.taken.fresh(&readable(wish))
    }
}

/// Of the form `[A-Za-z_]\w*`: `m[2].idle` becomes `m_2_idle`, and `Größe` becomes `Grosse`.
fn readable(name: &str) -> String {
    let ascii: String = name
        .chars()
        .map(|c| deunicode_char(c).unwrap_or(" "))
        .collect();
    let words = ascii.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let mut id = words
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_");
    id.truncate(LONGEST);
    if !id.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
        id.insert(0, 'n');
    }
    id
}

/// Whether every edition of XML allows this as an id. They differ on rarer letters.
pub fn is_xml_id(id: &str) -> bool {
    let is_letter = |c: char| {
        matches!(c, 'A'..='Z' | 'a'..='z' | '_' | 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ı' | 'Ĵ'..='ľ' | 'Ł'..='ň' | 'Ŋ'..='ž')
            || matches!(c, 'Α'..='Ρ' | 'Σ'..='ώ' | 'А'..='я' | 'ぁ'..='ゔ' | 'ァ'..='ヺ' | '一'..='龥' | '가'..='힣')
    };
    id.starts_with(is_letter)
        && id
            .chars()
            .all(|c| is_letter(c) || matches!(c, '0'..='9' | '-' | '.'))
}
