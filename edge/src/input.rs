//! Strict reading of a request's fields, with every fault reported at once.

use std::ops::RangeInclusive;

use serde_json::{Map, Value};
use shared::payer::FieldProblem;
use shared::{Cause, Locale};
use url::Url;

use crate::problem::Problem;
use crate::token;

const MAX_URL_LENGTH: usize = 2048;
const MAX_FAULTS: usize = 100;

/// Fields are taken out by their dotted paths, so that what is left at the end is unknown.
/// `null` and the empty string count as absent.
pub struct Input {
    fields: Map<String, Value>,
    /// Put before each path in a fault, for the items of a list.
    prefix: String,
    /// The paths of the objects that were looked into.
    opened: Vec<String>,
    faults: Vec<FieldProblem>,
}

impl Input {
    /// An empty body is an object with no fields.
    pub fn json(body: &str) -> Result<Self, Problem> {
        let body = body.trim_start_matches('\u{feff}').trim();
        let invalid = |detail: String| Problem::new(400, "invalid_json", detail);
        match serde_json::from_str(if body.is_empty() { "{}" } else { body }) {
            Ok(Value::Object(fields)) => Ok(Self::new(fields, String::new())),
            Ok(_) => Err(invalid("The body must be a JSON object.".into())),
            Err(error) => Err(invalid(format!("The body is not valid JSON: {error}."))),
        }
    }

    pub fn query(url: &Url) -> Self {
        let mut input = Self::new(Map::new(), String::new());
        for (name, value) in url.query_pairs() {
            if input
                .fields
                .insert(name.to_string(), value.into())
                .is_some()
            {
                input.refuse(&name, "repeated", "Give this only once.");
            }
        }
        input
    }

    const fn new(fields: Map<String, Value>, prefix: String) -> Self {
        Self {
            fields,
            prefix,
            opened: Vec::new(),
            faults: Vec::new(),
        }
    }

    /// The same text for the same fields, whatever their order and spacing.
    pub fn canonical(&self) -> String {
        serde_json::to_string(&self.fields).unwrap_or_default()
    }

    /// What tells a repeated request from another one under the same idempotency key.
    pub fn fingerprint(&self) -> String {
        token::digest(&self.canonical())
    }

    /// Whether a top-level field is there at all, even as `null`.
    pub fn mentions(&self, name: &str) -> bool {
        self.fields.contains_key(name)
    }

    pub fn take(&mut self, path: &str) -> Option<Value> {
        let (parents, name) = path.rsplit_once('.').unwrap_or(("", path));
        let mut object = &mut self.fields;
        let mut walked = String::new();
        for parent in parents.split('.').filter(|parent| !parent.is_empty()) {
            walked = join(&walked, parent);
            if !self.opened.contains(&walked) {
                self.opened.push(walked.clone());
            }
            object = object.get_mut(parent)?.as_object_mut()?;
        }
        object
            .remove(name)
            .filter(|value| !value.is_null() && value.as_str() != Some(""))
    }

    pub fn string(&mut self, path: &str) -> Option<String> {
        match self.take(path)? {
            Value::String(text) => Some(text),
            _ => self.wrong_type(path, "a string"),
        }
    }

    /// A string, or a number read from its digits.
    pub fn digits(&mut self, path: &str) -> Option<String> {
        match self.take(path)? {
            Value::String(text) => Some(text),
            Value::Number(number) => Some(number.to_string()),
            _ => self.wrong_type(path, "a string or a number"),
        }
    }

    /// One line of text, kept exactly as it is.
    pub fn text(&mut self, path: &str, max_length: usize) -> Option<String> {
        let text = self.string(path)?;
        if text.chars().count() > max_length {
            self.refuse(
                path,
                "too_long",
                &format!("Use at most {max_length} characters."),
            );
        } else if text.contains(char::is_control) {
            self.refuse(
                path,
                "unsupported_character",
                "Use no control characters or line breaks.",
            );
        } else {
            return Some(text);
        }
        None
    }

    pub fn parsed<T>(&mut self, path: &str, parse: impl Fn(&str) -> Result<T, Cause>) -> Option<T> {
        let text = self.string(path)?;
        parse(&text)
            .map_err(|cause| self.refuse_for(path, cause))
            .ok()
    }

    pub fn integer(&mut self, path: &str, range: RangeInclusive<i64>) -> Option<i64> {
        let digits = self.digits(path)?;
        let whole = digits.strip_suffix(".0").unwrap_or(&digits);
        let number = whole.parse().ok().filter(|number| range.contains(number));
        if number.is_none() {
            let message = format!(
                "Use a whole number from {} to {}.",
                range.start(),
                range.end()
            );
            self.refuse(path, "out_of_range", &message);
        }
        number
    }

    pub fn flag(&mut self, path: &str) -> Option<bool> {
        let flag = self.take(path)?.as_bool();
        flag.or_else(|| self.wrong_type(path, "true or false"))
    }

    /// An absolute http or https URL.
    pub fn url(&mut self, path: &str) -> Option<Url> {
        let text = self.text(path, MAX_URL_LENGTH)?;
        let url = Url::parse(&text).ok().filter(is_web_url);
        if url.is_none() {
            let message = "Use an absolute http or https URL with no user name in it.";
            self.refuse(path, "invalid_format", message);
        }
        url
    }

    /// A list of strings, each read by `parse`.
    pub fn strings<T>(
        &mut self,
        path: &str,
        max_items: usize,
        parse: impl Fn(&str) -> Result<T, String>,
    ) -> Option<Vec<T>> {
        let mut parsed = Vec::new();
        for item in self.list(path, max_items)? {
            match item.as_str().map(&parse) {
                Some(Ok(value)) => parsed.push(value),
                Some(Err(message)) => self.refuse(path, "unknown_value", &message),
                None => return self.wrong_type(path, "a list of strings"),
            }
        }
        Some(parsed)
    }

    /// A list of an enum's names.
    pub fn names<T>(
        &mut self,
        path: &str,
        from_name: fn(&str) -> Option<T>,
        names: &'static [&'static str],
    ) -> Option<Vec<T>> {
        self.strings(path, 10, |name| {
            from_name(name).ok_or_else(|| Cause::NotOneOf(names).message(Locale::En))
        })
    }

    pub fn locale(&mut self) -> Option<Locale> {
        self.parsed("locale", |tag| {
            Locale::from_tag(tag).ok_or(Cause::NotOneOf(Locale::NAMES))
        })
    }

    /// A list of objects, each read by `read`.
    pub fn objects<T>(
        &mut self,
        path: &str,
        max_items: usize,
        mut read: impl FnMut(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut parsed = Vec::new();
        for (index, item) in self.list(path, max_items)?.into_iter().enumerate() {
            let Value::Object(fields) = item else {
                return self.wrong_type(path, "a list of objects");
            };
            let mut inner = Self::new(fields, join(&self.prefix, &format!("{path}.{index}")));
            parsed.extend(read(&mut inner));
            self.faults.extend(inner.into_faults());
        }
        Some(parsed)
    }

    fn list(&mut self, path: &str, max_items: usize) -> Option<Vec<Value>> {
        match self.take(path)? {
            Value::Array(items) if items.len() <= max_items => Some(items),
            Value::Array(_) => {
                self.refuse(path, "too_long", &format!("Use at most {max_items} items."));
                None
            }
            _ => self.wrong_type(path, "a list"),
        }
    }

    /// Notes a missing field, unless the value was given and has been refused already.
    pub fn require<T>(&mut self, path: &str, value: Option<T>) -> Option<T> {
        if value.is_none() {
            self.refuse_for(path, Cause::Required);
        }
        value
    }

    pub fn wrong_type<T>(&mut self, path: &str, expected: &str) -> Option<T> {
        self.refuse(path, "wrong_type", &format!("This must be {expected}."));
        None
    }

    pub fn refuse_for(&mut self, path: &str, cause: Cause) {
        self.refuse(path, cause.code(), &cause.message(Locale::En));
    }

    pub fn refuse(&mut self, path: &str, code: &str, message: &str) {
        let field = join(&self.prefix, path);
        self.report(FieldProblem {
            message: format!("{field}: {message}"),
            code: code.to_owned(),
            field,
        });
    }

    /// Keeps the first fault of each field.
    pub fn report(&mut self, fault: FieldProblem) {
        let is_new = self.faults.iter().all(|known| known.field != fault.field);
        if is_new && self.faults.len() < MAX_FAULTS {
            self.faults.push(fault);
        }
    }

    /// Ends the reading. `value` may be absent only where a fault was noted.
    pub fn finish<T>(self, value: Option<T>) -> Result<T, Problem> {
        let faults = self.into_faults();
        value
            .filter(|_| faults.is_empty())
            .ok_or_else(|| Problem::invalid(faults))
    }

    fn into_faults(mut self) -> Vec<FieldProblem> {
        let left = std::mem::take(&mut self.fields);
        self.refuse_unread("", left);
        self.faults
    }

    fn refuse_unread(&mut self, parent: &str, fields: Map<String, Value>) {
        for (name, value) in fields {
            let path = join(parent, &name);
            match value {
                _ if name.contains('.') || !self.opened.contains(&path) => {
                    self.refuse(&path, "unknown_field", "There is no such field.");
                }
                Value::Object(inner) => self.refuse_unread(&path, inner),
                Value::Null => {}
                _ => self.refuse(&path, "wrong_type", "This must be an object."),
            }
        }
    }
}

pub fn is_web_url(url: &Url) -> bool {
    matches!(url.scheme(), "http" | "https")
        && url.username().is_empty()
        && url.password().is_none()
}

fn join(parent: &str, name: &str) -> String {
    if parent.is_empty() {
        name.to_owned()
    } else {
        format!("{parent}.{name}")
    }
}
