//! The request for a statement, and what the bank's refusals mean (Fio's API manual, version 1.9).

use shared::statement::Period;
use shared::{Secret, date};

pub const ORIGIN: &str = "https://fioapi.fio.cz";

/// No variant holds a text, so none can carry the token or the URL into a log.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ApiError {
    #[error("A Fio token has only letters and digits. Copy it again from internet banking.")]
    MalformedToken,
    /// Status 404.
    #[error(
        "Fio did not recognise the request. Check that the whole token was copied, and that the \
         address of Fio's API is right."
    )]
    MalformedRequest,
    /// Status 409.
    #[error(
        "Fio takes one request for a token in 30 seconds. Try again after that time, and give any \
         other program a token of its own."
    )]
    TooSoon,
    /// Status 413.
    #[error("The period has more than 50,000 movements. Ask for a shorter one.")]
    TooManyMovements,
    /// Status 422.
    #[error(
        "Fio locks movements that are older than 90 days. Ask for a later period, or unlock the \
         history in internet banking and try again within 10 minutes."
    )]
    HistoryLocked,
    /// Status 500.
    #[error(
        "Fio did not accept the token. A new token works after 5 minutes. If it is older, it is \
         mistyped or has expired, so make a new one in internet banking."
    )]
    TokenRejected,
    #[error("Fio answered with status {0}. Try again later.")]
    Unavailable(u16),
}

/// The address of a period's movements. It holds the token, and so is a secret itself.
///
/// Unlike `last`, `periods` moves no marker at the bank, so a lost reply loses no movement.
pub fn periods_url(origin: &str, token: &Secret, period: Period) -> Result<Secret, ApiError> {
    let token = token.expose().trim();
    let is_safe_in_path = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_');
    if token.is_empty() || !token.bytes().all(is_safe_in_path) {
        return Err(ApiError::MalformedToken);
    }
    let origin = origin.trim_end_matches('/');
    let (from, to) = (date::iso(period.from), date::iso(period.to));
    Ok(Secret::new(format!(
        "{origin}/v1/rest/periods/{token}/{from}/{to}/transactions.json"
    )))
}

/// Passes only the status whose body is a statement.
pub const fn check_status(status: u16) -> Result<(), ApiError> {
    Err(match status {
        200 => return Ok(()),
        404 => ApiError::MalformedRequest,
        409 => ApiError::TooSoon,
        413 => ApiError::TooManyMovements,
        422 => ApiError::HistoryLocked,
        500 => ApiError::TokenRejected,
        other => ApiError::Unavailable(other),
    })
}
