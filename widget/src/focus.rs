//! Where the focus is, and where it goes once a screen is drawn.

use screens::Focus;
use shared::Field;
use wasm_bindgen::JsCast;
use web_sys::HtmlElement;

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

fn input(container: &HtmlElement, field: Field, state: &str) -> Option<HtmlElement> {
    find(container, &format!("[name='{}']{state}", field.as_str()))
}

fn find(container: &HtmlElement, selector: &str) -> Option<HtmlElement> {
    let element = container.query_selector(selector).ok()??;
    Some(element.unchecked_into())
}
