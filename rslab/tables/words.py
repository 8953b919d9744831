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
_COUNTER = (
    r"rep(?:l|lications?|licates?|etitions?|eat|s)?|runs?|trials?|samples?|obs(?:ervations?)?|iter(?:ation)?"
    r"|index|idx|row|round|batch|experiment|day|week|year|stream|lauf|versuch|wiederholung|réplication|essai|r[eé]plica"
)

SUMMARY = _Words(rf"n|[0-9]+ ?%|x̄|(?:.*\W)?(?:{_STATISTIC})(?:\W.*)?")
STATISTIC = _Words(rf"(?:row |grand |overall )?(?:{_STATISTIC})\.?")
REPLICATION = _Words(
    rf"|#|[inr]|id|n[or]\.?|n°|№|number|unnamed: \d+"
    rf"|(?:{_COUNTER})\.?[ -]?(?:#|n[or]\.?|num|number|id|index)?"
)
NUMBERED_REPLICATION = _Words(rf"(?:{_COUNTER}|r|seed|#)?[ .#-]*[0-9]+")
SEED = _Words(r"(?:\w+ )?seeds?|random state|time ?stamp|date")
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


def is_comment(row: list[Cell]) -> bool:
    """`# text`, but neither a spreadsheet's #DIV/0! nor a column headed #."""
    first = row[0]
    return isinstance(first, str) and first.startswith(("#", "//")) and first != "#" and first not in FAILURE


def name_of(cell: Cell) -> str:
    """Names that look alike are alike, whatever their spaces and however their accents are stored."""
    return unicodedata.normalize("NFC", " ".join(as_text(cell).replace("\ufeff", "").split()))
