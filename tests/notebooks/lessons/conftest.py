"""Holds a lesson's prose to what its cells, solutions included, have computed."""

import math
import re
from types import SimpleNamespace

import pytest

from rslab import Estimate
from tests.notebooks.lessons.lesson import worked_through

STANDARD_ERRORS = 4

NUMBER = re.compile(r"(?<![\w.])(\d+(?:,\d{3})*(?:\.\d+)?)(%?)")
# Formulas, code, links, years, and the numbers of lessons, exercises and list items.
NO_CLAIM = re.compile(
    r"\$\$.*?\$\$|\$.*?\$|```.*?```|`.*?`|\]\(.*?\)|\((?:19|20)\d\d\)|1 − α|δ/2"
    r"|[Ll]esson \d+|Exercise \d|^\d\. |\(\d\)",
    re.S | re.M,
)


class Prose:
    """A lesson's text. Each number in it must be vouched for by a call of `says`."""

    def __init__(self, cells):
        self._text = " ".join(NO_CLAIM.sub(" ", "\n\n".join(cells)).replace("*", "").split())
        self._vouched = set()
        self._wrong = []

    def says(self, phrase, *values):
        """The text has this phrase, whose numbers are these values, rounded to the digits shown.

        An `Estimate` is also allowed its Monte Carlo error. After "about", closing zeros are rounding.
        """
        found = list(re.finditer(re.escape(phrase), self._text))
        assert found, f"The lesson does not say {phrase!r}."
        for match in found:
            self._vouched.update(range(*match.span()))
        for (digits, percent), value in zip(NUMBER.findall(phrase), values, strict=True):
            whole, _, decimals = digits.replace(",", "").partition(".")
            zeros = len(whole) - len(whole.rstrip("0")) if "about" in phrase.lower() and not percent else 0
            unit, scale = 10.0 ** (-len(decimals) or zeros), 100 if percent else 1
            mean, se = (value.mean, value.se) if isinstance(value, Estimate) else (value, 0)
            if (
                abs(float(f"{whole}.{decimals}") - scale * mean)
                > unit / 2 + STANDARD_ERRORS * scale * se + 1e-9
            ):
                self._wrong.append(f"{phrase!r}: {digits}{percent} should be {value}")

    def assert_true(self):
        unchecked = [
            f"Nothing checks {match[0]} in {self._text[max(0, match.start() - 25) : match.end() + 25]!r}"
            for match in NUMBER.finditer(self._text)
            if match.start() not in self._vouched
        ]
        problems = self._wrong + unchecked
        assert not problems, "\n".join(problems)


@pytest.fixture(autouse=True)
def leaves_no_file(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    # Outside a notebook, a figure would open a browser.
    monkeypatch.setattr("plotly.io.show", lambda *figure, **options: None)
    yield
    assert list(tmp_path.iterdir()) == [], "A class shares the lessons' folder."


@pytest.fixture
def lesson(request):
    """The lesson of test_N_….py after it has run, with its `prose`."""
    done = worked_through(int(request.path.name.split("_")[1]))
    return SimpleNamespace(**done.names, prose=Prose(done.written))


@pytest.fixture
def ratio():
    """The ratio of two estimates, with an error that is large enough however they are correlated."""

    def divide(top, bottom):
        value = top.mean / bottom.mean
        return Estimate(value, value * (top.se / top.mean + bottom.se / bottom.mean), -math.inf, math.inf)

    return divide
