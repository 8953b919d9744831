"""The options that settle how a file of replications is read, for every command that reads one."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

_OPTIONS: dict[str, tuple[Any, str, str]] = {
    "layout": (
        str,
        "wide|long|rows|files",
        "A system in each column, named in a column, in each row or file.",
    ),
    "header": (bool, "", "Whether the first row holds names."),
    "system_column": (list[str], "COLUMN", "Names the systems in a long table. Repeat to combine columns."),
    "value_column": (str, "COLUMN", "The output, where the file has several."),
    "replication_column": (str, "COLUMN", "Counts each system's runs."),
    "step_column": (str, "COLUMN", "Counts the time steps within a run."),
    "per_run": (str, "last|mean", "Rows are time steps: take each run's last value, or its mean."),
    "ignore": (list[str], "COLUMN", "Leave out this column, by name or position. May be repeated."),
    "keep": (list[str], "COLUMN", "This column is a system, whatever it looks like. May be repeated."),
    "skip_rows": (int, "N", "The table starts below row N."),
    "skip_foot": (int, "N", "The last N rows that hold anything are not replications."),
    "sheet": (str, "NAME", "The sheet of a workbook."),
    "separator": (str, "NAME", "comma, semicolon, tab, bar or space."),
    "decimal": (str, "point|comma", "The decimal mark."),
    "encoding": (str, "NAME", "Such as utf-8 or cp1252."),
    "accept_exit_code": (
        list[str],
        "N",
        "A timed run that ends with this code did not fail. May be repeated.",
    ),
}


def with_table_options(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's parameter `hints` by one option for each hint of `read_table`."""

    @functools.wraps(command)
    def gathering(**options: Any) -> None:
        given = {name: options.pop(name) for name in _OPTIONS}
        command(**options, hints={name: value for name, value in given.items() if value not in (None, [])})

    parameters = [p for p in inspect.signature(command).parameters.values() if p.name != "hints"]
    for name, (kind, metavar, text) in _OPTIONS.items():
        flag = "--" + name.replace("_", "-") + (f"/--no-{name}" if kind is bool else "")
        option = typer.Option(flag, metavar=metavar or None, help=text, show_default=False)
        keyword = inspect.Parameter.KEYWORD_ONLY
        parameters.append(
            inspect.Parameter(name, keyword, default=None, annotation=Annotated[kind | None, option])
        )
    gathering.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gathering.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gathering
