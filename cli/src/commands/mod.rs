//! The commands, each with its options, its calls and its columns.

pub mod account;
pub mod accounts;
pub mod app;
pub mod connection;
pub mod credit;
pub mod entry;
pub mod events;
mod funds_check;
pub mod key;
pub mod link;
pub mod merchant;
mod merchant_data;
mod metadata;
pub mod payment;
pub mod refund;
pub mod statement;
pub mod status;
mod terms;
pub mod transactions;

/// Subcommands `C` that all call the edge or the bank with the options `A`.
#[derive(clap::Args)]
pub struct Group<C: clap::Subcommand, A: clap::Args> {
    #[command(subcommand)]
    command: C,
    #[command(flatten)]
    auth: A,
}

#[cfg(test)]
mod tests {
    use shared::api;
    use shared::schemars::{JsonSchema, generate::SchemaSettings};

    use super::*;
    use crate::output::View;

    /// The fields of a view that the reply `T` lacks.
    fn unknown<T: JsonSchema>(view: &View) -> Vec<&'static str> {
        let settings = SchemaSettings::default().with(|it| it.inline_subschemas = true);
        let schema = settings.into_generator().into_root_schema_for::<T>();
        let pointer = |path: &str| format!(".{path}").replace('.', "/properties/");
        let mut fields = view.fields();
        fields.extend(view.columns.iter().map(|(_, path)| path));
        fields.retain(|path| schema.pointer(&pointer(path)).is_none());
        fields
    }

    #[test]
    fn every_column_is_a_field_of_its_reply_or_is_added_by_the_command() {
        let unknown = [
            unknown::<api::Payment>(&payment::PAYMENT),
            unknown::<api::Payment>(&refund::REFUND),
            unknown::<api::BankOrder>(&payment::BANK_ORDER),
            unknown::<api::Link>(&link::LINK),
            unknown::<api::Credit>(&credit::CREDIT),
            unknown::<api::Entry>(&entry::ENTRY),
            unknown::<api::Observation>(&entry::OBSERVATION),
            unknown::<api::JournalLine>(&entry::JOURNAL_LINE),
            unknown::<api::Coverage>(&statement::COVERAGE),
            unknown::<api::Connection>(&connection::CONNECTION),
            unknown::<api::AccountReconciliation>(&connection::RECONCILED),
            unknown::<api::Funds>(&funds_check::ANSWER),
            unknown::<api::Merchant>(&merchant::MERCHANT),
            unknown::<api::AccountSettings>(&account::SETTINGS),
            unknown::<api::Key>(&key::KEY),
            unknown::<api::Replay>(&events::REPLAY),
            unknown::<api::Event>(&events::ANY_EVENT),
            unknown::<api::Event>(&events::EVENT),
            unknown::<shared::BankAccount>(&accounts::ACCOUNT),
            unknown::<shared::Balance>(&accounts::BALANCE),
            unknown::<shared::statement::StatementEntry>(&transactions::TRANSACTION),
        ];
        let unknown = std::collections::BTreeSet::from_iter(unknown.concat());
        assert_eq!(unknown, ["account", "other_party", "signed_amount"].into());
    }

    #[test]
    fn every_column_of_an_import_is_a_field_of_it_or_of_its_account_or_is_added_by_the_command() {
        let views = [
            &statement::IMPORT,
            &statement::WIDE_IMPORT,
            &statement::UPLOAD,
        ];
        let not_of_account = views.map(unknown::<api::AccountReconciliation>).concat();
        let mut unknown = views.map(unknown::<api::StatementImport>).concat();
        unknown.retain(|path| not_of_account.contains(path));
        assert_eq!(
            std::collections::BTreeSet::from_iter(unknown),
            [
                "error.code",
                "error.line",
                "error.message",
                "file",
                "money_in",
                "money_out",
                "result"
            ]
            .into()
        );
    }
}
