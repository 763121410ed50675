//! The hosted page: the widget's own screen, as a plain form. The widget then takes it over.

use maud::{PreEscaped, html};
use screens::{Checkout, Node, Outcome, Screen};
use shared::{Status, payer::View};

use super::{WATCH, document_with, markup::markup, title};

pub fn payment(checkout: &Checkout, view: &View) -> String {
    let (l, screen) = (checkout.locale(), checkout.screen());
    let mut card = screens::draw(checkout);
    make_plain(&mut card, checkout);
    let is_awaited = !view.status.is_final() && (view.status != Status::Open || !view.payable)
        || view.transfer_chosen && !matches!(view.status, Status::Executed | Status::Settled);
    // Only where there is nothing to press or to type, and the result is near.
    let refreshes = matches!(
        screen,
        Some(Screen::Outcome(Outcome::Processing | Outcome::Closing))
    );
    let head = html! {
        script type="module" src="/widget/pay-by-bank.js" {}
        @if refreshes { noscript { meta http-equiv="refresh" content="5"; } }
    };
    let body = html! {
        pay-by-bank payment=(checkout.page.payment) lang=(l.as_str()) {
            .frame data-theme="auto" data-status=(view.status.as_str()) {
                (markup(&card))
                @if is_awaited {
                    a.quiet.again href=(checkout.page.url("", l)) { (l.pick("Zjistit aktuální stav", "Zistiť aktuálny stav", "Check for the result")) }
                }
            }
        }
        // A module would wait for the loader, which may never come.
        @if is_awaited { script { (PreEscaped(WATCH)) } }
    };
    document_with(&head, &title(&view.merchant, l), &body, l)
}

/// Makes every button post its action, along with all that the checkout holds.
fn make_plain(node: &mut Node, checkout: &Checkout) {
    for child in &mut node.children {
        make_plain(child, checkout);
    }
    if node.attribute("name") == Some("action") {
        node.attributes.retain(|(name, _)| *name != "type");
    }
    if node.tag == "input" && node.attribute("aria-invalid").is_some() {
        node.attributes.push(("autofocus", String::new()));
    }
    if node.tag != "form" {
        return;
    }
    // Enter presses a form's first button, which would otherwise be Edit or More options.
    let action = node.attribute("data-action").unwrap_or_default();
    let default = entry("button", "action", action).with("hidden", "");
    let mut children = vec![default];
    for (name, value) in checkout.field_entries() {
        match find(node, name).and_then(|control| control.attribute("type")) {
            None => children.push(hidden(name, value)),
            // An unchecked box posts nothing.
            Some("checkbox") => children.push(hidden(name, "")),
            Some(_) => {}
        }
    }
    children.append(&mut node.children);
    children.extend(
        checkout
            .step_entries()
            .map(|(name, value)| hidden(name, value)),
    );
    node.children = children;
    let url = checkout.page.url("", checkout.locale()) + "&transfer=0";
    node.attributes
        .extend([("method", "post".into()), ("action", url)]);
}

fn find<'a>(node: &'a Node, name: &str) -> Option<&'a Node> {
    if node.attribute("name") == Some(name) {
        return Some(node);
    }
    node.children.iter().find_map(|child| find(child, name))
}

fn hidden(name: &str, value: &str) -> Node {
    entry("input", name, value).with("type", "hidden")
}

fn entry(tag: &'static str, name: &str, value: &str) -> Node {
    Node::element(tag, "", Vec::new())
        .with("name", name)
        .with("value", value)
}
