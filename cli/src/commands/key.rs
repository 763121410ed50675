//! `paybybank key`

use shared::api::{Access, CreateKey};

use super::Group;
use crate::edge::MerchantAuth;
use crate::failure::Result;
use crate::output::{Format, View};
use crate::{listing, terminal};

pub const EXAMPLES: &str = "\
Examples:
  paybybank key create --name Bookkeeper --access read
  paybybank key list
  paybybank key delete key_…";

pub(super) const KEY: View = View {
    columns: &[
        ("ID", "id"),
        ("NAME", "name"),
        ("ACCESS", "access"),
        ("ENDS IN", "last4"),
        ("CREATED", "created_at"),
        ("EXPIRES", "expires_at"),
    ],
    csv_header: "id,name,access,last4,created_at,expires_at,secret_key",
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make a key, and print its secret
    Create {
        /// Who or what uses it
        #[arg(long)]
        name: String,
        /// Whether it may only read, or do everything
        #[arg(long, value_parser = Access::NAMES.to_vec())]
        access: String,
    },
    /// List the keys that work
    List,
    /// Revoke a key at once, and sign out whoever uses it in the console
    Delete {
        /// The key's id, key_…
        id: String,
    },
}

impl Group<Command, MerchantAuth> {
    pub fn run(self, format: Format) -> Result {
        let edge = &self.auth.open()?;
        match self.command {
            Command::Create { name, access } => {
                let (name, access) = (Some(name), Some(access));
                format.record(
                    &KEY,
                    &edge.post(&["v1", "keys"], &CreateKey { name, access })?,
                )?;
                terminal::hint(&["The secret is shown this once."]);
                Ok(())
            }
            Command::List => format.list(&KEY, &listing::fetch_all(edge, &["v1", "keys"])?),
            Command::Delete { id } => format.record(&KEY, &edge.delete(&["v1", "keys", &id])?),
        }
    }
}
