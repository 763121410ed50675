//! Who is on the other side of an entry: whether a name is a customer's, and whether an account
//! passes on other people's money.

use serde::{Deserialize, Serialize};
use shared::Account;
use shared::api::{self, Sender};

use crate::entry::Entry;
use crate::text::folded;

/// Titles and legal forms, which say nothing about who it is.
#[rustfmt::skip]
const FILLERS: &[&str] = &[
    "ING", "MGR", "BC", "MUDR", "JUDR", "PHDR", "RNDR", "MVDR", "PHD", "PH", "DIS", "MBA", "CSC", "ARCH",
    "SRO", "SPOL", "AS", "ZS", "GMBH", "LTD",
];
/// Relatives' surnames differ only after so many letters, as Novák and Nováková do.
const STEM: usize = 4;
/// Czech Post's account for postal orders.
const POST_OFFICE: &str = "160987123/0300";
/// Words in the names of post offices, carriers, payment services and banks.
#[rustfmt::skip]
const INTERMEDIARIES: &[&str] = &[
    "CESKA POSTA", "SLOVENSKA POSTA", "POSTOVNI POUKAZKA", "BALIKOVNA", "ZASILKOVNA", "PACKETA", "PPL",
    "DPD", "DIRECT PARCEL", "GLS", "GENERAL LOGISTICS", "DHL", "TOPTRANS", "GEIS", "REVOLUT",
    "WISE PAYMENTS", "WISE EUROPE", "TRANSFERWISE", "PAYPAL", "GOPAY", "COMGATE", "PAYU", "THEPAY",
    "KOMERCNI BANKA", "OBCHODNI BANKA", "OBCHODNA BANKA", "FIO BANKA", "TATRA BANKA", "UVEROVA BANKA",
    "PRIMA BANKA", "BANKA CREDITAS", "AIR BANK", "MONEY BANK", "UNICREDIT", "MBANK", "RAIFFEISENBANK",
    "CITIBANK", "OBERBANK", "CSOB", "VUB", "SPORITELNA", "VKLAD HOTOVOSTI",
];

/// A name's words, in capitals and with no accents, titles or initials.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Name(Vec<String>);

impl Name {
    pub fn of(name: Option<&str>) -> Self {
        let name = folded(name.unwrap_or_default());
        let words = name.split(|it: char| !it.is_alphanumeric());
        let words = words.filter(|it| it.chars().nth(1).is_some() && !FILLERS.contains(it));
        Self(words.map(str::to_owned).collect())
    }

    /// That of whoever paid. It is empty if the money came through somebody else.
    pub fn of_payer(entry: &Entry) -> Self {
        let name = entry.party.name.as_deref();
        Self::of(name.filter(|_| !is_intermediary(&entry.party)))
    }

    /// `None` where that is open: a name is missing, or the two share only a part.
    pub fn is_same_as(&self, other: &Self) -> Option<bool> {
        let mut names = [&self.0, &other.0];
        names.sort_by_key(|it| it.len());
        let [shorter, longer] = names;
        if shorter.is_empty() {
            return None;
        }
        // GPC cuts a name at 20 characters, so the last word of one so long may lack its end.
        let is_cut_from = |word: &String, name: &[String], whole: &String| {
            name.last() == Some(word) && name.join(" ").len() >= 20 && whole.starts_with(word)
        };
        let is_in_longer = |word: &String| {
            longer.iter().any(|it| {
                it == word || is_cut_from(word, shorter, it) || is_cut_from(it, longer, word)
            })
        };
        if shorter.iter().all(is_in_longer) && (shorter.len() > 1 || longer.len() == 1) {
            return Some(true);
        }
        let share_stem =
            |one: &String, other: &String| one.chars().take(STEM).eq(other.chars().take(STEM));
        let is_related = |word| longer.iter().any(|it| share_stem(word, it));
        (!shorter.iter().any(is_related)).then_some(false)
    }
}

/// Whom a shop expects to pay.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Customer {
    pub name: Name,
    email: Option<String>,
}

impl Customer {
    pub fn of(customer: &api::Customer) -> Self {
        Self {
            name: Name::of(customer.name.as_deref()),
            email: customer.email.as_deref().map(str::to_lowercase),
        }
    }

    /// `None` where the shop has not said enough.
    pub fn is_same_as(&self, other: &Self) -> Option<bool> {
        match self.email.as_ref().zip(other.email.as_ref()) {
            Some((one, other)) => Some(one == other),
            None if self.name.0.is_empty() || other.name.0.is_empty() => None,
            None => Some(self.name.is_same_as(&other.name) == Some(true)),
        }
    }
}

/// Whether it is the post office, a carrier, a payment service or a bank.
pub fn is_intermediary(party: &Sender) -> bool {
    let words = format!(" {} ", Name::of(party.name.as_deref()).0.join(" "));
    let is_named = |it: &&str| {
        let mut places = words.match_indices(it).map(|(place, _)| place);
        places.any(|place| {
            let is_space = |place: usize| words.as_bytes().get(place) == Some(&b' ');
            is_space(place - 1) && is_space(place + it.len())
        })
    };
    let account = party
        .account
        .as_deref()
        .filter(|it| it.contains("160987123"));
    INTERMEDIARIES.iter().any(is_named)
        || account.is_some_and(|it| Account::canonical(it) == Account::canonical(POST_OFFICE))
}

/// Whether these entries of one account came under the names of different people.
pub fn is_pooled(entries: &[&Entry]) -> bool {
    // A format that hides accounts also has the bank's own texts in place of a name.
    let telling = entries.iter().filter(|it| !it.may_hide_party);
    let names: Vec<Name> = telling
        .map(|it| Name::of(it.party.name.as_deref()))
        .collect();
    let has_stranger = |one: &Name| names.iter().any(|it| one.is_same_as(it) == Some(false));
    names.iter().any(has_stranger)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_agree_differ_or_leave_it_open() {
        for (one, other, verdict) in [
            ("Boris Dvořák, Ph.D.", "Mgr. DVORAK BORIS", Some(true)),
            ("Ing. Boris Dvořák", "DVORAK BORIS", Some(true)),
            ("Alfa s.r.o.", "ALFA, spol. s r.o.", Some(true)),
            (
                "Maximiliána Nejezchlebová",
                "MAXIMILIANA NEJEZCHL",
                Some(true),
            ),
            ("Jan Novák", "Eva Nováková", None),
            ("Jan Novák", "Novák", None),
            ("Jan Novák", "", None),
            ("Jan Novák", "Petr Svoboda", Some(false)),
        ] {
            let [one, other] = [one, other].map(|it| Name::of(Some(it)));
            assert_eq!(
                [one.is_same_as(&other), other.is_same_as(&one)],
                [verdict; 2],
                "{one:?} {other:?}"
            );
        }
    }

    #[test]
    fn a_carrier_or_a_bank_is_known_by_whole_words_and_a_surname_is_neither() {
        for (name, expected) in [
            ("Česká pošta, s.p.", true),
            ("PPL CZ s.r.o.", true),
            ("Komerční banka, a.s.", true),
            ("Apple Czech s.r.o.", false),
            ("Petr Baňka", false),
        ] {
            let party = Sender {
                name: Some(name.to_owned()),
                ..Sender::default()
            };
            assert_eq!(is_intermediary(&party), expected, "{name}");
        }
    }
}
