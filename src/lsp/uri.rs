//! Between URIs and paths.

use std::path::{Path, PathBuf};

use lsp_types::Uri;

/// The path of a `file:` URI.
pub fn to_path(uri: &Uri) -> Option<PathBuf> {
    if !uri.scheme()?.as_str().eq_ignore_ascii_case("file") {
        return None;
    }
    let path = uri.path().as_estr().decode().into_string_lossy();
    let host = uri.authority().map_or("", |authority| authority.as_str());
    Some(match path.as_bytes() {
        _ if !matches!(host, "" | "localhost") => format!("//{host}{path}").into(),
        [b'/', _, b':', ..] if cfg!(windows) => path[1..].into(),
        _ => path.as_ref().into(),
    })
}

pub fn from_path(path: &Path) -> Uri {
    let mut path = path.to_string_lossy().into_owned();
    if cfg!(windows) {
        path = path.trim_start_matches(r"\\?\").replace('\\', "/");
    }
    let root = if path.starts_with('/') { "" } else { "/" };
    let uri = format!("file://{root}{}", escape(&path, "/:"));
    uri.parse().expect("an escaped path is a valid URI")
}

/// Escapes what some editors leave bare, though no URI may hold it.
pub fn repair(uri: &str) -> String {
    escape(uri, "/:%?#@!$&'()*+,;=")
}

fn escape(text: &str, reserved: &str) -> String {
    let mut escaped = String::new();
    for byte in text.bytes() {
        let c = char::from(byte);
        if c.is_ascii_alphanumeric() || "-._~".contains(c) || reserved.contains(c) {
            escaped.push(c);
        } else {
            escaped += &format!("%{byte:02X}");
        }
    }
    escaped
}
