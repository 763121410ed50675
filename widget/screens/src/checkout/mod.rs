//! All that the widget knows, and what it does about each thing the payer does. No I/O.

mod entries;
mod events;
mod replies;
#[cfg(test)]
mod tests;

use shared::payer::{QrFormat, Submission, View};
use shared::{Debtor, Failure, Field, Locale, Status};

pub use self::events::{Action, Activity, Copying, Focus, Post, Target};
use crate::{
    Outcome, Screen,
    form::Form,
    layout::Layout,
    page::{self, Page},
    phrase::Phrase,
};

/// Why the last press of Pay came to nothing, where the payment itself does not say.
#[derive(Clone)]
enum Trouble {
    Said(Phrase),
    Notice(Failure),
    Edge(String),
}

#[derive(Clone)]
#[expect(clippy::struct_excessive_bools, reason = "independent facts")]
pub struct Checkout {
    pub page: Page,
    /// The page's language, which goes before the payment's.
    pub lang: Option<Locale>,
    pub view: Option<View>,
    /// Why there is no view.
    pub absence: Option<Outcome>,
    pub(crate) form: Form,
    /// Whether the widget runs. Until then the screen is a plain form.
    pub is_live: bool,
    pub activity: Activity,
    /// Where the payer must go by a link, because a frame may not send them.
    pub onward: Option<String>,
    pub focus: Option<Focus>,
    pub copying: Option<Copying>,
    /// Whether anything was sent from this page.
    pub(crate) has_posted: bool,
    editing: bool,
    /// What this payer has asked for. Until they do, a transfer shows if anyone has chosen it.
    by_transfer: Option<bool>,
    /// What this payer has asked for. Until they do, it follows their language.
    qr_format: Option<QrFormat>,
    trouble: Option<Trouble>,
    /// The view's failure was put beside its field, so it is not repeated above the button.
    failure_is_placed: bool,
}

impl Checkout {
    pub fn new(page: Page, lang: Option<Locale>, query: &str) -> Self {
        let notice = page::parameter(query, "notice").and_then(Failure::from_name);
        let by_transfer = page::parameter(query, "transfer").map(|value| value == "1");
        Self {
            page,
            lang,
            view: None,
            absence: None,
            form: Form::default(),
            is_live: false,
            activity: Activity::Idle,
            onward: None,
            focus: None,
            copying: None,
            has_posted: false,
            editing: false,
            by_transfer: notice.map(|_| false).or(by_transfer),
            qr_format: page::parameter(query, "format").and_then(QrFormat::from_name),
            trouble: notice.map(Trouble::Notice),
            failure_is_placed: false,
        }
    }

    pub fn locale(&self) -> Locale {
        let own = self.view.as_ref().map(|view| view.locale);
        self.lang.or(own).unwrap_or_default()
    }

    pub fn fitting(&self, phrase: Phrase) -> Phrase {
        self.view.as_ref().map_or(phrase, |it| phrase.fitting(it))
    }

    pub fn say(&self, phrase: Phrase) -> String {
        self.fitting(phrase).text(self.locale()).to_owned()
    }

    fn is_transfers_only(&self) -> bool {
        self.view.as_ref().is_some_and(|view| view.transfers_only)
    }

    pub fn status(&self) -> Option<Status> {
        self.view.as_ref().map(|view| view.status)
    }

    /// `None` until the edge has first answered, or failed to.
    pub fn screen(&self) -> Option<Screen> {
        match &self.view {
            Some(view) => Some(Screen::of(
                view,
                self.editing,
                self.by_transfer != Some(false),
            )),
            None => self.absence.map(Screen::Outcome),
        }
    }

    pub fn outcome(&self) -> Option<Outcome> {
        match self.screen()? {
            Screen::Outcome(outcome) => Some(outcome),
            _ => None,
        }
    }

    /// Text that was typed here but never sent is no part of a result.
    pub(crate) fn layout(&self) -> Option<Layout> {
        let view = self.view.as_ref()?;
        let typed = self.outcome().map_or(&self.form.typed, |_| &view.details);
        Some(Layout::of(view, typed))
    }

    /// The way back to the shop. In the shop's own page there is none.
    pub fn return_url(&self) -> Option<String> {
        let url = self.view.as_ref()?.return_url.as_ref();
        self.page.destination(url.filter(|_| self.page.hosted)?)
    }

    /// The link that the payment came from, once a new payment is how to go on.
    pub(crate) fn link_url(&self) -> Option<String> {
        let view = self.view.as_ref()?;
        self.outcome().filter(|it| it.leads_to_restart(view))?;
        let url = self.page.destination(view.link_url.as_ref()?)?;
        Some(format!("{url}?lang={}", self.locale().as_str()))
    }

    /// The format of the code on show, where there is a choice.
    pub(crate) fn qr_format(&self) -> Option<QrFormat> {
        let instructions = self.view.as_ref()?.instructions.as_ref()?;
        instructions.pay_by_square.as_ref()?;
        let usual = match self.locale() {
            Locale::Sk => QrFormat::PayBySquare,
            Locale::Cs | Locale::En => QrFormat::Epc,
        };
        Some(self.qr_format.unwrap_or(usual))
    }

    /// Where the shop wants the payer sent, now that they have nothing more to do.
    pub fn auto_return_url(&self) -> Option<String> {
        self.return_url()
            .filter(|_| self.view.iter().any(View::returns_payer))
    }

    /// Whether the bank listed no accounts, so that the payer must type theirs.
    pub(crate) fn types_own_account(&self) -> bool {
        let consent = self.view.as_ref().and_then(|view| view.consent.as_ref());
        consent.is_some_and(|it| it.accounts.is_empty())
    }

    pub(crate) fn error(&self, layout: &Layout, field: Field) -> Option<String> {
        if field == Field::DebtorAccount && self.types_own_account() {
            return self.form.debtor_error(self.locale());
        }
        self.form.error(layout, field, self.locale())
    }

    /// Whether the edge says that the selected account holds too little.
    pub fn is_low_on_funds(&self) -> bool {
        let consent = self.view.as_ref().and_then(|view| view.consent.as_ref());
        let Some(consent) = consent.filter(|consent| consent.low_funds) else {
            return false;
        };
        let selected = self.form.typed.get(Field::DebtorAccount);
        let chosen = consent.chosen.as_deref().unwrap_or_default();
        // One account can be typed in several ways.
        let is_typed = consent.accounts.is_empty();
        let account = |typed| Debtor::parse(typed).map(|debtor| debtor.account());
        chosen == selected || is_typed && account(chosen) == account(selected)
    }

    /// Why the last attempt came to nothing.
    pub fn problem(&self) -> Option<String> {
        let locale = self.locale();
        let view = self.view.as_ref()?;
        Some(match &self.trouble {
            // It goes away meanwhile, so that the same answer is announced again.
            _ if self.activity == Activity::Sending => return None,
            Some(Trouble::Said(phrase)) => phrase.text(locale).to_owned(),
            Some(Trouble::Notice(failure)) => failure.message(locale).to_owned(),
            Some(Trouble::Edge(message)) => message.clone(),
            None if self.failure_is_placed => return None,
            None => match (view.failure?, view.failed_field) {
                (failure @ Failure::FieldRefused, Some(field)) => {
                    format!("{}: {}", field.label(locale), failure.message(locale))
                }
                (failure, _) => failure.message(locale).to_owned(),
            },
        })
    }

    /// Why a login came to nothing. Where the result is unseen, any other failure could be stale
    /// and say that nothing was sent.
    pub fn login_problem(&self) -> Option<String> {
        let failure = match self.trouble {
            Some(Trouble::Notice(failure)) => failure,
            _ => self.view.as_ref()?.failure?,
        };
        let is_about_login = matches!(
            failure,
            Failure::ConsentDeclined | Failure::ConsentFailed | Failure::OtherBrowser
        );
        is_about_login.then(|| failure.message(self.locale()).to_owned())
    }

    pub fn edit(&mut self, field: Field, text: &str) {
        if let Some(view) = &self.view {
            self.form.edit(view, field, text);
            self.onward = None;
        }
    }

    /// The focus has left a field, which may now show its fault.
    pub fn leave(&mut self, field: Field) {
        self.form.visit(field);
    }

    /// Nothing is done while a request or a navigation is under way.
    pub fn act(&mut self, action: Action) -> Option<Post> {
        if self.activity != Activity::Idle {
            return None;
        }
        match action {
            Action::Disclose => self.form.disclosed = !self.form.disclosed,
            Action::Continue => {
                if self.check_details() {
                    self.go_to_step(false);
                }
            }
            Action::Edit => self.go_to_step(true),
            Action::Pay | Action::SwitchLogin if self.is_transfers_only() => {
                return self.choose_transfer();
            }
            Action::Pay => return self.post(true),
            Action::SwitchLogin => return self.post(false),
            Action::Reload => self.activity = Activity::Sending,
            Action::Transfer => return self.choose_transfer(),
            Action::PayHere => {
                self.by_transfer = Some(false);
                self.go_to_step(false);
            }
            Action::SwitchKind => {
                self.edit(Field::Kind, self.layout()?.fitting_kind()?.as_str());
                self.focus = Some(Focus::Field(Field::Account));
            }
            Action::Reopen => return self.reopen(),
            Action::ShowEpc => self.show_code(QrFormat::Epc),
            Action::ShowPayBySquare => self.show_code(QrFormat::PayBySquare),
            Action::Share => {}
        }
        None
    }

    /// Whether the payer came by a link to the transfer, and nothing is left to ask them first.
    pub fn is_transfer_due(&self) -> bool {
        let is_ready = |view: &View| view.may_transfer && view.open.is_empty();
        self.by_transfer == Some(true)
            && self.screen().is_some_and(Screen::is_last_step)
            && self.view.as_ref().is_some_and(is_ready)
    }

    /// The browser has not left after all, or has come back.
    pub fn resume(&mut self) {
        if self.activity.is_departure() {
            self.activity = Activity::Idle;
            // It may be spent, and Pay gets a new one.
            self.onward = None;
        }
    }

    /// A script's navigation has come to nothing, so the payer is offered its link, if any.
    pub fn stay(&mut self) {
        self.activity = Activity::Idle;
        self.focus = self.onward.as_ref().map(|_| Focus::MainAction);
    }

    fn go_to_step(&mut self, editing: bool) {
        self.editing = editing;
        self.copying = None;
        self.onward = None;
        self.trouble = None;
        self.focus = Some(Focus::Heading);
    }

    /// Leads the payer to the first fault, if there is one.
    fn check_details(&mut self) -> bool {
        let Some(view) = &self.view else { return false };
        let layout = Layout::of(view, &self.form.typed);
        if layout.fields.is_empty() || layout.validation.errors.is_empty() && !self.editing {
            return true;
        }
        self.focus = self.form.attempt(&layout).map(Focus::Field);
        self.editing = true;
        layout.validation.errors.is_empty()
    }

    fn choose_transfer(&mut self) -> Option<Post> {
        if self.view.as_ref()?.instructions.is_some() {
            self.by_transfer = Some(true);
            self.go_to_step(false);
            return None;
        }
        self.by_transfer = None;
        let target = Target::Transfer;
        self.post(false).map(|post| Post { target, ..post })
    }

    fn post(&mut self, same_login: bool) -> Option<Post> {
        if !self.screen().is_some_and(Screen::is_last_step) || !self.check_details() {
            return None;
        }
        let view = self.view.as_ref()?;
        let consent = view.consent.as_ref().filter(|_| same_login);
        let field = Field::DebtorAccount;
        if consent.is_some_and(|c| c.accounts.is_empty()) && self.form.debtor_fault().is_some() {
            self.form.visit(field);
            self.focus = Some(Focus::Field(field));
            return None;
        }
        let details = Layout::of(view, &self.form.typed).submitted;
        let post = Post {
            target: consent.map_or(Target::Details, |_| Target::Authorize),
            body: Submission {
                details: (!view.open.is_empty()).then_some(details),
                account: consent.map(|_| self.form.typed.get(field).to_owned()),
            },
        };
        Some(self.send(post))
    }

    /// The button that was pressed gives way to the other, so the focus goes to Save.
    const fn show_code(&mut self, format: QrFormat) {
        self.qr_format = Some(format);
        self.focus = Some(Focus::MainAction);
    }

    fn reopen(&mut self) -> Option<Post> {
        self.view.as_ref().filter(|view| view.may_reopen)?;
        let body = Submission {
            account: None,
            details: None,
        };
        let target = Target::Reopen;
        Some(self.send(Post { target, body }))
    }

    fn send(&mut self, post: Post) -> Post {
        self.activity = Activity::Sending;
        self.trouble = None;
        self.has_posted = true;
        self.onward = None;
        post
    }
}
