"""`rslab constant`: a procedure's critical values."""

import json
from typing import Annotated

import typer

from rslab import _checks
from rslab.cli import _options as options
from rslab.errors import InputError


def constant(
    name: options.ProcedureName,
    k: Annotated[int, typer.Option("--k", help="The systems; with a standard, the candidates.")],
    alpha: options.Alpha = 0.05,
    n0: options.N0 = 10,
    delta: options.Delta = 1.0,
    known_standard: options.KnownStandard = False,
    settings: options.Settings = None,
    as_json: options.Json = False,
) -> None:
    """Print the critical values of a procedure."""
    procedure = options.build_procedure(
        name, settings, known_standard=known_standard, alpha=alpha, delta=delta, n0=n0
    )
    fewest = 1 if procedure.has_standard or procedure.goal == "interval" else 2
    values = procedure.constants(_checks.whole("k", k, fewest))
    if not values:
        raise InputError(f"{procedure.title} has no fixed critical value.")
    if as_json:
        print(json.dumps({"procedure": procedure.name, "k": k, "alpha": alpha, "n0": n0, **values}, indent=2))
    else:
        print("\n".join(f"{symbol} = {value:.7g}" for symbol, value in values.items()))
