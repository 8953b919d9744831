"""Puts a page on the screen: live where someone is watching, and as it ends up in a batch run."""

import html
from collections.abc import Callable

from IPython.display import display

from rslab.plots import display as static
from rslab.widgets import links
from rslab.widgets._definition import Definition
from rslab.widgets._still import show_html, show_view
from rslab.widgets.controls import Player


def show(page: Definition, widget: Callable[[], object]) -> None:
    if not static.is_batch():
        display(widget())
        return
    # Nobody can press Play here, so a replay shows its end, unless a step was asked for.
    linked = links.read(page.controls, page.link)
    players = [each for each in page.controls if isinstance(each, Player) and not each.default]
    view = page.settled(**{each.name: Player.END for each in players if each.name not in linked})
    if page.only is None:
        show_html(f"<h1>{html.escape(page.title)}</h1>")
        if view.csv:
            static.save_table(view.csv())
    show_view(view)
