//! How often the payment is asked for.

/// The polls that fill the first minute, the first ten, and the first hour.
const EAGER_POLLS: u32 = 30;
const PATIENT_POLLS: u32 = EAGER_POLLS + 108;
const STEADY_POLLS: u32 = PATIENT_POLLS + 200;
/// How often a pause of two minutes doubles before the page stops asking: after about six days.
const DOUBLINGS: u32 = 12;

/// Seconds until the next poll, after `polls` that brought no new status.
///
/// Polls count towards the payment's rate limit, so they are few until a result is awaited.
pub fn delay(polls: u32, is_awaited: bool, hidden: bool) -> Option<u32> {
    Some(match (polls, hidden) {
        (STEADY_POLLS.., _) => return delay_with_socket(polls - STEADY_POLLS),
        (..EAGER_POLLS, false) if is_awaited => 2,
        (..PATIENT_POLLS, false) => 5,
        (_, false) | (..EAGER_POLLS, true) => 15,
        (_, true) => 60,
    })
}

/// The same while a socket is open. These only notice one that has died without a word.
pub fn delay_with_socket(polls: u32) -> Option<u32> {
    (polls < DOUBLINGS).then(|| 120 << polls)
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
            (0..30)
                .map(|polls| delay(polls, true, false).unwrap())
                .sum::<u32>(),
            60
        );
        assert!(delay(30, true, false) > delay(29, true, false));
        assert!(delay(0, false, false) > delay(0, true, false));
        for polls in [0, 30, 300] {
            assert!(delay(polls, true, true) > delay(polls, true, false));
        }
    }

    #[test]
    fn polling_stops_in_the_end_but_outlasts_a_transfers_three_days() {
        let with_socket: Vec<u32> = (0..).map_while(delay_with_socket).collect();
        let without: Vec<u32> = (0..)
            .map_while(|polls| delay(polls, false, false))
            .collect();
        assert_eq!((with_socket.len(), without.len()), (12, 350));
        for pauses in [with_socket, without] {
            assert!(pauses.is_sorted() && pauses.iter().sum::<u32>() > 3 * 86_400);
        }
    }

    #[test]
    fn a_rate_limit_is_waited_out_even_without_a_figure() {
        assert_eq!(hold(Some("40")), 40);
        assert_eq!(hold(Some("0")), 2);
        assert_eq!(hold(None), 15);
    }
}
