"""Line up the replications that shared their random numbers."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from rslab.errors import InputError
from rslab.tables.table import Cell, Table, listed, quoted


def pair(table: Table) -> Table:
    """Row r of every system has the same seed, or else the same replication number, if the file has them."""
    if table.origin.layout != "long" or len(table.columns) < 2:
        return table
    numbers = {name: own.tolist() for name, own in table.origin.numbers.items()}
    for what, labels in (("seed", table.origin.seeds), ("replication number", numbers)):
        uses = Counter(label for own in labels.values() for label in own)
        each_once = all(len(set(own)) == len(own) for own in labels.values())
        if labels.keys() == table.columns.keys() and each_once and max(uses.values()) > 1:
            return _lined_up(table, labels, uses, what)
    return table


def _lined_up(table: Table, labels: dict[str, list[Cell]], uses: Counter[Cell], what: str) -> Table:
    # Those that all systems have come first, since a procedure reads every system from the top.
    order: Sequence[Cell] = sorted(uses, key=lambda label: -uses[label])
    columns, shortened = {}, []
    for name, own in labels.items():
        places = {label: place for place, label in enumerate(own)}
        length = next((n for n, label in enumerate(order) if label not in places), len(order))
        if length < 2:
            raise InputError(
                f"Fewer than two replications of {quoted(name)} share their {what} with the other systems, "
                "so they cannot be paired. Leave out --crn."
            )
        columns[name] = table.columns[name][[places[label] for label in order[:length]]]
        if length < len(own):
            shortened.append(f"{len(own) - length:,} of {quoted(name)}")
    notes = [f"Replications are paired by their {what}."]
    notes += [f"Left out replications with no partner: {listed(shortened)}."] * bool(shortened)
    origin = replace(table.origin, numbers={}, seeds={})
    return replace(table, columns=columns, notes=(*table.notes, *notes), origin=origin)
