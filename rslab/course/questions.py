"""What a lesson shows: a prediction to click, a box for a number, and a solution to unfold."""

import html
import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from inspect import cleandoc
from numbers import Real
from string import ascii_uppercase
from typing import Any

from rslab import _checks
from rslab.course import _markup
from rslab.course.marking import Key, Reply
from rslab.engine.results.estimate import Estimate
from rslab.errors import InputError
from rslab.studies.summary import percent

# An error below this share of a figure is left out, since it would only add digits.
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True)
class Bars:
    """A few labelled figures, drawn as bars from zero: the evidence in the reply to a prediction.

    Parameters
    ----------
    title : str
        What the figures are.
    values : mapping of str to float or Estimate
        None may be negative. An `Estimate` shows its standard error.
    chance : bool
        Show them as percentages, on a scale that ends at 100%.

    Examples
    --------
    >>> from rslab.course import Bars
    >>> Bars("Right picks", {"a blind guess": 0.1}, chance=True).rows
    [('a blind guess', '10.0%', 0.1)]
    """

    title: str
    values: Mapping[str, float | Estimate]
    _: KW_ONLY
    chance: bool = False

    def __post_init__(self) -> None:
        if not self.values:
            raise InputError("Bars need at least one value.")
        for label, value in self.values.items():
            _checks.number(f"The bar {label!r}", _mean(value), low=0, high=1 if self.chance else math.inf)

    @property
    def rows(self) -> list[tuple[str, str, float]]:
        """Each label, its figure in words, and its bar's share of the full width."""
        full = 1 if self.chance else max(map(_mean, self.values.values())) or 1
        return [(str(label), self._words(value), _mean(value) / full) for label, value in self.values.items()]

    def html(self) -> str:
        """The markup of the bars, for a reply."""
        rows = "".join(
            f'<div style="--share:{share:.3f}"><dt>{html.escape(label)}</dt><dd>{words}</dd></div>'
            for label, words, share in self.rows
        )
        return f'<div class="rq-bars"><p>{html.escape(self.title)}</p><dl>{rows}</dl></div>'

    def _words(self, value: float | Estimate) -> str:
        mean, se = _mean(value), value.se if isinstance(value, Estimate) else 0
        if self.chance:
            return percent(value) if isinstance(value, Estimate) and se else f"{mean:.1%}"
        if se > _NEGLIGIBLE * mean:
            decimals = max(0, -math.floor(math.log10(se)))
            return f"{mean:,.{decimals}f} ± {se:,.{decimals}f}"
        return f"{mean:,.0f}" if mean >= 100 else f"{mean:.3g}"


@dataclass(frozen=True, repr=False)
class Prediction:
    """A question with options to click. The reply gives the verdict, the reason and then the evidence.

    Parameters
    ----------
    question : str
        In Markdown, as is `why`.
    options : sequence of str, or mapping of str to any
        The labels, or each label with the value that it stands for.
    truth : any
        What was computed. The right option is the one equal to it. For a number or an `Estimate` it is
        the nearest, by ratio where all are positive.
    why : str
        The reason, which is given whatever was clicked.
    evidence : Bars, optional

    Examples
    --------
    >>> from rslab.course import Prediction
    >>> heads = Prediction("Two heads in two tosses?", {"half": 0.5, "a quarter": 0.25}, truth=0.5**2, why="")
    >>> heads.reply("half")
    Not quite. It is B: a quarter.
    """

    question: str
    options: Sequence[str] | Mapping[str, Any]
    _: KW_ONLY
    truth: Any
    why: str
    evidence: Bars | None = None
    #: The label of the right option.
    answer: str = field(init=False)

    def __post_init__(self) -> None:
        given = self.options
        values = dict(given) if isinstance(given, Mapping) else {label: label for label in given}
        if isinstance(given, str) or len(values) < len(given) or not 2 <= len(values) <= len(ascii_uppercase):
            raise InputError(f"A prediction needs from 2 to 26 different options, not {given!r}.")
        object.__setattr__(self, "answer", _right_option(values, self.truth))

    def reply(self, option: str) -> Reply:
        """What a click on the option with this label is told."""
        if _checks.choice("option", option, self._letters) == self.answer:
            return Reply(True, self.why)
        return Reply(False, f"It is **{self._letters[self.answer]}**: {self.answer}. {cleandoc(self.why)}")

    @property
    def _letters(self) -> dict[str, str]:
        return dict(zip(self.options, ascii_uppercase, strict=False))

    def __repr__(self) -> str:
        options = (f"{letter}  {label}" for label, letter in self._letters.items())
        return "\n".join([f"Predict. {cleandoc(self.question)}", *options])

    def _repr_html_(self) -> str:
        buttons = "".join(
            f'<button value="{number}" aria-pressed="false"><b>{letter}</b> {html.escape(label)}</button>'
            for number, (label, letter) in enumerate(self._letters.items())
        )
        asked = _markup.prose(f"**Predict.** {cleandoc(self.question)}")
        evidence = self.evidence.html() if self.evidence else ""
        replies = [self.reply(label).html(evidence) for label in self.options]
        return _markup.question(f'{asked}<div class="rq-options">{buttons}</div>', {"options": replies})


@dataclass(frozen=True, repr=False)
class NumberBox:
    """A question with a box for a number.

    Parameters
    ----------
    question : str
        In Markdown.
    key : Key
        The answer, and the hints.
    unit : str
        Stands after the box. For a chance it is the percent sign.
    given : mapping
        The numbers in the question by name, for a solution to work with.

    Examples
    --------
    >>> from rslab.course import Key, NumberBox
    >>> box = NumberBox("What is 4 squared?", Key(16, "Multiply it by itself."))
    >>> box.check(16)
    Right.
    """

    question: str
    key: Key
    _: KW_ONLY
    unit: str = ""
    given: Mapping[str, Any] = field(default_factory=dict)

    def check(self, answer: object) -> Reply:
        """The reply that the box would give. Unlike the box's, it is saved with the notebook."""
        return self.key.mark(answer)

    def __repr__(self) -> str:
        return cleandoc(self.question)

    def _repr_html_(self) -> str:
        unit = html.escape(self.unit or "%" * self.key.chance)
        entry = (
            '<div class="rq-entry"><label>Your answer <input inputmode="decimal" autocomplete="off"> '
            f"{unit}</label><button>Check</button></div>"
        )
        bands = [
            [*(end if math.isfinite(end) else None for end in (low, high)), reply.html()]
            for low, high, reply in self.key.bands()
        ]
        example = "12.5 or 12.5%" if self.key.chance else "1200 or 0.25"
        unread = Reply(None, f"Type one number, such as {example}.").html()
        replies = {"bands": bands, "chance": self.key.chance, "unread": unread}
        return _markup.question(_markup.prose(self.question) + entry, replies)


@dataclass(frozen=True, repr=False)
class Solution:
    """A worked solution that shows folded, however often its cell is run.

    Parameters
    ----------
    text : str
        In Markdown. Build it from a box's `given`, and it follows the student's numbers.

    Examples
    --------
    >>> from rslab.course import Solution
    >>> Solution(f"It is **{4**2}**.")
    <a folded solution>
    """

    text: str

    def __repr__(self) -> str:
        return "<a folded solution>"

    def _repr_html_(self) -> str:
        inside = "<summary>Solution</summary>" + _markup.prose(self.text)
        return _markup.block("details", "rslab-solution", inside)


def _mean(value: Any) -> float:
    return value.mean if isinstance(value, Estimate) else value


def _right_option(values: Mapping[str, Any], truth: Any) -> str:
    truth = _mean(truth)
    if all(isinstance(value, Real) for value in (truth, *values.values())):
        truth = _checks.number("The truth", truth)
        scale = math.log if min(truth, *values.values()) > 0 else float
        truth = min(values.values(), key=lambda value: abs(scale(value) - scale(truth)))
    matches = [label for label, value in values.items() if value == truth]
    if len(matches) != 1:
        raise InputError(f"Exactly one option must match the truth, {truth!r}, but {len(matches)} do.")
    return matches[0]
