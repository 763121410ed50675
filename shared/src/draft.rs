use std::fmt;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Field, typed};

/// A payment's details as text, complete or not, valid or not. An empty field is an absent one.
///
/// It is what a form holds, and what a payer sends. In JSON it is a flat object keyed by the
/// fields' names. Validation turns it into [`crate::Details`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Draft([String; Field::ALL.len()]);

impl Draft {
    pub fn get(&self, field: Field) -> &str {
        self.0.get(field as usize).map_or("", String::as_str)
    }

    /// The field's text, unless it is blank.
    pub fn given(&self, field: Field) -> Option<&str> {
        Some(self.get(field)).filter(|text| !typed::compact(text).is_empty())
    }

    pub fn set(&mut self, field: Field, text: &str) {
        if let Some(slot) = self.0.get_mut(field as usize) {
            text.clone_into(slot);
        }
    }

    /// The fields that are not blank.
    pub fn iter(&self) -> impl Iterator<Item = (Field, &str)> {
        let fields = Field::ALL.iter();
        fields.filter_map(|field| Some((*field, self.given(*field)?)))
    }
}

impl<'a> FromIterator<(Field, &'a str)> for Draft {
    fn from_iter<I: IntoIterator<Item = (Field, &'a str)>>(entries: I) -> Self {
        let mut draft = Self::default();
        for (field, text) in entries {
            draft.set(field, text);
        }
        draft
    }
}

impl Serialize for Draft {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_map(self.iter())
    }
}

impl<'de> Deserialize<'de> for Draft {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Draft {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object of strings")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((field, text)) = map.next_entry::<Field, String>()? {
            self.set(field, &text);
        }
        Ok(self)
    }
}
