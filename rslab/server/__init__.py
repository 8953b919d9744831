"""The web server behind `rslab serve`: Voilà, with a landing page, a token and limits for a class."""

import sys

# Tornado's own limit of 10 MiB drops a larger upload without a word.
MAX_MESSAGE_BYTES = 64 * 2**20


def skip_slow_imports() -> None:
    """Keep out optional packages that no page uses. Their importers all do without them.

    jsonschema's `rfc3987_syntax` builds a parser for seconds, and ipykernel always loads the debugger.
    """
    for name in ("rfc3987_syntax", "debugpy", "jedi"):
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]
