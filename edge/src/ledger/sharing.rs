//! Accounts that several merchants share. Each of their ledgers files every entry, so a ledger asks
//! the others before it uses one.
//!
//! It stores its claim first and asks afterwards. Of two ledgers that want one credit at once, at
//! least one therefore sees the other's claim.

use futures_util::future::join_all;
use serde::{Deserialize, Serialize};
use shared::api::{CreditStatus, EntrySource, ErrorCode};
use shared::{Account, Date, date};

use super::command::Command;
use super::credit::Credit;
use super::likeness::{Likeness, are_alike};
use super::record::Ledger;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Candidate, Lock, RecordHandle, RefundRow};
use crate::webhook::{LEASE, Outbox};

/// The credits that one ledger asks another about.
#[derive(Debug, Serialize, Deserialize)]
pub struct SharedCredits(Vec<Credit>);

/// What other merchants have that bears on a credit.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Rivals {
    pub candidates: Vec<Candidate>,
    pub refunds: Vec<RefundRow>,
    /// Their copies of the entry, as the bank's references tell them from others.
    by_reference: Copies,
    /// Their credits that look like it. These count wherever one of those, here or there, is from
    /// another source, whose references are not ours.
    by_likeness: Copies,
    has_other_source: bool,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Copies {
    in_use: usize,
    /// How many the bank has taken back, by a statement that may have been read later than ours.
    reversed: usize,
    /// Neither of those.
    free: usize,
    is_claimed: bool,
}

impl Copies {
    /// Adds those of one more merchant.
    fn add(&mut self, other: Self) {
        self.in_use += other.in_use;
        self.reversed = self.reversed.max(other.reversed);
        self.is_claimed |= other.is_claimed;
    }
}

impl Rivals {
    /// Their copies and our `own`, counted in the same way.
    const fn beside(&self, own: &Self) -> (Copies, Copies) {
        if self.has_other_source || own.has_other_source {
            (self.by_likeness, own.by_likeness)
        } else {
            (self.by_reference, own.by_reference)
        }
    }
}

struct Peer {
    merchant_id: String,
    account: Account,
    /// The last day on which the account was theirs, if it no longer is.
    until: Option<Date>,
}

pub(super) enum Availability {
    Free,
    /// Another ledger is deciding it just now.
    Claimed,
    Taken,
    /// Another ledger has read a reversal of it that this one has not.
    Reversed,
}

/// Whether two merchants' credits may be one entry. Where no reference tells identical transfers
/// of one day apart, they are counted.
fn may_be_one_entry(one: &Credit, other: &Credit, ignores_references: bool) -> bool {
    if ignores_references || one.source != other.source {
        return are_alike(one, other, Likeness::Compatible);
    }
    let is_same = match one.identity.as_ref().zip(other.identity.as_ref()) {
        Some((own, others)) => own == others && one.is_same_entry_as(other),
        // One of them may have been exported without its messages.
        None if one.source == EntrySource::Gpc => are_alike(one, other, Likeness::Compatible),
        None => {
            one.booking_date == other.booking_date
                && one.variable_symbol == other.variable_symbol
                && one.has_sender_of(other) != Some(false)
                && (one.message == other.message || one.erased || other.erased)
        }
    };
    is_same && (one.direction, one.is_reversal) == (other.direction, other.is_reversal)
}

impl<P: Platform> RecordHandle<P, Ledger> {
    /// Claims credits until [`Self::release_claims`], and gives the rivals of each.
    pub(super) async fn claim(
        &self,
        _: &Lock<'_>,
        credits: &[Credit],
    ) -> Result<Vec<Rivals>, Problem> {
        let peers = self.peers(credits).await?;
        if !peers.is_empty() {
            self.update(|ledger, at| {
                ledger.claims = credits.iter().map(|it| it.id().to_owned()).collect();
                ledger.work_at = ledger.work_at.or(Some(at.now + LEASE));
            })?;
        }
        self.ask_peers(&peers, credits).await
    }

    /// Claims a credit for the merchant's own decision, and gives the other merchants' payments.
    pub(super) async fn claim_or_refuse(
        &self,
        lock: &Lock<'_>,
        credit: &Credit,
        code: ErrorCode,
    ) -> Result<Vec<Candidate>, Problem> {
        let rivals = self.claim(lock, std::slice::from_ref(credit)).await?;
        let rivals = rivals.into_iter().next().unwrap_or_default();
        match self.availability(credit, &rivals)? {
            Availability::Free => Ok(rivals.candidates),
            Availability::Claimed => {
                let detail =
                    "Another merchant who shares the account is deciding this credit. Try again.";
                Err(Problem::new(ErrorCode::Conflict, detail))
            }
            Availability::Taken | Availability::Reversed => {
                let detail = "Another merchant who shares the account has used that money, or has seen it reversed.";
                Err(Problem::new(code, detail))
            }
        }
    }

    pub(super) fn release_claims(&self, _: &Lock<'_>) -> Result<(), Problem> {
        if self.record().claims.is_empty() {
            return Ok(());
        }
        self.update(|ledger, _| ledger.claims.clear())
    }

    pub(super) async fn is_used_by_others(&self, credits: &[Credit]) -> Result<bool, Problem> {
        let rivals = self.ask_peers(&self.peers(credits).await?, credits).await?;
        for (credit, rivals) in credits.iter().zip(&rivals) {
            let (theirs, _) = rivals.beside(&self.copies_of(credit)?);
            if theirs.in_use > 0 || theirs.is_claimed {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn availability(
        &self,
        credit: &Credit,
        rivals: &Rivals,
    ) -> Result<Availability, Problem> {
        let is_any = |it: &Copies| it.in_use + it.reversed > 0 || it.is_claimed;
        if credit.is_in_use() || ![rivals.by_reference, rivals.by_likeness].iter().any(is_any) {
            return Ok(Availability::Free);
        }
        let (theirs, own) = rivals.beside(&self.copies_of(credit)?);
        if theirs.in_use + theirs.reversed > 0 {
            if own.free <= theirs.in_use {
                return Ok(Availability::Taken);
            }
            // No reversal takes back a debit that has come back, though their source may not mark it.
            let unread = theirs.reversed.saturating_sub(own.reversed);
            if !credit.is_reversal && own.free <= theirs.in_use + unread {
                return Ok(Availability::Reversed);
            }
        }
        Ok(if theirs.is_claimed {
            Availability::Claimed
        } else {
            Availability::Free
        })
    }

    /// What this ledger has of a credit, with no payments and refunds.
    fn copies_of(&self, credit: &Credit) -> Result<Rivals, Problem> {
        let (near, ledger) = (self.credits_near(credit)?, self.record());
        let count = |ignores_references| {
            let mut copies = Copies::default();
            for copy in near
                .iter()
                .filter(|it| may_be_one_entry(it, credit, ignores_references))
            {
                if copy.status == CreditStatus::Reversed {
                    copies.reversed += 1;
                    continue;
                }
                copies.in_use += usize::from(copy.is_in_use());
                copies.free += usize::from(!copy.is_in_use());
                copies.is_claimed |= ledger.claims.contains(&copy.funds.id);
            }
            copies
        };
        let is_of_other_source =
            |it: &Credit| it.source != credit.source && may_be_one_entry(it, credit, true);
        Ok(Rivals {
            by_reference: count(false),
            by_likeness: count(true),
            has_other_source: near.iter().any(is_of_other_source),
            ..Rivals::default()
        })
    }

    /// The other merchants on the accounts of these credits.
    async fn peers(&self, credits: &[Credit]) -> Result<Vec<Peer>, Problem> {
        let (mut accounts, mut peers) = (Vec::new(), Vec::new());
        for account in credits.iter().map(|it| &it.funds.account) {
            if !accounts.contains(&account) {
                accounts.push(account);
                let merchants = self.platform.merchants_of(account).await?;
                // A D1 that has lost this merchant cannot be believed to name all the others.
                if !(merchants.iter()).any(|it| it.id == self.record().merchant_id) {
                    self.merchant().await?;
                }
                let others = merchants
                    .into_iter()
                    .filter(|it| it.id != self.record().merchant_id);
                peers.extend(others.map(|it| Peer {
                    until: it.replaced_at(account).map(date::in_prague),
                    merchant_id: it.id,
                    account: account.clone(),
                }));
            }
        }
        Ok(peers)
    }

    async fn ask_peers(&self, peers: &[Peer], credits: &[Credit]) -> Result<Vec<Rivals>, Problem> {
        let answers = peers.iter().map(
            async |Peer {
                       merchant_id,
                       account,
                       ..
                   }| {
                let shared = credits.iter().filter(|it| it.funds.account == *account);
                let command = Command::Rivals {
                    merchant_id: merchant_id.clone(),
                    credits: SharedCredits(shared.map(without_events).collect()),
                };
                let id = super::id_of(merchant_id);
                self.platform.ask::<Ledger, Vec<Rivals>>(&id, command).await
            },
        );
        let mut all: Vec<Rivals> = credits.iter().map(|_| Rivals::default()).collect();
        for (Peer { account, until, .. }, answer) in peers.iter().zip(join_all(answers).await) {
            let asked = all
                .iter_mut()
                .zip(credits)
                .filter(|(_, it)| it.funds.account == *account);
            for ((rivals, _), theirs) in asked.zip(answer?) {
                let is_theirs = |it: &Candidate| until.is_none_or(|day| it.created_on <= day);
                rivals
                    .candidates
                    .extend(theirs.candidates.into_iter().filter(is_theirs));
                rivals.refunds.extend(theirs.refunds);
                rivals.by_reference.add(theirs.by_reference);
                rivals.by_likeness.add(theirs.by_likeness);
                rivals.has_other_source |= theirs.has_other_source;
            }
        }
        Ok(all)
    }

    /// Answers another ledger. It takes no lock, since that ledger holds its own while it waits.
    pub(super) async fn rivals(
        &self,
        SharedCredits(credits): &SharedCredits,
    ) -> Result<Vec<Rivals>, Problem> {
        self.refresh_rows_for(credits).await?;
        let rivals = |credit: &Credit| {
            Ok(Rivals {
                candidates: self.candidates(credit)?,
                refunds: self.refunds_like(credit)?,
                ..self.copies_of(credit)?
            })
        };
        credits.iter().map(rivals).collect()
    }
}

fn without_events(credit: &Credit) -> Credit {
    Credit {
        outbox: Outbox::default(),
        ..credit.clone()
    }
}
