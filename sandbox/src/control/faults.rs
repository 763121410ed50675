//! Faults on demand: which call goes wrong, and how.

use std::time::Duration;

use anyhow::{Context, ensure};
use axum::http::StatusCode;
use fastrand::Rng;
use serde::{Deserialize, Serialize};

use crate::api::{Operation, Refusal};

/// What happens to one call.
#[derive(Clone)]
pub enum Fault {
    Delay(Duration),
    Refuse {
        refusal: Refusal,
        retry_after: Option<u32>,
    },
    Html,
    DropBefore,
    DropAfter,
    LapsedToken,
    Status(String),
}

impl Fault {
    fn fits(&self, operation: Operation) -> bool {
        match self {
            Self::Status(_) => operation == Operation::Status,
            Self::LapsedToken => !operation.is_oauth(),
            _ => true,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Kind {
    Delay,
    #[serde(rename = "error_500")]
    Error500,
    #[serde(rename = "error_503")]
    Error503,
    #[serde(rename = "error_429")]
    Error429,
    HtmlError,
    DropBefore,
    DropAfter,
    LapsedToken,
    Status,
    Error,
    Mixed,
}

/// The body of `POST /sandbox/faults`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Request {
    operation: String,
    fault: Kind,
    #[serde(default = "once")]
    times: Option<usize>,
    probability: Option<f64>,
    seed: Option<u64>,
    ms: Option<u64>,
    retry_after: Option<u32>,
    #[serde(default)]
    codes: Vec<String>,
    status: Option<u16>,
    code: Option<String>,
    scope: Option<String>,
    message: Option<String>,
}

#[expect(clippy::unnecessary_wraps, reason = "serde needs the field's own type")]
fn once() -> Option<usize> {
    Some(1)
}

impl Request {
    /// The faults that a rule of this kind chooses from.
    fn choices(&self) -> anyhow::Result<Vec<Fault>> {
        let message = self.message.as_deref().unwrap_or("a fault on demand");
        let refuse = |status, code: &str, retry_after| {
            let mut refusal = Refusal::new(status, code, message);
            if let Some(scope) = &self.scope {
                refusal = refusal.about(scope);
            }
            Fault::Refuse {
                refusal,
                retry_after,
            }
        };
        let error_500 = refuse(StatusCode::INTERNAL_SERVER_ERROR, "server_error", None);
        let error_503 = refuse(
            StatusCode::SERVICE_UNAVAILABLE,
            "server_error",
            self.retry_after,
        );
        let error_429 = refuse(
            StatusCode::TOO_MANY_REQUESTS,
            "TOO_MANY_REQUESTS",
            self.retry_after,
        );
        Ok(match self.fault {
            Kind::Delay => {
                let ms = self.ms.context("delay needs ms")?;
                vec![Fault::Delay(Duration::from_millis(ms))]
            }
            Kind::Error500 => vec![error_500],
            Kind::Error503 => vec![error_503],
            Kind::Error429 => vec![error_429],
            Kind::HtmlError => vec![Fault::Html],
            Kind::DropBefore => vec![Fault::DropBefore],
            Kind::DropAfter => vec![Fault::DropAfter],
            Kind::LapsedToken => vec![Fault::LapsedToken],
            Kind::Status => {
                ensure!(!self.codes.is_empty(), "status needs codes");
                self.codes.iter().cloned().map(Fault::Status).collect()
            }
            Kind::Error => {
                let status = self.status.filter(|status| (400..600).contains(status));
                let status = status.context("error needs a status from 400 to 599")?;
                let code = self.code.as_deref().context("error needs a code")?;
                vec![refuse(
                    StatusCode::from_u16(status)?,
                    code,
                    self.retry_after,
                )]
            }
            Kind::Mixed => vec![
                error_500,
                error_503,
                error_429,
                Fault::Html,
                Fault::DropBefore,
                Fault::DropAfter,
                Fault::LapsedToken,
            ],
        })
    }
}

#[derive(Serialize)]
struct Rule {
    /// `None` is any operation.
    operation: Option<Operation>,
    fault: Kind,
    /// How often it will still fire; `None` is until cleared.
    times: Option<usize>,
    probability: f64,
    #[serde(skip)]
    choices: Vec<Fault>,
    #[serde(skip)]
    rng: Rng,
}

impl Rule {
    fn draw(&mut self, operation: Operation) -> Option<Fault> {
        if self.operation.is_some_and(|own| own != operation) {
            return None;
        }
        let applicable: Vec<_> = self
            .choices
            .iter()
            .filter(|fault| fault.fits(operation))
            .collect();
        if applicable.is_empty() || self.rng.f64() >= self.probability {
            return None;
        }
        let index = if self.fault == Kind::Mixed {
            self.rng.usize(..applicable.len())
        } else {
            0
        };
        let fault = applicable[index].clone();
        if self.fault == Kind::Status {
            self.choices.rotate_left(1);
        }
        self.times = self.times.map(|times| times - 1);
        Some(fault)
    }
}

#[derive(Default, Serialize)]
pub struct Faults {
    faults: Vec<Rule>,
}

impl Faults {
    pub fn add(&mut self, request: &Request) -> anyhow::Result<()> {
        let operation = match request.operation.as_str() {
            "any" => None,
            name => Some(serde_json::from_value(name.into())?),
        };
        let choices = request.choices()?;
        let probability = request.probability.unwrap_or(1.0);
        ensure!(
            (0.0..=1.0).contains(&probability),
            "probability runs from 0 to 1"
        );
        ensure!(request.times != Some(0), "times is at least 1, or null");
        ensure!(
            operation.is_none_or(|operation| choices.iter().any(|fault| fault.fits(operation))),
            "this fault cannot happen to this operation"
        );
        self.faults.push(Rule {
            operation,
            fault: request.fault,
            // Every code of a status fault gets its turn.
            times: request.times.map(|times| times.max(request.codes.len())),
            probability,
            choices,
            rng: request.seed.map_or_else(Rng::new, Rng::with_seed),
        });
        Ok(())
    }

    /// A call suffers one fault at most: that of the oldest rule that fires.
    pub fn draw(&mut self, operation: Operation) -> Option<Fault> {
        let fault = self.faults.iter_mut().find_map(|rule| rule.draw(operation));
        self.faults.retain(|rule| rule.times != Some(0));
        fault
    }

    pub fn clear(&mut self) {
        self.faults.clear();
    }
}
