//! Why a file is refused.

/// A refusal of the whole file. Its text is for the merchant, and quotes no payer's data.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("Line {line}: {cause}")]
pub struct Error {
    /// Counted from 1. A cause that concerns the whole file is at line 1.
    pub line: usize,
    pub cause: Cause,
}

/// Its text is the sentence for the merchant, without the line.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Cause {
    #[error("The file is larger than 16 MB. Export a shorter period.")]
    TooLarge,
    #[error("The file has more than 50,000 statements of the account. Export a shorter period.")]
    TooManyStatements,
    #[error("The file is empty.")]
    Empty,
    #[error(
        "The file is not a statement in GPC (ABO), camt.052, camt.053, camt.054 or Fio's JSON. \
         Export it from the bank in one of these formats."
    )]
    UnknownFormat,
    #[error("The file's encoding is not supported. Save it as UTF-8.")]
    UnknownEncoding,
    #[error("The text is not valid {0}, so the file is damaged or cut short. Export it again.")]
    DamagedText(&'static str),
    #[error("The file has a document type declaration (DTD), which no bank's statement has.")]
    Dtd,
    #[error("The file is cut short. Export it again.")]
    Cut,
    #[error("The file is not well-formed {0}. Export it again.")]
    Syntax(&'static str),
    #[error("This part of the file is far larger than a bank would write it.")]
    Oversized,
    #[error("The {0} is missing or cannot be read.")]
    Field(&'static str),
    #[error(
        "The record has {found} characters where GPC has {expected}, so the file is cut short or \
         was edited. Export it again."
    )]
    RecordLength { found: usize, expected: usize },
    #[error("The line is not a GPC record, which starts with 074, 075, 076, 078 or 079.")]
    UnknownRecord,
    #[error("The record has no {0} record before it, so a part of the file is missing.")]
    MissingRecord(&'static str),
    #[error("The statement is for the account {found}, not for {asked}.")]
    OtherAccount { found: String, asked: String },
    #[error("This GPC file does not prove its currency. State the currency of the account.")]
    CurrencyNeeded,
    #[error("The entry is marked as CZK, but the account's currency was given as {0}.")]
    OtherCurrency(&'static str),
}

impl Cause {
    pub(crate) const fn at(self, line: usize) -> Error {
        Error { line, cause: self }
    }
}
