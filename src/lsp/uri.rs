//! Between URIs and paths.

use std::path::{Path, PathBuf};

use lsp_types::Uri;

/// How a system spells its paths. It is a value so that the tests of each run on all.
#[derive(Clone, Copy, PartialEq, Eq)]
enum System {
    Unix,
    Windows,
}

const THIS: System = if cfg!(windows) {
    System::Windows
} else {
    System::Unix
};

/// The path of a `file:` URI, if this machine has one for it.
pub fn to_path(uri: &Uri) -> Option<PathBuf> {
    path_on(THIS, uri).map(PathBuf::from)
}

pub fn from_path(path: &Path) -> Uri {
    let uri = uri_on(THIS, &path.to_string_lossy());
    uri.parse().expect("an escaped path is a valid URI")
}

/// The URI without its escapes.
pub fn decoded(uri: &Uri) -> String {
    let scheme = uri.scheme().map_or("", |scheme| scheme.as_str());
    let path = uri.path().as_estr().decode().into_string_lossy();
    let query = uri
        .query()
        .map_or(String::new(), |query| format!("?{}", query.as_str()));
    format!("{scheme}://{}{path}{query}", host(uri))
}

fn host(uri: &Uri) -> String {
    // Only a path can be asked to decode itself.
    let as_path = |host: &str| format!("/{host}").parse::<Uri>().ok();
    let host = uri.authority().and_then(|host| as_path(host.as_str()));
    host.map_or(String::new(), |host| {
        host.path().as_estr().decode().into_string_lossy()[1..].to_owned()
    })
}

fn path_on(system: System, uri: &Uri) -> Option<String> {
    if !uri.scheme()?.as_str().eq_ignore_ascii_case("file") {
        return None;
    }
    let (host, path) = (host(uri), uri.path().as_estr().decode().into_string_lossy());
    let is_local = host.is_empty() || host.eq_ignore_ascii_case("localhost");
    if system == System::Unix {
        return is_local.then(|| path.into_owned());
    }
    let whole = if is_local {
        path.into_owned()
    } else {
        format!("//{host}{path}")
    };
    // Some editors put a drive where the host belongs, and some a share into the path.
    let bare = whole.trim_start_matches('/');
    let path = match bare.as_bytes() {
        [_, b':', ..] => bare.to_owned(),
        _ if whole.starts_with("//") => format!("//{bare}"),
        _ => whole,
    };
    Some(path.replace('/', "\\"))
}

fn uri_on(system: System, path: &str) -> String {
    let mut path = path.to_owned();
    if system == System::Windows {
        path = path.replace('\\', "/");
        // A canonical path starts with `\\?\`, and that of a share with `\\?\UNC\`.
        let share = path.strip_prefix("//?/UNC/");
        let drive = path.strip_prefix("//?/").filter(|_| share.is_none());
        match (drive, share.or(path.strip_prefix("//"))) {
            (Some(drive), _) => path = drive.to_owned(),
            (None, Some(share)) => return format!("file://{}", escape(share, "/")),
            (None, None) => {}
        }
    }
    format!("file:///{}", escape(path.trim_start_matches('/'), "/:"))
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

#[cfg(test)]
mod tests {
    use super::*;

    fn path(system: System, uri: &str) -> Option<String> {
        path_on(system, &repair(uri).parse().unwrap())
    }

    #[test]
    fn windows_has_drives_and_shares() {
        for (uri, expected) in [
            ("file:///c%3A/my%20work/a.pnc", r"c:\my work\a.pnc"),
            ("file://C:/a.pnc", r"C:\a.pnc"),
            ("file://LOCALHOST/C:/a.pnc", r"C:\a.pnc"),
            ("file://server/share/a.pnc", r"\\server\share\a.pnc"),
            ("file:////server/share/a.pnc", r"\\server\share\a.pnc"),
            ("file://///server/share/a.pnc", r"\\server\share\a.pnc"),
            ("file://wsl%24/Debian/é.pnc", r"\\wsl$\Debian\é.pnc"),
        ] {
            assert_eq!(path(System::Windows, uri).unwrap(), expected, "{uri}");
        }
        for (path, expected) in [
            (r"C:\my work\a.pnc", "file:///C:/my%20work/a.pnc"),
            (r"\\?\C:\a.pnc", "file:///C:/a.pnc"),
            (r"\\wsl$\Debian\a.pnc", "file://wsl%24/Debian/a.pnc"),
            (r"\\?\UNC\server\share\a.pnc", "file://server/share/a.pnc"),
        ] {
            assert_eq!(uri_on(System::Windows, path), expected);
        }
    }

    #[test]
    fn on_unix_another_machine_has_no_path() {
        assert_eq!(path(System::Unix, "file://etc/a.pnc"), None);
        let local = path(System::Unix, "file://localhost/c:/a%5Cb").unwrap();
        assert_eq!(local, r"/c:/a\b");
        assert_eq!(uri_on(System::Unix, &local), "file:///c:/a%5Cb");
    }
}
