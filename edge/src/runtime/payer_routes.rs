//! The routes that a payer's browser reaches. Knowing a payment's id is what lets it in.

use citfin::Secret;
use shared::payer::{Redirect, Submission, View};
use shared::{Draft, Field};

use super::connection_routes;
use super::context::Context;
use super::cookies::Cookies;
use super::http::{Incoming, Reply};
use crate::connection;
use crate::input::Input;
use crate::keyring::Sealed;
use crate::page;
use crate::payment::{Command, Departure, Payment, page_url};
use crate::problem::Problem;
use crate::qr::Code;
use crate::trip::{Arrival, Browser, id_in_state};

pub async fn view(context: &Context, incoming: &Incoming, id: &str) -> Result<Reply, Problem> {
    let origin = other_site(context, incoming);
    // Any page may read this, so another site's request never gets the payer's accounts.
    let browser = match origin {
        None => Cookies::of(incoming, &context.config).browser(),
        Some(_) => Browser::default(),
    };
    Reply::json(
        200,
        &ask::<View>(context, id, Command::View { browser, origin }).await?,
    )
}

pub async fn details(
    context: &Context,
    incoming: &mut Incoming,
    id: &str,
) -> Result<Reply, Problem> {
    let command = Command::Details {
        typed: Box::new(submission(incoming).await?.details.unwrap_or_default()),
        locale: incoming.lang(),
        origin: other_site(context, incoming),
    };
    Reply::json(
        200,
        &Redirect {
            redirect_url: ask(context, id, command).await?,
        },
    )
}

pub async fn start(context: &Context, incoming: &Incoming, id: &str) -> Result<Reply, Problem> {
    let cookies = Cookies::of(incoming, &context.config);
    let (browser, cookie) = cookies.identify();
    let departure = Departure {
        browser,
        details: incoming.parameter("details").map(Sealed),
        locale: incoming.lang(),
    };
    let url: String = ask(context, id, Command::Start(departure)).await?;
    Ok(Reply::redirect(&url)
        .with("set-cookie", &cookie)
        .with("set-cookie", &cookies.remember(id)))
}

/// Finds the payment by `state`, else by the cookie, and else shows a neutral page.
pub async fn callback(context: &Context, incoming: &Incoming) -> Result<Reply, Problem> {
    let cookies = Cookies::of(incoming, &context.config);
    let arrival = Arrival {
        browser: cookies.browser(),
        state: incoming.parameter("state"),
        code: incoming.parameter("code").map(Secret::new),
        error: incoming.parameter("error"),
    };
    let id = arrival
        .state
        .as_deref()
        .and_then(id_in_state)
        .or(cookies.last())
        .map(str::to_owned);
    let neutral = || Reply::page(200, page::neutral(incoming.readers_locale()));
    let Some(id) = id else { return Ok(neutral()) };
    let reply = if id.starts_with(connection::ID_PREFIX) {
        connection_routes::callback(context, incoming, &id, arrival).await
    } else {
        let url = back_from_bank(context, &id, arrival).await;
        url.map(|url| Reply::redirect(&url).with("set-cookie", &cookies.remember(&id)))
    };
    reply.or_else(|problem| {
        if problem.status == 404 {
            Ok(neutral())
        } else {
            Err(problem)
        }
    })
}

/// A payer who comes from Citfin goes on there, even if a transfer was chosen before.
async fn back_from_bank(context: &Context, id: &str, arrival: Arrival) -> Result<String, Problem> {
    let url: String = ask(context, id, Command::Callback(arrival)).await?;
    if url != page_url(&context.config, id) {
        return Ok(url);
    }
    let command = Command::View {
        browser: Browser::default(),
        origin: None,
    };
    Ok(match context.ask::<Payment, View>(id, command).await {
        Ok(view) if view.instructions.is_some() => url + "?transfer=0",
        _ => url,
    })
}

pub async fn transfer(
    context: &Context,
    incoming: &mut Incoming,
    id: &str,
) -> Result<Reply, Problem> {
    let command = Command::Transfer {
        typed: Box::new(submission(incoming).await?.details.unwrap_or_default()),
        locale: incoming.lang(),
        origin: other_site(context, incoming),
    };
    Reply::json(200, &ask::<View>(context, id, command).await?)
}

pub async fn qr_svg(context: &Context, id: &str) -> Result<Reply, Problem> {
    Ok(Reply::content(
        200,
        "image/svg+xml",
        qr_code(context, id).await?.svg(),
    ))
}

pub async fn qr_png(context: &Context, incoming: &Incoming, id: &str) -> Result<Reply, Problem> {
    // A page on another site cannot ask for a download with the link's own attribute.
    let download = incoming.parameter("download");
    let is_save = download.as_deref() == Some("save")
        && incoming.header("sec-fetch-mode").as_deref() == Some("navigate");
    let code = match qr_code(context, id).await {
        // Any other answer to the widget's Save would take the place of the shop's page.
        Err(problem) if is_save && problem.status < 500 => {
            return Ok(Reply::empty(204));
        }
        code => code?,
    };
    let png = code.png().map_err(Problem::internal)?;
    let disposition = download.map_or("inline", |_| "attachment");
    Ok(Reply::content(200, "image/png", png).with(
        "content-disposition",
        &format!("{disposition}; filename=\"qr.png\""),
    ))
}

async fn qr_code(context: &Context, id: &str) -> Result<Code, Problem> {
    let payload: Option<String> = ask(context, id, Command::QrPayload).await?;
    payload
        .and_then(|payload| Code::of(&payload))
        .ok_or_else(|| Problem::not_found("code to pay this by"))
}

pub async fn authorize(
    context: &Context,
    incoming: &mut Incoming,
    id: &str,
) -> Result<Reply, Problem> {
    refuse_other_sites(context, incoming)?;
    let cookies = Cookies::of(incoming, &context.config);
    let command = Command::Authorize {
        browser: cookies.browser(),
        submission: Box::new(submission(incoming).await?),
        locale: incoming.lang(),
    };
    let redirect = Redirect {
        redirect_url: ask(context, id, command).await?,
    };
    Ok(Reply::json(200, &redirect)?.with("set-cookie", &cookies.remember(id)))
}

pub async fn ask<T: serde::de::DeserializeOwned>(
    context: &Context,
    id: &str,
    command: Command,
) -> Result<T, Problem> {
    context.limit("PAYER_LIMITER", id, 60).await?;
    context.ask::<Payment, T>(id, command).await
}

pub fn refuse_other_sites(context: &Context, incoming: &Incoming) -> Result<(), Problem> {
    match other_site(context, incoming) {
        Some(_) => Err(Problem::new(
            403,
            "cross_site",
            "Only our own pages may call this route.",
        )),
        None => Ok(()),
    }
}

/// The origin of the page that made the request, if that is not our own.
fn other_site(context: &Context, incoming: &Incoming) -> Option<String> {
    match (
        incoming.header("origin"),
        incoming.header("sec-fetch-site").as_deref(),
    ) {
        (Some(origin), _) if origin != context.config.origin => Some(origin),
        (_, Some("cross-site" | "same-site")) => Some("null".to_owned()),
        _ => None,
    }
}

async fn submission(incoming: &mut Incoming) -> Result<Submission, Problem> {
    let mut input = Input::json(&incoming.body().await?)?;
    let account = input.text(Field::DebtorAccount.as_str(), 255);
    let details = input.take("details").and_then(|details| {
        let draft = serde_json::from_value::<Draft>(details).ok();
        draft.or_else(|| {
            input.wrong_type(
                "details",
                "an object of strings, named as a payment's fields are",
            )
        })
    });
    input.finish(Some(Submission { details, account }))
}
