//! What the API's statuses, reasons and events are called.

use shared::Status;
use shared::api::{
    Connection, ConnectionStatus, Credit, CreditStatus, Delivery, MatchedBy, Payment, Reason,
    TimelineEvent,
};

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
    let is_refunded = payment.refunded_amount.is_some_and(|it| !it.is_zero());
    let is_all_back = payment.refunded_amount >= payment.amount.map(shared::Amount::decimal);
    match payment.status {
        _ if payment.reversed && is_refund => (t("Vrátilo se", "Came back"), Tone::Bad),
        _ if payment.reversed => (t("Stornováno", "Reversed"), Tone::Bad),
        _ if payment.outcome_unknown => (t("Výsledek neznámý", "Outcome unknown"), Tone::Bad),
        _ if is_refunded && is_all_back => (t("Vráceno", "Refunded"), Tone::Plain),
        _ if is_refunded => (t("Zčásti vráceno", "Partly refunded"), Tone::Good),
        _ if !payment.is_paid() && !payment.amount_received.is_zero() => {
            (t("Zčásti uhrazeno", "Partly paid"), Tone::Waiting)
        }
        other => status(other, is_refund),
    }
}

pub fn credit(credit: &Credit) -> Label {
    match credit.status {
        CreditStatus::Pending => (t("Zpracovává se", "Pending"), Tone::Plain),
        CreditStatus::Matched if credit.reversal => (t("Storno", "Reversal"), Tone::Plain),
        CreditStatus::Matched => (t("Spárováno", "Matched"), Tone::Good),
        CreditStatus::Unmatched => (t("Nespárováno", "Unmatched"), Tone::Waiting),
        CreditStatus::Reversed => (t("Stornováno", "Reversed"), Tone::Bad),
        CreditStatus::Dismissed => (t("Vyřazeno", "Dismissed"), Tone::Plain),
        CreditStatus::Refunded => (t("Vráceno", "Refunded"), Tone::Plain),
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
        Reason::TooMuch => t("Je to více, než platba žádá. Přiřaďte část a zbytek vraťte.", "It is more than the payment asks for. Assign a part, and send the rest back."),
        Reason::WrongCurrency => t("Přišlo to v jiné měně, než platba žádá.", "It came in another currency than the payment asks for."),
        Reason::Duplicate => t("Jeho platba už je uhrazená. Plátce zřejmě zaplatil dvakrát.", "Its payment is settled already. The payer has probably paid twice."),
        Reason::Ambiguous => t("Hodí se k několika platbám. Vyberte tu správnou.", "It fits several payments. Choose the right one."),
        Reason::Reversal => t("Banka stornovala pohyb a nevíme který. Zeptejte se jí, u dotčeného příjmu zrušte přiřazení a pak oba vyřaďte.", "The bank reversed an entry, and we cannot tell which. Ask the bank, undo the credit that it names, and then dismiss both."),
        Reason::Unassigned => t("Dřívější rozhodnutí bylo vzato zpět.", "An earlier decision was undone."),
        Reason::OtherMerchant => t("Patří jinému obchodu se stejným účtem.", "It is for another shop that shares this account."),
        Reason::PossibleRepeat => t("Může to být jiný příjem podruhé. Nahrajte výpis za celý den, nebo rozhodněte sami.", "It may be another credit once more. Upload the statement of the whole day, or decide yourself."),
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
        TimelineEvent::TransferChosen => t("Zvolen převod", "A transfer was chosen"),
        TimelineEvent::PartReceived => t("Přišla část", "A part arrived"),
        TimelineEvent::PartRemoved => t("Část odebrána", "A part was taken away"),
        TimelineEvent::Reversed => t("Peníze vzaty zpět", "The money was taken back"),
        TimelineEvent::DebitSeen => t("Odchozí platba je ve výpisu", "Its debit is on the statement"),
        TimelineEvent::RefundRequested => t("Vytvořena vratka", "A refund was made"),
        TimelineEvent::RefundChanged => t("Změna vratky", "A refund changed"),
        TimelineEvent::PayerDataErased => t("Údaje plátce smazány", "The payer's data was erased"),
    }
}
