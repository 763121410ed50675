//! Runs the real binary and talks to it over mutual TLS. One test crate links once.

mod access;
mod clearing;
mod control;
mod faults;
mod harness;
mod oauth;
mod orders;
mod restart;
mod session;
mod signing;
mod strictness;
