"""Options that several commands share, and how their results are printed."""

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rslab.errors import InputError

if TYPE_CHECKING:
    from rslab.procedures import Procedure

ProcedureName = Annotated[str, typer.Argument(metavar="PROCEDURE", help="Such as tssd, kn, rinott or ng.")]
Alpha = Annotated[float, typer.Option("--alpha", help="α, the accepted chance of a wrong answer.")]
Delta = Annotated[float, typer.Option("--delta", help="δ, the smallest difference that matters.")]
N0 = Annotated[int, typer.Option("--n0", help="First-stage samples of each system.")]
Seed = Annotated[int | None, typer.Option("--seed", help="Fixes the result. By default a fresh one.")]
Minimize = Annotated[bool, typer.Option("--minimize", help="Smaller is better.")]
KnownStandard = Annotated[bool, typer.Option("--known-standard", help="The standard's mean is known.")]
Standard = Annotated[
    str | None, typer.Option("--standard", help="The standard. By default the first system.")
]
StandardMean = Annotated[float | None, typer.Option("--standard-mean", help="A known standard's mean.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="OPTION=VALUE", help="One of the procedure's own options."),
]
Workers = Annotated[int | None, typer.Option("--workers", help="How many to run side by side.")]
Scheduler = Annotated[str | None, typer.Option("--scheduler", metavar="ADDRESS", help="A Dask scheduler.")]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


def build_procedure(
    name: str, settings: Sequence[str] | None, *, known_standard: bool = False, **options: Any
) -> "Procedure":
    """The procedure that a command line asks for; `options` are its alpha, delta and n0."""
    from rslab.procedures import procedure

    for setting in settings or ():
        option, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--set takes OPTION=VALUE, not {setting!r}.")
        options[option.strip().replace("-", "_")] = value.strip()
    if known_standard:
        options["known_standard"] = True
    return procedure(name, **options)


def show(result: Any, as_json: bool) -> None:
    print(json.dumps(result.to_dict(), indent=2, allow_nan=False) if as_json else result)
