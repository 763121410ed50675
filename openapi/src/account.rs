//! The operations by which a merchant changes its own settings and keys.

use edge::http::routes::AccountRoute;
use shared::api::{self, Page};

use crate::operation::{Operation, of};

pub fn describe(route: AccountRoute) -> Operation {
    let (settings, key) = (of::<api::AccountSettings>(), of::<api::Key>());
    let account = |id, summary| Operation::new("account", id, summary);
    let change = |id, summary| account(id, summary).refuses(&[409]);
    match route {
        AccountRoute::Show => account("show_account", "Show the merchant's settings").gives(
            200,
            "Without its secrets.",
            settings,
        ),
        AccountRoute::Change => change("change_account", "Change the settings that are named")
            .may_take::<api::ChangeAccount>("AccountChange")
            .gives(200, "As they are now.", settings),
        AccountRoute::RotateWebhookSecret => {
            change("rotate_own_webhook_secret", "Make a new webhook secret")
                .may_take::<api::RotateSecret>("Rotation")
                .gives(200, "With the new `webhook_secret`.", settings)
        }
        AccountRoute::TestWebhook => change("test_webhook", "Send a test event, once").gives(
            200,
            "With its one attempt, whether that succeeded or not.",
            of::<api::Event>(),
        ),
        AccountRoute::ListKeys => account("list_keys", "List the keys").gives(
            200,
            "All that work, newest first.",
            of::<Page<api::Key>>(),
        ),
        AccountRoute::CreateKey => change("create_key", "Make a key")
            .takes::<api::CreateKey>("NewKey")
            .gives(201, "With its `secret_key`, which never shows again.", key),
        AccountRoute::DeleteKey => change("delete_key", "Revoke a key, and end its sessions")
            .gives(200, "It works no more.", key),
    }
}
