//! What the screen with the code promises, and what a payer can change on it.

use shared::payer::{Qr, StatementReading, View};
use shared::{Field, Locale};

use crate::examples::{Shown, checkout, fixed, with_code};
use crate::{Action, Checkout, Screen, Target};

#[test]
fn the_delay_is_that_of_the_accounts_source_and_is_not_guessed() {
    let said = |reading, reading_unknown| {
        let mut view = with_code();
        let instructions = view.instructions.as_mut().unwrap();
        (instructions.reading, instructions.reading_unknown) = (reading, reading_unknown);
        Shown::of(&checkout(view)).words()
    };
    assert!(said(Some(StatementReading::Live), false).contains("within a minute"));
    assert!(said(Some(StatementReading::Daily), false).contains("money usually by the next"));
    assert!(said(None, false).contains("when it next reads its statement"));
    assert!(!said(None, true).contains("The shop sees"));
}

#[test]
fn a_slovak_payer_gets_pay_by_square_first_and_anyone_can_have_either_code() {
    let mut view = with_code();
    let path = "M1 1".into();
    view.instructions.as_mut().unwrap().pay_by_square = Some(Qr { size: 33, path });
    let shows = |checkout: &Checkout, path: &str, format: &str| {
        let shown = Shown::of(checkout);
        let selectors = [
            format!(".qr path[d='{path}']"),
            format!("a[download][href$='&format={format}']"),
        ];
        selectors.iter().all(|it| shown.all(it).len() == 1)
    };
    let mut checkout = checkout(view);
    assert!(shows(&checkout, "M0 0", "epc"));
    checkout.lang = Some(Locale::Sk);
    assert!(shows(&checkout, "M1 1", "pay_by_square"));
    checkout.act(Action::ShowEpc);
    assert!(shows(&checkout, "M0 0", "epc"));
    checkout.lang = Some(Locale::Cs);
    checkout.act(Action::ShowPayBySquare);
    assert!(shows(&checkout, "M1 1", "pay_by_square"));
}

#[test]
fn a_typed_amount_can_be_changed_from_the_code_and_from_pay() {
    for view in [with_code(), fixed()] {
        assert!(checkout(view.clone()).act(Action::Reopen).is_none());
        let mut checkout = checkout(View {
            may_reopen: true,
            ..view
        });
        let offered = Shown::of(&checkout).texts("button[value=reopen]");
        assert_eq!(offered, ["Change the amount"]);
        assert_eq!(checkout.act(Action::Reopen).unwrap().target, Target::Reopen);
        checkout.reopened(View {
            open: vec![Field::Amount],
            ..fixed()
        });
        assert_eq!(checkout.screen(), Some(Screen::Form));
        assert_eq!(checkout.form.typed.get(Field::Amount), "1245.44");
    }
}

#[test]
fn a_refused_change_is_said_beside_the_code() {
    let view = View {
        may_reopen: true,
        ..with_code()
    };
    let mut checkout = checkout(view.clone());
    checkout.act(Action::Reopen);
    checkout.refused(Some(view));
    assert!(
        Shown::of(&checkout)
            .texts("[role=alert]")
            .concat()
            .contains("try again")
    );
}
