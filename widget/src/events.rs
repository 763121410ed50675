//! What the payer does. One listener hears it all, and the markup says what each control means.

use screens::Action;
use shared::Field;
use wasm_bindgen::prelude::*;
use web_sys::{Element, Event, HtmlElement, HtmlInputElement, MouseEvent};

use crate::session::Session;

const EVENTS: [&str; 4] = ["click", "submit", "input", "focusout"];

/// Dropping it removes it.
pub struct Listener {
    container: HtmlElement,
    callback: Closure<dyn Fn(Event)>,
}

impl Listener {
    pub fn new(session: Session, container: HtmlElement) -> Self {
        let callback = Closure::<dyn Fn(Event)>::new(move |event: Event| _ = hear(session, &event));
        for name in EVENTS {
            _ = container.add_event_listener_with_callback(name, callback.as_ref().unchecked_ref());
        }
        Self {
            container,
            callback,
        }
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        let callback = self.callback.as_ref().unchecked_ref();
        for name in EVENTS {
            _ = self
                .container
                .remove_event_listener_with_callback(name, callback);
        }
    }
}

fn hear(session: Session, event: &Event) -> Option<()> {
    let target: Element = event.target()?.unchecked_into();
    let kind = target.get_attribute("type").unwrap_or_default();
    match event.type_().as_str() {
        "submit" => {
            event.prevent_default();
            session.act(Action::from_name(&target.get_attribute("data-action")?)?);
        }
        "input" => {
            let (field, input) = (field(&target)?, target.unchecked_ref::<HtmlInputElement>());
            let is_cleared = kind == "checkbox" && !input.checked();
            let text = if is_cleared {
                String::new()
            } else {
                input.value()
            };
            session.change(&|checkout| checkout.edit(field, &text));
        }
        "focusout" if kind == "text" => session.leave_field(field(&target)?),
        "click" => {
            let control = target.closest("[target],[type=button]").ok()??;
            click(session, &control, event.unchecked_ref())?;
        }
        _ => {}
    }
    Some(())
}

fn click(session: Session, control: &Element, event: &MouseEvent) -> Option<()> {
    match (control.get_attribute("value"), field(control)) {
        (Some(text), Some(field)) => session.copy(field, &text),
        (Some(action), None) => session.act(Action::from_name(&action)?),
        (None, _) => {
            let opens_elsewhere = event.ctrl_key() || event.meta_key() || event.shift_key();
            if !opens_elsewhere && !session.follow_link() {
                event.prevent_default();
            }
        }
    }
    Some(())
}

fn field(control: &Element) -> Option<Field> {
    Field::from_name(&control.get_attribute("name")?)
}
