"""One statement of a paper beside our measurement of it, and the verdict that follows."""

import math
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from typing import Literal

from rslab.papers._value import Value

Kind = Literal["number", "claim", "check"]


@dataclass(frozen=True)
class Tolerance:
    """How far our interval may reach from the published value: as a share of it, or in its own units."""

    text: str
    reproduced: float
    close: float
    relative: bool = False


NUMBER = Tolerance("5%, 15%", 0.05, 0.15, relative=True)
PERCENTAGE = Tolerance("5, 10 points", 5, 10)
PROBABILITY = Tolerance("0.01, 0.02", 0.01, 0.02)
# For a limit, and for a constant that we compute exactly, which must round to the printed digits.
STRICT = Tolerance("none", 0, 0)


@dataclass(frozen=True)
class Claim:
    """`printed` is the number as the paper rounds it, such as "4.69", or a limit, such as "≥ 0.95".

    `cause` is what is known of why it may fail, and is shown only if it does.
    """

    where: str
    what: str
    printed: str
    value: Value
    tolerance: Tolerance = STRICT
    cause: str = ""
    _: KW_ONLY
    #: A number that the paper prints, a claim in words or as a limit, or a check of our own.
    #: By default a limit is a claim, and anything else a number.
    kind: Kind | None = None
    #: Half the 95% interval of the printed number, where it is an estimate whose error can be worked out.
    margin: float = 0
    #: Where the paper can be read in two ways: the reading that is scored, and the other with its value.
    reading: str = ""
    other: tuple[str, Value] | None = None

    def __post_init__(self) -> None:
        if self.is_limit and self.tolerance is not STRICT:
            raise ValueError(f"A limit takes no tolerance: {self.what}")
        if self.kind is None:
            object.__setattr__(self, "kind", "claim" if self.is_limit else "number")

    @property
    def is_limit(self) -> bool:
        return self.printed.startswith(("≥", "≤"))

    @property
    def published(self) -> float:
        return float(self.printed.lstrip("≥≤ "))

    @property
    def verdict(self) -> str:
        return self.verdict_on(self.value)

    def verdict_on(self, value: Value) -> str:
        """Empty if the interval is too wide to tell. Widening it can take a verdict away, never change it."""
        if math.isnan(value.mean):
            return ""
        # A claim about a sign says "more than", which two equal counts neither show nor refute.
        if self.is_limit and value.low == value.high == self.published == 0:
            return ""
        low, high = self._published_span
        scale = abs(self.published) if self.tolerance.relative else 1
        nearest = max(value.low - high, low - value.high)
        middle = max(value.mean - high, low - value.mean)
        farthest = max(value.high - high, low - value.low)
        reproduced, close = self.tolerance.reproduced * scale, self.tolerance.close * scale
        if farthest <= reproduced:
            return "reproduced"
        if nearest > close:
            return "differs"
        return "close" if middle > reproduced and farthest <= close else ""

    @property
    def _published_span(self) -> tuple[float, float]:
        if self.printed.startswith("≥"):
            return self.published, math.inf
        if self.printed.startswith("≤"):
            return -math.inf, self.published
        doubt = self.margin + 0.5 * 10.0 ** int(Decimal(self.printed).as_tuple().exponent)
        return self.published - doubt, self.published + doubt


def exceeds(where: str, what: str, this: Value, that: Value) -> Claim:
    """A claim that one quantity is above another. It is scored on their difference."""
    return Claim(where, f"{what} (difference)", "≥ 0", this - that)
