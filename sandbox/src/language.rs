//! Czech and English.

use std::convert::Infallible;

use axum::extract::FromRequestParts;
use axum::http::{header::ACCEPT_LANGUAGE, request::Parts};

use crate::bank::Money;

/// The same words in English and in Czech.
#[derive(Clone, Copy)]
pub struct Text(pub &'static str, pub &'static str);

#[derive(Clone, Copy)]
pub enum Language {
    English,
    Czech,
}

impl Language {
    /// The preferred of the two in an `Accept-Language` header; English if it names neither.
    fn negotiate(header: &str) -> Self {
        let mut best = (Self::English, 0.0);
        for range in header.to_ascii_lowercase().replace(' ', "").split(',') {
            let (tag, weight) = range.split_once(";q=").unwrap_or((range, "1"));
            let language = match tag.split('-').next() {
                Some("cs") => Self::Czech,
                Some("en") => Self::English,
                _ => continue,
            };
            let weight: f32 = weight.parse().unwrap_or(0.0);
            if weight > best.1 {
                best = (language, weight);
            }
        }
        best.0
    }

    pub fn text(self, text: Text) -> &'static str {
        self.pick(text.0, text.1)
    }

    pub fn pick(self, english: &'static str, czech: &'static str) -> &'static str {
        match self {
            Self::English => english,
            Self::Czech => czech,
        }
    }

    pub fn money(self, money: Money) -> String {
        let digits = money.amount.abs().to_string();
        let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
        let mut text = String::new();
        for (index, digit) in whole.char_indices() {
            if index > 0 && (whole.len() - index) % 3 == 0 {
                text += self.pick(",", "\u{a0}");
            }
            text.push(digit);
        }
        if !fraction.is_empty() {
            text += self.pick(".", ",");
        }
        let sign = if money.is_negative() { "−" } else { "" };
        format!("{sign}{text}{fraction}\u{a0}{}", money.currency.code())
    }
}

impl<S: Sync> FromRequestParts<S> for Language {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        let header = parts.headers.get(ACCEPT_LANGUAGE);
        Ok(Self::negotiate(
            header
                .and_then(|value| value.to_str().ok())
                .unwrap_or_default(),
        ))
    }
}
