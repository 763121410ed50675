//! The data folder: the database, the keys, and the file that names their formats.

mod backup;
mod formats;
mod keys;

use std::fs::{self, DirBuilder, File, TryLockError};
use std::io::{ErrorKind, Write};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, fchown};
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail};
use rusqlite::{Connection, OpenFlags};
use tempfile::NamedTempFile;

pub use self::backup::{back_up, restore};
pub use self::keys::Keys;
use crate::database::SCHEMA;

const DATABASE: &str = "paybybank.sqlite";
const FORMATS: &str = "formats.json";

pub struct Folder {
    path: PathBuf,
    /// The system lets go of it when the process ends, however that happens.
    _lock: Option<File>,
}

impl Folder {
    /// Makes the folder if need be, and keeps every other server out of it.
    pub fn lock(path: &Path) -> Result<Self> {
        let name = path.display();
        DirBuilder::new()
            .recursive(true)
            .mode(0o700)
            .create(path)
            .with_context(|| format!("cannot make the folder {name}"))?;
        let lock = File::open(path).with_context(|| format!("cannot open the folder {name}"))?;
        match lock.try_lock() {
            Ok(()) => Self::new(path, Some(lock)),
            Err(TryLockError::WouldBlock) => bail!("another server is using the folder {name}."),
            Err(TryLockError::Error(error)) => Err(error).context(format!("cannot lock {name}")),
        }
    }

    /// Opens the folder and the database of a server that may be running.
    pub fn visit(path: &Path) -> Result<(Self, Connection)> {
        let folder = Self::new(path, None)?;
        if !folder.has(DATABASE) {
            bail!("{} holds no server's data.", path.display());
        }
        let connection = connect(&path.join(DATABASE))?;
        Ok((folder, connection))
    }

    /// A later release's folder is refused before anything in it is opened for writing.
    fn new(path: &Path, lock: Option<File>) -> Result<Self> {
        let folder = Self {
            path: path.to_owned(),
            _lock: lock,
        };
        if let Some(stored) = folder.read(FORMATS)? {
            formats::check(&stored).with_context(|| format!("cannot use {}", path.display()))?;
        }
        Ok(folder)
    }

    /// Makes the database at the first start, and marks the folder as this release's.
    pub fn open_database(&self) -> Result<Connection> {
        let (path, marked) = (self.path.join(DATABASE), self.read(FORMATS)?);
        if !self.has(DATABASE) {
            if marked.is_some() {
                let path = path.display();
                bail!("{path} is missing. Put it back, or restore a backup into an empty folder.");
            }
            let draft = self.draft()?;
            connect(draft.path())?.execute_batch(SCHEMA)?;
            keep(draft, &path)?;
        }
        if marked != Some(formats::current()) {
            self.write(FORMATS, &formats::current())?;
        }
        connect(&path)
    }

    fn has(&self, name: &str) -> bool {
        self.path.join(name).exists()
    }

    fn read(&self, name: &str) -> Result<Option<String>> {
        let path = self.path.join(name);
        match fs::read_to_string(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            read => read
                .map(Some)
                .with_context(|| format!("cannot read {}", path.display())),
        }
    }

    fn write(&self, name: &str, text: &str) -> Result<()> {
        let mut draft = self.draft()?;
        draft.write_all(text.as_bytes())?;
        keep(draft, &self.path.join(name))
    }

    /// A file that only the folder's owner can read, even if root restores for them.
    fn draft(&self) -> Result<NamedTempFile> {
        let (draft, folder) = (draft_in(&self.path)?, fs::metadata(&self.path)?);
        if draft.as_file().metadata()?.uid() == 0 {
            fchown(draft.as_file(), Some(folder.uid()), Some(folder.gid()))?;
        }
        Ok(draft)
    }
}

fn draft_in(folder: &Path) -> Result<NamedTempFile> {
    NamedTempFile::new_in(folder).with_context(|| format!("cannot write to {}", folder.display()))
}

fn parent_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|it| !it.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

/// After a crash, the file is whole or absent.
fn keep(draft: NamedTempFile, path: &Path) -> Result<()> {
    draft.as_file().sync_all()?;
    draft
        .persist(path)
        .with_context(|| format!("cannot write {}", path.display()))?;
    Ok(File::open(parent_of(path))?.sync_all()?)
}

fn connect(path: &Path) -> Result<Connection> {
    Connection::open_with_flags(
        path,
        OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX,
    )
    .with_context(|| format!("cannot open {}", path.display()))
}
