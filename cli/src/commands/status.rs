//! `paybybank status`: what is amiss, for an operator and for its monitor.

use serde_json::json;
use shared::api::{CursorQuery, MerchantStatus, ServiceStatus};

use crate::edge::{Edge, OperatorAuth};
use crate::failure::{Failure, Result};
use crate::output::{self, Format, View};
use crate::terminal;

const MERCHANT: View = View {
    columns: &[
        ("MERCHANT", "id"),
        ("NAME", "name"),
        ("STUCK", "faults.stuck"),
        ("UNKNOWN", "faults.unknown"),
        ("DISAGREEING", "faults.disagreeing"),
        ("FAILING WEBHOOKS", "faults.failing_events"),
        ("STOPPED CONNECTIONS", "faults.stopped_connections"),
        ("UNRECONCILED ACCOUNTS", "faults.unreconciled_accounts"),
        ("RECORDS", "faults.records"),
        ("ERROR", "error"),
    ],
    csv_header: "\
        id,name,faults.stuck,faults.unknown,faults.failing_events,faults.stopped_connections,\
        faults.records,faults.queued,error,faults.disagreeing,faults.unreconciled_accounts",
};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Kind {
    Bank,
    Stuck,
    Unknown,
    Webhooks,
    Connections,
    Accounts,
}

#[derive(clap::Args)]
#[command(
    after_help = "Exits with 0 if all is well, 1 if anything is amiss, and 3 if the edge gives no answer."
)]
pub struct Status {
    /// What is shown but does not change the exit code, such as webhooks,connections
    #[arg(long, value_name = "KINDS", value_delimiter = ',')]
    ignore: Vec<Kind>,
    #[command(flatten)]
    auth: OperatorAuth,
}

/// What has no kind is never to be ignored.
fn faults_of(merchant: &MerchantStatus) -> Vec<(Option<Kind>, &'static str)> {
    let Some(faults) = &merchant.faults else {
        return vec![(None, "A ledger does not answer.")];
    };
    let counts = [
        (faults.stuck, Kind::Stuck, "Payments are stuck."),
        (
            faults.unknown,
            Kind::Unknown,
            "Payments have an unknown outcome.",
        ),
        (
            faults.failing_events,
            Kind::Webhooks,
            "Webhooks are failing.",
        ),
        (
            faults.stopped_connections,
            Kind::Connections,
            "Connections have stopped.",
        ),
        (
            faults.unreconciled_accounts,
            Kind::Accounts,
            "Accounts have missing days, or do not agree with the bank's balance.",
        ),
    ];
    let found = counts.into_iter().filter(|(count, ..)| *count > 0);
    let disagreement = "Payments and credits disagree. Run: paybybank merchant repair MERCHANT";
    found
        .map(|(_, kind, text)| (Some(kind), text))
        .chain((faults.disagreeing > 0).then_some((None, disagreement)))
        .collect()
}

fn fetch(edge: &Edge) -> Result<ServiceStatus> {
    let page = |cursor| {
        let reply = edge.query(&["admin", "status"], &CursorQuery { cursor })?;
        serde_json::from_value::<ServiceStatus>(reply)
            .map_err(|_| Failure::failed("The edge's reply is not a status."))
    };
    let mut status = page(None)?;
    while let Some(cursor) = status.next.take() {
        let more = page(Some(cursor))?;
        status.merchants.extend(more.merchants);
        status.next = more.next;
    }
    Ok(status)
}

fn print_table(status: &ServiceStatus) -> Result {
    let bank = status.bank.as_ref().map_or_else(
        || "none".to_owned(),
        |bank| {
            let state = if bank.failing { "failing" } else { "ok" };
            let percent = (u64::from(bank.failures) * 100)
                .checked_div(bank.calls.into())
                .unwrap_or(0);
            format!(
                "{state}, {} of {} calls failed in the last 15 minutes ({percent}%)",
                bank.failures, bank.calls
            )
        },
    );
    let amiss = status
        .merchants
        .iter()
        .filter(|it| !faults_of(it).is_empty());
    let rows: Vec<_> = amiss.map(|it| json!(it)).collect();
    output::print(&format!(
        "Bank: {bank}\nMerchants: {}, of which {} have something amiss\n",
        status.merchants.len(),
        rows.len()
    ))?;
    let is_busy = |it: &&MerchantStatus| it.faults.iter().any(|faults| faults.queued > 0);
    for merchant in status.merchants.iter().filter(is_busy) {
        terminal::message(&format!(
            "The ledger of {} is still fetching rows or replaying events.",
            merchant.id
        ));
    }
    if rows.is_empty() {
        return Ok(());
    }
    output::print("\n")?;
    Format::Table.list(&MERCHANT, &rows)
}

impl Status {
    pub fn run(self, format: Format) -> Result {
        let status = fetch(&self.auth.open()?)?;
        // A reader that has seen enough must not turn a fault into a success.
        let printed = match format {
            Format::Table => print_table(&status),
            Format::Json => format.record(&MERCHANT, &json!(status)),
            Format::Csv => format.list(
                &MERCHANT,
                &status
                    .merchants
                    .iter()
                    .map(|it| json!(it))
                    .collect::<Vec<_>>(),
            ),
        };
        let is_failing = status.bank.iter().any(|bank| bank.failing);
        let of_service = [
            is_failing.then_some((Some(Kind::Bank), "The bank is failing.")),
            (status.lost_merchants > 0).then_some((
                None,
                "D1 has lost merchants. Run: paybybank merchant restore",
            )),
        ];
        let found = of_service
            .into_iter()
            .flatten()
            .chain(status.merchants.iter().flat_map(faults_of));
        let mut notes = Vec::new();
        for (kind, text) in found {
            if !kind.is_some_and(|kind| self.ignore.contains(&kind)) && !notes.contains(&text) {
                notes.push(text);
            }
        }
        if notes.is_empty() {
            return printed;
        }
        Err(notes
            .into_iter()
            .fold(Failure::failed("Something is amiss."), Failure::note))
    }
}
