//! Buttons and links.

use super::blocks::{maybe, status, text};
use super::{Scene, icon::Icon};
use crate::checkout::{Action, Activity, Checkout};
use crate::{node::Node, phrase::Phrase};

/// The class of the one main action on a screen.
pub const MAIN: &str = "main";

pub fn button(checkout: &Checkout, class: &str, action: Action, label: &str) -> Node {
    let submits = matches!(action, Action::Continue | Action::Pay);
    let is_disclosure = action == Action::Disclose;
    let expanded = if checkout.form.disclosed {
        "true"
    } else {
        "false"
    };
    let content = vec![
        text("", label),
        maybe(is_disclosure.then(|| Icon::Chevron.draw())),
    ];
    control(checkout, "button", class, content)
        .with("type", if submits { "submit" } else { "button" })
        .with("name", "action")
        .with("value", action.as_str())
        .with_if(is_disclosure, "aria-expanded", expanded)
}

/// Every link leaves at the top level, because the bank forbids framing.
pub fn link(checkout: &Checkout, class: &str, url: &str, label: &str) -> Node {
    let link = control(checkout, "a", class, vec![text("", label)]);
    link.with("href", url).with("target", "_top")
}

/// A busy one is not `disabled`, which would cost it the focus.
fn control(checkout: &Checkout, tag: &'static str, class: &str, content: Vec<Node>) -> Node {
    Node::element(tag, class, content)
        .with_if(class == MAIN, "part", "button")
        .with_if(checkout.activity != Activity::Idle, "aria-disabled", "true")
}

impl Scene<'_> {
    pub(super) fn button(&self, class: &str, action: Action, label: Phrase) -> Node {
        button(self.checkout, class, action, self.say(label))
    }

    /// A link to one of the payment's routes.
    pub(super) fn link(&self, class: &str, route: &str, label: &str) -> Node {
        let url = self.checkout.page.url(route, self.locale);
        link(self.checkout, class, &url, label)
    }
}

pub fn back(scene: &Scene, class: &str) -> Option<Node> {
    let page = &scene.checkout.page;
    let url = scene.payment.return_url.as_ref().filter(|_| page.hosted)?;
    let label = Phrase::Back.with(&scene.payment.merchant, scene.locale);
    Some(link(scene.checkout, class, &page.destination(url)?, &label))
}

/// The line under Pay, which also tells a screen reader that the press was taken.
pub fn assurance(scene: &Scene) -> Node {
    let phrase = match scene.payment.consent {
        _ if scene.checkout.activity == Activity::Sending => Phrase::Working,
        Some(_) => Phrase::AssuranceLoggedIn,
        None => Phrase::Assurance,
    };
    status(
        "assurance",
        vec![Icon::Lock.draw(), text("", scene.say(phrase))],
    )
}
