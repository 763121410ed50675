//! How often the payment is asked for.

/// The polls that fill the first minute, and the first ten.
const EAGER_POLLS: u32 = 30;
const PATIENT_POLLS: u32 = EAGER_POLLS + 108;

/// Seconds until the next poll, after `polls` that brought no new status.
///
/// Polls count towards the payment's rate limit, so they are few until a result is awaited.
pub fn delay(polls: u32, is_awaited: bool, hidden: bool) -> u32 {
    match (polls, hidden) {
        (..EAGER_POLLS, false) if is_awaited => 2,
        (..PATIENT_POLLS, false) => 5,
        (_, false) | (..EAGER_POLLS, true) => 15,
        (_, true) => 60,
    }
}

/// Seconds to keep quiet after a 429. A shop's page may not be allowed to read `Retry-After`.
pub fn hold(retry_after: Option<&str>) -> u32 {
    let asked = retry_after.and_then(|seconds| seconds.parse().ok());
    asked.unwrap_or(15_u32).clamp(2, 3600)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn polling_slows_after_a_minute_and_in_a_hidden_tab() {
        assert_eq!(
            (0..30).map(|polls| delay(polls, true, false)).sum::<u32>(),
            60
        );
        assert!(delay(30, true, false) > delay(29, true, false));
        assert!(delay(0, false, false) > delay(0, true, false));
        for polls in [0, 30, 1000] {
            assert!(delay(polls, true, true) > delay(polls, true, false));
        }
    }

    #[test]
    fn a_rate_limit_is_waited_out_even_without_a_figure() {
        assert_eq!(hold(Some("40")), 40);
        assert_eq!(hold(Some("0")), 2);
        assert_eq!(hold(None), 15);
    }
}
