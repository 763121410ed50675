//! Cloudflare's bindings, behind the traits of the other folders. It holds no rule.

mod bank;
mod context;
mod database;
mod entry;
mod fetch;
mod objects;
mod platform;
mod serials;
mod services;
mod storage;
mod webhook;
