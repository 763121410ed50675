//! The few values that the server keeps for itself.

use edge::problem::Problem;
use rusqlite::{Connection, OptionalExtension};
use shared::named;

use super::Session;

const SELECT: &str = "SELECT value FROM properties WHERE name = ?";
const SET: &str = "INSERT OR REPLACE INTO properties VALUES (?, ?)";

named! {
    pub enum Property {
        /// As the set-up page was told it. The environment's comes first.
        PublicUrl = "public_url",
        /// The set-up page's address, until the set-up is done.
        SetupUrl = "setup_url",
        /// Set before that page adds the merchant, so that it knows it for its own.
        SetupBegan = "setup_began",
        /// That merchant's secret key, encrypted, until the set-up is done.
        SetupShop = "setup_shop",
        /// Set while the encryption keys in use are not the folder's.
        KeysInEnvironment = "keys_in_environment",
        NextSerial = "next_serial",
        /// See the edge's setting of this name.
        VersionAfterRestore = "version_after_restore",
        /// When writing last began to work again.
        RecoveredAt = "recovered_at",
    }
}

impl Property {
    /// For a process that is not the server.
    pub fn read(self, connection: &Connection) -> rusqlite::Result<Option<String>> {
        let value = connection.query_row(SELECT, [self.as_str()], |row| row.get(0));
        value.optional()
    }

    pub fn write(self, connection: &Connection, value: &str) -> rusqlite::Result<()> {
        connection.execute(SET, [self.as_str(), value]).map(drop)
    }
}

impl Session {
    pub fn get(&self, property: Property) -> Result<Option<String>, Problem> {
        Ok(self.select(SELECT, &[property.as_str().into()])?.pop())
    }

    /// Writes only a change, so that the server starts on a full disk.
    pub fn set(&self, property: Property, value: Option<&str>) -> Result<(), Problem> {
        if self.get(property)?.as_deref() == value {
            return Ok(());
        }
        let name = property.as_str().into();
        match value {
            Some(value) => self.write(SET, &[name, value.into()]),
            None => self.write("DELETE FROM properties WHERE name = ?", &[name]),
        }
        .map(drop)
    }
}
