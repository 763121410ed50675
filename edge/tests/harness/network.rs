//! The network between the edge and the bank, and the faults injected into its calls.

use std::rc::Rc;

use citfin::{Request, Response, Unreachable};
use futures_channel::oneshot;
use futures_util::future::{Either, select};
use shared::time::{MINUTE, span};

use super::Harness;
use super::bank::{BankFault, refusal};

#[derive(Clone, Copy, Debug)]
pub(super) enum Fault {
    /// The bank never gets the call, or its reply is lost.
    Timeout {
        takes_effect: bool,
    },
    /// The call reaches the bank after the caller has given up.
    Late,
    Error {
        status: u16,
        takes_effect: bool,
    },
    Throttled {
        retry_after: &'static str,
    },
    /// A gateway's HTML page in place of JSON.
    Html {
        status: u16,
        takes_effect: bool,
    },
    Bank(BankFault),
}

impl Harness {
    /// The bank's side is a task of its own, so a call lands even if its caller has crashed.
    pub(super) async fn call_bank(
        self: &Rc<Self>,
        request: &Request,
    ) -> Result<Response, Unreachable> {
        let deadline = self.now() + span(request.timeout);
        let fault = self.next_fault();
        let (sender, reply) = oneshot::channel();
        let (harness, request) = (self.clone(), request.clone());
        self.executor.spawn(async move {
            if let Some(response) = harness.deliver(&request, fault).await {
                harness.sleep(harness.latency()).await;
                sender.send(response).ok();
            }
        });
        let timeout = std::pin::pin!(self.executor.sleep_until(deadline));
        match select(reply, timeout).await {
            Either::Left((Ok(response), _)) => return Ok(response),
            Either::Left((Err(_), timeout)) => timeout.await,
            Either::Right(_) => {}
        }
        Err(Unreachable("No answer.".into()))
    }

    /// A fault may repeat on the next call, as in an outage, because some flows confirm an answer
    /// by asking again.
    fn next_fault(&self) -> Option<Fault> {
        let (random, rate) = (&self.random, self.faults.get().bank);
        let repeated = self
            .last_fault
            .take()
            .filter(|_| rate > 0 && random.percent(40));
        let fault = repeated.or_else(|| random.percent(rate).then(|| self.random_fault()));
        self.last_fault.set(fault);
        fault
    }

    fn random_fault(&self) -> Fault {
        let (random, takes_effect) = (&self.random, self.random.percent(50));
        match random.within(0..=11) {
            0 | 1 => Fault::Timeout { takes_effect },
            2 => Fault::Late,
            3 | 4 => Fault::Error {
                status: random.pick(&[500, 503]),
                takes_effect,
            },
            5 => Fault::Throttled {
                retry_after: random.pick(&["1", "30", "7200", "soon"]),
            },
            6 => Fault::Html {
                status: random.pick(&[200, 302, 502, 504]),
                takes_effect,
            },
            7 => Fault::Html {
                status: random.pick(&[403, 404]),
                takes_effect: false,
            },
            _ => Fault::Bank(random.pick(&BankFault::ALL)),
        }
    }

    async fn deliver(&self, request: &Request, fault: Option<Fault>) -> Option<Response> {
        self.sleep(self.latency()).await;
        let serve = |bank_fault| {
            self.bank
                .borrow_mut()
                .serve(request, bank_fault, self.now())
        };
        let serve_if = |takes_effect: bool| drop(takes_effect.then(|| serve(None)));
        let response = match fault {
            None => Some(serve(None)),
            Some(Fault::Bank(bank_fault)) => Some(serve(Some(bank_fault))),
            Some(Fault::Timeout { takes_effect }) => {
                serve_if(takes_effect);
                None
            }
            Some(Fault::Late) => {
                self.sleep(span(request.timeout) + self.random.within(0..=2 * MINUTE))
                    .await;
                self.count(match request.operation {
                    "create" => "a create lands late",
                    "delete" => "a delete lands late",
                    _ => "another call lands late",
                });
                serve_if(true);
                None
            }
            Some(Fault::Error {
                status,
                takes_effect,
            }) => {
                serve_if(takes_effect);
                Some(refusal(status, "server_error"))
            }
            Some(Fault::Throttled { retry_after }) => Some(Response {
                retry_after: Some(retry_after.to_owned()),
                ..refusal(429, "NARR")
            }),
            Some(Fault::Html {
                status,
                takes_effect,
            }) => {
                serve_if(takes_effect);
                let body = "<html><h1>Back soon</h1></html>".to_owned();
                Some(Response {
                    status,
                    retry_after: None,
                    body,
                })
            }
        };
        self.trace(|| {
            let reply = response
                .as_ref()
                .map(|each| format!("{} {}", each.status, each.body));
            let (path, reply) = (request.url.path(), reply.unwrap_or_default());
            format!("bank: {} {path} {fault:?} -> {reply}", request.operation)
        });
        response
    }
}
