//! The edge as one program on SQLite. It holds no rule of its own.
//!
//! Everything runs on one thread, as in a Worker. A module imports only from those after it:
//! `serve`, `http`, `setup`, `runtime`, `settings`, `folder`, `database`.

#[cfg(not(any(erase_components, doc)))]
compile_error!(
    "The widget could not take over this build's pages. Add `--cfg erase_components` to RUSTFLAGS."
);

mod database;
mod folder;
mod http;
mod runtime;
mod serve;
mod settings;
mod setup;

pub use self::folder::{back_up, restore};
pub use self::http::Files;
pub use self::serve::serve;
pub use self::setup::pending_url;

/// Words for a person. Standard output is the log's. `eprintln!` would panic on a full disk.
pub fn say(text: &str) {
    use std::io::Write;
    writeln!(std::io::stderr(), "{text}").ok();
}
