//! What the edge's answers do to the checkout.

use shared::Field;
use shared::payer::{FieldProblem, View};

use super::{Activity, Checkout, Focus, Trouble};
use crate::form::{Form, Objection};
use crate::{Outcome, Screen, layout::Layout, phrase::Phrase};

impl Checkout {
    /// Takes a view. After the first, it leaves the step, the typed text and the focus alone.
    pub fn receive(&mut self, view: View) {
        let earlier = self.view.take();
        if let Some(earlier) = &earlier {
            if (earlier.failure, earlier.failed_field) != (view.failure, view.failed_field) {
                self.failure_is_placed = false;
                self.onward.take_if(|_| view.failure.is_some());
            }
            if earlier.status != view.status {
                self.trouble = None;
            }
        }
        let had_form = earlier.as_ref().map(|earlier| !earlier.open.is_empty());
        if had_form.is_none_or(|had_form| !had_form && !view.open.is_empty()) {
            self.form = Form::new(&view, self.lang.unwrap_or(view.locale));
            let layout = Layout::of(&view, &self.form.typed);
            let has_been_through = view.consent.is_some() || view.failure.is_some();
            let is_ready = has_been_through && layout.validation.errors.is_empty();
            self.editing = !is_ready && !layout.fields.is_empty();
        }
        let is_new_login = earlier.as_ref().is_none_or(|view| view.consent.is_none());
        self.preselect_account(&view, is_new_login);
        self.view = Some(view);
        self.absence = None;
        if earlier.is_none() {
            self.place_failure();
        }
    }

    /// Takes the answer to choosing a transfer, which knows nothing of this browser's login.
    pub fn transfer_chosen(&mut self, mut view: View) {
        view.consent = self.view.as_ref().and_then(|view| view.consent.clone());
        self.activity = Activity::Idle;
        self.receive(view);
        self.go_to_step(false);
    }

    /// Takes the answer to asking for another amount. It has no form if the order was signed first.
    pub fn reopened(&mut self, view: View) {
        self.activity = Activity::Idle;
        self.receive(view);
        self.go_to_step(true);
    }

    /// A view that is on show outlives a poll that fails, but not word that the payment is gone.
    pub fn miss(&mut self, why: Outcome) {
        if why == Outcome::NotFound {
            self.view = None;
        }
        if self.view.is_none() {
            self.absence = Some(why);
        }
    }

    /// The edge found fault with some fields.
    pub fn invalid(&mut self, problems: &[FieldProblem]) {
        self.activity = Activity::Idle;
        // Backwards, so that the first one ends up with the focus.
        for problem in problems.iter().rev() {
            let objection = Objection::Edge(problem.message.clone());
            let field = Field::from_name(&problem.field);
            match field.filter(|field| self.place(*field, objection)) {
                Some(Field::DebtorAccount) if self.editing => {}
                Some(field) => self.focus = Some(Focus::Field(field)),
                None => self.trouble = Some(Trouble::Edge(problem.message.clone())),
            }
        }
    }

    /// The edge refused for another reason, which a fresh view may give.
    pub fn refused(&mut self, view: Option<View>) {
        self.activity = Activity::Idle;
        let Some(view) = view else {
            return self.fail(Phrase::TryLater);
        };
        let has_failure = view.failure.is_some();
        let had_code = self.screen() == Some(Screen::Transfer);
        self.receive(view);
        self.focus = if self.screen().is_some_and(Screen::is_last_step) {
            if !has_failure && !self.is_low_on_funds() {
                self.fail(Phrase::TryLater);
            }
            Some(self.place_failure().map_or(Focus::MainAction, Focus::Field))
        } else {
            if self.screen() == Some(Screen::Transfer) && !has_failure && had_code {
                self.fail(Phrase::TryLater);
            }
            Some(Focus::Heading)
        };
    }

    pub fn fail(&mut self, phrase: Phrase) {
        self.activity = Activity::Idle;
        self.trouble = Some(Trouble::Said(phrase));
    }

    fn place_failure(&mut self) -> Option<Field> {
        self.failure_is_placed = false;
        let view = self.view.as_ref()?;
        let (failure, field) = (view.failure?, view.failed_field?);
        self.failure_is_placed = self.place(field, Objection::Bank(failure));
        self.failure_is_placed.then_some(field)
    }

    /// Puts an objection beside its field and opens the form there, if the payer can mend it.
    fn place(&mut self, field: Field, objection: Objection) -> bool {
        let (Some(view), Some(Screen::Form | Screen::Confirm)) = (&self.view, self.screen()) else {
            return false;
        };
        let layout = Layout::of(view, &self.form.typed);
        let in_form = layout.fields.contains(&field);
        let placed = in_form || field == Field::DebtorAccount && view.consent.is_some();
        if placed {
            self.form.object(&layout, field, objection);
        }
        self.editing |= in_form;
        placed
    }

    fn preselect_account(&mut self, view: &View, is_new_login: bool) {
        let Some(consent) = &view.consent else { return };
        let typed = &mut self.form.typed;
        let listed = |id: &str| consent.accounts.iter().find(|account| account.id == id);
        let chosen = consent.chosen.as_deref().unwrap_or_default();
        if consent.accounts.is_empty() {
            if is_new_login {
                typed.set(Field::DebtorAccount, chosen);
            }
        } else if listed(typed.get(Field::DebtorAccount)).is_none() {
            let currency = view.details.given(Field::Currency);
            let mut accounts = consent.accounts.iter();
            let in_currency = accounts.find(|account| account.currency.as_deref() == currency);
            if let Some(account) = listed(chosen).or(in_currency).or(consent.accounts.first()) {
                typed.set(Field::DebtorAccount, &account.id);
            }
        }
    }
}
