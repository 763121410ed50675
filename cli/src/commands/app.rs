//! `paybybank app`: enrolment at the bank (§2.8.1 of its manual).

use citfin::{Registered, Registration};
use pollster::block_on;
use serde_json::json;
use shared::Scope;

use super::Group;
use crate::bank::{Bank, BankOptions, ClientId};
use crate::failure::{Failure, Result};
use crate::output::{Format, View};
use crate::{http, terminal};

pub const EXAMPLES: &str = "\
Examples:
  export PAYBYBANK_BANK_URL=https://bank.example PAYBYBANK_CERT=qwac.pem PAYBYBANK_KEY=qwac.key
  paybybank app register --name 'Example Pay' --redirect-uri https://pay.example.com/callback
  paybybank app update --client-id ID --contact ops@example.com
  paybybank app renew-secret --client-id ID --yes --format json";

const APPLICATION: View = View {
    columns: &[],
    csv_header: "\
        client_id,client_secret,name,name_en,application_type,redirect_uris,scopes,logo_uri,\
        contact",
};
const RENEWAL: View = View {
    columns: &[],
    csv_header: "client_id,client_secret",
};
const DELETION: View = View {
    columns: &[],
    csv_header: "client_id,deleted",
};

const PUT_SECRET: &str = "  Set BANK_CLIENT_SECRET to the client secret: in the server's environment, or with `wrangler secret put BANK_CLIENT_SECRET`.";

#[derive(clap::Subcommand)]
pub enum Command {
    /// Register a new application, and print its id and secret
    #[command(after_help = EXAMPLES)]
    #[command(mut_arg("name", |name| name.required(true)))]
    #[command(mut_arg("redirect_uris", |uris| uris.required(true)))]
    Register(Details),
    /// Show an application as the bank has it
    Show {
        #[command(flatten)]
        id: ClientId,
        /// Print the client secret too
        #[arg(long)]
        reveal_secret: bool,
    },
    /// Change the named fields and keep the rest. A list is replaced whole, and '' clears a field
    Update {
        #[command(flatten)]
        id: ClientId,
        #[command(flatten)]
        details: Details,
    },
    /// Get a new client secret. The old one stops working at once
    RenewSecret(ConfirmArgs),
    /// Delete an application for good
    Delete(ConfirmArgs),
}

#[derive(clap::Args, Default, PartialEq)]
pub struct Details {
    /// The name that payers see at the bank
    #[arg(long)]
    name: Option<String>,
    /// The edge's origin with /callback. Repeat it for up to three
    #[arg(long = "redirect-uri", value_name = "URL", num_args = 1..)]
    redirect_uris: Vec<String>,
    /// The name in English
    #[arg(long, value_name = "NAME")]
    name_en: Option<String>,
    /// Where the bank can fetch a logo
    #[arg(long, value_name = "URL")]
    logo_uri: Option<String>,
    /// Whom the bank should write to
    #[arg(long, value_name = "EMAIL")]
    contact: Option<String>,
    /// aisp, pisp or cisp, with commas. A new application gets all that its certificate allows
    #[arg(long = "scope", value_name = "SCOPE", value_delimiter = ',', value_parser = crate::typed::scope)]
    scopes: Vec<Scope>,
}

#[derive(clap::Args)]
pub struct ConfirmArgs {
    #[command(flatten)]
    id: ClientId,
    /// Do not ask first
    #[arg(long, short)]
    yes: bool,
}

impl Group<Command, BankOptions> {
    pub fn run(self, format: Format) -> Result {
        let bank = &self.auth.open()?;
        match self.command {
            Command::Register(details) => register(bank, details, format),
            Command::Show { id, reveal_secret } => {
                let application = block_on(bank.client().application(id.required()?))?;
                print(&application, reveal_secret, format)
            }
            Command::Update { id, details } => update(bank, id.required()?, details, format),
            Command::RenewSecret(args) => renew_secret(bank, &args, format),
            Command::Delete(args) => delete(bank, &args, format),
        }
    }
}

impl Details {
    fn apply_to(self, old: Registration) -> Result<Registration> {
        let text =
            |new: Option<String>, old: Option<String>| new.or(old).filter(|text| !text.is_empty());
        let list = |new: Vec<String>, old| if new.is_empty() { old } else { new };
        let registration = Registration {
            application_type: old.application_type,
            name: self.name.unwrap_or(old.name),
            name_en: text(self.name_en, old.name_en),
            redirect_uris: list(self.redirect_uris, old.redirect_uris),
            logo_uri: text(self.logo_uri, old.logo_uri),
            contact: text(self.contact, old.contact),
            scopes: list(names(&self.scopes), old.scopes),
        };
        let notes = registration.faults();
        if notes.is_empty() {
            return Ok(registration);
        }
        Err(Failure {
            notes,
            ..Failure::usage("The bank would refuse this, so it was not sent.")
        })
    }
}

fn names(scopes: &[Scope]) -> Vec<String> {
    let each_once = Scope::ALL.iter().filter(|scope| scopes.contains(scope));
    each_once.map(|scope| scope.as_str().to_owned()).collect()
}

fn register(bank: &Bank, details: Details, format: Format) -> Result {
    let allowed = bank
        .certificate
        .as_ref()
        .map_or(Scope::ALL, |certificate| &certificate.scopes);
    let registration = details.apply_to(Registration {
        application_type: "web".to_owned(),
        scopes: names(allowed),
        ..Registration::default()
    })?;
    let application = block_on(bank.client().register(&registration)).map_err(|error| {
        note_unknown_outcome(error, "If the request arrived, the application may exist. The bank has no list of them, so only its staff can tell.")
    })?;
    print(&application, true, format)?;

    let mut settings = vec![
        ("BANK_URL", bank.settings.api_url.to_string()),
        ("BANK_CLIENT_ID", application.client_id),
    ];
    let origin = registration
        .redirect_uris
        .iter()
        .find_map(|uri| uri.strip_suffix("/callback"));
    settings.extend(origin.map(|origin| ("PUBLIC_URL", origin.to_owned())));
    settings.push(("TPP_NAME", bank.settings.tpp_name.clone()));
    settings.extend(
        bank.settings
            .tpp_licence
            .clone()
            .map(|licence| ("TPP_LICENCE", licence)),
    );
    settings.extend(
        (!registration.scopes.is_empty()).then(|| ("BANK_SCOPES", registration.scopes.join(" "))),
    );
    terminal::hint(&[
        "Next, set up the edge:",
        "  In the server's /etc/paybybank/environment, or in wrangler.toml under [vars]:",
    ]);
    for (name, value) in settings {
        terminal::message(&format!("    {name} = {}", json!(value)));
    }
    terminal::message(PUT_SECRET);
    terminal::message("  A server also needs BANK_CERT_FILE and BANK_KEY_FILE.");
    terminal::message("  Restart or deploy it, and check it with `paybybank doctor`.");
    if origin.is_none() {
        terminal::hint(&[
            "warning: The edge's redirect URI is its origin with /callback, and none of these is.",
        ]);
    }
    Ok(())
}

fn update(bank: &Bank, id: &str, details: Details, format: Format) -> Result {
    if details == Details::default() {
        return Err(Failure::usage(
            "Name a field to change, such as --name or --redirect-uri.",
        ));
    }
    // The bank's call replaces every field.
    let old = block_on(bank.client().application(id))?;
    let registration = details.apply_to(old.registration)?;
    print(
        &block_on(bank.client().update_application(id, &registration))?,
        false,
        format,
    )
}

fn renew_secret(bank: &Bank, args: &ConfirmArgs, format: Format) -> Result {
    let id = args.confirm(
        "Renew the secret of",
        "Payments stop until the edge has the new one.",
    )?;
    let secret = block_on(bank.client().renew_secret(id)).map_err(|error| {
        note_unknown_outcome(error, "The secret may have changed. `paybybank app show --reveal-secret` prints the one in force.")
    })?;
    format.record(
        &RENEWAL,
        &json!({ "client_id": id, "client_secret": secret.expose() }),
    )?;
    terminal::hint(&[
        "The old secret no longer works. Give the edge the new one now:",
        PUT_SECRET,
    ]);
    Ok(())
}

fn delete(bank: &Bank, args: &ConfirmArgs, format: Format) -> Result {
    let id = args.confirm("Delete", "An edge that uses it can take no more payments.")?;
    block_on(bank.client().delete_application(id)).map_err(|error| {
        note_unknown_outcome(
            error,
            "It may be deleted all the same. `paybybank app show` tells.",
        )
    })?;
    format.record(&DELETION, &json!({ "client_id": id, "deleted": true }))
}

impl ConfirmArgs {
    fn confirm(&self, action: &str, consequence: &str) -> Result<&str> {
        let id = self.id.required()?;
        if !self.yes {
            terminal::confirm(&format!("{action} application {id}? {consequence}"))?;
        }
        Ok(id)
    }
}

fn note_unknown_outcome(error: citfin::Error, note: &str) -> Failure {
    let is_unsent = matches!(&error, citfin::Error::Unreachable(reason) if http::is_unsent(reason));
    if error.may_have_acted() && !is_unsent {
        Failure::from(error).note(note)
    } else {
        error.into()
    }
}

fn print(application: &Registered, with_secret: bool, format: Format) -> Result {
    let registration = &application.registration;
    let mut record = json!({
        "client_id": application.client_id,
        "name": registration.name,
        "name_en": registration.name_en,
        "application_type": registration.application_type,
        "redirect_uris": registration.redirect_uris,
        "scopes": registration.scopes,
        "logo_uri": registration.logo_uri,
        "contact": registration.contact,
    });
    if with_secret {
        record["client_secret"] = json!(application.client_secret);
    }
    format.record(&APPLICATION, &record)
}
