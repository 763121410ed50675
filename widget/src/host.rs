//! What the loader does for the widget. `loader/host.ts` is the other side.

use screens::Checkout;
use shared::{Field, Locale};
use wasm_bindgen::prelude::*;
use web_sys::{
    HtmlElement,
    js_sys::{Array, Promise},
};

#[wasm_bindgen]
extern "C" {
    #[derive(Clone)]
    pub type Host;

    #[wasm_bindgen(method, getter)]
    pub fn container(this: &Host) -> HtmlElement;
    #[wasm_bindgen(method, getter)]
    pub fn edge(this: &Host) -> String;
    #[wasm_bindgen(method, getter)]
    pub fn payment(this: &Host) -> String;
    #[wasm_bindgen(method, getter)]
    pub fn hosted(this: &Host) -> bool;
    #[wasm_bindgen(method, getter)]
    pub fn lang(this: &Host) -> String;
    #[wasm_bindgen(method, getter)]
    pub fn query(this: &Host) -> String;
    /// The JSON that the edge's HTML was rendered from. Empty if none came.
    #[wasm_bindgen(method, getter)]
    pub fn view(this: &Host) -> String;
    #[wasm_bindgen(method, getter, js_name = mayShare)]
    pub fn may_share(this: &Host) -> bool;

    #[wasm_bindgen(method, js_name = drawn)]
    fn drawn_js(this: &Host, draft: &Array, is_reviewing: Option<bool>);
    #[wasm_bindgen(method, js_name = nameOptions)]
    fn name_options_js(this: &Host, field: &str, codes: &str, lang: &str) -> String;
    /// Gives a [`Reply`]. With no body it is a `GET`.
    #[wasm_bindgen(method)]
    pub fn fetch(this: &Host, url: &str, body: Option<&str>, timeout_ms: u32) -> Promise;
    /// Opens a socket, unless it has one or has given up.
    #[wasm_bindgen(method)]
    pub fn listen(this: &Host);
    #[wasm_bindgen(method)]
    pub fn share(this: &Host);
    #[wasm_bindgen(method, js_name = forgetParameter)]
    pub fn forget_parameter(this: &Host, name: &str);
    #[wasm_bindgen(method, js_name = after)]
    fn after_js(this: &Host, timer: u8, seconds: u32, then: &JsValue);
    #[wasm_bindgen(method)]
    pub fn cancel(this: &Host, timer: u8);
    #[wasm_bindgen(method, js_name = copy)]
    fn copy_js(this: &Host, text: &str, then: &JsValue);
    #[wasm_bindgen(method)]
    pub fn status(this: &Host, status: &str);
    #[wasm_bindgen(method)]
    pub fn error(this: &Host, code: &str);
    #[wasm_bindgen(method, js_name = betweenClicks)]
    fn between_clicks_js(this: &Host, then: &JsValue);

    pub type Reply;

    #[wasm_bindgen(method, getter)]
    pub fn status(this: &Reply) -> u16;
    #[wasm_bindgen(method, getter, js_name = retryAfter)]
    pub fn retry_after(this: &Reply) -> Option<String>;
    #[wasm_bindgen(method, getter)]
    pub fn body(this: &Reply) -> String;
}

impl Host {
    pub fn drawn(&self, checkout: &Checkout) {
        let draft = Array::new();
        for (name, value) in checkout.draft_entries() {
            draft.push(&Array::of2(&name.into(), &value.into()));
        }
        self.drawn_js(&draft, checkout.is_reviewing());
    }

    pub fn name_options(
        &self,
        field: Field,
        codes: &[&str],
        locale: Locale,
    ) -> Vec<(String, String)> {
        let named = self.name_options_js(field.as_str(), &codes.join(" "), locale.as_str());
        let pairs = named.split('\n').filter_map(|line| line.split_once(' '));
        pairs
            .map(|(code, name)| (code.to_owned(), name.to_owned()))
            .collect()
    }

    /// Replaces what `timer` was set for. Removing the element cancels every timer.
    pub fn after(&self, timer: u8, seconds: u32, then: impl FnOnce() + 'static) {
        self.after_js(timer, seconds, &Closure::once_into_js(then));
    }

    /// `then` learns whether the browser took the text.
    pub fn copy(&self, text: &str, then: impl FnOnce(bool) + 'static) {
        self.copy_js(text, &Closure::once_into_js(then));
    }

    /// Waits until the layout can shift without making a click miss.
    pub fn between_clicks(&self, then: impl FnOnce() + 'static) {
        self.between_clicks_js(&Closure::once_into_js(then));
    }
}
