"""Who gets in. Every request passes this one check before any handler sees it."""

import hmac
import ipaddress
import os
import re
import secrets
from urllib.parse import unquote_plus

from tornado.httputil import HTTPServerRequest

from rslab.errors import InputError

PROXY_VARIABLE, PROXY_HEADER = "RSLAB_PROXY_SECRET", "X-Rslab-Proxy-Secret"


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


class Gate:
    """Admit a proxy that shows its secret, or a visitor who shows the token.

    With neither set, admit only this computer's own browser.
    """

    def __init__(self, *, shared: bool) -> None:
        # Taken out of the environment, so that no page inherits it.
        self._proxy_secret = os.environ.pop(PROXY_VARIABLE, "")
        self.token = secrets.token_hex(12) if shared else ""
        #: Whether other computers are expected.
        self.open = bool(self.token or self._proxy_secret)
        # Browsers share cookies between ports, so each server needs a name of its own.
        self.cookie = f"rslab-token-{secrets.token_hex(3)}"

    def admits(self, request: HTTPServerRequest) -> bool:
        if self._proxy_secret:
            secret = request.headers.get(PROXY_HEADER, "")
            if hmac.compare_digest(secret.encode(), self._proxy_secret.encode()):
                return True
        if not self.open:
            # Another site can point its own name at 127.0.0.1, but it cannot hide that name.
            return is_loopback(request.host_name)
        shown = [value.strip() for value in request.query_arguments.get("token", [])]
        if self.cookie in request.cookies:
            shown.append(request.cookies[self.cookie].value.encode())
        return bool(self.token) and any(hmac.compare_digest(value, self.token.encode()) for value in shown)


def path_prefix(text: str) -> str:
    """`--base-url` with a slash at each end."""
    parts = text.strip("/").split("/") if text.strip("/") else []
    if not all(re.fullmatch(r"[A-Za-z0-9_.~@%+=,-]+", part) and part.strip(".") for part in parts):
        raise InputError(f"--base-url takes a path such as /course/rslab/, not {text!r}.")
    return "/" + "".join(f"{part}/" for part in parts)


def without_token(query: str) -> str:
    """A query string as a page should see it: its own settings only."""
    return "&".join(part for part in query.split("&") if unquote_plus(part.partition("=")[0]) != "token")
