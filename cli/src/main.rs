//! `paybybank`, the command for an operator and its merchants.

#![allow(
    clippy::doc_markdown,
    rustdoc::bare_urls,
    reason = "doc comments are printed as --help"
)]

mod bank;
mod certificate;
mod commands;
mod doctor;
mod edge;
mod failure;
mod http;
mod identity;
mod listing;
mod output;
mod terminal;
mod typed;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::bank::BankOptions;
use crate::commands::{
    Group, account, accounts, app, connection, credit, entry, events, key, link, merchant, payment,
    refund, statement, status, transactions,
};
use crate::edge::{MerchantAuth, OperatorAuth};
use crate::failure::Result;
use crate::output::Format;

const AFTER_HELP: &str = "\
Examples:
  export PAYBYBANK_URL=https://pay.example.com PAYBYBANK_SECRET_KEY=sk_…
  paybybank payment create --amount '1 245,44' --currency CZK --reference order-1042
  paybybank payment list --status executed --all --format csv > payments.csv
  paybybank statement import january.gpc
  paybybank doctor --bank-url https://bank.example --cert qwac.p12

Results go to standard output, and everything else to standard error.

Exit codes:
  0  Done
  1  Refused or failed
  2  The command line or a setting is wrong, and nothing was changed
  3  The edge or the bank gave no answer";

/// Take payments straight from bank accounts, through a pay-by-bank edge.
#[derive(Parser)]
#[command(name = "paybybank", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// How to print results
    #[arg(
        long,
        global = true,
        value_enum,
        default_value_t,
        help_heading = "Output"
    )]
    format: Format,
}

#[derive(Subcommand)]
enum Command {
    /// Create, look up and cancel payments
    #[command(after_help = payment::EXAMPLES)]
    Payment(Group<payment::Command, MerchantAuth>),
    /// Send the money of a payment back
    #[command(after_help = refund::EXAMPLES)]
    Refund(Group<refund::Command, MerchantAuth>),
    /// Manage links that make payments
    #[command(after_help = link::EXAMPLES)]
    Link(Group<link::Command, MerchantAuth>),
    /// Manage connections that read a bank account: Citfin's consents and Fio's tokens
    #[command(after_help = connection::EXAMPLES)]
    Connection(Group<connection::Command, MerchantAuth>),
    /// List the accounts of a connection
    Accounts(accounts::Accounts),
    /// Show the balances of a connection's accounts
    Balances(accounts::Balances),
    /// Print an account's history, newest first
    Transactions(transactions::Transactions),
    /// Import statement files from any bank, take one back, and check that none is missing
    #[command(after_help = statement::EXAMPLES)]
    Statement(Group<statement::Command, MerchantAuth>),
    /// List every movement on your accounts, and decide about possible repeats
    #[command(after_help = entry::EXAMPLES)]
    Entry(Group<entry::Command, MerchantAuth>),
    /// Review money that arrived, and assign it to payments
    #[command(after_help = credit::EXAMPLES)]
    Credit(Group<credit::Command, MerchantAuth>),
    /// List all webhook events, and send the failing ones again
    #[command(after_help = events::EXAMPLES)]
    Event(Group<events::Command, MerchantAuth>),
    /// Manage your secret keys
    #[command(after_help = key::EXAMPLES)]
    Key(Group<key::Command, MerchantAuth>),
    /// Manage your webhook and your allowed origins
    #[command(after_help = account::EXAMPLES)]
    Account(Group<account::Command, MerchantAuth>),
    /// Operator: manage merchants and their keys
    #[command(after_help = merchant::EXAMPLES)]
    Merchant(Group<merchant::Command, OperatorAuth>),
    /// Operator: manage the application that is registered at the bank
    #[command(after_help = app::EXAMPLES)]
    App(Group<app::Command, BankOptions>),
    /// Operator: show what is amiss across merchants, with an exit code for a monitor
    Status(status::Status),
    /// Operator: check the certificate, the bank and the edge
    Doctor(doctor::Doctor),
}

fn main() -> ExitCode {
    let parsed = Cli::from_arg_matches(&hide_env_values(Cli::command()).get_matches());
    let Cli { command, format } = parsed.unwrap_or_else(|error| error.exit());
    run(command, format).map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}

/// Variables hold keys, so `--help` shows the value of none.
fn hide_env_values(command: clap::Command) -> clap::Command {
    let command = command.mut_args(|argument| argument.hide_env_values(true));
    command.mut_subcommands(hide_env_values)
}

fn run(command: Command, format: Format) -> Result {
    match command {
        Command::Payment(command) => command.run(format),
        Command::Refund(command) => command.run(format),
        Command::Link(command) => command.run(format),
        Command::Connection(command) => command.run(format),
        Command::Accounts(command) => command.run(format),
        Command::Balances(command) => command.run(format),
        Command::Transactions(command) => command.run(format),
        Command::Statement(command) => command.run(format),
        Command::Entry(command) => command.run(format),
        Command::Credit(command) => command.run(format),
        Command::Event(command) => command.run(format),
        Command::Key(command) => command.run(format),
        Command::Account(command) => command.run(format),
        Command::Merchant(command) => command.run(format),
        Command::App(command) => command.run(format),
        Command::Status(command) => command.run(format),
        Command::Doctor(command) => command.run(format),
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::{Cli, hide_env_values};

    fn check(command: &clap::Command) {
        for argument in command.get_arguments() {
            let name = format!("{} {}", command.get_name(), argument.get_id());
            assert!(argument.get_help().is_some(), "{name} has no help");
            let shows_value = argument.get_env().is_some() && !argument.is_hide_env_values_set();
            assert!(!shows_value, "{name} shows its variable's value");
        }
        command.get_subcommands().for_each(check);
    }

    #[test]
    fn every_option_has_help_that_hides_the_environment() {
        Cli::command().debug_assert();
        check(&hide_env_values(Cli::command()));
    }
}
