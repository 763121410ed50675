//! Each row of the table, as the card shows it in Czech, Slovak and English.

use shared::payer::View;
use shared::{Field, Locale, Status};

use crate::examples::{Shown, checkout, fixed, with_code};
use crate::{Action, Caution, Checkout, Outcome, Screen};

const LINK: &str = "https://edge.test/link/link_1";

type Change = fn(&mut View);
/// In the order of [`Locale::ALL`].
type Words = [&'static str; 3];

const NOTHING: Change = |_| {};
const FROM_LINK: Change = |it| it.link_url = Some(LINK.into());
const CODE_TAKEN: Change = |it| it.transfer_chosen = true;
const REFUND: Change = |it| it.refund = true;
const UNKNOWN: Change = |it| it.outcome_unknown = true;
const UNDER_REVIEW: Change = |it| it.under_review = true;
const DISABLED: Change = |it| it.merchant_disabled = true;
const HAS_PART: Change = |it| (it.transfer_chosen, it.received) = (true, Some("400.00".into()));

/// A payment that offers no way to pay.
fn standing(status: Status, changes: &[Change]) -> View {
    let mut view = View {
        status,
        payable: false,
        may_transfer: false,
        ..fixed()
    };
    for change in changes {
        change(&mut view);
    }
    view
}

fn in_each_language(checkout: &Checkout) -> Vec<Shown> {
    let shown = |locale: &Locale| {
        let mut checkout = checkout.clone();
        checkout.lang = Some(*locale);
        Shown::of(&checkout)
    };
    Locale::ALL.iter().map(shown).collect()
}

#[track_caller]
fn assert_says(checkout: &Checkout, selector: &str, words: Words) {
    for (shown, words) in in_each_language(checkout).iter().zip(words) {
        let said = shown.texts(selector).join(" ");
        assert!(said.contains(words), "{words:?} is not in {said:?}");
    }
}

#[rustfmt::skip]
mod said {
    use super::Words;

    pub const PAID: Words = ["Zaplaceno", "Zaplatené", "Paid"];
    pub const FAILED: Words = ["Platba se nezdařila", "Platba sa nepodarila", "Payment failed"];
    pub const REJECTED: Words = ["Banka platbu zamítla", "Banka platbu zamietla", "The bank rejected the payment"];
    pub const CANCELLED: Words = ["Platba byla zrušena", "Platba bola zrušená", "Payment cancelled"];
    pub const WITHDRAWN: Words = ["Zrušil ji obchod", "Zrušil ju obchod", "The shop withdrew it"];
    pub const EXPIRED: Words = ["Platnost platby vypršela", "Platnosť platby vypršala", "Payment expired"];
    pub const TIME_OUT: Words = ["Čas na zaplacení uplynul", "Čas na zaplatenie uplynul", "Its time has run out"];
    pub const UNAVAILABLE: Words = ["není dostupná", "nie je dostupná", "Payment unavailable"];
    pub const NOT_TAKING: Words = ["platby z účtu nepřijímá", "platby z účtu neprijíma", "not taking bank payments"];
    pub const ARRIVED: Words = ["Vaše peníze dorazily", "Vaše peniaze prišli", "Your money has arrived"];
    pub const MAY_HAVE: Words = ["Platba mohla proběhnout", "Platba mohla prebehnúť", "may have gone through"];
    pub const AT_SHOP: Words = ["ačněte znovu v obchodě", "ačnite znova v obchode", "tart again at the shop"];
    pub const AT_LINK: Words = ["se na platební odkaz", "sa na platobný odkaz", "back to the payment link"];
    pub const NOT_AGAIN: Words = ["eplaťte znovu", "eplaťte znova", "o not pay again"];
    pub const NOT_TWICE: Words = ["neplaťte podruhé", "neplaťte druhýkrát", "do not pay twice"];
    pub const NOT_SEND_AGAIN: Words = ["neposílejte je znovu", "neposielajte ich znova", "do not send it again"];
    pub const NEW_REFUND: Words = ["založte nové vrácení", "založte nové vrátenie", "create a new refund"];
    pub const CHECK_STATEMENT: Words = ["zkontrolujte svůj výpis", "skontrolujte svoj výpis", "check your statement"];
}

/// A payment, its outcome, its heading, and what its sentences must hold.
#[rustfmt::skip]
fn rows() -> Vec<(View, Outcome, Words, Vec<Words>)> {
    use {Outcome as O, Status as S, said::*};
    let later: Change = |it| it.details.set(Field::ExecutionDate, "2027-01-20");
    let no_bank: Change = |it| (it.transfers_only, it.payable) = (true, true);
    vec![
        (standing(S::Authorized, &[]), O::Processing, ["se zpracovává", "sa spracúva", "in progress"], vec![["Nemusíte dělat nic", "Nemusíte robiť nič", "nothing more you need"]]),
        (standing(S::Authorized, &[later]), O::Scheduled, ["naplánována", "naplánovaná", "scheduled"], vec![["odešle 20. 1. 2027", "odošle 20. 1. 2027", "send it on 20"]]),
        (standing(S::Executed, &[]), O::Paid, PAID, vec![["Banka platbu provedla", "Banka platbu vykonala", "The bank has made"]]),
        (standing(S::Settled, &[UNDER_REVIEW]), O::Received, PAID, vec![["peníze přijal", "peniaze prijal", "has received the money"]]),
        (standing(S::Settled, &[|it| it.fully_refunded = true]), O::Refunded, ["Vráceno", "Vrátené", "Refunded"], vec![["poslal zpět", "poslal späť", "sent your money back"]]),
        (standing(S::Open, &[CODE_TAKEN, UNDER_REVIEW]), O::UnderReview, ARRIVED, vec![NOT_AGAIN]),
        (standing(S::Expired, &[UNDER_REVIEW]), O::UnderReview, ARRIVED, vec![NOT_AGAIN]),
        (standing(S::Settled, &[|it| it.reversed = true]), O::Reversed, ["stornována", "stornovaná", "reversed"], vec![["Než zaplatíte znovu", "Skôr než zaplatíte znova", "before you pay again"]]),
        (standing(S::Failed, &[]), O::Failed, FAILED, vec![REJECTED, AT_SHOP]),
        (standing(S::Failed, &[FROM_LINK]), O::Failed, FAILED, vec![REJECTED, AT_LINK]),
        (standing(S::Failed, &[CODE_TAKEN]), O::Failed, FAILED, vec![REJECTED, NOT_AGAIN, AT_SHOP]),
        (standing(S::Failed, &[CODE_TAKEN, FROM_LINK]), O::Failed, FAILED, vec![REJECTED, NOT_AGAIN, AT_LINK]),
        (standing(S::Cancelled, &[]), O::Cancelled, CANCELLED, vec![WITHDRAWN, AT_SHOP]),
        (standing(S::Cancelled, &[CODE_TAKEN, FROM_LINK]), O::Cancelled, CANCELLED, vec![WITHDRAWN, NOT_AGAIN, AT_LINK]),
        (standing(S::Cancelled, &[UNKNOWN]), O::Cancelled, CANCELLED, vec![MAY_HAVE, NOT_TWICE]),
        (standing(S::Expired, &[]), O::Expired, EXPIRED, vec![TIME_OUT, AT_SHOP]),
        (standing(S::Expired, &[FROM_LINK]), O::Expired, EXPIRED, vec![TIME_OUT, AT_LINK]),
        (standing(S::Expired, &[CODE_TAKEN]), O::Expired, EXPIRED, vec![TIME_OUT, NOT_AGAIN, AT_SHOP]),
        (standing(S::Expired, &[HAS_PART]), O::Expired, EXPIRED, vec![TIME_OUT, ["došlo 400,00 Kč. Neplaťte znovu celou", "prišlo 400,00 Kč. Neplaťte znova celú", "CZK 400.00. Do not pay the whole"]]),
        (standing(S::Authorizing, &[UNKNOWN]), O::Unseen, ["nepodařilo ověřit", "nepodarilo overiť", "could not confirm"], vec![MAY_HAVE, NOT_TWICE]),
        (standing(S::Authorizing, &[]), O::Closing, ["se uzavírá", "sa uzatvára", "being closed"], vec![["Konečný stav", "Konečný stav", "The result will appear"]]),
        (standing(S::Open, &[no_bank]), O::Unavailable, UNAVAILABLE, vec![["Požádejte obchod", "Požiadajte obchod", "Ask the shop"]]),
        (standing(S::Open, &[DISABLED]), O::MerchantDisabled, UNAVAILABLE, vec![NOT_TAKING, ["Zeptejte se", "Opýtajte sa", "Ask the shop"]]),
        (standing(S::Open, &[DISABLED, CODE_TAKEN]), O::MerchantDisabled, UNAVAILABLE, vec![NOT_TAKING, NOT_AGAIN]),
        (standing(S::Authorizing, &[DISABLED]), O::MerchantDisabled, UNAVAILABLE, vec![NOT_TAKING, NOT_TWICE]),
        (standing(S::Executed, &[REFUND, |it| it.unsent = true]), O::Unsent, ["nebylo odesláno", "nebolo odoslané", "Refund not sent"], vec![NEW_REFUND]),
        (standing(S::Failed, &[REFUND]), O::Failed, ["Vrácení se nezdařilo", "Vrátenie sa nepodarilo", "Refund failed"], vec![REJECTED, NEW_REFUND]),
        (standing(S::Expired, &[REFUND]), O::Expired, ["Platnost vrácení", "Platnosť vrátenia", "Refund expired"], vec![NEW_REFUND]),
        (standing(S::Cancelled, &[REFUND, |it| it.may_be_debited = true]), O::Cancelled, ["Vrácení bylo zrušeno", "Vrátenie bolo zrušené", "Refund cancelled"], vec![CHECK_STATEMENT]),
    ]
}

#[test]
fn each_outcome_has_its_heading_its_reason_and_its_next_step_and_no_way_to_pay() {
    for (view, outcome, heading, sentences) in rows() {
        let checkout = checkout(view);
        assert_eq!(checkout.outcome(), Some(outcome), "{heading:?}");
        assert_says(&checkout, "h1", heading);
        for words in sentences {
            assert_says(&checkout, ".verdict > span", words);
        }
        for shown in in_each_language(&checkout) {
            assert_eq!(shown.all("form, .qr"), [], "{outcome:?}");
            assert!(!shown.words().contains('@'), "{}", shown.words());
        }
    }
}

#[test]
#[rustfmt::skip]
fn a_payment_that_cannot_be_shown_says_why() {
    for (outcome, heading, step) in [
        (Outcome::NotFound, ["nebyla nalezena", "sa nenašla", "not found"], ["Zkontrolujte odkaz", "Skontrolujte odkaz", "Check the link"]),
        (Outcome::NotLoaded, ["nepodařilo načíst", "nepodarilo načítať", "could not load"], ["zkuste to", "skúste to", "try again"]),
    ] {
        let mut checkout = Checkout::new(crate::examples::page(), None, "");
        checkout.miss(outcome);
        assert_says(&checkout, "h1", heading);
        assert_says(&checkout, ".verdict > span", step);
    }
}

#[test]
fn a_rejection_or_an_expiry_does_not_say_that_money_is_on_its_way() {
    for status in [Status::Failed, Status::Expired] {
        let words = Shown::of(&checkout(standing(status, &[CODE_TAKEN]))).words();
        assert!(!words.contains("will still reach"), "{words}");
    }
}

#[test]
fn a_links_payment_leads_back_to_the_link_only_where_a_new_payment_is_safe() {
    let back = [
        "Zpět na platební odkaz",
        "Späť na platobný odkaz",
        "Back to the payment link",
    ];
    for status in [Status::Failed, Status::Cancelled, Status::Expired] {
        let checkout = checkout(standing(status, &[FROM_LINK]));
        assert_says(&checkout, &format!("a.main[href^='{LINK}']"), back);
        assert!(!Shown::of(&checkout).words().contains("at the shop"));
    }
    for (status, change) in [
        (Status::Settled, NOTHING),
        (Status::Cancelled, UNKNOWN),
        (Status::Expired, HAS_PART),
        (Status::Expired, UNDER_REVIEW),
    ] {
        let checkout = checkout(standing(status, &[FROM_LINK, change]));
        assert_eq!(Shown::of(&checkout).all("a"), []);
    }
}

#[test]
fn a_payment_of_which_some_was_sent_back_is_still_paid() {
    let some: Change = |it| it.refunded = Some("700.00".into());
    let checkout = checkout(standing(Status::Settled, &[some]));
    assert_says(&checkout, "h1", said::PAID);
    let sum = ["zpět 700,00 Kč", "späť 700,00 Kč", "sent CZK 700.00 back"];
    assert_says(&checkout, ".notice", sum);
}

#[test]
#[rustfmt::skip]
fn each_caution_stands_beside_the_way_to_pay() {
    use {Caution as C, Screen as S, said::*};
    let both = ["Zaplatili byste dvakrát", "Zaplatili by ste dvakrát", "You would pay twice"];
    let debited = ["vrátit dvakrát", "vrátiť dvakrát", "may refund twice"];
    let signed = ["už může být zaplacená", "už môže byť zaplatená", "may be paid already"];
    let ordered = View { status: Status::Authorizing, ..with_code() };
    for (view, screen, caution, words) in [
        (with_code(), S::Confirm, C::CodeTaken, both),
        (View { follows_transfer: true, ..fixed() }, S::Confirm, C::CodeTaken, both),
        (View { follows_transfer: true, ..with_code() }, S::Transfer, C::EarlierCode, NOT_SEND_AGAIN),
        (View { follows_transfer: true, open: vec![Field::Amount], ..fixed() }, S::Form, C::EarlierCode, NOT_SEND_AGAIN),
        (View { may_be_signed: true, ..ordered.clone() }, S::Transfer, C::MayBeSigned, signed),
        (View { transfers_only: true, ..ordered }, S::Transfer, C::OrderUnseen, NOT_TWICE),
        (View { refund: true, may_be_debited: true, ..fixed() }, S::Confirm, C::MayBeDebited, debited),
        (View { refund: true, may_be_debited: true, ..with_code() }, S::Transfer, C::MayBeDebited, debited),
    ] {
        assert_eq!(Caution::of(&view, screen), Some(caution));
        let mut checkout = checkout(view);
        if screen == S::Confirm {
            checkout.act(Action::PayHere);
        }
        assert_eq!(checkout.screen(), Some(screen));
        assert_says(&checkout, "[role=alert]", words);
    }
    for view in [fixed(), with_code()] {
        assert_eq!(Shown::of(&checkout(view)).all("[role=alert]"), []);
    }
}

#[test]
fn an_invoice_offers_its_rest_after_its_payment_has_expired_and_after_its_due_date() {
    let mut view = View {
        status: Status::Expired,
        payable: false,
        invoice: true,
        due_date: Some("2027-01-14".into()),
        ..with_code()
    };
    view.instructions.as_mut().unwrap().received = Some("400.00".into());
    let checkout = checkout(view.clone());
    assert_eq!(checkout.screen(), Some(Screen::Transfer));
    assert_says(
        &checkout,
        ".notice",
        ["jen zbytek", "len zvyšok", "only the rest"],
    );
    assert_says(
        &checkout,
        ".notice",
        ["Splatnost uplynula", "Splatnosť uplynula", "overdue"],
    );
    assert!(!Shown::of(&checkout).words().contains("must arrive by"));
    view.due_date = Some(view.today.clone());
    assert!(
        !Shown::of(&crate::examples::checkout(view))
            .words()
            .contains("overdue")
    );
}
