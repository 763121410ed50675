//! What only the server promises, shown on the real program. The edge's own promises are in edge/tests,
//! and e2e/ plays both against the sandbox.

mod backup;
mod durability;
mod folder;
mod harness;
mod requests;
mod setup;
