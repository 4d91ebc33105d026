//! The files that a build asked for, as it found them.
//!
//! They are polled by name. That costs little for the few files of a spec, and works alike on
//! every system, on network drives, through links, and for files that are replaced or yet to be made.

use std::collections::BTreeMap;
use std::fs;
use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::sleep;
use std::time::{Duration, Instant, SystemTime};

const TICK: Duration = Duration::from_millis(100);
/// The coarsest file systems give all writes within this time the same date.
const GRAIN: Duration = Duration::from_secs(2);
/// A file that never rests holds a build up for this many ticks.
const MOST_TICKS: usize = 20;

/// What the file system says of a file.
#[derive(PartialEq, Eq)]
struct Stamp {
    size: u64,
    modified: Option<SystemTime>,
    /// Shows a file that was moved into place or made readable, whatever date it claims.
    #[cfg(unix)]
    inode: (u64, i64, i64),
}

/// `None` where there is no regular file.
fn stamp(path: &Path) -> Option<Stamp> {
    #[cfg(unix)]
    use std::os::unix::fs::MetadataExt;
    let found = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    Some(Stamp {
        size: found.len(),
        modified: found.modified().ok(),
        #[cfg(unix)]
        inode: (found.ino(), found.ctime(), found.ctime_nsec()),
    })
}

fn digest(bytes: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    hasher.finish()
}

struct Sighting {
    stamp: Option<Stamp>,
    /// When it was read and what it held, until a later write is sure to change its stamp.
    unsettled: Option<(Instant, u64)>,
}

impl Sighting {
    fn has_changed(&mut self, path: &Path, now: Instant) -> bool {
        if stamp(path) != self.stamp {
            return true;
        }
        let due = self.unsettled.take_if(|(read, _)| now > *read + GRAIN);
        due.is_some_and(|(_, held)| fs::read(path).is_ok_and(|bytes| digest(&bytes) != held))
    }
}

#[derive(Default)]
pub struct Sightings(Mutex<BTreeMap<PathBuf, Sighting>>);

impl Sightings {
    fn files(&self) -> MutexGuard<'_, BTreeMap<PathBuf, Sighting>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn count(&self) -> usize {
        self.files().len()
    }

    /// Looks at the file before it is read, so that no write can fall between the two unseen.
    pub fn note<E>(
        &self,
        path: &Path,
        read: impl FnOnce() -> Result<Vec<u8>, E>,
    ) -> Result<Vec<u8>, E> {
        let stamp = stamp(path);
        let read = read();
        let held = read.as_ref().ok().filter(|_| stamp.is_some());
        let unsettled = held.map(|bytes| (Instant::now(), digest(bytes)));
        (self.files().entry(path.to_owned())).or_insert(Sighting { stamp, unsettled });
        read
    }

    fn changed(&self, now: Instant) -> Option<PathBuf> {
        let mut files = self.files();
        (files.iter_mut())
            .find_map(|(path, seen)| seen.has_changed(path, now).then(|| path.clone()))
    }

    pub fn wait_for_change(&self) -> PathBuf {
        loop {
            sleep(TICK);
            if let Some(path) = self.changed(Instant::now()) {
                return path;
            }
        }
    }

    /// An editor may empty or remove a file before it writes it, and may save several in a row.
    pub fn wait_for_calm(&self) {
        let stamps = || Vec::from_iter(self.files().keys().map(|path| stamp(path)));
        let mut before = stamps();
        for _ in 0..MOST_TICKS {
            sleep(TICK);
            let now = stamps();
            let is_emptied = |(now, seen): (&Option<Stamp>, &Sighting)| {
                now.as_ref().is_some_and(|now| now.size == 0) && *now != seen.stamp
            };
            if now == before && !now.iter().zip(self.files().values()).any(is_emptied) {
                return;
            }
            before = now;
        }
    }
}

#[test]
fn a_write_that_leaves_the_stamp_alone_is_seen_later() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, "place a;").unwrap();
    for (read, changed) in [("place a;", None), ("place b;", Some(file.path().into()))] {
        let sightings = Sightings::default();
        let before = Instant::now();
        (sightings.note(file.path(), || Ok::<_, ()>(read.into()))).unwrap();
        assert_eq!(sightings.changed(before), None);
        assert_eq!(sightings.changed(Instant::now() + 2 * GRAIN), changed);
    }
}
