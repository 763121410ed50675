//! What each check found.

use serde::Serialize;
use serde_json::json;

use crate::failure::{Failure, Result};
use crate::output::{self, Format, View};
use crate::terminal::{self, sanitize};

const CHECK: View = View {
    columns: &[],
    csv_header: "check,status,detail,remedy",
};

shared::named! {
    pub enum Status {
        Ok = "ok",
        Warning = "warning",
        Failed = "failed",
        Skipped = "skipped",
    }
}

#[derive(Clone, Serialize)]
pub struct Finding {
    pub status: Status,
    detail: String,
    remedy: Option<String>,
}

impl Finding {
    pub fn ok(detail: impl Into<String>) -> Self {
        Self {
            status: Status::Ok,
            detail: detail.into(),
            remedy: None,
        }
    }

    pub fn skipped(detail: &str) -> Self {
        Self {
            status: Status::Skipped,
            ..Self::ok(detail)
        }
    }

    pub fn warning(detail: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self {
            status: Status::Warning,
            detail: detail.into(),
            remedy: Some(remedy.into()),
        }
    }

    pub fn failed(detail: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self {
            status: Status::Failed,
            ..Self::warning(detail, remedy)
        }
    }

    /// Takes the failure's own advice, where it has any.
    pub fn from_failure(failure: &Failure, remedy: &str) -> Self {
        let advice = failure.notes.join(" ");
        Self::failed(
            &failure.message,
            if advice.is_empty() { remedy } else { &advice },
        )
    }
}

#[derive(Serialize)]
pub struct Check {
    /// Stable, for programs.
    #[serde(rename = "check")]
    name: &'static str,
    #[serde(flatten)]
    finding: Finding,
}

#[derive(Default)]
pub struct Report(Vec<Check>);

impl Report {
    pub fn add(&mut self, name: &'static str, finding: Finding) {
        self.0.push(Check { name, finding });
    }

    pub fn skip(&mut self, names: &[&'static str], reason: &str) {
        for name in names {
            self.add(name, Finding::skipped(reason));
        }
    }

    pub fn append(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    pub fn print(&self, format: Format) -> Result {
        let printed = if format == Format::Table {
            output::print(&self.lines())
        } else {
            format.list(
                &CHECK,
                &self.0.iter().map(|check| json!(check)).collect::<Vec<_>>(),
            )
        };
        let count = |status| {
            self.0
                .iter()
                .filter(|check| check.finding.status == status)
                .count()
        };
        let counts = Status::ALL
            .iter()
            .map(|status| format!("{} {}", count(*status), status.as_str()));
        let summary = counts.collect::<Vec<_>>().join(", ");
        terminal::message("");
        if count(Status::Failed) > 0 {
            return Err(Failure::failed(summary));
        }
        if count(Status::Skipped) == self.0.len() {
            return Err(Failure::usage(
                "Nothing could be checked. Give the options named above.",
            ));
        }
        terminal::message(&summary);
        printed
    }

    fn lines(&self) -> String {
        let width = self
            .0
            .iter()
            .map(|check| check.name.len())
            .max()
            .unwrap_or(0);
        let mut lines = Vec::new();
        for Check { name, finding } in &self.0 {
            let status = finding.status.as_str();
            lines.push(format!(
                "{status:7}  {name:width$}  {}\n",
                sanitize(&finding.detail)
            ));
            if let Some(remedy) = &finding.remedy {
                lines.push(format!("{:7}  {:width$}  → {}\n", "", "", sanitize(remedy)));
            }
        }
        lines.concat()
    }
}
