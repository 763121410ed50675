//! Cloudflare's bindings, behind the traits of the other folders. It holds no rule.

mod bank;
mod context;
mod database;
mod entry;
mod fetch;
mod jurisdiction;
mod objects;
mod platform;
mod relay;
mod serials;
mod services;
mod sockets;
mod storage;
mod webhook;
