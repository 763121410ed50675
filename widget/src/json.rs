//! Serde over the browser's own JSON. `serde_json` would bring a parser, floats and error texts,
//! a tenth of the download.

use std::fmt;

use serde::de::{self, DeserializeOwned, DeserializeSeed, Visitor};
use shared::payer::Submission;
use wasm_bindgen::prelude::*;
use web_sys::js_sys::{Array, JSON, Object, Reflect};

pub fn read<T: DeserializeOwned>(text: &str) -> Option<T> {
    T::deserialize(Value(JSON::parse(text).ok()?)).ok()
}

pub fn write(submission: &Submission) -> Option<JsValue> {
    let set = |object: &Object, name: &str, value: JsValue| {
        Reflect::set(object, &name.into(), &value).ok()
    };
    let body = Object::new();
    if let Some(draft) = &submission.details {
        let details = Object::new();
        for (field, text) in draft.iter() {
            set(&details, field.as_str(), text.into())?;
        }
        set(&body, "details", details.into())?;
    }
    if let Some(account) = &submission.account {
        set(&body, "account", account.into())?;
    }
    JSON::stringify(&body).ok().map(Into::into)
}

/// It keeps no reason, since a payer could do nothing about one.
#[derive(Debug)]
struct Unreadable;

impl fmt::Display for Unreadable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("unreadable")
    }
}

impl std::error::Error for Unreadable {}

impl de::Error for Unreadable {
    fn custom<T: fmt::Display>(_: T) -> Self {
        Self
    }
}

struct Value(JsValue);

/// Reads the shapes that `shared::payer` has. Any other is refused.
impl<'de> de::Deserializer<'de> for Value {
    type Error = Unreadable;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Unreadable> {
        visitor.visit_string(self.0.as_string().ok_or(Unreadable)?)
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Unreadable> {
        visitor.visit_bool(self.0.as_bool().ok_or(Unreadable)?)
    }

    #[expect(
        clippy::cast_possible_truncation,
        clippy::cast_sign_loss,
        reason = "the one number is a QR code's size"
    )]
    fn deserialize_u32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Unreadable> {
        visitor.visit_u32(self.0.as_f64().ok_or(Unreadable)? as u32)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Unreadable> {
        if self.0.is_null() {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Unreadable> {
        visitor.visit_seq(Items(self.0.dyn_into().map_err(|_| Unreadable)?))
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Unreadable> {
        let entries = Object::entries(Object::try_from(&self.0).ok_or(Unreadable)?);
        visitor.visit_map(Items(entries.flat(1)))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Unreadable> {
        self.deserialize_map(visitor)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Unreadable> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 u8 u16 u64 f32 f64 char str string bytes byte_buf unit unit_struct
        newtype_struct tuple tuple_struct enum identifier
    }
}

/// An array's items, or an object's keys and values in turn.
struct Items(Array);

impl<'de> de::SeqAccess<'de> for Items {
    type Error = Unreadable;

    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, Unreadable> {
        let item = Some(self.0.shift()).filter(|item| !item.is_undefined());
        item.map(|item| seed.deserialize(Value(item))).transpose()
    }
}

impl<'de> de::MapAccess<'de> for Items {
    type Error = Unreadable;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Unreadable> {
        de::SeqAccess::next_element_seed(self, seed)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(
        &mut self,
        seed: V,
    ) -> Result<V::Value, Unreadable> {
        seed.deserialize(Value(self.0.shift()))
    }
}
