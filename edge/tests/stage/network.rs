//! The way to the bank, and all that can befall a call on it.

use std::rc::Rc;

use citfin::{Request, Response, Unreachable};
use edge::time::{MINUTE, span};
use futures_channel::oneshot;
use futures_util::future::{Either, select};

use super::Stage;
use super::bank::{Quirk, refusal};

#[derive(Clone, Debug)]
enum Fault {
    /// A time-out. The bank never gets the call, or its reply is lost.
    Silence {
        acts: bool,
    },
    /// The call reaches the bank after the caller has given up.
    Late,
    Error {
        status: u16,
        acts: bool,
    },
    Throttled {
        retry_after: &'static str,
    },
    /// A gateway's page.
    Html {
        status: u16,
        acts: bool,
    },
    Quirk(Quirk),
}

impl Stage {
    /// The bank's side is a task of its own, so a call lands even if its caller has crashed.
    pub(super) async fn call_bank(
        self: &Rc<Self>,
        request: &Request,
    ) -> Result<Response, Unreachable> {
        let deadline = self.now() + span(request.timeout);
        let fault = self
            .dice
            .percent(self.weather.get().bank)
            .then(|| self.fault());
        let (sender, reply) = oneshot::channel();
        let (stage, request) = (self.clone(), request.clone());
        self.executor.spawn(async move {
            if let Some(response) = stage.carry(&request, fault).await {
                stage.sleep(stage.latency()).await;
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

    fn fault(&self) -> Fault {
        let (dice, acts) = (&self.dice, self.dice.percent(50));
        match dice.within(0..=11) {
            0 | 1 => Fault::Silence { acts },
            2 => Fault::Late,
            3 | 4 => Fault::Error {
                status: dice.pick(&[500, 503]),
                acts,
            },
            5 => Fault::Throttled {
                retry_after: dice.pick(&["1", "30", "7200", "soon"]),
            },
            6 => Fault::Html {
                status: dice.pick(&[200, 302, 502, 504]),
                acts,
            },
            7 => Fault::Html {
                status: dice.pick(&[403, 404]),
                acts: false,
            },
            _ => Fault::Quirk(dice.pick(&Quirk::ALL)),
        }
    }

    async fn carry(&self, request: &Request, fault: Option<Fault>) -> Option<Response> {
        self.sleep(self.latency()).await;
        let serve = |quirk| self.bank.borrow_mut().serve(request, quirk, self.now());
        let act = |acts: bool| drop(acts.then(|| serve(None)));
        let response = match fault {
            None => Some(serve(None)),
            Some(Fault::Quirk(quirk)) => Some(serve(Some(quirk))),
            Some(Fault::Silence { acts }) => {
                act(acts);
                None
            }
            Some(Fault::Late) => {
                self.sleep(span(request.timeout) + self.dice.within(0..=2 * MINUTE))
                    .await;
                self.count(match request.operation {
                    "create" => "a create lands late",
                    "delete" => "a delete lands late",
                    _ => "another call lands late",
                });
                act(true);
                None
            }
            Some(Fault::Error { status, acts }) => {
                act(acts);
                Some(refusal(status, "server_error"))
            }
            Some(Fault::Throttled { retry_after }) => Some(Response {
                retry_after: Some(retry_after.to_owned()),
                ..refusal(429, "NARR")
            }),
            Some(Fault::Html { status, acts }) => {
                act(acts);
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
