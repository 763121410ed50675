"""Loaded by Schemathesis in openapi.spec.ts."""

import os
import secrets

import schemathesis

sent_tokens = set()


@schemathesis.hook
def before_call(context, case, kwargs):
    keep_webhooks_on_loopback(case)
    send_each_token_once(case)


def keep_webhooks_on_loopback(case):
    """A merchant that has events must never be given an endpoint that was made up."""
    endpoint = os.environ["WEBHOOK_URL"]
    if endpoint and isinstance(case.body, dict) and "webhook_url" in case.body:
        case.body = {**case.body, "webhook_url": endpoint}


def send_each_token_once(case):
    """The edge waits 30 s before it asks Fio about a token again, so none is sent twice."""
    token = case.body.get("token") if isinstance(case.body, dict) else None
    # The edge takes a number as its digits.
    if type(token) is int:
        token = str(token)
    if not isinstance(token, str) or not token.strip():
        return
    if token.strip() in sent_tokens:
        case.body = {**case.body, "token": secrets.token_hex(32).ljust(len(token), "0")}
    sent_tokens.add(token.strip())
