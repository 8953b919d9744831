"""The data page's first rows, with a menu of roles over each column, and what a visitor's picks mean."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rslab.errors import InputError
from rslab.tables.table import Role, Shown
from rslab.widgets.controls import Control

LABELS = {
    Role.SYSTEM: "One system",
    Role.SETTING: "A setting",
    Role.OUTPUT: "The output",
    Role.REPLICATION: "Counts runs",
    Role.STEP: "Counts time",
    Role.UNUSED: "Left out",
}
CONFIRM = "Read it this way"
_SINGLE = {Role.OUTPUT: "value_column", Role.REPLICATION: "replication_column", Role.STEP: "step_column"}
_LONG = {Role.SETTING, Role.OUTPUT, Role.STEP}
_LONGEST, _SHOWN_LETTERS = 8_000, 60

Picks = dict[int, Role]  # By position.


@dataclass(frozen=True, kw_only=True)
class Roles(Control):
    """A view adjusts it with `shown`. Its value is JSON text: the picks in order, each [column, role]."""

    columns: Sequence[dict[str, Any]] = ()
    choices: Sequence[tuple[str, str]] = tuple(LABELS.items())
    #: The words on a button that accepts the systems' columns as they were guessed. Empty for none.
    confirm: str = ""
    is_picked: bool = False

    def clean(self, value: Any) -> str:
        try:
            if len(value) > _LONGEST or not all(role in LABELS for _, role in _listed(value)):
                raise ValueError
        except (TypeError, ValueError, RecursionError):
            raise InputError(f'{self.title} takes text such as [["wait", "output"]].') from None
        return str(value)

    def in_words(self, value: Any) -> str:
        return ""


def _listed(text: str) -> list[tuple[str, Role]]:
    return [(str(column), Role(role)) for column, role in json.loads(text or "[]")]


def _keys(preview: Sequence[Shown]) -> dict[int, str]:
    """What a hint calls each column: its name, if that is handy and no other has it."""
    uses = Counter(column.name for column in preview)
    return {
        c.position: c.name if c.name and uses[c.name] == 1 and len(c.name) <= 40 else str(c.position)
        for c in preview
    }


def picks_in(text: str, preview: Sequence[Shown]) -> Picks:
    """The picks that stand: those of this table's columns that no later one contradicts."""
    positions = {key: position for position, key in _keys(preview).items()}
    picks: Picks = {}
    for key, role in _listed(text):
        if key in positions:
            rivals = _LONG if role == Role.SYSTEM else {Role.SYSTEM} if role in _LONG else set()
            rivals = rivals | ({role} & _SINGLE.keys())
            picks = {position: old for position, old in picks.items() if old not in rivals}
            picks[positions[key]] = role
    return picks


def hints_for(picks: Picks, preview: Sequence[Shown]) -> dict[str, Any]:
    """The hints that give these picks, on a table that was first understood as in `preview`."""
    keys, roles = _keys(preview), {column.position: column.role for column in preview} | picks

    def having(role: Role, among: Picks) -> tuple[str, ...]:
        return tuple(keys[position] for position in sorted(among) if among[position] == role)

    hints: dict[str, Any] = {hint: key for role, hint in _SINGLE.items() for key in having(role, picks)}
    hints["ignore"] = having(Role.UNUSED, picks)
    if Role.SETTING in picks.values():
        hints["system_column"] = having(Role.SETTING, roles)
    if Role.SYSTEM in picks.values():
        hints |= {"layout": "wide", "keep": having(Role.SYSTEM, picks)}
        hints["ignore"] += having(Role.SETTING, roles) + having(Role.STEP, roles)
    return {name: value for name, value in hints.items() if value}


def shown(preview: Sequence[Shown], picks: Picks, is_guess: bool) -> dict[str, Any]:
    """How a view adjusts the control."""
    keys = _keys(preview)
    columns = [
        {
            "key": keys[column.position],
            "name": (column.name or f"column {column.position}")[:_SHOWN_LETTERS],
            "cells": [cell[:_SHOWN_LETTERS] for cell in column.cells],
            "role": picks.get(column.position, column.role),
        }
        for column in preview
    ]
    return {"columns": columns, "confirm": CONFIRM if is_guess else "", "is_picked": bool(picks)}
