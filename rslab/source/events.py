"""What a procedure can say about its run, and the recording of one run."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from rslab.source.arrays import Floats


class Event(IntEnum):
    """The kinds of note. A *lead* is positive when `system` looks better, also when minimising.

    | Event      | system, other            | value                 | limit           | r                |
    |------------|--------------------------|-----------------------|-----------------|------------------|
    | TARGET     | sized                    | its variance          |                 | samples in all   |
    | TRIANGLE   | a pair that is compared  | half-width at r = 0   | its fall a step |                  |
    | WALK       | challenger, leader       | summed lead           | half-width now  | step             |
    | TOTAL      | in play (KN, FSP)        | its sum, see below    |                 | step             |
    | COMPARED   | stays in, against        | lead of its mean      | margin          |                  |
    | ELIMINATED | goes out, by             | lead                  | margin          | step, in a walk  |
    | BETTER     | wins, against            | lead                  | margin          | step, in a walk  |
    | LEADER     | provisional best, before | the level to beat     |                 |                  |
    | THRESHOLD  | the standard             | the level to beat     | c               |                  |
    | INTERVAL   | estimated                | the level at centre   | half-width      |                  |
    | MCB        | estimated                | least lead over rest  | greatest lead   |                  |
    | BOUND      | rival, leader            | lead of its mean      | greatest lead   | pairs compared   |
    | SCORE      | weighed                  | q in BIZ; else log EI | P, in BIZ       |                  |
    | ITERATION  |                          |                       |                 |                  |

    Where `r` is a step, the lead is summed over the steps; else it is a difference of means.
    The walk of a pair in KN and FSP is the difference of their totals. KN++ notes one TRIANGLE at each
    step `r`, for no pair: the half-width for S_ij² = 1. BIZ eliminates on q and c, in place of a lead and a
    margin. EI is an expected improvement, and a SCORE stands until the system gets another.
    """

    TARGET = 0
    TRIANGLE = 1
    WALK = 2
    TOTAL = 3
    COMPARED = 4
    ELIMINATED = 5
    BETTER = 6
    LEADER = 7
    THRESHOLD = 8
    INTERVAL = 9
    MCB = 10
    ITERATION = 11
    BOUND = 12
    SCORE = 13


# A recording gives the value of these on the scale of the user's own output.
LEVEL_EVENTS = frozenset({Event.LEADER, Event.THRESHOLD, Event.INTERVAL})


class Note(NamedTuple):
    event: Event
    system: int
    other: int
    value: float
    limit: float
    r: int


class Drawn(NamedTuple):
    """Consecutive samples of one system, as the user's own output."""

    system: int
    values: Floats


@dataclass(frozen=True, eq=False)
class Recording:
    """Every sample and note of one run, in order. Systems are indices into `names`, a standard first."""

    names: tuple[str, ...]
    entries: tuple[Drawn | Note, ...]
