//! What several pages are made of.

mod events;
mod forms;
mod layout;
mod payments;
mod refund;
mod states;

pub use self::events::EventList;
pub use self::forms::{
    ActionButton, Choice, CopyButton, Field, Form, Question, Submit, decision, given, read_amount,
};
pub use self::layout::{Badge, Card, Fact, LanguageSwitch, Page, Pager, Tabs, outside, parameter};
pub use self::payments::{
    PaymentTable, UnexplainedDebits, currency_held, entry_page, name_of, page_of,
};
pub use self::refund::RefundQuestion;
pub use self::states::{Empty, Failure, Loaded, Loading};
