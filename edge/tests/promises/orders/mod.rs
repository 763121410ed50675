//! Invoices, payers' slips and refunds as they really happen, seen only through the HTTP routes.

mod debits;
mod doubts;
mod formats;
mod invoices;
mod recipients;
pub mod shop;
mod slips;
mod wrong_order;
