//! A payment link's page: what is asked for, how that stands, and the buttons that make the payment.

use leptos::prelude::*;
use rust_decimal::Decimal;
use screens::{Caution, Icon, Outcome, Phrase, ProviderNotice, WayLabel, amount_of, total_class};
use shared::payer::{Provider, View as Payment};
use shared::{Date, Field, Locale, date, without_direction_marks};

use super::layout::{Document, PlainCard, PlainNotice, PlainVerdict, document, title};
use crate::payment::NewPayment;

/// Where a link's page can lead.
pub enum LinkWays {
    /// The hosted page has something to ask or to say first.
    HostedPage,
    Transfer,
    Both(Provider),
}

/// A payment that was made from the link.
#[derive(Clone)]
pub struct Begun {
    pub id: String,
    pub view: Payment,
}

pub enum LinkState {
    Payable {
        /// Somebody has taken a code of it.
        may_be_paid: bool,
    },
    /// Anyone may pay it, but this browser has a payment of it under way.
    Begun(Begun),
    /// It asks for no money. `begun` is the payment that says why, if it is not the link itself.
    Told {
        outcome: Outcome,
        begun: Option<Begun>,
    },
}

pub struct LinkPage<'a> {
    pub payment: &'a NewPayment,
    pub is_invoice: bool,
    pub received: Decimal,
    pub today: Date,
    /// Where its form posts.
    pub action: String,
    pub ways: LinkWays,
    pub state: LinkState,
}

pub fn link(page: LinkPage) -> String {
    let (locale, merchant) = (page.locale(), page.merchant());
    document(move || {
        let content = match &page.state {
            LinkState::Payable { may_be_paid } => page.payable(*may_be_paid),
            LinkState::Begun(begun) => page.begun(begun),
            LinkState::Told { outcome, begun } => page.told(*outcome, begun.as_ref()),
        };
        view! {
            <Document title=title(&merchant, locale) locale>
                <PlainCard title=Phrase::Title.text(locale)>{content}</PlainCard>
            </Document>
        }
        .into_any()
    })
}

impl LinkPage<'_> {
    fn payable(&self, may_be_paid: bool) -> AnyView {
        let (locale, terms) = (self.locale(), &self.payment.terms);
        let due = self
            .asked()
            .and_then(|whole| self.sum(whole - self.received));
        let pay = Phrase::Pay.with(due.as_deref().unwrap_or_default(), locale);
        let (mut buttons, provider) = match &self.ways {
            LinkWays::HostedPage => {
                let label = self.say(Phrase::ContinueToPayment);
                (vec![("", label, String::new())], None)
            }
            LinkWays::Transfer => (vec![("transfer", pay, String::new())], None),
            LinkWays::Both(provider) => {
                let (label, note) = (self.say(Phrase::Transfer), self.say(Phrase::ForAnyBank));
                let bank = ("bank", pay, self.say(Phrase::ForCitfin));
                (
                    vec![bank, ("transfer", label, note)],
                    Some(provider.clone()),
                )
            }
        };
        if terms.transfer_first {
            buttons.reverse();
        }
        let button = |((way, label, note), class): ((_, String, String), &'static str)| {
            let note_id = (!note.is_empty()).then(|| format!("{class}-note"));
            view! {
                <button class=class name="way" value=way aria-describedby=note_id>
                    <WayLabel class label note />
                </button>
            }
        };
        let caution = match self.ways {
            LinkWays::Both(_) => Caution::CodeTaken,
            LinkWays::HostedPage | LinkWays::Transfer => Caution::EarlierCode,
        };
        // The part that has come is what the code was taken for.
        let warning = (may_be_paid && self.received.is_zero()).then(|| self.say(caution.phrase()));
        let overdue = (terms.due_date).and_then(|due| screens::due_notice(due, self.today, locale));
        let part = self.part(Phrase::PartArrived);
        view! {
            <form class="stack" method="post" action=self.action.clone()>
                <PlainNotice icon=Icon::Check words=part />
                {self.total(due, true)}
                <PlainNotice icon=Icon::Info words=overdue />
                {self.details()}
                <div class="actions">
                    <PlainNotice icon=Icon::Alert words=warning />
                    <div class="ways">
                        {buttons.into_iter().zip(["main", "peer"]).map(button).collect_view()}
                    </div>
                </div>
            </form>
            {provider.map(|provider| view! { <ProviderNotice provider locale /> })}
        }
        .into_any()
    }

    fn begun(&self, begun: &Begun) -> AnyView {
        let (view, locale) = (&begun.view, self.locale());
        let sum = |sum: &str| amount_of(sum, view.details.get(Field::Currency), locale);
        let outcome = Outcome::of(view);
        let part = (view.received.as_deref().and_then(sum))
            .filter(|_| outcome.is_none())
            .map(|part| Phrase::PartArrived.with(&part, locale));
        let standing = outcome.map(|it| {
            let heading = it.row().heading.text(locale);
            format!("{heading}. {}", it.explain(view, locale))
        });
        let onward = outcome.map_or(Phrase::Resume, |_| Phrase::ShowPayment);
        let (notice, another) = (self.say(Phrase::Begun), self.say(Phrase::StartAnother));
        view! {
            <form class="stack" method="post" action=self.action.clone()>
                <PlainNotice icon=Icon::Info words=standing.or(Some(notice)) />
                <PlainNotice icon=Icon::Check words=part />
                {self.total(sum(view.details.get(Field::Amount)), true)}
                {self.details()}
                <div class="actions">
                    {self.link_to(begun, onward)}
                    <button class="second">{another}</button>
                </div>
            </form>
        }
        .into_any()
    }

    fn told(&self, outcome: Outcome, begun: Option<&Begun>) -> AnyView {
        let (row, locale) = (outcome.row(), self.locale());
        let text = begun.map_or_else(
            || self.say(row.reason),
            |it| outcome.explain(&it.view, locale),
        );
        let part = (self.part(Phrase::PartKept)).filter(|_| outcome == Outcome::LinkClosed);
        let sum = self.asked().and_then(|whole| self.sum(whole));
        view! {
            <PlainVerdict badge=(row.badge, row.icon) heading=row.heading.text(locale) text=screens::tied(&text) />
            <div class="stack receipt">
                {self.total(sum, false)}
                <PlainNotice icon=Icon::Info words=part />
                {begun.map(|it| self.link_to(it, Phrase::ShowPayment))}
                {self.details()}
            </div>
        }
        .into_any()
    }

    /// Who is paid, and how much. The page has no other heading while it asks for money.
    fn total(&self, sum: Option<String>, asks: bool) -> AnyView {
        let (merchant, class) = (self.merchant(), total_class(sum.as_deref().unwrap_or("")));
        let merchant = if asks {
            view! { <h1 class="merchant">{merchant}</h1> }.into_any()
        } else {
            view! { <span class="merchant">{merchant}</span> }.into_any()
        };
        let later = asks.then(|| ("later", self.say(Phrase::AmountLater)));
        let sum = sum.map(|it| ("amount", it)).or(later);
        let sum = sum.map(|(class, words)| view! { <span class=class>{words}</span> });
        view! { <div class=class>{merchant}{sum}</div> }.into_any()
    }

    fn details(&self) -> AnyView {
        let (terms, locale) = (&self.payment.terms, self.locale());
        let symbol = terms.details.variable_symbol.as_ref();
        let symbol = symbol.filter(|_| self.is_invoice);
        let rows = [
            (
                Phrase::reference(self.is_invoice).text(locale),
                terms.reference.as_deref().map(without_direction_marks),
            ),
            (
                Phrase::DueDate.text(locale),
                terms.due_date.map(|day| date::local(day, locale)),
            ),
            (
                Field::VariableSymbol.label(locale),
                symbol.map(|it| it.as_str().to_owned()),
            ),
            (Phrase::Message.text(locale), terms.details.message.clone()),
        ];
        let row = |(label, value): (&'static str, Option<String>)| {
            value.map(|value| view! { <div><dt>{label}</dt><dd>{value}</dd></div> })
        };
        let rows: Vec<_> = rows.into_iter().filter_map(row).collect();
        (!rows.is_empty())
            .then(|| view! { <dl>{rows}</dl> })
            .into_any()
    }

    fn link_to(&self, begun: &Begun, label: Phrase) -> AnyView {
        let url = format!("/pay/{}?lang={}", begun.id, self.locale().as_str());
        view! { <a class="main" href=url>{self.say(label)}</a> }.into_any()
    }

    /// The phrase with the part that has arrived, if one has.
    fn part(&self, phrase: Phrase) -> Option<String> {
        let part = self.sum(self.received)?;
        Some(phrase.with(&part, self.locale()))
    }

    /// The whole sum, unless the payer chooses it.
    fn asked(&self) -> Option<Decimal> {
        let terms = &self.payment.terms;
        let amount = terms.details.amount?;
        (!terms.open.contains(&Field::Amount)).then(|| amount.decimal())
    }

    /// `None` for a sum of nothing.
    fn sum(&self, sum: Decimal) -> Option<String> {
        let currency = self.payment.terms.details.currency?;
        amount_of(&sum.to_string(), currency.as_str(), self.locale())
    }

    fn merchant(&self) -> String {
        without_direction_marks(&self.payment.merchant_name)
    }

    const fn locale(&self) -> Locale {
        self.payment.terms.locale
    }

    fn say(&self, phrase: Phrase) -> String {
        phrase.text(self.locale()).to_owned()
    }
}
