//! What is done to the elements once they are drawn.

use shared::{Draft, Field};
use wasm_bindgen::JsCast;
use web_sys::{HtmlElement, HtmlInputElement};

use crate::checkout::Focus;

pub fn move_focus(container: &HtmlElement, focus: Focus) {
    let target = match focus {
        Focus::Heading => None,
        Focus::MainAction => find(container, ".main"),
        Focus::Field(field) => {
            input(container, field, ":checked").or_else(|| input(container, field, ""))
        }
    };
    if let Some(target) = target.or_else(|| find(container, "#heading")) {
        _ = target.focus();
    }
}

pub fn has_focus(container: &HtmlElement, field: Field) -> bool {
    let Some(input) = input(container, field, "") else {
        return false;
    };
    let root: web_sys::ShadowRoot = input.get_root_node().unchecked_into();
    root.active_element().as_ref() == Some(input.as_ref())
}

/// Writes only text that differs: writing the same text would break a phone keyboard's composing.
pub fn fill_inputs(container: &HtmlElement, typed: &Draft) {
    for &field in Field::ALL {
        if let Some(input) = input(container, field, "[type=text]")
            && let input = input.unchecked_into::<HtmlInputElement>()
            && input.value() != typed.get(field)
        {
            input.set_value(typed.get(field));
        }
    }
}

fn input(container: &HtmlElement, field: Field, state: &str) -> Option<HtmlElement> {
    find(
        container,
        &["[name='", field.as_str(), "']", state].concat(),
    )
}

fn find(container: &HtmlElement, selector: &str) -> Option<HtmlElement> {
    let element = container.query_selector(selector).ok()??;
    Some(element.unchecked_into())
}
