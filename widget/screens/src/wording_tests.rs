//! What the screens say and offer where there is no bank, and to a merchant who refunds.

use shared::payer::View;
use shared::{Field, Locale, Status};

use crate::examples::{Shown, checkout, fixed, html, page, with_code};
use crate::{Action, Checkout, Outcome, Screen, Target};

fn without_bank(view: View) -> View {
    View {
        transfers_only: true,
        ..view
    }
}

fn refund(view: View) -> View {
    View {
        refund: true,
        ..view
    }
}

fn said(view: View) -> String {
    Shown::of(&checkout(view)).words()
}

/// The tag and the label of each.
fn controls(checkout: &Checkout, class: &str) -> Vec<(&'static str, String)> {
    let shown = Shown::of(checkout);
    let of_tag = |tag| {
        let labels = shown.texts(&format!("{tag}.{class} > span"));
        labels.into_iter().map(move |label| (tag, label))
    };
    ["a", "button"].into_iter().flat_map(of_tag).collect()
}

#[test]
fn with_no_bank_pay_is_the_only_way_on_and_leads_to_the_code() {
    for hosted in [true, false] {
        let mut checkout = checkout(without_bank(fixed()));
        checkout.page.hosted = hosted;
        let main = controls(&checkout, "main");
        assert!(matches!(&main[..], [("button", label)] if label.starts_with("Pay ")));
        assert_eq!(controls(&checkout, "peer"), []);
        assert_eq!(checkout.act(Action::Pay).unwrap().target, Target::Transfer);
        checkout.transfer_chosen(without_bank(with_code()));
        assert_eq!(checkout.screen(), Some(Screen::Transfer));
    }
}

#[test]
fn with_no_bank_a_page_that_may_not_post_gets_pay_as_a_link() {
    let mut view = without_bank(fixed());
    view.may_collect = false;
    assert!(matches!(controls(&checkout(view), "main")[..], [("a", _)]));
}

#[test]
fn with_no_bank_pay_sends_the_amount_that_was_reviewed() {
    let mut view = without_bank(fixed());
    view.open = vec![Field::Amount];
    let mut checkout = checkout(view);
    checkout.edit(Field::Amount, "70");
    assert!(checkout.act(Action::Pay).is_none());
    checkout.act(Action::Continue);
    let post = checkout.act(Action::Pay).unwrap();
    assert_eq!(post.target, Target::Transfer);
    assert_eq!(post.body.details.unwrap().get(Field::Amount), "70");
}

#[test]
fn with_no_bank_nothing_leads_back_from_the_code() {
    let mut checkout = Checkout::new(page(), None, "?transfer=0");
    checkout.receive(without_bank(with_code()));
    assert_eq!(controls(&checkout, "quiet"), []);
    checkout.act(Action::PayHere);
    assert_eq!(checkout.screen(), Some(Screen::Transfer));
}

#[test]
fn with_no_bank_a_payment_that_needs_one_says_so() {
    let mut view = without_bank(fixed());
    view.may_transfer = false;
    let mut checkout = checkout(view);
    assert_eq!(
        checkout.screen(),
        Some(Screen::Outcome(Outcome::Unavailable))
    );
    assert!(checkout.act(Action::Pay).is_none());
}

#[test]
fn with_no_bank_an_order_that_may_have_been_signed_is_warned_of() {
    let unavailable = View {
        may_transfer: false,
        ..fixed()
    };
    let closing = View {
        payable: false,
        ..unavailable.clone()
    };
    for mut view in [fixed(), with_code(), unavailable, closing].map(without_bank) {
        view.status = Status::Authorizing;
        assert!(said(view).contains("do not pay twice"));
    }
}

#[test]
fn with_no_bank_no_screen_names_citfin_or_another_bank() {
    let changes: [fn(&mut View); 9] = [
        |view| view.refund = true,
        |view| view.transfer_chosen = true,
        |view| view.instructions = with_code().instructions,
        |view| view.open = vec![Field::Amount],
        |view| view.may_collect = false,
        |view| view.may_transfer = false,
        |view| view.payable = false,
        |view| view.outcome_unknown = true,
        |view| view.details.set(Field::ExecutionDate, "2027-01-14"),
    ];
    for (mix, status) in
        (0..1 << changes.len()).flat_map(|mix| Status::ALL.iter().map(move |it| (mix, it)))
    {
        let mut view = without_bank(View {
            status: *status,
            ..fixed()
        });
        let chosen = changes
            .iter()
            .enumerate()
            .filter(|(bit, _)| mix >> bit & 1 == 1);
        chosen.for_each(|(_, change)| change(&mut view));
        let mut checkout = checkout(view);
        for (hosted, action) in [
            (true, Action::Share),
            (false, Action::Continue),
            (true, Action::Pay),
        ] {
            checkout.page.hosted = hosted;
            checkout.act(action);
            // The languages take turns, since each screen comes up hundreds of times.
            let turn = (mix + *status as usize + action as usize) % Locale::ALL.len();
            checkout.lang = Locale::ALL.get(turn).copied();
            let words = html(&checkout).replace('\u{a0}', " ");
            for banned in [
                "Citfin",
                "another bank",
                "jiné banky",
                "inej banky",
                "Log in",
            ] {
                assert!(!words.contains(banned), "{words}");
            }
        }
    }
}

#[test]
fn with_a_bank_a_refund_is_offered_both_ways() {
    let mut checkout = checkout(refund(fixed()));
    assert!(
        matches!(&controls(&checkout, "main")[..], [("a", label)] if label.starts_with("Refund "))
    );
    assert_eq!(
        controls(&checkout, "peer"),
        [("button", "Send from your own bank".into())]
    );
    checkout.transfer_chosen(refund(with_code()));
    assert_eq!(
        controls(&checkout, "quiet"),
        [("button", "Sign at Citfin instead".into())]
    );
    checkout.act(Action::PayHere);
    assert!(
        Shown::of(&checkout)
            .words()
            .contains("You would refund twice.")
    );
}

#[test]
fn with_no_bank_a_refund_is_offered_only_by_its_code() {
    let mut checkout = checkout(without_bank(refund(fixed())));
    assert_eq!(controls(&checkout, "peer"), []);
    assert!(!Shown::of(&checkout).words().contains("sign"));
    assert_eq!(checkout.act(Action::Pay).unwrap().target, Target::Transfer);
}

#[test]
fn a_refunds_code_speaks_to_the_merchant() {
    for view in [refund(with_code()), without_bank(refund(with_code()))] {
        let words = said(view);
        assert!(words.contains("Scan the code in your own bank’s app."));
        assert!(words.contains("The refund completes when the debit shows on your statement."));
        assert!(
            !words.contains("the shop") && !words.contains("The shop"),
            "{words}"
        );
    }
}

#[test]
fn a_refund_whose_code_was_shown_is_never_said_to_be_unsent_or_from_citfin() {
    let ended = |status| {
        said(refund(View {
            status,
            transfer_chosen: true,
            ..fixed()
        }))
    };
    let done = ended(Status::Executed);
    assert!(
        done.contains("Refunded") && !done.contains("Citfin"),
        "{done}"
    );
    for status in [Status::Expired, Status::Cancelled] {
        assert!(ended(status).contains("check your statement before you create a new refund"));
    }
}
