//! The bank, in the terms of our own models. No other folder knows which bank it is.

mod calls;
mod consent;
mod diagnosis;
mod error;
mod grant;
mod redirect;
pub mod statement;

pub use citfin::{Request, Response, Transport, Unreachable, status_code};

pub use self::calls::{
    BankAccess, accounts, can_sign_for, consent_url, funds_check_id, lacks_funds, origins,
};
pub use self::consent::Consent;
pub use self::diagnosis::{Diagnosis, diagnose};
pub use self::error::{CallError, LastError};
pub use self::grant::{CONSENT_LIFETIME, Grants};
pub use self::redirect::{Browser, CallbackParams, Redirects, back_to, id_in_state, new_state};
