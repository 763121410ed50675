//! The pictures of a payment's code and of an invoice's. A mail shows them for good, so one that is
//! spent gives way to a picture that says why.

use screens::{Outcome, Phrase};
use shared::payer::{QrFormat, View};
use shared::{Field, Locale, transliterate};

use super::page::LinkState;
use super::{Call, Reply, ReplyResult, Services};
use crate::payment::{Command, Picture, QrImage};
use crate::problem::Problem;

impl<S: Services> Call<'_, S> {
    pub async fn qr_svg(&self) -> ReplyResult {
        Ok(svg(&self.payments_picture().await?))
    }

    pub async fn qr_png(&self) -> ReplyResult {
        if self.request.parameter("download").as_deref() != Some("save") {
            return self.png(&self.payments_picture().await?, &[], "qr");
        }
        // Any other answer to the widget's Save would take the place of the shop's page.
        let is_navigation = self.request.header("sec-fetch-mode").as_deref() == Some("navigate");
        let picture = match self.payments_picture().await {
            Ok(Picture::Notice(_)) if is_navigation => return Ok(Reply::empty(204)),
            Err(problem) if is_navigation && problem.status < 500 => return Ok(Reply::empty(204)),
            picture => picture?,
        };
        let (caption, name) = describe_code(&self.callers_view().await?, self.request.lang());
        self.png(&picture, &caption, &name)
    }

    pub async fn link_qr_svg(&self) -> ReplyResult {
        Ok(svg(&self.invoices_picture().await?))
    }

    pub async fn link_qr_png(&self) -> ReplyResult {
        self.png(&self.invoices_picture().await?, &[], "qr")
    }

    fn png(&self, picture: &Picture, caption: &[String], name: &str) -> ReplyResult {
        let png = picture.png(caption).map_err(Problem::internal)?;
        // A page on another site cannot ask for a download with the link's own attribute.
        let download = self.request.parameter("download");
        let disposition = download.map_or("inline", |_| "attachment");
        let disposition = format!("{disposition}; filename=\"{name}.png\"");
        Ok(Reply::content(200, "image/png", png).with("content-disposition", &disposition))
    }

    fn qr_format(&self) -> Option<QrFormat> {
        QrFormat::from_name(&self.request.parameter("format")?)
    }

    async fn payments_picture(&self) -> Result<Picture, Problem> {
        let command = Command::QrPayload(self.qr_format());
        let payload: Option<String> = self.ask_as_payer(command).await?;
        if let Some(payload) = payload {
            return code(&payload);
        }
        let view = self.callers_view().await?;
        let outcome = Outcome::of(&view).filter(|_| !view.merchant_disabled);
        let heading = outcome.ok_or_else(no_code)?.row().heading.fitting(&view);
        Ok(notice(heading, self.request.lang().unwrap_or(view.locale)))
    }

    async fn invoices_picture(&self) -> Result<Picture, Problem> {
        let visit = match self.visit_link().await {
            // Its merchant is disabled.
            Err(problem) if problem.status == 403 => return Err(no_code()),
            visit => visit?,
        };
        if !visit.link.is_invoice() {
            return Err(no_code());
        }
        let (payment, now) = (&visit.payment, self.services.now());
        if let LinkState::Told { outcome, .. } = visit.state() {
            return Ok(notice(outcome.row().heading, payment.terms.locale));
        }
        let payload = payment.code(visit.received(), self.qr_format(), now);
        code(&payload.ok_or_else(no_code)?)
    }
}

fn svg(picture: &Picture) -> Reply {
    Reply::content(200, "image/svg+xml", picture.svg())
}

fn code(payload: &str) -> Result<Picture, Problem> {
    QrImage::of(payload).map(Picture::Code).ok_or_else(no_code)
}

const fn notice(heading: Phrase, locale: Locale) -> Picture {
    Picture::Notice([heading.text(locale), Phrase::CodeSpent.text(locale)])
}

fn no_code() -> Problem {
    Problem::not_found("code to pay this by")
}

/// The caption and the file name of a saved code: whom it pays, and how much.
fn describe_code(view: &View, lang: Option<Locale>) -> (Vec<String>, String) {
    let [amount, currency] = [Field::Amount, Field::Currency].map(|it| view.details.get(it));
    let payee = view.details.given(Field::Name).unwrap_or(&view.merchant);
    let sum = screens::amount_of(amount, currency, lang.unwrap_or(view.locale));
    // The font has no euro sign.
    let sum = sum.unwrap_or_default().replace('€', "EUR ");
    let plain = transliterate(payee, "").unwrap_or_default();
    let words = plain.split(|c: char| !c.is_ascii_alphanumeric());
    let words = words
        .filter(|it| !it.is_empty())
        .take(4)
        .chain([amount, currency]);
    (
        vec![payee.to_owned(), sum.trim().to_owned()],
        words.collect::<Vec<_>>().join("-"),
    )
}
