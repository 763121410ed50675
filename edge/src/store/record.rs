//! A stored record.

use serde::Serialize;
use serde::de::DeserializeOwned;
use shared::time::Millis;

use super::{Row, Storage};
use crate::config::Config;
use crate::problem::Problem;
use crate::webhook::Outbox;

/// The whole state of one Durable Object.
pub trait Record: Clone + PartialEq + Serialize + DeserializeOwned + 'static {
    /// The stored format that this release writes.
    const FORMAT: u32;

    fn id(&self) -> &str;
    fn merchant_id(&self) -> &str;
    fn outbox(&self) -> &Outbox;
    fn outbox_mut(&mut self) -> &mut Outbox;
    fn row(&self, config: &Config) -> Result<Row, Problem>;
    /// When the record itself, its outbox aside, next has something to do.
    fn due_at(&self, config: &Config) -> Option<Millis>;

    /// Notes when its tables next have something due. It runs at the end of each transaction.
    fn read_due_times(&mut self, _storage: &impl Storage) -> Result<(), Problem> {
        Ok(())
    }

    /// Whether it differs from `old` in anything that must outlive the object's memory.
    fn needs_storing_over(&self, old: &Self) -> bool {
        self != old
    }

    /// Whether its public page now shows something else than `old`'s did.
    fn looks_different_from(&self, _old: &Self, _now: Millis) -> bool {
        false
    }
}

/// The part of [`Record`] that only reads the fields `id`, `merchant_id` and `outbox`.
macro_rules! record_fields {
    () => {
        fn id(&self) -> &str {
            &self.id
        }

        fn merchant_id(&self) -> &str {
            &self.merchant_id
        }

        fn outbox(&self) -> &Outbox {
            &self.outbox
        }

        fn outbox_mut(&mut self) -> &mut Outbox {
            &mut self.outbox
        }
    };
}
pub(crate) use record_fields;
