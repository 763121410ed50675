//! The client against scripted replies. The browser tests run it against the sandbox.

mod cobs;
mod orders;
mod replies;
mod retries;
mod script;
