"""Messages about a table name the options of the command line. The data page names its controls instead."""

import re
from collections.abc import Sequence

from rslab.tables.table import Role
from rslab.widgets.controls import Control, Menu
from rslab.widgets.own_data_roles import CONFIRM, LABELS

GUESS = re.compile(r"To compare [a-z ]+, add(?: --system-column \d+)+")
_ROLES = {
    "ignore": Role.UNUSED,
    "keep": Role.SYSTEM,
    "system_column": Role.SETTING,
    "value_column": Role.OUTPUT,
    "replication_column": Role.REPLICATION,
    "step_column": Role.STEP,
}
_QUOTED = r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_WORDS = r"wide|long|rows|last|mean|point|comma|cp\d+|gbk"
# What stands in quotation marks is the visitor's own, and is matched first so that it stays as it is.
_OPTION = re.compile(
    rf"{_QUOTED}|(?P<verb>add |give |as in )?--(?P<name>[a-z-]+)"
    rf"(?: (?P<value>(?<=--value-column )(?:{_QUOTED}|\S+)(?=\.$)|{_QUOTED}|(?:\d+|{_WORDS})\b))?"
)


def in_page_words(message: str, controls: Sequence[Control]) -> str:
    by_name, folds = {control.name: control for control in controls}, []

    def reword(found: re.Match[str]) -> str:
        name, value = (found["name"] or "").replace("-", "_"), found["value"]
        if name in ("header", "no_header"):
            name, value = "header", "yes" if name == "header" else "no"
        if name not in by_name and name not in _ROLES:
            return found[0]  # A visitor's text, or the option of another tool.
        verb = found["verb"] if found["verb"] == "as in " else "use " * bool(found["verb"])
        if name in _ROLES and not (name == "value_column" and value):
            return f"{verb}the role “{LABELS[_ROLES[name]]}”" + (f" for column {value}" if value else "")
        control = by_name[name]
        folds.append(control.fold)
        value = control.options.get(value, value) if isinstance(control, Menu) else value
        return verb + (f"{control.title[:-1]}: {value}”" if value else control.title)

    message = _OPTION.sub(reword, GUESS.sub(f"If the roles above are right, press “{CONFIRM}”", message))
    return message + "".join(f" Look under “{fold}”." for fold in dict.fromkeys(folds) if fold)
