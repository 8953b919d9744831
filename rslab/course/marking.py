"""Is a student's answer right, and if not, what would help?"""

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from inspect import cleandoc, iscode, isfunction
from numbers import Real
from typing import Any, NamedTuple, ParamSpec

from rslab import _checks
from rslab.course import _markup
from rslab.engine.results.estimate import Estimate
from rslab.errors import InputError
from rslab.plots.display import is_editable

#: An exact number, a simulated one, or the ends of a range.
Value = float | Estimate | tuple[float, float]
_P = ParamSpec("_P")

# A right simulation is refused about once in 16,000 tries.
_STANDARD_ERRORS = 4
# An estimate would fit wrong answers too if its error passed this multiple of a simulated answer's,
# or this share of an exact one.
_ROUGHEST, _ROUGHEST_SHARE = 3.5, 0.03
# A mistake is worked with rounded numbers, and may be many times the answer.
_MISTAKE_ROUNDING = 0.01
_VERDICTS = {True: "right", False: "wrong", None: "open"}


@dataclass(frozen=True, repr=False)
class Reply:
    """What a question or a check says to an answer. It is true if the answer was right.

    Parameters
    ----------
    right : bool or None
        None while there is no answer to judge.
    text : str
        Why, or a hint, in Markdown.

    Examples
    --------
    >>> from rslab.course import Reply
    >>> Reply(False, "Round up.")
    Not quite. Round up.
    """

    right: bool | None
    text: str

    def __bool__(self) -> bool:
        return bool(self.right)

    def __repr__(self) -> str:
        return " ".join(self._markdown.replace("**", "").split())

    def html(self, evidence: str = "") -> str:
        """The verdict, the reason, and then any markup given as `evidence`."""
        inside = _markup.prose(self._markdown) + evidence
        return f'<div class="rq-reply" data-verdict="{_VERDICTS[self.right]}">{inside}</div>'

    def _repr_html_(self) -> str:
        return _markup.block("div", "rslab-check", self.html())

    @property
    def _markdown(self) -> str:
        verdict = {True: "**Right.** ", False: "**Not quite.** ", None: ""}[self.right]
        return verdict + cleandoc(self.text)


class Band(NamedTuple):
    """The numbers that get one reply, ends included."""

    low: float
    high: float
    reply: Reply


@dataclass(frozen=True, repr=False)
class Key:
    """The answer to a question that asks for a number, and hints for the usual mistakes.

    Parameters
    ----------
    answer : float, Estimate or (float, float)
        An exact number, a simulated one, or the ends of a range. A simulated one accepts numbers within
        four standard errors, counting the student's simulation as well as its own.
    hint : str
        For a wrong number that matches no mistake.
    mistakes : mapping of str to the same kinds as `answer`
        Each hint, with the number that its mistake leads to.
    why : str
        Follows "Right."
    within : float
        A further allowance on each side, for rounding.
    chance : bool
        The answer lies between 0 and 1, and may also be given as a percentage.

    Examples
    --------
    >>> from rslab.course import Key
    >>> key = Key(16, "Square it.", mistakes={"That is twice 4.": 8})
    >>> key.mark(16), key.mark(8), key.mark(20)
    (Right., Not quite. That is twice 4., Not quite. That is too high. Square it.)
    """

    answer: Value
    hint: str
    _: KW_ONLY
    mistakes: Mapping[str, Value] = field(default_factory=dict)
    why: str = ""
    within: float = 0.0
    chance: bool = False

    def __post_init__(self) -> None:
        _checks.number("within", self.within, low=0)
        for value in (self.answer, *self.mistakes.values()):
            low, high = _span(value, None)
            if low > high:
                raise InputError(f"A range gives its lower end first, unlike {value!r}.")

    def bands(self, error: float | None = None) -> list[Band]:
        """A number gets the reply of the first band that holds it.

        `error` is the standard error of the student's simulation, by default that of the key's.
        """
        low, high = _span(self.answer, error)
        room = self.within + 1e-9 * abs(high)
        bands = [Band(low - room, high + room, Reply(True, self.why))]
        for hint, value in self.mistakes.items():
            start, end = _span(value, error)
            room = self.within if isinstance(value, tuple) else max(self.within, _MISTAKE_ROUNDING * abs(end))
            bands.append(Band(start - room, end + room, Reply(False, hint)))
        return [
            *bands,
            Band(-math.inf, low, Reply(False, f"That is too low. {cleandoc(self.hint)}")),
            Band(low, math.inf, Reply(False, f"That is too high. {cleandoc(self.hint)}")),
        ]

    def mark(self, given: object) -> Reply:
        """The reply to a number, or to an `Estimate` such as `result.pcs`."""
        error = None
        if isinstance(given, Estimate):
            error, given = _error(given), given.mean
            if self._too_rough(given, error):
                return Reply(False, "That estimate is too rough to judge. Use more `runs`.")
        if isinstance(given, bool) or not isinstance(given, Real) or not math.isfinite(given):
            kind = repr(given) if isinstance(given, float) else f"of type `{type(given).__name__}`"
            return Reply(False, f"Give one number, or one figure such as `result.samples`. Yours is {kind}.")
        number, bands = float(given), self.bands(error)
        if self.chance and error is None and (number > 1 or bands[0].low <= number / 100 <= bands[0].high):
            number /= 100
        return next(band.reply for band in bands if band.low <= number <= band.high)

    def _too_rough(self, mean: float, error: float) -> bool:
        """Whether only a large error would let it pass. A figure that is wrong even so gets its hint."""
        low, high = _span(self.answer, error)
        if isinstance(self.answer, Estimate):
            limit = _ROUGHEST * _error(self.answer)
        else:
            limit = _ROUGHEST_SHARE * abs(low + high) / 2
        return error > limit and low <= mean <= high


def check(judge: Callable[_P, Reply]) -> Callable[_P, Reply]:
    """Make a function the check at the foot of a starter cell.

    While an argument is None, or `...`, or a function that still holds a `...`, it asks for the work and
    judges nothing. On a page whose cells cannot be edited, it says that the exercise needs a notebook.

    Parameters
    ----------
    judge : callable
        Takes the student's work, and returns a `Reply`.

    Returns
    -------
    callable
        The check. Its reply shows when it is a cell's last line.

    Examples
    --------
    >>> from rslab.course import Key, check
    >>> @check
    ... def square_of_four(answer):
    ...     return Key(4**2, "Multiply it by itself.").mark(answer)
    >>> square_of_four(...).right is None, square_of_four(16).right
    (True, True)
    """

    @functools.wraps(judge)
    def checked(*args: _P.args, **kwargs: _P.kwargs) -> Reply:
        if any(map(_is_blank, (*args, *kwargs.values()))):
            return _unanswered()
        return judge(*args, **kwargs)

    return checked


def _is_blank(work: object) -> bool:
    code = work.__code__ if isfunction(work) else work
    constants = code.co_consts if iscode(code) else ()
    return work is None or work is ... or any(map(_is_blank, filter(None, constants)))


def _unanswered() -> Reply:
    if is_editable():
        return Reply(None, "**Not answered yet.** Replace each `...` above, and run the cell again.")
    return Reply(
        None,
        """**This exercise needs a notebook.** The command `rslab lab --student` opens this lesson in
        JupyterLab, where you can fill in the code and have it checked.""",
    )


def _span(value: Any, error: float | None) -> tuple[float, float]:
    if isinstance(value, Estimate):
        own = _error(value)
        room = _STANDARD_ERRORS * math.hypot(own, own if error is None else error)
        return value.mean - room, value.mean + room
    low, high = value if isinstance(value, tuple) and len(value) == 2 else (value, value)
    room = _STANDARD_ERRORS * (error or 0)
    return _checks.number("An answer", low) - room, _checks.number("An answer", high) + room


def _error(estimate: Estimate) -> float:
    """A share of 0 or 1 has a standard error of zero however few its runs, so its interval stands in."""
    return estimate.se or (estimate.high - estimate.low) / 2
