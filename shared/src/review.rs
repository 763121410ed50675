//! The one place where a payment's details are checked.

use crate::{
    Account, Address, Amount, BankText, Bic, Cause, ChargeBearer, Country, Creditor, Currency,
    Date, Domestic, Draft, Field, FieldError, Foreign, Iban, Kind, Priority, Sepa, Symbol, Symbols,
    Transfer, date, typed,
};

const MESSAGE_LENGTH: usize = 140;
const NAME_LENGTH: usize = 70;

/// Who wrote the details. A program must write an amount in the one plain way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Program,
    Person,
    /// The details are stored ones, or the bank's own. An account number is then taken as it is:
    /// a refund may go to one that has no IBAN and fails the Czech checksum.
    Record,
}

/// All that can be said of a draft, at once.
#[derive(Clone, Debug, Default)]
pub struct Review {
    /// The valid fields in their canonical form, with what follows from them (the kind, a Czech
    /// bank's BIC). Names and messages keep their own letters.
    pub clean: Draft,
    /// The same, with names and messages as the bank will get them.
    pub sent: Draft,
    /// At most one for each field, in the order of [`Field::ALL`].
    pub errors: Vec<FieldError>,
    pub warnings: Vec<FieldError>,
    /// Present when there are no errors.
    pub transfer: Option<Transfer>,
}

impl Review {
    pub fn of(draft: &Draft, source: Source, today: Date) -> Self {
        let mut reader = Reader {
            draft,
            review: Self::default(),
        };
        let transfer = reader.transfer(source, today);
        let mut review = reader.review;
        review.transfer = transfer.filter(|_| review.errors.is_empty());
        review
    }
}

struct Reader<'a> {
    draft: &'a Draft,
    review: Review,
}

impl Reader<'_> {
    fn transfer(&mut self, source: Source, today: Date) -> Option<Transfer> {
        for field in [Field::Amount, Field::Currency, Field::Account] {
            self.require(field, Cause::Required);
        }
        let currency = self.read(Field::Currency, Currency::parse, |c| c.as_str().into());
        let (account, bic) = self.account(source);
        let kind = self.kind(source, currency, account.as_ref());
        let amount = self.amount(source, currency, kind);
        let creditor = self.creditor(kind, bic.clone());
        let priority = self.priority(kind);
        let charge_bearer = self.charge_bearer(kind, account.as_ref(), bic.as_ref());
        let upcoming = |text: &str| date::parse_upcoming(text, today);
        self.read(Field::ExecutionDate, upcoming, |day| date::iso(*day));
        let symbols = self.symbols();
        let (end_to_end_id, message) = self.remittance(kind, &symbols);

        Some(match kind? {
            Kind::Domestic => Transfer::Domestic(Domestic {
                amount: amount?,
                priority,
                account: account?,
                account_currency: None,
                symbols,
                message,
            }),
            Kind::Sepa => Transfer::Sepa(Sepa {
                amount: amount?,
                end_to_end_id: end_to_end_id
                    .or_else(|| BankText::identifier("NOTPROVIDED").ok())?,
                account: account?.iban()?.clone(),
                creditor: creditor?,
                message,
            }),
            Kind::Foreign => Transfer::Foreign(Foreign {
                amount: amount?,
                currency: currency?,
                charge_bearer,
                account: account?,
                creditor: creditor?,
                message,
            }),
        })
    }

    fn account(&mut self, source: Source) -> (Option<Account>, Option<Bic>) {
        let bic = self.read(Field::Bic, Bic::parse, |bic| bic.as_str().into());
        let parse = |text: &str| match Account::parse(text, bic.as_ref()) {
            Err(_) if source == Source::Record => Account::other(text),
            account => account,
        };
        let account = self.read(Field::Account, parse, |account| account.as_str().into());
        let Some(bank) = account
            .as_ref()
            .and_then(Account::czech)
            .map(|czech| czech.bank())
        else {
            return (account, bic);
        };
        if !bank.listed {
            self.review.warnings.push(FieldError {
                field: Field::Account,
                cause: Cause::BankUnknown,
            });
        }
        let bic = bic.or(bank.bic);
        self.keep(Field::Bic, bic.as_ref().map_or("", Bic::as_str));
        (account, bic)
    }

    fn kind(
        &mut self,
        source: Source,
        currency: Option<Currency>,
        account: Option<&Account>,
    ) -> Option<Kind> {
        let kind = match self.draft.given(Field::Kind) {
            Some(_) => self.choice(Field::Kind, Kind::from_name, Kind::NAMES)?,
            None => Kind::derive(currency?, account?),
        };
        self.keep(Field::Kind, kind.as_str());
        if let Some(only) = kind.currency()
            && currency.is_some_and(|currency| currency != only)
        {
            self.refuse(Field::Currency, Cause::CurrencyForKind(only.as_str()));
        }
        if let Some(account) = account {
            let country = account.iban().map(Iban::country);
            let is_czech =
                country.map_or(source == Source::Record, |country| country == Country::CZ);
            if kind == Kind::Domestic && !is_czech {
                self.refuse(Field::Account, Cause::AccountNotCzech);
            } else if kind == Kind::Sepa && !country.is_some_and(Country::in_sepa) {
                self.refuse(Field::Account, Cause::AccountNotSepa);
            }
        }
        Some(kind)
    }

    fn amount(
        &mut self,
        source: Source,
        currency: Option<Currency>,
        kind: Option<Kind>,
    ) -> Option<Amount> {
        // Without a currency the digits can still be checked, so that all faults show at once.
        let assumed = currency.unwrap_or(Currency::CZK);
        let parse = |text: &str| {
            let amount = match source {
                Source::Program | Source::Record => Amount::parse(text, assumed),
                Source::Person => Amount::parse_typed(text, assumed),
            };
            amount?.within_limit(kind.unwrap_or(Kind::Foreign))
        };
        self.read(Field::Amount, parse, Amount::to_string)
    }

    fn creditor(&mut self, kind: Option<Kind>, bic: Option<Bic>) -> Option<Creditor> {
        if matches!(kind, Some(Kind::Sepa | Kind::Foreign)) {
            self.require(Field::Name, Cause::Required);
            if bic.is_none() {
                self.require(Field::Bic, Cause::Required);
            }
        }
        let name = self.text(Field::Name, NAME_LENGTH);
        if kind == Some(Kind::Domestic) {
            // A domestic order has no name in it, so it is only ever shown.
            let shown = self.review.clean.get(Field::Name);
            self.review.sent.set(Field::Name, shown);
        }
        let address = self.address();
        Some(Creditor {
            name: name?,
            address,
            bic: bic?,
        })
    }

    fn address(&mut self) -> Option<Address> {
        Field::ADDRESS
            .iter()
            .find_map(|field| self.draft.given(*field))?;
        self.require(Field::Town, Cause::AddressIncomplete);
        self.require(Field::Country, Cause::AddressIncomplete);
        let street = self.text(Field::Street, 70);
        let building_number = self.text(Field::BuildingNumber, 16);
        let town = self.text(Field::Town, 35);
        let post_code = self.text(Field::PostCode, 16);
        let country = self.read(Field::Country, Country::parse, |c| c.as_str().into());
        Some(Address {
            street,
            building_number,
            town: town?,
            post_code,
            country: country?,
        })
    }

    fn priority(&mut self, kind: Option<Kind>) -> Priority {
        let priority = self.choice(Field::Priority, Priority::from_name, Priority::NAMES);
        if let Some(priority) = priority {
            self.keep(Field::Priority, priority.as_str());
        }
        if priority == Some(Priority::Express) && kind.is_some_and(|kind| kind != Kind::Domestic) {
            self.refuse(Field::Priority, Cause::ExpressDomesticOnly);
        }
        priority.unwrap_or_default()
    }

    fn charge_bearer(
        &mut self,
        kind: Option<Kind>,
        account: Option<&Account>,
        bic: Option<&Bic>,
    ) -> ChargeBearer {
        let field = Field::ChargeBearer;
        let given = self.choice(field, ChargeBearer::from_name, ChargeBearer::NAMES);
        let bearer = given.unwrap_or_default();
        let country = account.and_then(Account::iban).map(Iban::country);
        let shared_only = kind.is_some_and(|kind| kind != Kind::Foreign)
            || country
                .or(bic.map(Bic::country))
                .is_some_and(Country::in_eea);
        if shared_only && bearer != ChargeBearer::Shared {
            self.refuse(field, Cause::ChargesSharedOnly);
        } else if kind.map_or(given.is_some(), |kind| kind == Kind::Foreign) {
            self.keep(field, bearer.as_str());
        }
        bearer
    }

    fn symbols(&mut self) -> Symbols {
        let [variable, constant, specific] = Field::SYMBOLS
            .map(|field| self.read(field, Symbol::parse, |symbol| symbol.as_str().into()));
        Symbols {
            variable,
            specific,
            constant,
        }
    }

    /// Only a domestic order has a place for symbols. Other kinds carry them as Czech banks expect:
    /// in the end-to-end id if that is free, and else at the start of the message.
    fn remittance(
        &mut self,
        kind: Option<Kind>,
        symbols: &Symbols,
    ) -> (Option<BankText>, Option<BankText>) {
        let mut id = self.read(Field::EndToEndId, BankText::identifier, |id| {
            id.as_str().into()
        });
        if id.is_some() && kind.is_some_and(|kind| kind != Kind::Sepa) {
            self.refuse(Field::EndToEndId, Cause::SepaOnly);
        }
        let message = self.text(Field::Message, MESSAGE_LENGTH);
        if *symbols == Symbols::default() || matches!(kind, None | Some(Kind::Domestic)) {
            return (id, message);
        }
        if kind == Some(Kind::Sepa) && id.is_none() {
            id = BankText::identifier(&symbols.tagged("").join("/")).ok();
            if id.is_some() {
                return (id, message);
            }
        }
        let prefix = ["/", &symbols.tagged("/").join("/"), " "].concat();
        let whole = [
            prefix.as_str(),
            message.as_ref().map_or("", BankText::as_str),
        ]
        .concat();
        let message = BankText::parse(&whole, MESSAGE_LENGTH).ok();
        match &message {
            Some(message) => self.review.sent.set(Field::Message, message.as_str()),
            None => self.refuse(
                Field::Message,
                Cause::TooLong(MESSAGE_LENGTH - prefix.len()),
            ),
        }
        (id, message)
    }

    /// Parses a field if it is given, and notes either its canonical form or its fault.
    fn read<T>(
        &mut self,
        field: Field,
        parse: impl Fn(&str) -> Result<T, Cause>,
        canonical: fn(&T) -> String,
    ) -> Option<T> {
        let value = parse(self.draft.given(field)?);
        let value = value.map_err(|cause| self.refuse(field, cause)).ok()?;
        self.keep(field, &canonical(&value));
        Some(value)
    }

    fn text(&mut self, field: Field, max_length: usize) -> Option<BankText> {
        let parse = |text: &str| BankText::parse(text, max_length);
        let text = self.read(field, parse, |text| text.as_str().into())?;
        self.review
            .clean
            .set(field, &typed::tidy(self.draft.get(field)));
        Some(text)
    }

    fn choice<T>(
        &mut self,
        field: Field,
        from_name: fn(&str) -> Option<T>,
        names: &'static [&'static str],
    ) -> Option<T> {
        let chosen = from_name(&typed::compact(self.draft.given(field)?));
        if chosen.is_none() {
            self.refuse(field, Cause::NotOneOf(names));
        }
        chosen
    }

    fn require(&mut self, field: Field, cause: Cause) {
        if self.draft.given(field).is_none() {
            self.refuse(field, cause);
        }
    }

    fn keep(&mut self, field: Field, text: &str) {
        self.review.clean.set(field, text);
        self.review.sent.set(field, text);
    }

    fn refuse(&mut self, field: Field, cause: Cause) {
        let errors = &mut self.review.errors;
        if errors.iter().all(|error| error.field != field) {
            let place = errors.partition_point(|error| (error.field as usize) < field as usize);
            errors.insert(place, FieldError { field, cause });
        }
    }
}
