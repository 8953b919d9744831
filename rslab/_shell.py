"""Command lines to show, and children to start, on POSIX systems and on Windows."""

import re
import shlex
import sys
from collections.abc import Iterable
from typing import Any

_CREATE_NEW_PROCESS_GROUP = 0x200
_PLAIN_ON_WINDOWS = re.compile(r"[\w./\\:+-]+")


def quote(word: str) -> str:
    """One word of a command line, as this computer's shell needs it typed."""
    if sys.platform != "win32":
        return shlex.quote(word)
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    # cmd.exe keeps single quotes, and outside double ones it splits at & | < >. A doubled quote keeps it
    # inside them. Backslashes are special only before a quote.
    text = re.sub(r'(\\*)("|\Z)', r"\1\1\2\2", word)
    # Even inside quotes it expands %NAME%, unless a caret, which it drops only outside them, is part of the
    # name. The escapes of a link, such as %20, name no variable.
    text = re.sub(r"(%(?![0-9A-F]{2}%)[A-Za-z_][\w()]*)%", r'\1"^%"', text)
    return f'"{text}"'


def join(words: Iterable[str]) -> str:
    """A command line for this computer's shell."""
    return " ".join(map(quote, words))


def out_of_reach_of_ctrl_c() -> dict[str, Any]:
    """Options for `Popen`, so that Ctrl-C is the parent's alone to handle."""
    if sys.platform == "win32":
        return {"creationflags": _CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}
