"""The labels that tell what a row or a column is for."""

import re
import unicodedata

from rslab.tables.table import Cell, as_text


class _Words:
    def __init__(self, pattern: str) -> None:
        self._pattern = re.compile(pattern, re.IGNORECASE | re.DOTALL)

    def __contains__(self, cell: object) -> bool:
        if not isinstance(cell, str) or len(cell) > 80:
            return False
        return self._pattern.fullmatch(cell.replace("_", " ").strip(" *:")) is not None


_STATISTIC = (
    r"means?|averages?|avg|medians?|totals?|sums?|subtotal|counts?|min|minimum|max|maximum|range|var|variance"
    r"|s\.?d|st(?:an)?d?\.? ?dev(?:iation)?(?:\.[sp])?|std|standard (?:deviation|dev|error)"
    r"|std\.? ?err(?:or)?|s\.?e\.?m?|half.?width|c\.?i|confidence(?: interval)?|summary|statistics|mittelwert"
    r"|durchschnitt|summe|gesamt|standardabweichung|stabw|moyenne|somme|écart.type|m[eé]dia|promedio|suma"
    r"|gemiddelde?|totaal|totale|среднее|итого|平均值?|合[计計]"
)
_RUN = (
    r"rep(?:l|lications?|licates?|etitions?|eat|s)?|(?:sim(?:ulation)? ?)?runs?|trials?|iter(?:ation)?"
    r"|sim(?:ulation)?|reali[sz]ation|lauf|versuch|wiederholung|réplication|essai|r[eé]plica"
)
_COUNTER = rf"{_RUN}|samples?|obs(?:ervations?)?|index|idx|row|round|batch|experiment|day|week|year|stream"
_NUMBER = r"\.?[ -]?(?:#|n[or]\.?|num|number|id|index|idx)?"
_MEASURES = (
    r"wait|delay|utili[sz]ation|util|throughput|cost|profit|revenue|arrivals|arrived|served|queue|latency"
    r"|accuracy|precision|recall|loss|lost|occupancy|backlog|wip|makespan|tardiness|lateness|downtime|memory"
    r"|stockout|inventory|sojourn|idle|busy|reward|energy|time|duration|rate|completed|dropped|blocked|sales"
)

SUMMARY = _Words(rf"n|[0-9]+ ?%|x̄|(?:.*\W)?(?:{_STATISTIC})(?:\W.*)?")
STATISTIC = _Words(rf"(?:row |grand |overall )?(?:{_STATISTIC})\.?")
REPLICATION = _Words(rf"|#|[inr]|id|n[or]\.?|n°|№|number|unnamed: \d+|(?:{_COUNTER}){_NUMBER}")
RUN = _Words(rf"(?:{_RUN}){_NUMBER}")
STEP = _Words(
    r"\[?(?:(?:sim(?:ulation|ulated)?|model)[ -]?)?(?:(?:time[ -]?)?step|ticks?|t|time|clock|now"
    rf"|gen(?:eration)?|epoch|frame|zeit|schritt|temps|tiempo|paso){_NUMBER}\]?(?: ?[(\[]\w+[)\]])?"
)
# These count time inside a run, but alone they may number replications or be a setting.
PERIOD = _Words(
    r"(?:sim ?)?(?:second|minute|hour|day|week|month|quarter|year|period|cycle|episode|turn|round"
    rf"|iter(?:ation)?|date|time ?stamp){_NUMBER}"
)
MEMBER = _Words(rf"(?:agent|entity|customer|patient|job|person|vehicle|packet|request|order|who){_NUMBER}")
OUTCOME = _Words(
    r"(?:is |has )?(?:success(?:ful)?|ok|done|converged|solved|won|win|passed|correct|failed|lost|error)"
)
GROUP_OF_RUNS = _Words(rf"(?:round|batch|stream|day|week|year){_NUMBER}")
MEASURE = _Words(r"(?:metric|kpi|measure|stat(?:istic)?|indicator|quantity|output|variable)s?(?: ?name)?")
NUMBERED_REPLICATION = _Words(rf"(?:{_COUNTER}|r|seed|#)?[ .#-]*[0-9]+")
SEED = _Words(r"(?:\w+[ -]|random|rng)?seeds?|random state|rng")
STAMP = _Words(r"time ?stamp|date")
NUMBERED_LABEL = _Words(r"[a-z]{2,} [0-9]+")
SYSTEM = _Words(
    r"(?:system|design|alternative|policy|scenario|config(?:uration)?|variant|treatment|group|model|command"
    r"|algorithm|method|strategy|option|candidate|arm|name|label|variable)s?"
    r"(?:[ -]?(?:name|id|no\.?|number))?"
)
VALUE = _Words(r"values?|results?|outputs?|response|outcome|y")
REMARK = _Words(r"remarks?|notes?|comments?|status|description|date|time ?stamp|operator|host")
FAILURE = _Words(
    r"[+-]?(?:nan|inf|infinity)|n\.?/?a\.?|<na>|nat|null|none|nil|missing|err(?:or)?|fail(?:ed|ure)?"
    r"|oom|out of memory|killed|aborted|diverged|infeasible"
    r"|crash(?:ed)?|timed? ?out|dnf|\?+|[-–—.]|#[a-z/0]+[!?]|#n/a|#nv|#+#|=.+"
)
MEASUREMENT = _Words(r"[<>~≈$€£¥(]? ?[+\-−]?[0-9.,]*[0-9] ?(?:[%$€£¥)-]|[a-zµμ]{1,7})?")
UNIT = _Words(
    r"|:?-+:?|[(\[].*[)\]]|[%$€£¥]|units?|[nµμum]?s|sec(?:ond)?s?|min(?:ute)?s?|h|hrs?|hours?|days?|[kmg]i?b"
    r"|bytes|[kcm]?[mg]|usd|eur|gbp|kwh?|\w+/[sh]"
)
DATE = _Words(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}(?:[ T].*)?|[0-9]{1,2}:[0-9]{2}.*")


_MEASURE_WORD = re.compile(rf"(?<![a-z])({_MEASURES})(?:s|es|ing)?(?![a-z])")
PLAIN_MEASURE = _Words(
    rf"(?:(?:{_MEASURES}|{_STATISTIC}|length|len|size|level|in|of|per|system|server|service|cycle|flow|lead"
    r"|response|fill|n|num|number|p\d\d|pct|%|\(\w+\))(?:s|ing)?[ .-]?){1,5}"
)


def measures_in(name: str | None) -> frozenset[str]:
    """The kinds of output, such as wait or cost, that a column's name speaks of."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", (name or "")[:80])
    return frozenset(_MEASURE_WORD.findall(spaced.lower()))


def is_comment(row: list[Cell]) -> bool:
    """`# text`, but neither a spreadsheet's #DIV/0! nor a column headed #."""
    first = row[0]
    return isinstance(first, str) and first.startswith(("#", "//")) and first != "#" and first not in FAILURE


def name_of(cell: Cell) -> str:
    """Names that look alike are alike, whatever their spaces and however their accents are stored."""
    return unicodedata.normalize("NFC", " ".join(as_text(cell).replace("\ufeff", "").split()))
