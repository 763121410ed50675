//! What the API's statuses, reasons and events are called.

use shared::api::{
    Connection, ConnectionStatus, Coverage, Credit, CreditStatus, Decider, Delivery, Entry,
    EntrySource, EntryStatus, JournalAction, MatchedBy, Payment, Reason, RefundedShare,
    SuggestionReason, TimelineEvent,
};
use shared::{Direction, Status};

use crate::language::t;

/// How a badge looks.
#[derive(Clone, Copy)]
pub enum Tone {
    Plain,
    Good,
    Waiting,
    Bad,
}

pub type Label = (&'static str, Tone);

pub fn status(status: Status, is_refund: bool) -> Label {
    match status {
        Status::Open if is_refund => (t("K odeslání", "To send"), Tone::Waiting),
        Status::Executed if is_refund => (t("Odesláno", "Sent"), Tone::Good),
        Status::Open => (t("Čeká na plátce", "Open"), Tone::Plain),
        Status::Authorizing => (t("Čeká na podpis", "Authorizing"), Tone::Plain),
        Status::Authorized => (t("Podepsáno", "Authorized"), Tone::Waiting),
        Status::Executed => (t("Provedeno", "Executed"), Tone::Good),
        Status::Settled => (t("Připsáno", "Settled"), Tone::Good),
        Status::Failed => (t("Zamítnuto", "Failed"), Tone::Bad),
        Status::Cancelled => (t("Zrušeno", "Cancelled"), Tone::Plain),
        Status::Expired => (t("Vypršelo", "Expired"), Tone::Plain),
    }
}

/// The status, unless something else decides whether the money is there.
pub fn payment(payment: &Payment) -> Label {
    let is_refund = payment.refund_of.is_some();
    let refunded = payment.refunded_share();
    match payment.status {
        _ if is_unsent(payment) => (t("Neodesláno", "Not sent"), Tone::Plain),
        _ if payment.reversed && is_refund => (t("Vrátilo se", "Came back"), Tone::Bad),
        _ if payment.reversed => (t("Stornováno", "Reversed"), Tone::Bad),
        _ if payment.outcome_unknown => (t("Výsledek neznámý", "Outcome unknown"), Tone::Bad),
        _ if refunded == RefundedShare::All => (t("Vráceno", "Refunded"), Tone::Plain),
        _ if payment.under_review => (t("Přišla jiná částka", "Another sum came"), Tone::Waiting),
        _ if refunded == RefundedShare::Part => {
            (t("Zčásti vráceno", "Partly refunded"), Tone::Good)
        }
        _ if !payment.is_paid() && !payment.amount_received.is_zero() => {
            (t("Zčásti uhrazeno", "Partly paid"), Tone::Waiting)
        }
        _ if payment.overdue => overdue(),
        other => status(other, is_refund),
    }
}

/// Whether it is a refund of which staff have said that it never left.
pub const fn is_unsent(payment: &Payment) -> bool {
    payment.refund_of.is_some() && payment.reversed && payment.credit.is_none()
}

fn overdue() -> Label {
    (t("Po splatnosti", "Overdue"), Tone::Waiting)
}

pub fn link(link: &shared::api::Link) -> Label {
    match link.status {
        _ if link.single_use && link.times_paid > 0 => (t("Zaplaceno", "Paid"), Tone::Good),
        shared::api::LinkStatus::Inactive => (t("Vypnutý", "Off"), Tone::Waiting),
        _ if link.under_review => (t("Přišla jiná částka", "Another sum came"), Tone::Waiting),
        _ if link.overdue => overdue(),
        _ if link.amount_received.is_some_and(|it| !it.is_zero()) => {
            (t("Zčásti uhrazeno", "Partly paid"), Tone::Waiting)
        }
        shared::api::LinkStatus::Active => (t("Zapnutý", "On"), Tone::Plain),
    }
}

pub fn suggestion(reason: SuggestionReason) -> &'static str {
    match reason {
        SuggestionReason::Symbol => t("stejný symbol", "same symbol"),
        SuggestionReason::Message => t("číslo ve zprávě", "its number is in the message"),
        SuggestionReason::NearSymbol => t("symbol s překlepem", "symbol with a slip"),
        SuggestionReason::Amount => t("stejná částka", "same amount"),
        SuggestionReason::Name => t("stejné jméno", "same name"),
        SuggestionReason::PaidBefore => t(
            "z tohoto účtu už platil",
            "has paid from this account before",
        ),
    }
}

pub fn credit(credit: &Credit) -> Label {
    match credit.status {
        CreditStatus::Pending => (t("Zpracovává se", "Pending"), Tone::Plain),
        CreditStatus::Matched if credit.reversal => (t("Storno", "Reversal"), Tone::Plain),
        CreditStatus::Matched => (t("Spárováno", "Matched"), Tone::Good),
        CreditStatus::Unmatched if credit.reason == Some(Reason::PossibleRepeat) => {
            entry_status(EntryStatus::PossibleRepeat)
        }
        CreditStatus::Dismissed if credit.repeat_of.is_some() => entry_status(EntryStatus::Repeat),
        CreditStatus::Unmatched => (t("Nespárováno", "Unmatched"), Tone::Waiting),
        CreditStatus::Reversed => (t("Stornováno", "Reversed"), Tone::Bad),
        CreditStatus::Dismissed => (t("Vyřazeno", "Dismissed"), Tone::Plain),
        CreditStatus::Refunded => (t("Vráceno", "Refunded"), Tone::Plain),
    }
}

pub fn entry_status(status: EntryStatus) -> Label {
    match status {
        EntryStatus::Booked => (t("Platný", "Booked"), Tone::Plain),
        EntryStatus::PossibleRepeat => (t("Možná duplicita", "Possible repeat"), Tone::Waiting),
        EntryStatus::Repeat => (t("Duplicita", "Repeat"), Tone::Plain),
        EntryStatus::Superseded => (t("Nahrazený", "Superseded"), Tone::Plain),
        EntryStatus::Removed => (t("Odebraný", "Removed"), Tone::Plain),
    }
}

/// What kind of movement it is, unless it does not count.
pub fn entry(entry: &Entry) -> Label {
    match (entry.status, entry.direction) {
        (EntryStatus::Booked, _) if entry.reversal => (t("Storno", "Reversal"), Tone::Plain),
        (EntryStatus::Booked, _) if !entry.candidates.is_empty() => {
            (t("Možná vratka", "Possible refund"), Tone::Waiting)
        }
        (EntryStatus::Booked, _) if entry.refund.is_some() => (t("Vratka", "Refund"), Tone::Plain),
        (EntryStatus::Booked, Direction::Credit) => (t("Příchozí", "Money in"), Tone::Good),
        (EntryStatus::Booked, Direction::Debit) => (t("Odchozí", "Money out"), Tone::Plain),
        (status, _) => entry_status(status),
    }
}

#[rustfmt::skip]
pub fn entry_explanation(status: EntryStatus) -> Option<&'static str> {
    Some(match status {
        EntryStatus::Booked => return None,
        EntryStatus::PossibleRepeat => reason(Reason::PossibleRepeat),
        EntryStatus::Repeat => t("Rozhodli jste, že je to tentýž převod podruhé, takže se nepočítá.", "You decided that it is the same transfer once more, so it does not count."),
        EntryStatus::Superseded => t("Nepočítá se, protože jeho peníze jsou v jiných pohybech, například v položkách hromadné platby.", "It does not count, because its money is in other entries, such as the transfers of a batch."),
        EntryStatus::Removed => t("Nepočítá se. Jeho výpis byl vzat zpět, nebo úplnější výpis ukázal, že jde o jiný, už známý pohyb.", "It does not count. Its upload was taken back, or a fuller statement showed it to be another entry."),
    })
}

pub fn coverage(coverage: &Coverage) -> Label {
    if !coverage.missing.is_empty() {
        (t("Chybějí dny", "Days are missing"), Tone::Waiting)
    } else if !coverage.differences.is_empty() {
        (t("Nesouhlasí", "Does not agree"), Tone::Bad)
    } else if coverage.balance.is_none() {
        (t("Neověřeno", "Not checked"), Tone::Plain)
    } else {
        (t("Souhlasí", "Agrees"), Tone::Good)
    }
}

pub const fn source(source: EntrySource) -> &'static str {
    match source {
        EntrySource::Citfin => "Citfin",
        EntrySource::Fio => "Fio",
        EntrySource::Gpc => "GPC",
        EntrySource::Camt052 | EntrySource::Camt053 | EntrySource::Camt054 => source.as_str(),
    }
}

pub fn connection(connection: &Connection) -> Label {
    match connection.status {
        ConnectionStatus::Active if connection.read_error.is_some() => {
            (t("Nečte se", "Not reading"), Tone::Bad)
        }
        ConnectionStatus::Active => (t("Připojeno", "Connected"), Tone::Good),
        ConnectionStatus::Pending => (t("Čeká na souhlas", "Awaiting consent"), Tone::Waiting),
        ConnectionStatus::Expired => (t("Vypršelo", "Expired"), Tone::Bad),
        ConnectionStatus::Withdrawn => (t("Odvoláno v bance", "Withdrawn"), Tone::Bad),
        ConnectionStatus::Revoked => (t("Odpojeno", "Disconnected"), Tone::Plain),
    }
}

pub fn delivery(delivery: Delivery, has_attempts: bool) -> Label {
    match delivery {
        Delivery::Pending if has_attempts => (t("Zkouší se znovu", "Retrying"), Tone::Waiting),
        Delivery::Pending => (t("Odesílá se", "Sending"), Tone::Plain),
        Delivery::Delivered => (t("Doručeno", "Delivered"), Tone::Good),
        Delivery::Failed => (t("Nedoručeno", "Failed"), Tone::Bad),
        Delivery::Skipped => (t("Není kam poslat", "No endpoint"), Tone::Plain),
    }
}

#[rustfmt::skip]
pub fn reason(reason: Reason) -> &'static str {
    match reason {
        Reason::NoMatch => t("Žádná platba nemá tento symbol. Přiřaďte příjem, vraťte ho, nebo ho vyřaďte jako jiný příjem.", "No payment has this symbol. Assign it, send it back, or dismiss it as other income."),
        Reason::TooLittle => t("Je to méně, než platba žádá. Počkejte na doplatek, nebo příjem přiřaďte a platbu tím uzavřete.", "It is less than the payment asks for. Wait for the rest, or assign it to settle the payment as it is."),
        Reason::TooMuch => t("Je to více, než platba žádá. Co k ní není přiřazeno, můžete vrátit.", "It is more than the payment asks for. You can send back whatever is not assigned to it."),
        Reason::TooEarly => t("Přišlo to několik dní před vytvořením platby s tímto symbolem. Patří-li k ní, přiřaďte to.", "It came days before the payment with this symbol was made. If it is for that one, assign it."),
        Reason::TooLate => t("Platba s tímto symbolem skončila před více než 30 dny, nebo byla faktura stažena. Přiřaďte příjem, nebo ho vraťte.", "The payment with this symbol ended over 30 days before, or the invoice was withdrawn. Assign it, or send it back."),
        Reason::Contradictory => t("Symbol ukazuje na jednu platbu, ale zpráva nebo odesílatel na jinou. Vyberte tu správnou.", "Its symbol points to one payment, but its message or its sender to another. Choose the right one."),
        Reason::WrongCurrency => t("Přišlo to v jiné měně, než platba žádá.", "It came in another currency than the payment asks for."),
        Reason::Duplicate => t("Jeho platba už je uhrazená. Plátce zřejmě zaplatil dvakrát.", "Its payment is settled already. The payer has probably paid twice."),
        Reason::Ambiguous => t("Hodí se k několika platbám. Vyberte tu správnou.", "It fits several payments. Choose the right one."),
        Reason::Reversal => t("Banka stornovala pohyb a nevíme který. Zeptejte se jí, u dotčeného příjmu zrušte přiřazení a pak oba vyřaďte.", "The bank reversed an entry, and we cannot tell which. Ask the bank, undo the credit that it names, and then dismiss both."),
        Reason::Unassigned => t("Dřívější rozhodnutí bylo vzato zpět.", "An earlier decision was undone."),
        Reason::OtherMerchant => t("Patří jinému obchodu se stejným účtem.", "It is for another shop that shares this account."),
        Reason::PossibleRepeat => t("Možná je to převod, který už známe, a tak se zatím nepočítá. Nahrajte výpis za celý den, nebo se podívejte do banky a rozhodněte sami.", "This may be a transfer that we already know, so it does not count yet. Upload the statement of the whole day, or look at your bank and decide yourself."),
    }
}

#[rustfmt::skip]
pub fn evidence(matched_by: MatchedBy) -> &'static str {
    match matched_by {
        MatchedBy::BankOrder => t("Odpovídá příkazu, který plátce podepsal.", "It fits the order that the payer signed."),
        MatchedBy::ChosenTransfer => t("Odpovídá platbě, u které plátce zvolil převod.", "It fits a payment whose payer chose a transfer."),
        MatchedBy::OpenPayment | MatchedBy::OnlyPayment => t("Žádná jiná platba neodpovídá.", "No other payment fits."),
        MatchedBy::LateTransfer | MatchedBy::EndedPayment => t("Přišlo až po skončení platby.", "It came after the payment had ended."),
        MatchedBy::Parts => t("Je to jeden z převodů, které dávají celou částku.", "It is one of several transfers that add up."),
        MatchedBy::SeveralSymbols => t("Uvádí několik plateb a rovná se jejich součtu.", "It names several payments, and equals their sum."),
        MatchedBy::ReturnedRefund => t("Jsou to peníze z vratky, která se vrátila.", "It is the money of a refund that came back."),
        MatchedBy::Assignment => t("Přiřazeno ručně.", "It was assigned by hand."),
        MatchedBy::Sender | MatchedBy::Symbol => t("Banka tím vzala zpět dřívější příjem.", "With this, the bank took back an earlier credit."),
    }
}

#[rustfmt::skip]
pub fn timeline(event: TimelineEvent) -> &'static str {
    match event {
        TimelineEvent::Created => t("Vytvořeno", "Created"),
        TimelineEvent::ConsentGiven => t("Přihlášení k bance", "Logged in at the bank"),
        TimelineEvent::OrderCreated => t("Příkaz zadán bance", "Order made at the bank"),
        TimelineEvent::OrderUnconfirmed => t("Banka příkaz nepotvrdila", "The bank did not confirm the order"),
        TimelineEvent::OrderDeleted => t("Příkaz v bance smazán", "Order deleted at the bank"),
        TimelineEvent::DateMoved => t("Splatnost posunuta", "Date moved"),
        TimelineEvent::SigningStarted => t("Začalo podepisování", "Signing began"),
        TimelineEvent::AttemptFailed => t("Pokus se nezdařil", "An attempt failed"),
        TimelineEvent::CancelRequested => t("Žádost o zrušení", "Cancellation asked for"),
        TimelineEvent::StatusChanged => t("Změna stavu", "Status changed"),
        TimelineEvent::UnknownBankStatus => t("Banka hlásí neznámý stav", "The bank gave an unknown status"),
        TimelineEvent::OutcomeUnknown => t("Banka příkaz přestala ukazovat", "The bank stopped showing the order"),
        TimelineEvent::OutcomeKnown => t("Banka příkaz opět ukazuje", "The bank shows the order again"),
        TimelineEvent::Reopened => t("Plátce mění částku", "The payer went back to the amount"),
        TimelineEvent::TransferChosen => t("Zvolen převod", "A transfer was chosen"),
        TimelineEvent::PartReceived => t("Přišla část", "A part arrived"),
        TimelineEvent::PartRemoved => t("Část odebrána", "A part was taken away"),
        TimelineEvent::Reversed => t("Peníze vzaty zpět", "The money was taken back"),
        TimelineEvent::DebitSeen => t("Odchozí platba je ve výpisu", "Its debit is on the statement"),
        TimelineEvent::MarkedSent => t("Označeno jako odeslané", "Marked as sent"),
        TimelineEvent::MarkedUnsent => t("Označeno jako neodeslané", "Marked as not sent"),
        TimelineEvent::Overdue => t("Uplynula splatnost", "The due date passed"),
        TimelineEvent::RefundRequested => t("Vytvořena vratka", "A refund was made"),
        TimelineEvent::RefundChanged => t("Změna vratky", "A refund changed"),
        TimelineEvent::PayerDataErased => t("Údaje plátce smazány", "The payer's data was erased"),
    }
}

#[rustfmt::skip]
pub fn journal(action: JournalAction) -> &'static str {
    match action {
        JournalAction::Allocated => t("Přiřazeno", "Assigned"),
        JournalAction::Unallocated => t("Přiřazení zrušeno", "Assignment undone"),
        JournalAction::Refunded => t("Vytvořena vratka", "A refund was made"),
        JournalAction::CompletedRefund => t("Dokončil vratku", "It completed a refund"),
        JournalAction::UncompletedRefund => t("Už vratku nedokončuje", "It no longer completes a refund"),
        JournalAction::RedirectedRefund => t("Vratka jde na jiný účet", "A refund goes to another account"),
        JournalAction::Reversed => t("Storno příjmu", "A credit was reversed"),
        JournalAction::Unreversed => t("Storno vzato zpět", "The reversal was undone"),
        JournalAction::Dismissed => t("Vyřazeno", "Dismissed"),
        JournalAction::Undismissed => t("Vyřazení vzato zpět", "The dismissal was undone"),
        JournalAction::Booked => t("Započítán jako samostatný pohyb", "Counted as a separate transfer"),
        JournalAction::Held => t("Zadržen jako možná duplicita", "Held as a possible repeat"),
        JournalAction::Repeat => t("Označen jako duplicita", "Marked as a repeat"),
        JournalAction::Superseded => t("Nahrazen jinými pohyby", "Superseded by other entries"),
        JournalAction::Removed => t("Odebrán", "Removed"),
    }
}

pub fn decider(decider: Decider) -> &'static str {
    match decider {
        Decider::Ledger => t("Automaticky", "Automatically"),
        Decider::Merchant => t("Ručně", "By hand"),
        Decider::Operator => t("Oprava provozovatele", "The operator's repair"),
        Decider::EarlierRelease => t("Před zavedením deníku", "Before the journal was kept"),
    }
}
