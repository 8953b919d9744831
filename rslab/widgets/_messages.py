"""A page and its views as JSON, which is all that the front end knows of them."""

import dataclasses
import os
from typing import Any

from rslab.plots.style import jsonable
from rslab.widgets import glossary, links
from rslab.widgets._definition import Definition, View
from rslab.widgets.controls import File, Values


def describe(page: Definition, notice: str = "") -> dict[str, Any]:
    """What the browser needs to build the page around its plot."""
    controls = {control.name: control.describe() for control in page.controls}
    if page.only is not None:
        controls = {name: controls[name] | {"fold": ""} for name in page.only}
    # A preset leaves the tabs above the plot as they are, unless it names them.
    usual = {control.name: control.default for control in page.controls if control.place != "above"}
    served = "QUERY_STRING" in os.environ
    return jsonable(
        {
            "name": page.name,
            "title": page.title,
            "lead": page.lead,
            "whole": page.only is None,
            "controls": list(controls.values()),
            "presets": [
                [label, plain_values(page, usual | dict(values))] for label, values in page.presets.items()
            ],
            "notice": notice,
            "download": page.download,
            "served": served,
            "lessons": "lessons/{}.ipynb" if "RSLAB_PLOTLY_URL" in os.environ and page.only is None else "",
        }
    )


def plain_values(page: Definition, values: Values) -> Values:
    """The values as JSON. An upload is its name, and what the browser never draws is left out."""
    drawn = {control.name for control in page.controls if control.drawn}
    return jsonable(
        {name: v.name if isinstance(v, File) else v for name, v in values.items() if name in drawn}
    )


def view_content(page: Definition, view: View, values: Values) -> dict[str, Any]:
    """One view. It depends on the values alone: the browser compares it with the one before."""
    controls = {control.name: control for control in page.controls}
    adjusted = [dataclasses.replace(controls[name], **new) for name, new in view.adjust.items()]
    tabs = view.chart.layout.get("meta", {}).get("tabs", ()) if view.chart and page.only is None else ()
    return {
        "terms": [[tab, *glossary.PLOTS[tab]] for tab in dict.fromkeys(tabs) if tab in glossary.PLOTS],
        "figure": jsonable(view.chart.to_dict()) if view.chart else None,
        "sentence": view.sentence,
        "tone": view.tone,
        "notes": list(view.notes),
        "html": view.html,
        "aside": view.aside,
        "status": view.status,
        "progress": view.progress,
        "csv": view.csv is not None,
        "python": view.python,
        "command": page.command(values) if view.command is None else view.command,
        "link": links.write(page.controls, values),
        "adjust": jsonable({control.name: control.describe() for control in adjusted}),
        "gauge": view.gauge and jsonable(dataclasses.asdict(view.gauge)),
        "settings": {
            name: words
            for name, control in controls.items()
            if control.in_sight(values) and (words := control.in_words(values[name]))
        },
    }


def snapshot(page: Definition, view: View | None = None, values: Values | None = None) -> dict[str, Any]:
    """A screen that `rslab.mount` can draw with no kernel. By default it is the settled opening one."""
    opening, notice = page.opening()
    values = page.clean(opening if values is None else values)
    view = Definition.settled(page, **values) if view is None else view
    values |= view.values
    return {
        "spec": describe(page, notice),
        "values": plain_values(page, values),
        "view": view_content(page, view, values),
    }
