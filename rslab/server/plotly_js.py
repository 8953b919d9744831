"""plotly.js, made to start with scatter and bar traces alone.

It comes as one bundle, which sets up maps, WebGL and some forty other kinds of trace as it loads. That is
half of a page's time to its first curve. Here they are set up when a figure first asks for one.
"""

import re
from importlib.resources import files

# The bundle ends with `Plotly.register([bar(), box(), …, calendars()])`. Each call runs one module.
_REGISTRATION = re.compile(r"([\w$]+)\.register\(\[([\w$]+\(\)),((?:[\w$]+\(\),){30,})([\w$]+\(\))\]\)")
_TAIL = 5_000


def script() -> str:
    """A bundle that is built in another way comes back as it is."""
    bundle = files("plotly").joinpath("package_data", "plotly.min.js").read_text(encoding="utf-8")
    found = _REGISTRATION.search(bundle, max(0, len(bundle) - _TAIL))
    if found is None:
        return bundle
    plotly, first, others, last = found.groups()
    deferring = files(__package__).joinpath("templates", "defer.js").read_text(encoding="utf-8")
    call = f"({deferring})({plotly}, [{first}, {last}], () => [{others}])"
    return f"{bundle[: found.start()]};{call}{bundle[found.end() :]}"
