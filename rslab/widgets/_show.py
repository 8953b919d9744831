"""Puts a page on the screen: live where someone is watching, and as it ends up in a batch run."""

import html

from IPython.display import display

from rslab.plots import display as static
from rslab.widgets._definition import Definition


def show(page: Definition) -> None:
    if not static.is_batch():
        from rslab.widgets._live import LivePage

        display(LivePage(page))
        return
    view = page.settled()
    if page.only is None:
        _show_html(f"<h1>{html.escape(page.title)}</h1>")
        if view.csv:
            static.save_table(view.csv())
    if view.chart:
        static.show(view.chart)
    lines = [f"<b>{html.escape(view.sentence)}</b>", *map(html.escape, [*view.notes, view.status])]
    _show_html("".join(f"<p>{line}</p>" for line in lines if line) + view.html + view.aside)


def _show_html(markup: str) -> None:
    display({"text/html": f'<div class="tex2jax_ignore mathjax_ignore">{markup}</div>'}, raw=True)
