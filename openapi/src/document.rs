//! The whole file: an operation for each public route, the webhooks, and what they refer to.

use edge::http::routes::{ROUTES, Route};
use schemars::SchemaGenerator;
use schemars::generate::SchemaSettings;
use serde_json::{Map, Value, json};
use shared::api::Problem;

use crate::operation::REFUSALS;
use crate::{merchant, operator, payer, webhooks};

const INTRODUCTION: &str = "\
Payments from a bank account, over Citfin's PSD2 API.

An amount is a decimal string. In a request, `null` and the empty string count as absent, and an \
unknown field is an error. Replies may gain fields, and their enumerations may gain values. An \
error is an RFC 9457 problem document with a stable `code`.";

pub fn document() -> Value {
    let mut types = SchemaSettings::draft2020_12()
        .for_serialize()
        .with(|settings| settings.definitions_path = "/components/schemas".into())
        .into_generator();
    let (paths, webhooks) = (paths(&mut types), webhooks::all(&mut types));
    let responses = refusals(&mut types);
    let schemas = types.take_definitions(true);
    let bearer = |what| json!({ "type": "http", "scheme": "bearer", "description": what });
    json!({
        "openapi": "3.1.0",
        "info": {
            "title": "pay-by-bank",
            "version": env!("CARGO_PKG_VERSION"),
            "description": INTRODUCTION,
        },
        "servers": [{ "url": "/" }],
        "paths": paths,
        "webhooks": webhooks,
        "components": {
            "schemas": schemas,
            "responses": responses,
            "securitySchemes": {
                "secretKey": bearer("A merchant's secret key."),
                "adminKey": bearer("The operator's `ADMIN_KEY`."),
            },
        },
    })
}

fn paths(types: &mut SchemaGenerator) -> Value {
    // A static file, which the Worker never sees.
    let mut paths = json!({ "/openapi.json": { "get": operator::description().at("", types) } });
    // HEAD is its GET without the body.
    for &(method, path, route) in ROUTES.iter().filter(|(method, ..)| *method != "HEAD") {
        let operation = match route {
            Route::Health => Some(operator::health()),
            Route::Page(route) => payer::page(route),
            Route::Widget(route) => payer::widget(route),
            Route::Merchant(route) => Some(merchant::describe(route)),
            Route::Console(_) => None,
            Route::Admin(route) => Some(operator::describe(route)),
        };
        if let Some(operation) = operation {
            paths[path][method.to_lowercase()] = operation.at(path, types);
        }
    }
    paths
}

fn refusals(types: &mut SchemaGenerator) -> Map<String, Value> {
    let schema = types.subschema_for::<Problem>();
    let response = |&(status, name, meaning): &(u16, &str, &str)| {
        let mut response = json!({
            "description": meaning,
            "content": { "application/problem+json": { "schema": schema } },
        });
        if matches!(status, 429 | 503) {
            response["headers"]["Retry-After"] =
                json!({ "description": "Seconds to wait.", "schema": { "type": "integer" } });
        }
        (name.to_owned(), response)
    };
    REFUSALS.iter().map(response).collect()
}
