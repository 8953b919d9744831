"""The dashboards as a tile in JupyterLab's launcher. jupyter-server-proxy finds this by its entry point."""

import os
import secrets
import sys
from pathlib import Path
from typing import Any

from rslab.server.access import PROXY_HEADER, PROXY_VARIABLE

# The first start compiles.
_SECONDS_TO_START = 300


def tile() -> dict[str, Any]:
    """How to run `rslab serve` for one user of Jupyter, behind Jupyter's own login."""
    # A hub's other users can reach the port too. Only this user's proxy knows the secret.
    secret = secrets.token_hex(16)
    options = ["--no-browser", "--port", "{port}", "--base-url", "{base_url}rslab/", "--max-pages", "6"]
    if folder := os.environ.get("RSLAB_COURSE"):
        # The proxy fills in what stands in braces.
        options.append(os.path.abspath(os.path.expanduser(folder)).replace("{", "{{").replace("}", "}}"))
    return {
        "command": [sys.executable, "-P", "-m", "rslab", "serve", *options],
        "environment": {PROXY_VARIABLE: secret},
        "request_headers_override": {PROXY_HEADER: secret},
        "timeout": _SECONDS_TO_START,
        "launcher_entry": {"title": "rslab", "icon_path": str(Path(__file__).parent / "templates/tile.svg")},
    }
