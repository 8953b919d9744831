"""What the server answers: the landing page, a running notebook, and polite refusals."""

import asyncio
import json
import secrets
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from jupyter_server.base.handlers import FileFindHandler
from tornado.web import HTTPError, RequestHandler
from voila.handler import VoilaHandler

from rslab.server.access import without_token
from rslab.server.seats import NoSeatError, Seat
from rslab.server.site import Site, opening_key
from rslab.widgets import frontend

TEMPLATES = Path(__file__).with_name("templates")

_templates = jinja2.Environment(loader=jinja2.FileSystemLoader(TEMPLATES), autoescape=True)


class _Visit(RequestHandler):
    """A page that a person opens."""

    @property
    def site(self) -> Site:
        return self.settings["site"]

    def remember_visitor(self) -> str:
        """Set the cookies that later requests need, and return a name for this browser."""
        gate = self.site.gate
        ours: dict[str, Any] = {"path": self.site.base_url, "httponly": True, "samesite": "Lax"}
        if gate.token:
            self.set_cookie(gate.cookie, gate.token, **ours)
        visitor = self.get_cookie("rslab-visitor") or secrets.token_hex(8)
        if not self.get_cookie("rslab-visitor"):
            self.set_cookie("rslab-visitor", visitor, **ours)
        return visitor

    def show(self, template: str, **values: Any) -> None:
        self.set_header("Content-Type", "text/html; charset=utf-8")
        self.set_header("Cache-Control", "no-store")
        self.finish(_templates.get_template(template).render(base_url=self.site.base_url, **values))

    def write_error(self, status_code: int, **details: Any) -> None:
        if status_code == 404:
            self.show("message.html", heading="There is no such page", advice="The link may be mistyped.")
        else:
            advice = "The terminal that runs rslab says more."
            self.show("message.html", heading="This page could not be opened", advice=advice)


class Landing(_Visit):
    def get(self) -> None:
        self.remember_visitor()
        contents = self.site.contents
        self.show(
            "landing.html",
            dashboards=contents.dashboards(),
            lessons=contents.lessons(),
            link=lambda page: f"{self.site.base_url}voila/render/{quote(page.address)}",
            plotly_url=self.site.plotly_url,
        )


class Missing(_Visit):
    def prepare(self) -> None:
        raise HTTPError(404)


class Refusal(_Visit):
    def prepare(self) -> None:
        self.set_status(403)
        if self.site.gate.token:
            advice = "Open the whole link that your teacher shared, or type the token at its end here."
            self.show("message.html", heading="This class needs its token", advice=advice, ask_token=True)
        elif self.site.gate.open:
            advice = "Open it from the hub or the site that runs it for you."
            self.show("message.html", heading="This server is behind a login", advice=advice)
        else:
            advice = "Open it as localhost, or start it with --host to share it."
            self.show("message.html", heading="This server is for its own computer only", advice=advice)


class Notebook(_Visit, VoilaHandler):
    """Voilà's own page, on a seat."""

    seat: Seat | None = None

    @property
    def kernel_manager(self) -> Any:
        return self.seat

    async def get(self, path: str = "") -> None:
        contents = self.site.contents
        pages = {page.address: page for page in contents.dashboards() + contents.lessons()}
        if path not in pages:
            raise HTTPError(404)
        room = self.settings["room"]
        try:
            self.seat = seat = room.admit(self.remember_visitor())
        except NoSeatError as refusal:
            self.set_status(503)
            self.set_header("Retry-After", "5")
            self.show("message.html", heading=refusal.args[0], advice=refusal.args[1], retry=True)
            return
        self.request.query = without_token(self.request.query)
        seat.opening_key = opening_key(pages[path].file, self.request.query)
        file = pages[path].file.relative_to(contents.root).as_posix()
        seat.answering = asyncio.create_task(self._stream(file))
        try:
            await seat.answering
        except asyncio.CancelledError:
            return  # The seat was released while its page loaded.
        except Exception:
            room.release(seat.kernel_id)
            raise
        seat.await_browser()

    async def _stream(self, file: str) -> None:
        async for html in self.get_generator(file):
            self.write(html)
            self.flush()

    def on_connection_close(self) -> None:
        if self.seat and self.seat.deadline is None:
            self.seat.room.release(self.seat.kernel_id)


def add_front_end(page: Notebook, notebook: Any, **context: Any) -> None:
    """A bundled dashboard brings its own scripts, and its opening screen if someone has seen that before."""
    assert page.seat
    notebook.metadata["rslab_bundled"] = None
    if page.seat.opening_key:
        opening = page.site.shelf.get(page.seat.opening_key)
        notebook.metadata["rslab_bundled"] = {
            "script": frontend.script(),
            "style": frontend.style(),
            "opening": opening and json.dumps(opening),
        }


class SeatStatus(RequestHandler):
    """A page asks whether its kernel still runs, and says when it closes."""

    def get(self, kernel_id: str) -> None:
        self.set_header("Cache-Control", "no-store")
        if seat := self.settings["room"].seats.get(kernel_id):
            seat.heard_from_browser()
        self.finish({"running": seat is not None})

    def post(self, kernel_id: str) -> None:
        # Only the page knows its kernel's id, so no other site can forge this. Jupyter's _xsrf cookie
        # would add nothing, and a hub keeps its own under that name.
        self.settings["room"].release(kernel_id)
        self.set_status(204)


class VersionedFile(FileFindHandler):
    """A file whose address changes with its content, so that a browser fetches it only once."""

    def set_headers(self) -> None:
        super().set_headers()
        self.set_header("Cache-Control", "private, max-age=31536000, immutable")
