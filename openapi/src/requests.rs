//! The request bodies. The edge reads them field by field, so there is no type to derive them from:
//! `e2e/tests/openapi.spec.ts` checks that it knows each field named here.
//!
//! Each is the plain form. The edge takes more, such as a number for an amount, and checks what a
//! schema cannot, such as an account's check digits.

use citfin::Scope;
use edge::connection::AUTHENTICATION_METHODS;
use edge::payment::Collect;
use serde_json::{Value, json};
use shared::{ChargeBearer, Kind, Locale, Priority};

const DAY: u32 = 86_400;
const ACCOUNT: &str = "19-2000145399/0800";

pub fn bodies() -> [(&'static str, Value); 11] {
    let mut payment = terms();
    payment["properties"]["execution_date"] =
        noted(day(), "By default the day of signing, in Prague.");
    let mut new_merchant = merchant();
    new_merchant["required"] = json!(["name", "accounts"]);
    new_merchant["examples"] =
        json!([{ "name": "Example Shop", "accounts": [{ "account": ACCOUNT }] }]);
    let overlap = noted(
        seconds(0, DAY),
        "For how many seconds the old one still works.",
    );
    let payment_id = noted(string(), "The id of the payment that the money was for.");
    [
        ("NewPayment", payment),
        ("NewLink", terms()),
        (
            "LinkChange",
            object(&["active"], &json!({ "active": { "type": "boolean" } })),
        ),
        ("NewRefund", refund()),
        ("NewConnection", connection()),
        ("FundsCheck", funds_check()),
        (
            "Assignment",
            object(&["payment"], &json!({ "payment": payment_id })),
        ),
        ("Authorization", authorization()),
        ("NewMerchant", new_merchant),
        ("MerchantChange", merchant()),
        ("Rotation", object(&[], &json!({ "overlap": overlap }))),
    ]
}

fn terms() -> Value {
    let symbol = json!({ "type": "string", "pattern": "^[0-9]{1,10}$" });
    let address = json!({
        "street": text(70),
        "building_number": text(16),
        "town": text(35),
        "post_code": text(16),
        "country": country(),
    });
    let creditor = json!({
        "account": account(),
        "name": text(70),
        "bic": bic(),
        "address": object(&["town", "country"], &address),
    });
    let fields = json!({
        "amount": amount(),
        "currency": currency(),
        "kind": noted(one_of(Kind::NAMES), "By default it follows from the currency and the account."),
        "reference": reference(),
        "message": noted(text(140), "For the creditor. It is transliterated to the bank's characters."),
        "symbols": object(&[], &json!({ "variable": symbol, "constant": symbol, "specific": symbol })),
        "creditor": noted(object(&[], &creditor), "By default the merchant."),
        "end_to_end_id": text(35),
        "priority": noted(one_of(Priority::NAMES), "Only a domestic payment can be express."),
        "charge_bearer": noted(one_of(ChargeBearer::NAMES), "For a foreign payment. SHAR inside the EEA."),
        "collect": noted(list(&one_of(Collect::NAMES), 0, 10), "What the payer fills in."),
        "return_url": url(),
        "expires_in": noted(seconds(10, 1800), "Seconds."),
        "transfer": {
            "type": "boolean",
            "default": true,
            "description": "Whether the payer may pay by transfer from another bank.",
        },
        "transfer_expires_in": noted(seconds(10, 3 * DAY), "Seconds, once the payer chooses a transfer."),
        "locale": one_of(Locale::NAMES),
        "metadata": metadata(),
    });
    let mut terms = noted(
        object(&[], &fields),
        "`amount` and `currency` are required, unless `collect` names `amount`.",
    );
    terms["examples"] =
        json!([{ "amount": "1245.44", "currency": "CZK", "reference": "order-1042" }]);
    terms
}

fn refund() -> Value {
    let creditor = json!({ "account": account(), "name": text(70), "bic": bic() });
    let fields = json!({
        "amount": noted(amount(), "By default all that is left to refund."),
        "creditor": noted(object(&[], &creditor), "Only what the bank did not tell of the payer."),
        "message": text(140),
        "reference": reference(),
        "return_url": url(),
        "expires_in": noted(seconds(10, 7 * DAY), "Seconds."),
        "locale": one_of(Locale::NAMES),
        "metadata": metadata(),
    });
    object(&[], &fields)
}

fn connection() -> Value {
    let fields = json!({
        "scopes": noted(list(&one_of(Scope::NAMES), 1, 10), "By default `aisp` alone."),
        "reference": reference(),
        "return_url": url(),
        "locale": one_of(Locale::NAMES),
    });
    object(&[], &fields)
}

fn funds_check() -> Value {
    let card = json!({
        "holder_name": text(45),
        "masked_pan": noted(text(30), "With at most 12 digits, as in 1234********6789."),
    });
    let merchant = json!({
        "id": text(35),
        "type": text(4),
        "short_name": text(35),
        "common_name": text(70),
        "address": text(140),
        "country": country(),
        "category_code": { "type": "string", "pattern": "^[0-9]{4}$", "description": "ISO 18245." },
    });
    let fields = json!({
        "account": noted(account(), "An account's id, its IBAN or its Czech number."),
        "amount": amount(),
        "currency": currency(),
        "authentication_method": one_of(AUTHENTICATION_METHODS),
        "card": object(&["masked_pan"], &card),
        "merchant": object(&["id", "short_name", "common_name", "category_code"], &merchant),
    });
    object(&["account", "amount", "currency"], &fields)
}

fn authorization() -> Value {
    let fields = json!({
        "account": noted(text(255), "The payer's account: its id, or its number where none are listed."),
        "details": {
            "type": "object",
            "additionalProperties": string(),
            "description": "What `collect` left open, under names such as `creditor.account`.",
        },
    });
    object(&[], &fields)
}

fn merchant() -> Value {
    let account = json!({
        "account": account(),
        "bic": noted(bic(), "Required unless the account is Czech."),
        "currency": noted(currency(), "Absent for the account that takes every other currency."),
    });
    let origins = "The origins, such as https://shop.example, whose pages may show the form.";
    let fields = json!({
        "name": text(70),
        "accounts": list(&object(&["account"], &account), 1, 50),
        "allowed_origins": noted(list(&url(), 0, 50), origins),
        "webhook_url": {
            "type": ["string", "null"],
            "format": "uri",
            "maxLength": 2048,
            "description": "A public https URL. Null removes it.",
        },
        "disabled": { "type": "boolean" },
    });
    object(&[], &fields)
}

fn object(required: &[&str], fields: &Value) -> Value {
    let mut object =
        json!({ "type": "object", "properties": fields, "additionalProperties": false });
    if !required.is_empty() {
        object["required"] = required.into();
    }
    object
}

fn noted(mut schema: Value, meaning: &str) -> Value {
    schema["description"] = meaning.into();
    schema
}

fn list(item: &Value, least: u32, most: u32) -> Value {
    json!({ "type": "array", "items": item, "minItems": least, "maxItems": most })
}

fn string() -> Value {
    json!({ "type": "string" })
}

pub fn text(max_length: u32) -> Value {
    json!({ "type": "string", "maxLength": max_length })
}

pub fn one_of(names: &[&str]) -> Value {
    json!({ "type": "string", "enum": names })
}

pub fn day() -> Value {
    json!({ "type": "string", "format": "date" })
}

fn seconds(least: u32, default: u32) -> Value {
    json!({ "type": "integer", "minimum": least, "maximum": 30 * DAY, "default": default })
}

fn url() -> Value {
    json!({ "type": "string", "format": "uri", "maxLength": 2048, "examples": ["https://shop.example"] })
}

fn amount() -> Value {
    json!({ "type": "string", "pattern": r"^[0-9]{1,15}(\.[0-9]{1,2})?$", "examples": ["1245.44"] })
}

fn currency() -> Value {
    json!({ "type": "string", "pattern": "^[A-Z]{3}$", "description": "ISO 4217.", "examples": ["CZK"] })
}

fn country() -> Value {
    json!({ "type": "string", "pattern": "^[A-Z]{2}$", "description": "ISO 3166-1.", "examples": ["CZ"] })
}

fn account() -> Value {
    json!({
        "type": "string",
        "description": "An IBAN or a Czech number. Any other number needs `bic`.",
        "examples": [ACCOUNT],
    })
}

fn bic() -> Value {
    json!({ "type": "string", "pattern": "^[A-Z0-9]{8}([A-Z0-9]{3})?$", "examples": ["GIBACZPX"] })
}

fn reference() -> Value {
    noted(
        text(255),
        "The shop's own name for it. Lists can be searched by it.",
    )
}

fn metadata() -> Value {
    json!({
        "type": "object",
        "maxProperties": 50,
        "description": "Kept and given back. At most 8,192 bytes of JSON, and 5 levels.",
    })
}
