"""Who gets in. Every request passes this one check before any handler sees it."""

import hmac
import ipaddress
import secrets
from urllib.parse import unquote_plus

from tornado.httputil import HTTPServerRequest


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


class Gate:
    """With a token, admit whoever shows it. Without one, admit only this computer's own browser."""

    def __init__(self, *, shared: bool) -> None:
        self.token = secrets.token_hex(12) if shared else ""
        # Browsers share cookies between ports, so each server needs a name of its own.
        self.cookie = f"rslab-token-{secrets.token_hex(3)}"

    def admits(self, request: HTTPServerRequest) -> bool:
        if not self.token:
            # Another site can point its own name at 127.0.0.1, but it cannot hide that name.
            return is_loopback(request.host_name)
        shown = [value.strip() for value in request.query_arguments.get("token", [])]
        if self.cookie in request.cookies:
            shown.append(request.cookies[self.cookie].value.encode())
        return any(hmac.compare_digest(value, self.token.encode()) for value in shown)


def without_token(query: str) -> str:
    """A query string as a page should see it: its own settings only."""
    return "&".join(part for part in query.split("&") if unquote_plus(part.partition("=")[0]) != "token")
