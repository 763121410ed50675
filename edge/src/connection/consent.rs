//! The account holder's trip to the bank.

use citfin::Scope;
use serde::{Deserialize, Serialize};
use shared::{Failure, Locale};

use super::record::{Connection, ConnectionStatus};
use crate::desk::Desk;
use crate::problem::Problem;
use crate::trip::{Arrival, back_to, new_state};
use crate::world::World;

/// Where a browser goes next.
#[derive(Debug, Serialize, Deserialize)]
pub enum Landing {
    Redirect(String),
    /// Our own page on how the connection stands.
    Page {
        status: ConnectionStatus,
        failure: Option<Failure>,
        locale: Option<Locale>,
    },
}

impl<W: World> Desk<W, Connection> {
    pub(super) async fn start(&self, browser: String) -> Result<Landing, Problem> {
        self.merchant().await?.ensure_enabled()?;
        let state = new_state(&self.record().id, &self.world);
        let config = self.world.config();
        self.update(|connection, at| {
            connection.age(at);
            if connection.status != ConnectionStatus::Pending {
                return connection.page(None);
            }
            connection.trips.depart(&state, browser, at.now);
            Landing::Redirect(
                config
                    .bank
                    .consent_url(&config.application, &connection.terms.scopes, &state)
                    .into(),
            )
        })
    }

    pub(super) async fn callback(&self, arrival: Arrival) -> Result<Landing, Problem> {
        let state = arrival.state.clone().unwrap_or_default();
        match self.update(|connection, at| connection.trips.arrive(&state, at.now))? {
            None => return Ok(self.record().page(None)),
            Some(browser) if !arrival.browser.0.contains(&browser) => {
                return Ok(self.record().page(Some(Failure::OtherBrowser)));
            }
            Some(_) => {}
        }
        let failure = match arrival.redeem(&self.world).await {
            Ok(tokens) => {
                let asked = self.record().terms.scopes.clone();
                let scopes: Vec<Scope> = asked
                    .into_iter()
                    .filter(|scope| tokens.allow(*scope))
                    .collect();
                let grant = self.seal_tokens(tokens)?;
                self.update(|connection, at| connection.activate(grant, scopes, at))?;
                None
            }
            Err(failure) => self.update(|connection, _| {
                if connection.status == ConnectionStatus::Pending {
                    connection.last_error = Some(failure);
                    connection.outbox.touch();
                }
                Some(failure)
            })?,
        };
        self.write_row().await;
        let connection = self.record();
        let shop = back_to(
            connection.terms.return_url.as_deref(),
            "connection_id",
            &connection.id,
        );
        Ok(shop.map_or_else(|| connection.page(failure), Landing::Redirect))
    }
}

impl Connection {
    const fn page(&self, failure: Option<Failure>) -> Landing {
        Landing::Page {
            status: self.status,
            failure,
            locale: self.terms.locale,
        }
    }
}
