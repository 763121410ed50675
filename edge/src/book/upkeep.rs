//! The credits' webhooks, and the erasure of what they say of payers.

use futures_util::future::join_all;

use super::record::Book;
use super::shelf::{DUE, moment_in};
use crate::desk::Desk;
use crate::outbox::Parcel;
use crate::problem::Problem;
use crate::world::World;

/// A Worker has six connections at a time.
const CREDITS_AT_ONCE: usize = 6;

impl<W: World> Desk<W, Book> {
    /// Serves the first few credits that are due. The alarm comes again at once for the rest.
    pub(super) async fn tend_credits(&self) -> Result<(), Problem> {
        let now = self.world.now();
        let mut keys = self.world.shelf_keys(DUE, None, CREDITS_AT_ONCE)?;
        keys.retain(|key| moment_in(key).is_some_and(|due| due <= now));
        let mut parcels: Vec<(String, Parcel)> = Vec::new();
        for credit in self.credits_at(&keys)? {
            let claimed = self.change(credit.id(), |credit| {
                if credit
                    .erasure_at(self.world.config())
                    .is_some_and(|due| due <= now)
                {
                    credit.erase_payer_data();
                }
                credit.outbox.claim_events(now)
            })?;
            parcels.extend(
                claimed
                    .into_iter()
                    .map(|parcel| (credit.id().to_owned(), parcel)),
            );
        }
        self.commit(|_| {})?;
        if parcels.is_empty() {
            return Ok(());
        }
        let merchant = self.merchant().await?;
        let deliveries = parcels.iter().map(async |(id, parcel)| {
            let result = self.post(&merchant, parcel).await;
            self.change(id, |credit| {
                credit.outbox.delivered(parcel, result, self.world.now());
            })?;
            self.commit(|_| {})
        });
        join_all(deliveries).await.into_iter().collect()
    }
}
