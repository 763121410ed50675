//! A backup is the database at one moment, with one more table that says what it is.

use std::fs::{self, File};
use std::path::Path;

use anyhow::{Context as _, Result, bail, ensure};
use jiff::Timestamp;
use rusqlite::{Connection, OpenFlags};

use super::{DATABASE, FORMATS, Folder, connect, draft_in, formats, keep, keys, parent_of};
use crate::database::{Property, serials};

const SCHEMA: &str =
    "CREATE TABLE backup (formats TEXT NOT NULL, made_at TEXT NOT NULL, keys TEXT)";

/// A restore counts versions on from the seconds since this moment, the start of 2026. No record
/// changes that often, so this passes the versions that followed an earlier restore too.
const VERSIONS_SINCE: i64 = 1_767_225_600;

struct Label {
    formats: String,
    made_at: Timestamp,
    /// The folder's file of keys.
    keys: Option<String>,
}

impl Label {
    fn of(file: &Path) -> Result<Self> {
        let connection = Connection::open_with_flags(file, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
        let sql = "SELECT formats, made_at, keys FROM backup";
        let (formats, made_at, keys): (_, String, _) =
            connection.query_row(sql, [], |row| row.try_into())?;
        Ok(Self {
            formats,
            made_at: made_at.parse()?,
            keys,
        })
    }
}

/// Gives what to tell the operator.
pub fn back_up(data: &Path, file: &Path, wants_keys: bool) -> Result<String> {
    let (folder, database) = Folder::visit(data)?;
    let name = file.display();
    if fs::metadata(file).is_ok_and(|it| it.len() > 0 || !it.is_file()) && Label::of(file).is_err()
    {
        bail!("{name} exists and is not a backup, so it is not replaced.");
    }
    let formats = folder.read(FORMATS)?.unwrap_or_else(formats::current);
    let (made_at, draft) = (Timestamp::now(), draft_in(parent_of(file))?);
    let target = draft.path().to_str().context("the path is not UTF-8")?;
    database
        .execute("VACUUM INTO ?", [target])
        .with_context(|| format!("cannot write {name}"))?;

    let copy = connect(draft.path())?;
    let has_own_keys = Property::KeysInEnvironment.read(&copy)?.is_none();
    let keys = folder.read(keys::FILE)?;
    let keys = keys.filter(|_| wants_keys && has_own_keys);
    copy.execute_batch(SCHEMA)?;
    let label = (formats, made_at.to_string(), &keys);
    copy.execute("INSERT INTO backup VALUES (?, ?, ?)", label)?;
    drop(copy);
    keep(draft, file)?;

    let about_keys = match (keys, has_own_keys) {
        (Some(_), _) => "It holds the keys, so keep it as safe as the server itself.".to_owned(),
        (None, true) => format!(
            "It does not hold the keys. Keep a copy of {} too.",
            data.join(keys::FILE).display()
        ),
        (None, false) => "It does not hold the keys, which come from the environment. \
            Keep a copy of ENCRYPTION_KEYS too."
            .to_owned(),
    };
    Ok(format!("Wrote the backup {name}.\n{about_keys}"))
}

/// Gives what to tell the operator.
pub fn restore(data: &Path, file: &Path) -> Result<String> {
    let name = file.display();
    let mut source = File::open(file).with_context(|| format!("cannot read {name}"))?;
    let label = Label::of(file).with_context(|| format!("{name} is not a whole backup"))?;
    formats::check(&label.formats).with_context(|| format!("cannot restore {name}"))?;
    let folder = Folder::lock(data)?;
    for entry in fs::read_dir(data)? {
        ensure!(
            entry?.file_name() == "lost+found",
            "{} is not empty. Move it aside, or name another folder.",
            data.display()
        );
    }

    let mut draft = folder.draft()?;
    std::io::copy(&mut source, draft.as_file_mut())
        .with_context(|| format!("cannot copy {name} to {}", data.display()))?;
    let copy = connect(draft.path())?;
    let verdict = copy.query_row("PRAGMA integrity_check(1)", [], |row| row.get(0));
    let verdict: String = verdict.unwrap_or_else(|error| error.to_string());
    ensure!(verdict == "ok", "{name} is damaged: {verdict}");
    copy.execute_batch("PRAGMA secure_delete = ON; DROP TABLE backup")?;
    let now = Timestamp::now();
    serials::skip(&copy, now.as_millisecond() - label.made_at.as_millisecond())?;
    let version = (now.as_second() - VERSIONS_SINCE).max(0);
    Property::VersionAfterRestore.write(&copy, &version.to_string())?;
    drop(copy);

    // With this mark and no database, a restore that is cut short cannot pass for a new folder.
    folder.write(FORMATS, &label.formats)?;
    if let Some(keys) = &label.keys {
        folder.write(keys::FILE, keys)?;
    }
    keep(draft, &data.join(DATABASE))?;

    let about_keys = match label.keys {
        Some(_) => "The keys are restored too.",
        None => {
            "It holds no keys. Put keys.json into the folder, or set ENCRYPTION_KEYS as it was."
        }
    };
    Ok(format!(
        "Restored the backup of {:.0} into {}.\n{about_keys}\n\
        Payments, refunds and changes of keys from after that moment are not in it. \
        Never run the old folder beside this one.",
        label.made_at,
        data.display()
    ))
}
