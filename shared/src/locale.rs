use crate::{Cause, named};

named! {
    /// A language that payers can read us in.
    #[derive(Default)]
    pub enum Locale {
        #[default]
        Cs = "cs",
        Sk = "sk",
        En = "en",
    }
}

impl Locale {
    /// Reads a language tag such as `cs`, `en-GB` or `sk_SK`.
    pub fn from_tag(tag: &str) -> Option<Self> {
        tag.trim()
            .split(['-', '_'])
            .next()
            .and_then(Self::from_name)
    }

    pub fn parse(tag: &str) -> Result<Self, Cause> {
        Self::from_tag(tag).ok_or(Cause::NotOneOf(Self::NAMES))
    }

    /// Every message passes through here, so the compiler refuses one that lacks a language.
    pub const fn pick<T: Copy>(self, cs: T, sk: T, en: T) -> T {
        match self {
            Self::Cs => cs,
            Self::Sk => sk,
            Self::En => en,
        }
    }
}
