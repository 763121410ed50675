//! Accounts that several merchants share. Each of their ledgers has every entry, so a ledger asks
//! the others before it uses one.
//!
//! It stores its claim first and asks afterwards. Of two ledgers that want one credit at once, at
//! least one therefore sees the other's claim.

use std::collections::HashMap;

use futures_util::future::join_all;
use reconcile::credit::Credit;
use reconcile::entry::Entry;
use reconcile::matching::Peers;
use reconcile::matching::copies::{Availability, Copies, may_lack_symbol};
use reconcile::matching::snapshot::Snapshot;
use reconcile::payment::Candidate;
use serde::{Deserialize, Serialize};
use shared::api::{ErrorCode, Matching};
use shared::{Account, Date, date};

use super::snapshots;
use crate::ledger::command::Command;
use crate::ledger::record::{Handle, Ledger, id_of};
use crate::ledger::rows;
use crate::ledger::store::credits;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::Lock;
use crate::webhook::LEASE;

/// What a ledger has that bears on another's entries.
#[derive(Default, Serialize, Deserialize)]
pub struct Answer {
    snapshot: Snapshot,
    /// One for each entry.
    copies: Vec<Copies>,
}

struct Peer {
    merchant_id: String,
    account: Account,
    /// The last day on which the account was theirs, if it no longer is.
    until: Option<Date>,
    matching: Matching,
}

/// Claims credits until [`release_claims`], and gives what the other merchants have.
pub async fn claim(
    ledger: &Handle<impl Platform>,
    _: &Lock<'_>,
    credits: &[&Credit],
) -> Result<Peers, Problem> {
    let entries: Vec<&Entry> = credits.iter().map(|it| &it.entry).collect();
    let peers = peers_on(ledger, &entries).await?;
    if peers.is_empty() {
        return Ok(Peers::default());
    }
    ledger.update(|ledger, at| {
        ledger.claims = credits.iter().map(|it| it.id.clone()).collect();
        ledger.work_at = ledger.work_at.or(Some(at.now + LEASE));
    })?;
    let Answer { snapshot, copies } = ask(ledger, &peers, &entries).await?;
    let contested: Vec<_> = credits
        .iter()
        .zip(copies)
        .filter(|(_, it)| it.is_contested())
        .collect();
    let own = count_copies(
        ledger,
        &contested
            .iter()
            .map(|(it, _)| &it.entry)
            .collect::<Vec<_>>(),
        false,
    )?;
    let availability = |((credit, theirs), own): ((&&Credit, Copies), Copies)| {
        (credit.id.clone(), theirs.availability(credit, &own))
    };
    let contested = contested.into_iter().zip(own).map(availability).collect();
    Ok(Peers {
        snapshot,
        contested,
    })
}

/// Claims a credit for the merchant's own decision, and gives the other merchants' payments.
pub async fn claim_or_refuse(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    credit: &Credit,
    code: ErrorCode,
) -> Result<Vec<Candidate>, Problem> {
    let peers = claim(ledger, lock, &[credit]).await?;
    match peers.contested.get(&credit.id) {
        None | Some(Availability::Free) => {
            Ok(peers.snapshot.all_payments().into_iter().cloned().collect())
        }
        Some(Availability::Claimed) => {
            let detail =
                "Another merchant who shares the account is deciding this credit. Try again.";
            Err(Problem::new(ErrorCode::Conflict, detail))
        }
        Some(Availability::Taken | Availability::Reversed) => {
            let detail = "Another merchant who shares the account has used that money, or has seen it reversed.";
            Err(Problem::new(code, detail))
        }
    }
}

pub fn release_claims(ledger: &Handle<impl Platform>, _: &Lock<'_>) -> Result<(), Problem> {
    if ledger.record().claims.is_empty() {
        return Ok(());
    }
    ledger.update(|ledger, _| ledger.claims.clear())
}

/// The other merchants' payments and refunds that an entry may be for.
pub async fn snapshot(ledger: &Handle<impl Platform>, entry: &Entry) -> Result<Snapshot, Problem> {
    let peers = peers_on(ledger, &[entry]).await?;
    Ok(ask(ledger, &peers, &[entry]).await?.snapshot)
}

pub async fn is_used_by_others(
    ledger: &Handle<impl Platform>,
    credit: &Credit,
) -> Result<bool, Problem> {
    let entries = [&credit.entry];
    let theirs = ask(ledger, &peers_on(ledger, &entries).await?, &entries)
        .await?
        .copies;
    let own = count_copies(ledger, &entries, false)?;
    Ok(theirs
        .iter()
        .zip(&own)
        .any(|(theirs, own)| theirs.is_any_used(own)))
}

/// Answers another ledger. It takes no lock, since that ledger holds its own while it waits.
pub async fn answer(ledger: &Handle<impl Platform>, entries: &[Entry]) -> Result<Answer, Problem> {
    let entries: Vec<&Entry> = entries.iter().collect();
    rows::refresh_for(ledger, &entries).await?;
    // Most credits have no copy that is in use here, and the free ones then need no counting.
    let mut copies = count_copies(ledger, &entries, true)?;
    let (contested, slots): (Vec<&Entry>, Vec<&mut Copies>) = entries
        .iter()
        .zip(&mut copies)
        .filter(|(_, it)| it.is_contested())
        .unzip();
    for (slot, all) in slots
        .into_iter()
        .zip(count_copies(ledger, &contested, false)?)
    {
        *slot = all;
    }
    let snapshot = snapshots::named(ledger, &entries)?;
    Ok(Answer { snapshot, copies })
}

/// What this ledger has of each entry: all of it, or only what is used or claimed.
fn count_copies(
    ledger: &Handle<impl Platform>,
    entries: &[&Entry],
    only_used: bool,
) -> Result<Vec<Copies>, Problem> {
    if entries.is_empty() {
        return Ok(Vec::new());
    }
    let (storage, claims) = (ledger.storage(), ledger.record().claims.clone());
    let mut near = credits::near(storage, entries, only_used)?;
    if only_used {
        near.retain(|it| !claims.contains(&it.id));
        near.extend(
            credits::by_id(storage, &claims)?
                .into_iter()
                .map(|it| it.credit),
        );
    }
    let mut by_symbol = HashMap::<Option<&String>, Vec<&Credit>>::new();
    for credit in &near {
        by_symbol
            .entry(credit.entry.symbol())
            .or_default()
            .push(credit);
    }
    let count = |entry: &&Entry| {
        let alike: Vec<&Credit> = if may_lack_symbol(entry) {
            near.iter().collect()
        } else {
            let symbols = entry.symbol().map(Some).into_iter().chain([None]);
            symbols
                .filter_map(|it| by_symbol.get(&it))
                .flatten()
                .copied()
                .collect()
        };
        Copies::among(&alike, entry, &claims)
    };
    Ok(entries.iter().map(count).collect())
}

/// The other merchants on the accounts of these entries.
async fn peers_on(
    ledger: &Handle<impl Platform>,
    entries: &[&Entry],
) -> Result<Vec<Peer>, Problem> {
    let (own_id, mut accounts, mut peers) =
        (ledger.record().merchant_id.clone(), Vec::new(), Vec::new());
    for account in entries.iter().map(|it| &it.account) {
        if !accounts.contains(&account) {
            accounts.push(account);
            let merchants = ledger.platform.merchants_of(account).await?;
            // A D1 that has lost this merchant cannot be believed to name all the others.
            if !merchants.iter().any(|it| it.id == own_id) {
                ledger.merchant().await?;
            }
            let others = merchants.into_iter().filter(|it| it.id != own_id);
            peers.extend(others.map(|it| Peer {
                until: it.replaced_at(account).map(date::in_prague),
                merchant_id: it.id,
                matching: it.matching,
                account: account.clone(),
            }));
        }
    }
    Ok(peers)
}

/// The answers of all of them, as one.
async fn ask(
    ledger: &Handle<impl Platform>,
    peers: &[Peer],
    entries: &[&Entry],
) -> Result<Answer, Problem> {
    let answers = peers.iter().map(async |peer| {
        let shared = entries
            .iter()
            .copied()
            .filter(|it| it.account == peer.account);
        let command = Command::Peer {
            merchant_id: peer.merchant_id.clone(),
            entries: shared.cloned().collect(),
        };
        ledger
            .platform
            .ask::<Ledger, Answer>(&id_of(&peer.merchant_id), command)
            .await
    });
    let mut all = Answer {
        copies: vec![Copies::default(); entries.len()],
        ..Answer::default()
    };
    for (peer, answer) in peers.iter().zip(join_all(answers).await) {
        let Answer { snapshot, copies } = answer?;
        all.snapshot.add(snapshot, &peer.matching, |it| {
            peer.until.is_none_or(|day| it.created_on <= day)
        });
        let asked = all
            .copies
            .iter_mut()
            .zip(entries)
            .filter(|(_, it)| it.account == peer.account);
        for ((sum, _), theirs) in asked.zip(copies) {
            sum.add(theirs);
        }
    }
    Ok(all)
}
