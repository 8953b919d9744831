"""The `rslab` command. Each subcommand is the function of its name in the module of its name."""

import importlib
import io
import os
import sys
from collections.abc import Sequence

import typer

from rslab import _checks
from rslab._report import printable
from rslab.errors import InputError, RslabError

_COMMANDS = (
    "serve",
    "lab",
    "constant",
    "evaluate",
    "select",
    "analyze",
    "advise",
    "audit",
    "run",
    "reproduce",
    "publish",
)


def _app(names: Sequence[str]) -> typer.Typer:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(help="Ranking and selection: how many samples does a sure choice take?")(lambda: None)
    for name in names:
        module = importlib.import_module(f"rslab.cli.{name}")
        app.command(name, context_settings=getattr(module, "CONTEXT", None))(getattr(module, name))
    return app


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code: 2 for bad input, 1 for a failure, 130 for Ctrl-C."""
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe or an ASCII locale has no δ, which must not cost the result.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if arguments is None else arguments)
    if not words or (words[0].startswith("-") and words[0] != "--help"):
        words.insert(0, "serve")
    try:
        # Only the named command is imported, which keeps the quick ones quick.
        names = _COMMANDS if words[0] == "--help" else [_checks.choice("command", words[0], _COMMANDS)]
        return _app(names)(words, prog_name="rslab", standalone_mode=False) or 0
    except RslabError as error:
        return _fail(str(error), 2 if isinstance(error, InputError) else 1)
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (KeyboardInterrupt, typer.Abort):
        return _fail("Stopped.", 130)
    except Exception as error:
        # Typer does not export the class of its usage errors.
        if not hasattr(error, "format_message"):
            raise
        return _fail(error.format_message(), 2)


def _fail(message: str, code: int) -> int:
    print("rslab:", printable(" ".join(message.split())), file=sys.stderr)
    return code
