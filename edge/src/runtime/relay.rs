//! The way to a Durable Object.

use wasm_bindgen::prelude::*;
use worker::js_sys::Promise;

use super::cloudflare::{Cloudflare, bound};
use crate::payment::Payment;
use crate::problem::Problem;
use crate::store::Entity;

// `worker` would build the request twice, copy the reply through a stream, and has no jurisdictions.
#[wasm_bindgen]
extern "C" {
    type Namespace;
    #[wasm_bindgen(method, catch)]
    fn jurisdiction(this: &Namespace, name: &str) -> Result<Namespace, JsValue>;
    #[wasm_bindgen(method, catch, js_name = getByName)]
    fn get_by_name(this: &Namespace, name: &str) -> Result<Stub, JsValue>;

    type Stub;
    #[wasm_bindgen(method, catch)]
    fn fetch(this: &Stub, url: &str, init: &web_sys::RequestInit) -> Result<Promise, JsValue>;
}

impl Cloudflare {
    /// Posts a body to the Durable Object of `id`, and gives its reply.
    pub async fn post_to_object(
        &self,
        binding: &str,
        id: &str,
        body: String,
    ) -> Result<String, Problem> {
        let init = web_sys::RequestInit::new();
        init.set_method("POST");
        init.set_body(&body.into());
        text_of(&self.fetch(binding, id, &init).await?).await
    }

    /// Leaves the socket for the Worker's reply to hand on.
    pub async fn relay_socket(&self, id: &str) -> Result<(), Problem> {
        let (init, headers) = (web_sys::RequestInit::new(), worker::Headers::new());
        headers.set("upgrade", "websocket")?;
        init.set_headers(&headers.0);
        let reply = self.fetch(Payment::BINDING, id, &init).await?;
        if reply.status() != 101 {
            let refusal = serde_json::from_str(&text_of(&reply).await?);
            return refusal.map_err(Problem::internal)?;
        }
        self.socket.set(worker::Response::from(reply).websocket());
        Ok(())
    }

    async fn fetch(
        &self,
        binding: &str,
        id: &str,
        init: &web_sys::RequestInit,
    ) -> Result<web_sys::Response, Problem> {
        self.compare_jurisdiction().await?;
        let mut namespace: Namespace =
            bound(binding, self.env.durable_object(binding))?.unchecked_into();
        let exchange = async {
            if let Some(jurisdiction) = self.config.jurisdiction {
                namespace = namespace.jurisdiction(jurisdiction.as_str())?;
            }
            namespace
                .get_by_name(id)?
                .fetch("https://object/", init)?
                .await
        };
        Ok(exchange
            .await
            .map_err(worker::Error::from)?
            .unchecked_into())
    }
}

async fn text_of(reply: &web_sys::Response) -> Result<String, Problem> {
    let text = async { reply.text()?.await }.await;
    Ok(text
        .map_err(worker::Error::from)?
        .as_string()
        .unwrap_or_default())
}
