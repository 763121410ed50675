//! Keeps the deployment's copy of each merchant as new as D1's, and fills D1 again from the copies.

use std::collections::BTreeMap;

use shared::api::Restoration;
use shared::time::Millis;

use super::Services;
use super::merchant_cache::wait_out_leases;
use crate::deployment::{self, Command, Deployment};
use crate::merchant::Merchant;
use crate::problem::Problem;
use crate::store::{decode, encode};

/// Each takes up to three of the thousand calls that a request may make.
const MOST_PER_REQUEST: usize = 200;

/// To be called between storing a change to a merchant and telling anyone of it.
pub async fn publish_change(services: &impl Services, id: &str) {
    // The change stands either way, and the next status makes up for a copy that failed.
    let copied = async { copy(services, &services.merchant(id).await?).await };
    drop(futures_util::future::join(copied, wait_out_leases(services)).await);
}

pub async fn copy(services: &impl Services, merchant: &Merchant) -> Result<(), Problem> {
    let command = Command::Copy {
        id: merchant.id.clone(),
        changed_at: merchant.changed_at,
        record: encode(Merchant::FORMAT, merchant)?,
    };
    services
        .ask::<Deployment, ()>(deployment::ID, command)
        .await
}

/// Makes the copies that are missing or behind. Gives D1's merchants, and the ids of those whose
/// copy is ahead of D1.
pub async fn compare(services: &impl Services) -> Result<(Vec<Merchant>, Vec<String>), Problem> {
    // In this order, so that a change in between cannot look like a loss.
    let copies: Vec<(String, Millis)> = services
        .ask::<Deployment, _>(deployment::ID, Command::ListCopies)
        .await?;
    let merchants = services.all_merchants().await?;
    let mut copied_at = BTreeMap::new();
    for (id, at) in &copies {
        copied_at.insert(id.as_str(), *at);
    }
    let mut made = 0;
    for merchant in &merchants {
        let at = copied_at.get(merchant.id.as_str()).copied();
        if at <= Some(merchant.changed_at) {
            copied_at.remove(merchant.id.as_str());
        }
        if at < Some(merchant.changed_at) && made < MOST_PER_REQUEST {
            copy(services, merchant).await?;
            made += 1;
        }
    }
    let lost = copies
        .iter()
        .filter(|(id, _)| copied_at.contains_key(id.as_str()));
    Ok((merchants, lost.map(|(id, _)| id.clone()).collect()))
}

pub async fn restore(services: &impl Services) -> Result<Restoration, Problem> {
    let (_, mut restored) = compare(services).await?;
    let remaining = restored.len().saturating_sub(MOST_PER_REQUEST);
    restored.truncate(MOST_PER_REQUEST);
    for id in &restored {
        let record: String = services
            .ask::<Deployment, _>(deployment::ID, Command::ShowCopy(id.clone()))
            .await?;
        let changed_at =
            |record: &str| decode::<Merchant>(Merchant::FORMAT, record).map(|it| it.changed_at);
        match services.select_merchant(id).await? {
            None => services.insert_merchant(id, &record).await?,
            Some(old) if changed_at(&old)? < changed_at(&record)? => {
                services.update_merchant(id, &old, &record).await?;
            }
            Some(_) => {}
        }
    }
    wait_out_leases(services).await;
    Ok(Restoration {
        restored,
        remaining,
    })
}
