"""A site's HTML: the landing page of `rslab serve`, and each notebook with its panels looked up."""

import base64
import html
import json
import mimetypes
import posixpath
import re
from collections.abc import Mapping, Sequence
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, unquote

import jinja2
from nbformat import NotebookNode

from rslab.publish import PANEL_TYPE
from rslab.publish.manifest import Entry
from rslab.publish.plan import PagePlan
from rslab.runner import page as notebook_page
from rslab.runner.folder import digest
from rslab.server import plotly_js
from rslab.widgets import frontend

_TEMPLATES = jinja2.Environment(
    loader=jinja2.ChoiceLoader([jinja2.PackageLoader(name) for name in ("rslab.publish", "rslab.server")]),
    autoescape=True,
)
_NO_WIDGET = '<p class="site-still">A widget belongs here. To use it, open the notebook in JupyterLab.</p>'
_RELATIVE = r'="(?![a-zA-Z][\w+.-]*:|/|#)([^"#]+)'


class Asset(NamedTuple):
    name: str
    content: bytes


def assets() -> dict[str, Asset]:
    """The scripts and the style that all pages share. A name changes with the content, so caches are safe."""
    lookup = files(__package__).joinpath("static", "lookup.js").read_text(encoding="utf-8")
    texts = {
        "plotly.js": plotly_js.script(),
        "rslab.js": f"{frontend.script()}\n{lookup}",
        "rslab.css": frontend.style(),
    }
    named = {}
    for role, text in texts.items():
        (stem, suffix), content = posixpath.splitext(role), text.encode()
        named[role] = Asset(f"assets/{stem}-{digest(content)[:10]}{suffix}", content)
    return named


def _in(folder: str, listed: Sequence[Entry]) -> list[Entry]:
    return [entry for entry in listed if entry["file"].startswith(f"{folder}/")]


def landing(assets: Mapping[str, str], listed: Sequence[Entry]) -> str:
    return _TEMPLATES.get_template("published-landing.html").render(
        dashboards=_in("dashboards", listed),
        lessons=_in("lessons", listed),
        link=lambda entry: quote(entry["file"]),
        plotly_url=assets["plotly.js"],
    )


def page(plan: PagePlan, assets: Mapping[str, str], listed: Sequence[Entry]) -> str:
    source, lessons = plan.request.source, _in("lessons", listed)
    names = [posixpath.basename(entry["file"]).removesuffix(".html") for entry in lessons]
    following = lessons[names.index(source.name) + 1 :] if source.is_lesson else []
    special = partial(_special_output, plan, names)
    body = notebook_page.notebook_body(plan.node, special, code=source.is_lesson, parameters=False)
    body = re.sub(rf"(<a [^>]*?)href{_RELATIVE}\.ipynb(#[^\"]*)?\"", partial(_link, listed), body)
    body = re.sub(rf'(<img [^>]*?)src{_RELATIVE}"', partial(_picture, source.path.parent), body)
    return _TEMPLATES.get_template("published-page.html").render(
        title=source.listing["title"],
        is_lesson=source.is_lesson,
        body=body,
        code_style=notebook_page.code_style(),
        assets=assets,
        next=following[0] if following else None,
    )


def _special_output(plan: PagePlan, lessons: Sequence[str], output: NotebookNode) -> str | None:
    data = output.get("data", {})
    if PANEL_TYPE not in data:
        return _NO_WIDGET if "application/vnd.jupyter.widget-view+json" in data else None
    panel = dict(plan.works[data[PANEL_TYPE]["number"]].panel)
    count = len(panel.pop("keys"))
    # An explanation links to its lesson only where the site holds them all.
    wanted = {control.get("lesson") for control in panel["spec"]["controls"]} - {"", None}
    panel["spec"] = panel["spec"] | {"lessons": "../lessons/{}.html" if wanted <= set(lessons) else ""}
    described = json.dumps(panel, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    return _TEMPLATES.get_template("published-panel.html").render(
        panel=panel, described=described, count=f"{count:,}"
    )


def _link(listed: Sequence[Entry], found: re.Match[str]) -> str:
    """A link to a notebook leads to its page. If the site has none, the words stay without a link."""
    wanted = f"/{posixpath.basename(unquote(html.unescape(found[2])))}.html"
    file = next((entry["file"] for entry in listed if entry["file"].endswith(wanted)), None)
    return f'{found[1]}href="../{quote(file)}{found[3] or ""}"' if file else found[1]


def _picture(folder: Path, found: re.Match[str]) -> str:
    """A picture beside the notebook goes into the page."""
    path = folder / unquote(html.unescape(found[2]))
    kind = mimetypes.guess_type(path.name)[0] or ""
    if not (kind.startswith("image/") and path.is_file()):
        return found[0]
    return f'{found[1]}src="data:{kind};base64,{base64.b64encode(path.read_bytes()).decode()}"'
