//! A transport that plays given replies and remembers what it was asked.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::time::Duration;

use citfin::{Application, Client, Profile, Request, Response, Settings, Transport, Unreachable};
use serde_json::Value;
use shared::{OrderId, Secret};

/// 2027-01-15 12:00 UTC.
const NOW: i64 = 1_800_014_400_000;

pub struct Script {
    pub settings: Settings,
    replies: RefCell<VecDeque<Result<Response, Unreachable>>>,
    pub requests: RefCell<Vec<Request>>,
    pub pauses: RefCell<Vec<Duration>>,
}

impl Script {
    pub fn of(replies: impl IntoIterator<Item = Result<Response, Unreachable>>) -> Self {
        Self {
            settings: Settings {
                api_url: "https://api.bank.test".parse().unwrap(),
                pages_url: "https://pages.bank.test/ib/".parse().unwrap(),
                tpp_name: "Operator".into(),
                tpp_licence: Some("PSDCZ-CNB-1".into()),
                profile: Profile::default(),
            },
            replies: RefCell::new(replies.into_iter().collect()),
            requests: RefCell::default(),
            pauses: RefCell::default(),
        }
    }

    pub fn answering(status: u16, body: &str) -> Self {
        Self::of([Ok(reply(status, body))])
    }

    pub fn client(&self) -> Client<'_, Self> {
        Client::new(self, &self.settings)
    }

    pub fn last(&self) -> Request {
        self.requests.borrow().last().unwrap().clone()
    }

    pub fn last_json(&self) -> Value {
        serde_json::from_str(&self.last().body.unwrap()).unwrap()
    }
}

impl Transport for Script {
    async fn send(&self, request: &Request) -> Result<Response, Unreachable> {
        self.requests.borrow_mut().push(request.clone());
        self.replies
            .borrow_mut()
            .pop_front()
            .expect("a call too many")
    }

    async fn pause(&self, duration: Duration) {
        self.pauses.borrow_mut().push(duration);
    }

    fn now(&self) -> i64 {
        NOW
    }

    fn random(&self) -> u32 {
        50
    }
}

pub fn reply(status: u16, body: &str) -> Response {
    Response {
        status,
        retry_after: None,
        body: body.into(),
    }
}

pub fn token() -> Secret {
    Secret::new("access-1")
}

pub fn order_id() -> OrderId {
    OrderId("17".into())
}

pub fn application() -> Application {
    Application {
        client_id: "app".into(),
        client_secret: Secret::new("s3cret&"),
        redirect_uri: "https://edge.test/callback".into(),
    }
}
