//! citfin
