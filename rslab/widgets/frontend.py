"""The pages' front end as text, for a widget, a served page or a published site to embed."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# Neither a widget's module nor a page opened from a file can import its neighbours, so the files are joined.
_SCRIPTS = (
    "plots/static/figure.js",
    "widgets/static/roles.js",
    *(f"widgets/static/{name}.js" for name in ("controls", "panel", "results", "changes", "plot", "page")),
)


def _read(*names: str) -> str:
    return "\n".join((_PACKAGE / name).read_text(encoding="utf-8") for name in names)


@cache
def script() -> str:
    """A classic script that defines `rslab.mount` and `rslab.render`. `static/page.js` explains both."""
    return (
        f"(() => {{\n{_read(*_SCRIPTS)}\nglobalThis.rslab = {{ ...globalThis.rslab, mount, render }};\n}})();"
    )


@cache
def module() -> str:
    """The same as an anywidget module, with what only a notebook needs."""
    return f"{_read(*_SCRIPTS, 'widgets/static/notebook.js')}\nexport default {{ initialize, render }};"


@cache
def style() -> str:
    """The style sheet. It touches nothing outside `.rslab-page`."""
    return _read("widgets/static/page.css", "widgets/static/narrow.css", "widgets/static/roles.css")
