"""Where webhooks may go. Clients choose the address, so only the operator's list keeps them in bounds."""

import base64
import binascii

import httpx2

from app.documents.faults import Fault, InputError, quote
from app.runtime.settings import Settings

_USUAL_PORTS = {"http": 80, "https": 443}
_LEAST_SECRET_BYTES = 24


def check_webhook(url: str, settings: Settings) -> None:
    """It reads the address with the sender's own parser, so the two cannot disagree about the host."""
    if cause := _objection(url, settings):
        raise InputError([Fault("webhook", cause)])


def _objection(text: str, settings: Settings) -> str | None:
    try:
        url = httpx2.URL(text)
        host = url.raw_host.decode("ascii")
    except (httpx2.InvalidURL, UnicodeError):
        return f"{quote(text)} is not a URL"
    if url.scheme not in _USUAL_PORTS or not host:
        return f"must be an http or https URL, not {quote(text)}"
    if url.userinfo:
        return "must not hold a user name or password"
    host = f"[{host}]" if ":" in host else host
    address = f"{host}:{url.port or _USUAL_PORTS[url.scheme]}"
    allowed = {entry.strip().lower() for entry in settings.webhook_hosts.split(",")}
    if address not in allowed and (url.port is not None or host not in allowed):
        return f"{quote(address)} is not on this service's list (QUAYPLAN_WEBHOOK_HOSTS)"
    return None


def signing_key(settings: Settings) -> bytes | None:
    """None if webhooks are off. Raises if they are on with no usable secret."""
    if not settings.webhook_hosts.strip():
        return None
    secret = settings.webhook_secret.get_secret_value() if settings.webhook_secret else ""
    try:
        key = base64.b64decode(secret.removeprefix("whsec_"), validate=True)
    except (binascii.Error, ValueError):
        key = b""
    if len(key) < _LEAST_SECRET_BYTES:
        need = (
            f"QUAYPLAN_WEBHOOK_HOSTS needs it: whsec_ and then at least {_LEAST_SECRET_BYTES} bytes in base64"
        )
        raise InputError([Fault("QUAYPLAN_WEBHOOK_SECRET", need)])
    return key
