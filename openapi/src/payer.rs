//! The payer's routes that others may rely on. The rest are private to the widget and our pages.

use edge::http::routes::{PageRoute, WidgetRoute};
use serde_json::json;
use shared::Locale;
use shared::payer::{QrFormat, Redirect, Submission};

use crate::operation::{Operation, of};

const HTML: &str = "text/html";

pub fn page(route: PageRoute) -> Option<Operation> {
    let text = &json!({ "type": "string" });
    let operation = match route {
        PageRoute::Payment => payer("show_hosted_page", "Open the hosted page, a payment's `url`")
            .shows("200", "The form, or the result.", HTML),
        PageRoute::Start => payer("start_payment", "Set out for the bank, at top level")
            .redirects("To the bank, or to the hosted page if there is something to fill in or nothing to pay."),
        PageRoute::Callback => payer("return_from_bank", "Come back from the bank: the registered redirect URI")
            .query("state", "Names the payment or connection. Without it a cookie does.", text)
            .query("code", "The bank's authorisation code.", text)
            .query("error", "Why the bank gave none.", text)
            .shows("200", "A connection's result, or a neutral page.", HTML)
            .redirects("To the bank's signing page, the hosted page or a `return_url`."),
        _ => return None,
    };
    Some(in_language(operation).shows("default", "A page that says what went wrong.", HTML))
}

pub fn widget(route: WidgetRoute) -> Option<Operation> {
    let operation = match route {
        WidgetRoute::Authorize => {
            let summary = "Make the order at the bank. Needs the cookie that `start` set.";
            in_language(payer("authorize_payment", summary))
                .may_take::<Submission>("Authorization")
                .gives(200, "Where the top-level page goes next.", of::<Redirect>())
                .refuses(&[403, 409])
        }
        WidgetRoute::QrSvg => svg(payer("show_qr_svg", "Draw a payment's QR code as SVG")),
        WidgetRoute::QrPng => png(payer("show_qr_png", "Draw a payment's QR code as PNG")),
        WidgetRoute::LinkQrSvg => svg(payer(
            "show_link_qr_svg",
            "Draw an invoice's QR code as SVG",
        )),
        WidgetRoute::LinkQrPng => png(payer(
            "show_link_qr_png",
            "Draw an invoice's QR code as PNG",
        )),
        _ => return None,
    };
    Some(operation.refuses(&[429, 500, 503]))
}

fn svg(operation: Operation) -> Operation {
    picture(operation, "image/svg+xml")
}

fn png(operation: Operation) -> Operation {
    let text = &json!({ "type": "string" });
    picture(operation, "image/png").query("download", "Any value makes it an attachment.", text)
}

fn picture(operation: Operation, media_type: &str) -> Operation {
    let shown = "The code or, once that can no longer be paid, a picture that says why.";
    in_language(operation)
        .query(
            "format",
            "For euros to a Czech account, which have the EPC code by default.",
            &json!({ "type": "string", "enum": QrFormat::NAMES }),
        )
        .shows("200", shown, media_type)
}

fn payer(id: &str, summary: &str) -> Operation {
    Operation::new("payer", id, summary)
}

fn in_language(operation: Operation) -> Operation {
    operation.query(
        "lang",
        "In place of the payment's `locale`.",
        &json!({ "type": "string", "enum": Locale::NAMES }),
    )
}
