"""Every procedure by name. The command line, the menus and the shared tests all read this list."""

from typing import Any

from rslab import _checks
from rslab.errors import InputError
from rslab.procedures.b1 import B1
from rslab.procedures.base import COMMON_SETTINGS, Procedure
from rslab.procedures.basic import Basic, Rand
from rslab.procedures.capc import CAPC, CAPC2
from rslab.procedures.dudewicz_dalal import DudewiczDalal
from rslab.procedures.equal import EqualAllocation
from rslab.procedures.fsp import FSP
from rslab.procedures.intervals import A1, A2, A3
from rslab.procedures.kn import KN
from rslab.procedures.mss import MSS
from rslab.procedures.ng import NG
from rslab.procedures.nsgs import NSGS
from rslab.procedures.ocba import OCBA
from rslab.procedures.rinott import Rinott
from rslab.procedures.tssd import TSSD

_KINDS: tuple[type[Procedure], ...] = (
    *(TSSD, KN, MSS, Rinott, DudewiczDalal, NSGS, OCBA, EqualAllocation),
    *(Basic, Rand, NG, FSP, CAPC, CAPC2),
    *(A1, A2, A3, B1),
)
CATALOGUE = {kind.name: kind for kind in _KINDS}


def procedure(name: str, **settings: Any) -> Procedure:
    """The procedure of this name. Settings may be text, as a command line gives them."""
    kind = CATALOGUE[_checks.choice("procedure", str(name).lower(), CATALOGUE)]
    options = {option.name: option for option in kind.options()}
    if "known_standard" in settings and "known_standard" not in options:
        able = [name for name, other in CATALOGUE.items() if hasattr(other, "known_standard")]
        raise InputError(f"{kind.title} takes no known standard; these do: {', '.join(able)}.")
    for setting, value in settings.items():
        _checks.choice(f"option of {kind.name}", setting, [*options, *COMMON_SETTINGS])
        if isinstance(value, str) and not (setting in options and "choices" in options[setting].metadata):
            settings[setting] = _from_text(value)
    return kind(**settings)


def _from_text(text: str) -> object:
    words = {"true": True, "yes": True, "false": False, "no": False, "none": None}
    if text.lower() in words:
        return words[text.lower()]
    try:
        return float(text)
    except ValueError:
        return text
