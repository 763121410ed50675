//! The pages that the edge serves to payers, in the widget's look. All work without scripts.

mod layout;
mod link;
mod notices;
mod payment;

pub use self::layout::content_security_policy;
pub use self::link::{Begun, LinkPage, LinkState, LinkWays, link};
pub use self::notices::{connection, failure, neutral, no_login};
pub use self::payment::{Rendered, card, onward, payment};
