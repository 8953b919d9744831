"""Voilà's parts, put together with only the routes that a page needs."""

import logging
import mimetypes
from importlib.metadata import version
from itertools import dropwhile
from typing import Any

from jupyter_server.services.kernels.handlers import KernelHandler
from nbclient.exceptions import DeadKernelError
from tornado.httputil import HTTPServerRequest
from tornado.web import Application, RedirectHandler, RequestHandler
from traitlets.config import Config
from voila.app import Voila
from voila.configuration import VoilaConfiguration
from voila.static_file_handler import TemplateStaticFileHandler
from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler

from rslab.server import MAX_MESSAGE_BYTES, handlers, plotly_js
from rslab.server.seats import OwnKernelSpecs, Room
from rslab.server.site import PLOTLY_FOLDER, Site

_VOILA_FOLDER = f"static/voila-{version('voila')}"
_KERNEL_ID = r"(?P<kernel_id>[0-9a-f-]{36})"

# Every other JupyterLab extension in the environment would be loaded too; plotly's alone is 5 MB.
_EXTENSIONS = ["@jupyter-widgets/jupyterlab-manager", "@voila-dashboards/widgets-manager8", "anywidget"]
# Python would take these from the Windows registry, which often calls a script plain text. No page then runs.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


class Dashboards(Application):
    """The web application."""

    def __init__(self, site: Site) -> None:
        # Tornado warns of every missing page, and reads Jupyter's milliseconds between pings as seconds.
        logging.getLogger("tornado.general").setLevel(logging.ERROR)
        for ending, media_type in _MEDIA_TYPES.items():
            mimetypes.add_type(media_type, ending)
        voila = _configure_voila(site)
        settings = voila.init_settings()
        self.site = site
        self.room = Room(voila.kernel_manager, site.limits, site.scratch, site.environment)
        super().__init__(
            _routes(voila, site),
            **settings,
            site=site,
            room=self.room,
            default_handler_class=handlers.Missing,
            websocket_max_message_size=MAX_MESSAGE_BYTES,
            # Worth its time only across a network.
            compress_response=site.gate.open,
        )

    def find_handler(self, request: HTTPServerRequest, **options: Any) -> Any:
        if not self.site.gate.admits(request):
            return self.get_handler_delegate(request, handlers.Refusal)
        # Some proxies take the prefix off, and some leave it.
        prefix = self.site.base_url
        if f"{request.path}/".startswith(prefix):
            request.path = "/" + request.path[len(prefix) :]
        return super().find_handler(request, **options)

    def log_request(self, handler: RequestHandler) -> None:
        """Keep no log of requests: they hold the token, and would scroll the link off the terminal."""


def _configure_voila(site: Site) -> Voila:
    config = Config()
    config.VoilaConfiguration = Config(
        allow_template_override="NO",
        allow_theme_override="NO",
        extension_allowlist=_EXTENSIONS,
        kernel_spec_manager_class=OwnKernelSpecs,
        page_config_hook=_page_config,
        prelaunch_hook=handlers.add_front_end,
        strip_sources=False,
    )
    # Thirty kernels that start at once on a laptop take their time.
    config.VoilaExecutor.startup_timeout = 300
    # A restarted kernel would have none of its page's widgets.
    config.KernelManager.autorestart = False
    # Opening a notebook would otherwise write to the user's database of trusted notebooks.
    config.NotebookNotary = Config(db_file=":memory:", secret=b"unused")
    config.Voila = Config(root_dir=str(site.contents.root), base_url=site.base_url, log_level=logging.ERROR)
    # Voilà's renderer reports a failed cell only through the one global application.
    voila = Voila.instance(config=config, connection_dir=str(site.scratch))
    voila.log.addFilter(_is_worth_reporting)
    voila.voila_configuration = VoilaConfiguration(parent=voila)
    voila.setup_template_dirs()
    voila.template_paths.insert(0, str(handlers.TEMPLATES))
    return voila


def _is_worth_reporting(record: logging.LogRecord) -> bool:
    """A visitor who leaves while a page loads ends its kernel. Nothing has gone wrong then."""
    in_mid_cell = record.exc_info and isinstance(record.exc_info[1], DeadKernelError)
    return not (in_mid_cell or "while starting new kernel client" in record.getMessage())


def _page_config(
    page_config: dict[str, Any], *, notebook_path: str, settings: dict[str, Any], **context: Any
) -> dict[str, Any]:
    """What the template and Voilà's scripts are told about a page."""
    site = settings["site"]
    contents = site.contents
    rest = list(dropwhile(lambda lesson: lesson.file != contents.root / notebook_path, contents.lessons()))
    return {
        **page_config,
        "fullStaticUrl": site.base_url + _VOILA_FOLDER,
        "plotlyUrl": site.plotly_url,
        "isLesson": bool(rest),
        "nextLesson": {"address": rest[1].address, "title": rest[1].title} if rest[1:] else None,
    }


def _routes(voila: Voila, site: Site) -> list[Any]:
    page = {
        "template_paths": voila.template_paths,
        "config": voila.config,
        "voila_configuration": voila.voila_configuration,
    }
    plotly_folder = site.scratch / "plotly"
    plotly_folder.mkdir(exist_ok=True)
    (plotly_folder / "plotly.min.js").write_text(plotly_js.script(), encoding="utf-8")
    return [
        ("/", handlers.Landing),
        ("/voila/tree/?", RedirectHandler, {"url": site.base_url}),
        ("/voila/render/(.*)", handlers.Notebook, page),
        (f"/api/kernels/{_KERNEL_ID}", KernelHandler),
        (f"/api/kernels/{_KERNEL_ID}/channels", VoilaKernelWebsocketHandler),
        (f"/voila/api/(?:shutdown|status)/{_KERNEL_ID}", handlers.SeatStatus),
        ("/voila/templates/(lab/static/.*)", TemplateStaticFileHandler),
        ("/voila/labextensions/(.*)", handlers.VersionedFile, {"path": voila.labextensions_path}),
        (f"/{_VOILA_FOLDER}/(.*)", handlers.VersionedFile, {"path": voila.static_paths}),
        (rf"/{PLOTLY_FOLDER}/(plotly\.min\.js)", handlers.VersionedFile, {"path": str(plotly_folder)}),
    ]
