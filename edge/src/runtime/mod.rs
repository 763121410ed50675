//! Cloudflare's bindings, behind the traits of `context`. It holds no rule.

mod bindings;
mod cloudflare;
mod database;
mod entry;
mod fetch;
mod jurisdiction;
mod objects;
mod relay;
mod serials;
mod sockets;
mod storage;
