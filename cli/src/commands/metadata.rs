//! The merchant's own data on a payment, a link or a refund.

use serde_json::{Map, Value};

#[derive(clap::Args)]
pub struct Metadata {
    /// Your own data, kept with it. May be repeated
    #[arg(long = "metadata", value_name = "KEY=VALUE", value_parser = pair)]
    pairs: Vec<(String, String)>,
    /// The same as a JSON object, for values that are not text
    #[arg(long = "metadata-json", value_name = "JSON", value_parser = object)]
    json: Option<Map<String, Value>>,
}

impl Metadata {
    pub fn joined(self) -> Option<Map<String, Value>> {
        let mut all = self.json.unwrap_or_default();
        all.extend(
            self.pairs
                .into_iter()
                .map(|(key, value)| (key, value.into())),
        );
        Some(all).filter(|all| !all.is_empty())
    }
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("Use KEY=VALUE.")?;
    Ok((key.to_owned(), value.to_owned()))
}

fn object(text: &str) -> serde_json::Result<Map<String, Value>> {
    serde_json::from_str(text)
}
