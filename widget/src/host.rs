//! What the loader does for the widget. `loader/host.ts` is the other side.

use wasm_bindgen::prelude::*;
use web_sys::HtmlElement;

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
    #[wasm_bindgen(method, getter, js_name = mayShare)]
    pub fn may_share(this: &Host) -> bool;

    #[wasm_bindgen(method, js_name = fetchCode)]
    pub fn fetch_code(this: &Host, url: &str);
    #[wasm_bindgen(method)]
    pub fn share(this: &Host, url: &str);
    #[wasm_bindgen(method)]
    pub async fn copy(this: &Host, text: &str) -> JsValue;

    #[wasm_bindgen(method)]
    pub fn status(this: &Host, status: &str);
    #[wasm_bindgen(method)]
    pub fn error(this: &Host, code: &str);
    #[wasm_bindgen(method, js_name = betweenClicks)]
    fn between_clicks_js(this: &Host, then: &JsValue);
}

impl Host {
    /// Waits until the layout can shift without making a click miss.
    pub fn between_clicks(&self, then: Box<dyn FnOnce()>) {
        self.between_clicks_js(&Closure::once_into_js(then));
    }
}
