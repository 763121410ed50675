//! The stored formats that this release writes. A folder and a backup each name theirs.

use std::collections::BTreeMap;

use anyhow::{Context as _, Result, bail};
use edge::connection::{Connection, FioToken};
use edge::deployment::Deployment;
use edge::ledger::Ledger;
use edge::link::Link;
use edge::merchant::Merchant;
use edge::payment::Payment;
use edge::store::Record;

/// The server's own tables and files, and the layout of a backup.
const SERVER: u32 = 1;

fn known() -> BTreeMap<&'static str, u32> {
    BTreeMap::from([
        ("server", SERVER),
        ("merchant", Merchant::FORMAT),
        ("payment", Payment::FORMAT),
        ("connection", Connection::FORMAT),
        ("link", Link::FORMAT),
        ("ledger", Ledger::FORMAT),
        ("fio_token", FioToken::FORMAT),
        ("deployment", Deployment::FORMAT),
    ])
}

pub fn current() -> String {
    format!("{}\n", serde_json::json!(known()))
}

pub fn check(stored: &str) -> Result<()> {
    let stored: BTreeMap<String, u32> =
        serde_json::from_str(stored).context("its list of formats is damaged")?;
    let known = known();
    let is_later = |(name, format): &(&String, &u32)| known.get(name.as_str()) < Some(format);
    if let Some((name, format)) = stored.iter().find(is_later) {
        bail!("a later release wrote it ({name} format {format}). Install that release again.");
    }
    Ok(())
}
