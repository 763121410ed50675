//! The rate limiters, which count in fixed windows as Cloudflare's do.

use std::cell::RefCell;
use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use edge::http::Limiter;
use shared::time::{Millis, SECOND};

#[derive(Default)]
pub struct Limiters {
    windows: RefCell<HashMap<&'static str, Window>>,
    /// A caller chooses the key, so only its hash is kept.
    hasher: RandomState,
}

#[derive(Default)]
struct Window {
    number: u64,
    counts: HashMap<u64, u32>,
}

impl Limiters {
    /// Tells whether this request is one too many.
    pub fn count(&self, limiter: Limiter, key: &str, now: Millis) -> bool {
        let mut windows = self.windows.borrow_mut();
        let window = windows.entry(limiter.binding).or_default();
        let number = (now / SECOND).unsigned_abs() / limiter.period;
        if window.number != number {
            *window = Window {
                number,
                counts: HashMap::new(),
            };
        }
        let count = window.counts.entry(self.hasher.hash_one(key)).or_default();
        *count = count.saturating_add(1);
        *count > limiter.limit
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_key_has_its_limit_anew_in_each_period() {
        let limiters = Limiters::default();
        let let_through = |key, now| {
            let tries = 0..200;
            tries
                .filter(|_| !limiters.count(Limiter::PAYER, key, now))
                .count()
        };
        assert_eq!(let_through("a", 60_000), 180);
        assert_eq!(let_through("b", 60_000), 180);
        assert_eq!(let_through("a", 119_999), 0);
        assert_eq!(let_through("a", 120_000), 180);
    }

    #[test]
    fn the_limits_are_those_that_cloudflare_is_given() {
        let files = [
            include_str!("../../../wrangler.toml"),
            include_str!("../../../wrangler.no-bank.toml"),
        ];
        for (file, limiter) in files
            .iter()
            .flat_map(|it| Limiter::ALL.map(|limiter| (it, limiter)))
        {
            let (_, entry) = file.split_once(limiter.binding).unwrap();
            let (limit, period) = (limiter.limit, limiter.period);
            assert_eq!(
                entry.lines().find(|line| line.starts_with("simple")),
                Some(&*format!(
                    "simple = {{ limit = {limit}, period = {period} }}"
                ))
            );
        }
    }
}
