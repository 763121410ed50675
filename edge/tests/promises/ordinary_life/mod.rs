//! What a shop meets when it uploads what its bank exports, seen only through the HTTP routes.

mod accounts;
mod batches;
mod counted_once;
mod coverage;
mod entries;
mod formats;
mod never_lost;
mod possible_repeats;
mod privacy;
mod reversals;
mod story;
mod uploads;
