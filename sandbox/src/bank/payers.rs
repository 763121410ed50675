//! The test payers and their accounts.

use super::{Currency, CzechAccount};
use crate::language::Text;

pub struct Payer {
    pub id: &'static str,
    pub label: Text,
    pub description: Text,
    pub always_rejected: bool,
    pub accounts: &'static [Account],
}

pub struct Account {
    pub id: &'static str,
    /// Clients of Citfin Finanční trhy have none (§2.9.1.6.1).
    pub iban: Option<&'static str>,
    pub number: &'static str,
    pub currency: Currency,
    /// In whole units. Stored ledgers build on it.
    pub opening_balance: i64,
}

pub static PAYERS: [Payer; 5] = [
    Payer {
        id: "single",
        label: Text("One account", "Jeden účet"),
        description: Text(
            "A CZK account with plenty of money.",
            "Korunový účet s dostatkem peněz.",
        ),
        always_rejected: false,
        accounts: &[Account {
            id: "single-czk",
            iban: Some("CZ7820600000001000000013"),
            number: "1000000013/2060",
            currency: Currency::Czk,
            opening_balance: 1_000_000_000,
        }],
    },
    Payer {
        id: "multi",
        label: Text("Several accounts", "Více účtů"),
        description: Text("Accounts in CZK, EUR and USD.", "Účty v CZK, EUR a USD."),
        always_rejected: false,
        accounts: &[
            Account {
                id: "multi-czk",
                iban: Some("CZ9220600000002000000018"),
                number: "2000000018/2060",
                currency: Currency::Czk,
                opening_balance: 1_000_000_000,
            },
            Account {
                id: "multi-eur",
                iban: Some("CZ7020600000002000000026"),
                number: "2000000026/2060",
                currency: Currency::Eur,
                opening_balance: 50_000_000,
            },
            Account {
                id: "multi-usd",
                iban: Some("CZ4820600000002000000034"),
                number: "2000000034/2060",
                currency: Currency::Usd,
                opening_balance: 50_000_000,
            },
        ],
    },
    Payer {
        id: "noiban",
        label: Text("Account without an IBAN", "Účet bez IBAN"),
        description: Text(
            "A client of Citfin Finanční trhy.",
            "Klient společnosti Citfin Finanční trhy.",
        ),
        always_rejected: false,
        accounts: &[Account {
            id: "noiban-czk",
            iban: None,
            number: "1234567890/2060",
            currency: Currency::Czk,
            opening_balance: 1_000_000_000,
        }],
    },
    Payer {
        id: "poor",
        label: Text("Low balance", "Nízký zůstatek"),
        description: Text(
            "Starts with 100 CZK. A larger payment is rejected.",
            "Začíná se 100 Kč. Vyšší platbu banka zamítne.",
        ),
        always_rejected: false,
        accounts: &[Account {
            id: "poor-czk",
            iban: Some("CZ2920600000004000000017"),
            number: "4000000017/2060",
            currency: Currency::Czk,
            opening_balance: 100,
        }],
    },
    Payer {
        id: "rejected",
        label: Text("Always rejected", "Vždy zamítnuto"),
        description: Text(
            "Has the money, but the bank rejects every payment.",
            "Peníze má, ale banka každou platbu zamítne.",
        ),
        always_rejected: true,
        accounts: &[Account {
            id: "rejected-czk",
            iban: Some("CZ4920600000005000000011"),
            number: "5000000011/2060",
            currency: Currency::Czk,
            opening_balance: 1_000_000_000,
        }],
    },
];

impl Payer {
    pub fn find(id: &str) -> Option<&'static Self> {
        PAYERS.iter().find(|payer| payer.id == id)
    }
}

impl Account {
    fn all() -> impl Iterator<Item = &'static Self> {
        PAYERS.iter().flat_map(|payer| payer.accounts)
    }

    pub fn find(id: &str) -> Option<&'static Self> {
        Self::all().find(|account| account.id == id)
    }

    pub fn with_number(number: &CzechAccount) -> Option<&'static Self> {
        Self::all().find(|account| CzechAccount::parse(account.number).as_ref() == Some(number))
    }
}
