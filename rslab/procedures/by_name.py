"""A procedure from its name and its settings as text."""

from typing import Any

from rslab import _checks
from rslab.errors import InputError
from rslab.procedures.base import COMMON_SETTINGS, Procedure

# `catalogue` fills this in. It stands apart because a budget may name another procedure.
CATALOGUE: dict[str, type[Procedure]] = {}


def procedure(name: str, **settings: Any) -> Procedure:
    """The procedure of this name. Settings may be text, as a command line gives them.

    Parameters
    ----------
    name : str
        A key of `CATALOGUE`, such as "kn".
    **settings
        `alpha`, `delta`, `n0` and the procedure's own options.

    Returns
    -------
    Procedure

    Examples
    --------
    >>> import rslab
    >>> rslab.procedure("basic", alpha="0.2", screen="fss") == rslab.Basic(alpha=0.2, screen="fss")
    True
    """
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
