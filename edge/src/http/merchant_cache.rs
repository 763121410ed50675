//! Merchants that were read a moment ago, so that a burst of calls asks D1 only a few times.
//!
//! A change to a merchant waits out every lease before it is answered. A key that the operator has
//! been told is revoked therefore works nowhere.

use std::cell::RefCell;
use std::time::Duration;

use shared::time::{Millis, span};

use super::Services;
use crate::merchant::Merchant;
use crate::problem::Problem;

const LEASE: Duration = Duration::from_millis(200);

struct Lease {
    /// From before D1 was asked, so that a slow answer cannot outlive a change.
    since: Millis,
    merchant: Merchant,
}

impl Lease {
    fn holds(&self, now: Millis) -> bool {
        (0..span(LEASE)).contains(&(now - self.since))
    }
}

thread_local! {
    static LEASES: RefCell<Vec<Lease>> = const { RefCell::new(Vec::new()) };
}

pub async fn cached_merchant(
    services: &impl Services,
    id: &str,
) -> Result<Option<Merchant>, Problem> {
    let since = services.now();
    let held = LEASES.with_borrow_mut(|leases| {
        leases.retain(|lease| lease.holds(since));
        let lease = leases.iter().find(|lease| lease.merchant.id == id);
        lease.map(|lease| lease.merchant.clone())
    });
    if held.is_some() {
        return Ok(held);
    }
    let found = services.find_merchant(id).await?;
    let lease = found.clone().map(|merchant| Lease { since, merchant });
    LEASES.with_borrow_mut(|leases| leases.extend(lease));
    Ok(found)
}

pub async fn wait_out_leases(services: &impl Services) {
    // A timer can be a little early, and another machine's clock a little slow.
    services.sleep(LEASE + LEASE / 4).await;
}
