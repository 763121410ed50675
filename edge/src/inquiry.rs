//! Sends an inquiry to whichever kind of record an id names.

use crate::connection::{self, Connection};
use crate::link::{self, Link};
use crate::payment::Payment;
use crate::platform::Platform;
use crate::store::{Inquiry, JsonResult};

pub async fn inquire(platform: &impl Platform, id: &str, inquiry: Inquiry) -> JsonResult {
    if id.starts_with(connection::ID_PREFIX) {
        platform.ask::<Connection, _>(id, inquiry.into()).await
    } else if id.starts_with(link::ID_PREFIX) {
        platform.ask::<Link, _>(id, inquiry.into()).await
    } else {
        platform.ask::<Payment, _>(id, inquiry.into()).await
    }
}
