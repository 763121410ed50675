//! A plain form, so that the key goes to the edge and into no script.

use leptos::prelude::*;

use crate::components::{LanguageSwitch, Page};
use crate::language::t;

#[component]
pub fn SignIn() -> impl IntoView {
    let location = window().location();
    let next = [location.pathname(), location.search()]
        .map(Result::unwrap_or_default)
        .concat();
    let refusal = location.hash().ok().and_then(|hash| {
        Some(match hash.strip_prefix("#refused-")? {
            "401" => t(
                "Tento klíč neplatí. Zkopírujte ho celý, včetně sk_ na začátku.",
                "That key is not valid. Copy all of it, from sk_ on.",
            ),
            "403" => t(
                "Provozovatel tento obchod pozastavil.",
                "The operator has disabled this shop.",
            ),
            _ => t(
                "Chvíli počkejte a zkuste to znovu.",
                "Wait a moment, and try again.",
            ),
        })
    });
    view! {
        <main class="sign-in">
            <form class="card stack" method="post" action="/console/sign-in">
                <Page title=t("Přihlášení", "Sign in")>
                    <input type="hidden" name="next" value=next />
                    <div class="field">
                        <label>
                            {t("Tajný klíč", "Secret key")}
                            <input type="password" name="key" autocomplete="current-password" aria-describedby="hint" required />
                        </label>
                        <small id="hint">
                            {t(
                                "Dá vám ho provozovatel, nebo kolega v Nastavení.",
                                "You get one from your operator, or from a colleague's Settings.",
                            )}
                        </small>
                    </div>
                    {refusal.map(|text| view! { <p class="failure" role="alert">{text}</p> })}
                    <div class="actions">
                        <button class="primary">{t("Přihlásit se", "Sign in")}</button>
                        <LanguageSwitch />
                    </div>
                </Page>
            </form>
        </main>
    }
}
