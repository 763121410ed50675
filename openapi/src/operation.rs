//! One operation, put together piece by piece.

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde_json::{Value, json};
use shared::api::Request;

/// Each status of a problem document, with its name among the components and its meaning.
#[rustfmt::skip]
pub const REFUSALS: &[(u16, &str, &str)] = &[
    (400, "Malformed", "The body is not a JSON object, or a header is malformed."),
    (401, "Unauthorized", "The key is missing or not valid."),
    (403, "Forbidden", "The merchant is disabled, or the caller, its key or its consent may not do this."),
    (404, "NotFound", "There is no such thing, or it is another merchant's."),
    (409, "Conflict", "Its present state does not allow this."),
    (410, "Gone", "It was erased when its retention ended."),
    (413, "TooLarge", "The body is over 64 KiB, or a statement over 16 MB."),
    (422, "Invalid", "`errors` names each invalid field, or `code` says what else is wrong."),
    (429, "TooManyRequests", "A rate limit was reached."),
    (500, "Fault", "A fault of the edge. The request may be repeated."),
    (503, "Unavailable", "The bank or the storage is out of reach, or the edge is not set up."),
];

/// Gives a type's schema, or a reference to it among the file's components.
pub type Describe = fn(&mut SchemaGenerator) -> Schema;

pub fn of<T: JsonSchema>() -> Describe {
    SchemaGenerator::subschema_for::<T>
}

pub struct Operation {
    json: Value,
    /// The name and the schema of the request's body.
    body: Option<(&'static str, Value)>,
    replies: Vec<(u16, Describe)>,
}

impl Operation {
    pub fn new(tag: &str, id: &str, summary: &str) -> Self {
        Self {
            json: json!({ "tags": [tag], "operationId": id, "summary": summary, "security": [] }),
            body: None,
            replies: Vec::new(),
        }
    }

    /// Adds the refusals that any call with a key can meet.
    pub fn keyed(mut self, scheme: &str) -> Self {
        self.json["security"] = json!([{ scheme: [] }]);
        self.refuses(&[400, 401, 413, 429, 500, 503])
    }

    pub fn refuses(mut self, statuses: &[u16]) -> Self {
        for status in statuses {
            let found = REFUSALS.iter().find(|(known, ..)| known == status);
            let (_, name, _) = found.expect("a status that REFUSALS lists");
            self.json["responses"][status.to_string()] =
                json!({ "$ref": format!("#/components/responses/{name}") });
        }
        self
    }

    /// `name` is what the file calls the body.
    pub fn takes<T: Request>(mut self, name: &'static str) -> Self {
        self.body = Some((name, T::schema()));
        let schema = json!({ "$ref": format!("#/components/schemas/{name}") });
        self.json["requestBody"] =
            json!({ "required": true, "content": { "application/json": { "schema": schema } } });
        self.refuses(&[400, 413, 422])
    }

    pub fn takes_file(mut self, meaning: &str) -> Self {
        let content = json!({ "application/octet-stream": { "schema": { "type": "string", "format": "binary" } } });
        self.json["requestBody"] =
            json!({ "required": true, "description": meaning, "content": content });
        self.refuses(&[413, 422])
    }

    pub fn may_take<T: Request>(self, name: &'static str) -> Self {
        let mut operation = self.takes::<T>(name);
        operation.json["requestBody"]["required"] = false.into();
        operation
    }

    /// For a route that takes a variant of its request type.
    pub fn adjust_body(mut self, adjust: impl FnOnce(&mut Value)) -> Self {
        adjust(&mut self.body.as_mut().expect("a body").1);
        self
    }

    /// Adds each field of `T` to the query. `statuses` are the values of its `status`.
    pub fn queried_by<T: Request>(mut self, status: &Value) -> Self {
        for name in T::FIELDS.iter().map(|name| name.trim_start_matches("r#")) {
            let mut schema = T::schema()["properties"][name].take();
            let meaning = schema
                .as_object_mut()
                .and_then(|it| it.remove("description"));
            if name == "status" {
                schema.clone_from(status);
            }
            let meaning = meaning.as_ref().and_then(Value::as_str);
            self = self.query(name, meaning.expect("a doc comment"), &schema);
        }
        self.refuses(&[422])
    }

    pub fn parameter(mut self, place: &str, name: &str, meaning: &str, schema: &Value) -> Self {
        let mut parameters = self.json["parameters"]
            .as_array()
            .cloned()
            .unwrap_or_default();
        parameters.push(json!({
            "in": place,
            "name": name,
            "required": place == "path",
            "description": meaning,
            "schema": schema,
        }));
        self.json["parameters"] = parameters.into();
        self
    }

    pub fn query(self, name: &str, meaning: &str, schema: &Value) -> Self {
        self.parameter("query", name, meaning, schema)
    }

    pub fn gives(mut self, status: u16, meaning: &str, reply: Describe) -> Self {
        self.replies.push((status, reply));
        self.shows(&status.to_string(), meaning, "application/json")
    }

    /// A reply with no schema. `status` may be `default`.
    pub fn shows(mut self, status: &str, meaning: &str, media_type: &str) -> Self {
        self.json["responses"][status] =
            json!({ "description": meaning, "content": { media_type: {} } });
        self
    }

    pub fn redirects(mut self, meaning: &str) -> Self {
        self.json["responses"]["303"] = json!({
            "description": meaning,
            "headers": { "Location": { "required": true, "schema": { "type": "string" } } },
        });
        self
    }

    /// A creation that can be repeated safely.
    pub fn creates(self, reply: Describe) -> Self {
        let key = json!({ "type": "string", "minLength": 1, "maxLength": 255 });
        let meaning = "The same key and body give the same result. Another body gives 422.";
        let mut operation = self
            .parameter("header", "Idempotency-Key", meaning, &key)
            .gives(201, "Created, now or by an earlier request.", reply);
        operation.json["responses"]["201"]["headers"] = json!({
            "Location": { "required": true, "schema": { "type": "string" } },
            "Idempotent-Replayed": {
                "description": "Present if an earlier request with this key created it.",
                "schema": { "type": "string", "enum": ["true"] },
            },
        });
        operation
    }

    /// Finishes the operation with the parameters of its path, and adds its schemas to `types`.
    pub fn at(mut self, path: &str, types: &mut SchemaGenerator) -> Value {
        if let Some((name, schema)) = self.body.take() {
            let earlier = types.definitions_mut().insert(name.into(), schema.clone());
            assert!(earlier.is_none_or(|earlier| earlier == schema), "{name}");
        }
        for (status, describe) in &self.replies {
            let content = &mut self.json["responses"][status.to_string()]["content"];
            content["application/json"]["schema"] = describe(types).into();
        }
        let names = path
            .split('/')
            .filter_map(|part| part.strip_prefix('{')?.strip_suffix('}'));
        for name in names {
            let meaning = match name {
                "event" => "An event's `id`.",
                "reference" => "The start of an id, as the log gives it.",
                "collection" => {
                    "`keys`, `payments`, `refunds`, `credits`, `entries`, `statements`, `links`, `connections` or `events`."
                }
                "account" => "An `id` from the connection's accounts.",
                _ => "The `id` that it was given when it was created.",
            };
            let schema = json!({ "type": "string", "minLength": 1 });
            self = self.parameter("path", name, meaning, &schema);
            if self.json["responses"].get("default").is_none() {
                self = self.refuses(&[404]);
            }
        }
        self.json
    }
}
