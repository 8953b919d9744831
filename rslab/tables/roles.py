"""Work out what each column of a long table is for: settings, counters of runs and steps, and outputs.

Where a column numbers each system's runs, the settings are the columns without which two rows would be the
same run. Otherwise they are the columns that part the runs into even shares.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from rslab.tables import patterns, words
from rslab.tables.columns import Column, find
from rslab.tables.table import Hints, Known


@dataclass
class Roles:
    settings: list[Column] = field(default_factory=list)
    run: list[Column] = field(default_factory=list)  # Together they tell a system's runs apart.
    within: list[Column] = field(default_factory=list)  # They tell a run's rows apart: steps, agents.
    outputs: list[Column] = field(default_factory=list)
    seed: Column | None = None
    proven: bool = False  # Each system has the same run numbers, so the settings are no guess.
    maybe_step: Column | None = None  # A setting that could as well count steps.
    maybe_run: list[Column] = field(default_factory=list)  # Any one of these could count the runs.


def name_columns(columns: Sequence[Column]) -> list[Column]:
    """The columns that plainly name systems: those headed so, or else any text that repeats."""
    headed = [c for c in columns if c.name in words.SYSTEM and 1 < c.distinct <= 0.75 * c.filled]
    return headed or [c for c in columns if c.is_text and patterns.repeats(c) and not _is_incidental(c)]


def understand(columns: Sequence[Column], hints: Hints, known: Known | None = None) -> Roles:
    return _Search(columns, hints, known).roles()


def _is_incidental(column: Column) -> bool:
    name = column.name
    if name in words.REMARK or name in words.SEED or (name and is_named_counter(column)):
        return True
    return column.is_text and all(cell in words.DATE for cell in column.cells[:20])


def is_named_counter(column: Column) -> bool:
    """Whether it is headed like a counter. A column called n with 50 and 100 in it is a setting, though."""
    if column.name not in words.REPLICATION:
        return False
    if column.name in words.RUN or not (patterns.repeats(column) and column.is_whole):
        return True
    is_sparse = np.ptp(column.numbers) >= 2 * column.distinct
    return not is_sparse and (len(column.name or "") != 1 or patterns.runs_along(column))


def _is_counter(column: Column) -> bool:
    if column.name in words.VALUE:
        return False
    if is_named_counter(column) or column.name in words.SEED:
        return column.is_whole or (column.is_text and column.name != "")
    return patterns.is_row_index(column) and not words.measures_in(column.name)


def _only_repeats_runs(setting: Column) -> bool:
    """Whether a tool's variable is there to make replications, and not systems."""
    return setting.name in words.SEED or (setting.name in words.RUN and patterns.counts_from_start(setting))


def _is_regular(column: Column) -> bool:
    """Whether it counts time or agents alike in every run, which an output called time does not."""
    if column.name in words.MEMBER or column.name in words.STAMP:
        return column.distinct < column.filled or column.is_text or column.is_whole
    if column.name in words.STEP:
        return patterns.runs_along(column) and patterns.repeats(column)
    if not patterns.runs_along(column):
        return False
    first, second = np.unique(column.values)[:2]
    return bool(first == 0 or second - first == 1)


class _Search:
    def __init__(self, columns: Sequence[Column], hints: Hints, known: Known | None) -> None:
        def chosen(name: str | None, position: int | None = None) -> Column | None:
            return find(columns, name) if name else next((c for c in columns if c.position == position), None)

        self.known, self.size = known, len(columns[0].cells)
        self.named = list(dict.fromkeys(find(columns, name) for name in hints.system_column))
        self.ignored = {find(columns, name) for name in hints.ignore}
        self.value = chosen(hints.value_column)
        self.run = chosen(hints.replication_column, known.run if known else None)
        self.step = chosen(hints.step_column, known.step if known else None)
        taken = {*self.named, self.value, self.run, self.step, *(find(columns, name) for name in hints.keep)}
        self.columns = [column for column in columns if column.filled]
        free = [column for column in self.columns if column not in taken]
        if known and known.settings is not None:
            free = [column for column in free if column.position in known.settings]
        self.free = free
        self.counters = [column for column in free if _is_counter(column)]
        numeric = [column for column in free if not column.is_text and column.name not in words.SYSTEM]
        if len(numeric) == 1 and numeric[0].name == "n" and not (known or self.value):
            self.value, self.counters = numeric[0], [c for c in self.counters if c.is_text]
        self.clocks = self._clocks()
        self.counters = [column for column in self.counters if column not in self.clocks]

    def roles(self) -> Roles:
        roles = self._told() or self._by_counter() or self._by_shares()
        roles.seed = next((c for c in self.columns if c.name in words.SEED and c not in self.named), None)
        roles.settings.sort(
            key=lambda c: (self.named.index(c) if c in self.named else len(self.named), c.position)
        )
        roles.outputs = [self.value] if self.value else self._outputs(roles)
        return roles

    def _clocks(self) -> list[Column]:
        """The columns that count time or agents inside a run."""
        if self.known and self.known.settings is not None:
            member = [c for c in self.columns if c.position == self.known.member and c not in self.named]
            return [self.step, *member] if self.step else member
        runs = [c for c in self.counters if (c.name in words.RUN or c.name in words.SEED) and c.distinct > 1]

        def is_inside_runs(column: Column) -> bool:
            # A round or an iteration to the left of the runs holds them, and is not a part of one.
            holds = column.name in words.RUN or (column.name or "").lower() == "round"
            outer = [r for r in ([self.run] if self.run else runs) if r is not column]
            outer = [r for r in outer if not holds or (r.position < column.position and not self.step)]
            return any(not patterns.follows(column, patterns.key([r], self.size)) for r in outer)

        timed = [
            column
            for column in self.free
            if column.distinct > 1
            and (
                (column.name in words.STEP and not self.step)
                or ((column.name in words.PERIOD or column.name in words.MEMBER) and is_inside_runs(column))
            )
            and _is_regular(column)
        ]
        return [self.step, *timed] if self.step else timed

    def _candidates(self) -> list[Column]:
        """The columns that could be settings, the least likely first."""

        def likelihood(column: Column) -> tuple[bool | int, ...]:
            counts = np.bincount(column.codes)
            plain = column.name in words.SYSTEM, not words.measures_in(column.name)
            is_balanced = bool(counts.min() == counts.max())
            return *plain, is_balanced, -column.distinct, column.is_text, -column.position

        found = [
            column
            for column in self.free
            if patterns.repeats(column)
            and column not in self.clocks
            and (column.is_text or column.name not in words.VALUE)
            and (not _is_incidental(column) or self._is_loose_counter(column))
        ]
        return sorted(found, key=likelihood)

    def _is_loose_counter(self, column: Column) -> bool:
        """Such as n or experiment beside a column of runs, where it may well be a setting."""
        beside = self.run or any(c.name in words.RUN for c in self.counters)
        strict = column.name in words.RUN or column.name in words.SEED
        return bool(beside and column in self.counters and not strict)

    def _runs(self) -> list[list[Column]]:
        """The ways to tell runs apart, the likeliest first."""
        seeds = [c for c in self.counters if c.name in words.SEED and patterns.repeats(c)]
        counters = [c for c in self.counters if c.distinct > 1 and c.name and not self._is_loose_counter(c)]
        counters = [c for c in counters if c.name in words.REPLICATION or c.name in words.SEED]
        counters.sort(key=lambda c: (c.distinct == self.size, c.name not in words.RUN, c.distinct))
        if self.run:
            counters = [self.run]
        # Row numbers would make any rows pass for runs, so they come last, and only if called runs.
        counters[1:] = [c for c in counters[1:] if c.name in words.RUN or c.distinct < self.size]
        joint = [[first, seed] for first in counters[:1] for seed in seeds if seed is not first]
        return [[c] for c in counters[:1]] + joint + [[c] for c in counters[1:]]

    def _told(self) -> Roles | None:
        if not self.known or self.known.settings is None:
            return None
        keys = patterns.key(self.named, self.size)
        varied = [c for c in self.free if c.distinct > 1 and not _only_repeats_runs(c)]
        settings = [*self.named, *(c for c in varied if not patterns.follows(c, keys))]
        run = [self.run] if self.run else []
        steps = [] if patterns.identify([*settings, *run], self.size) else self.clocks
        return Roles(settings, run, steps, proven=True)

    def _by_counter(self) -> Roles | None:
        candidates = self._candidates()
        for run in self._runs():
            if patterns.identify([*run, *self.clocks], self.size) and not (self.known and self.known.run):
                return self._by_shares(run)
            given = [*self.named, *run]
            plain = name_columns([c for c in candidates if c not in self.ignored])
            short = (
                not self.named
                and len(plain) == 1
                and patterns.identify([*plain, *run, *self.clocks], self.size)
            )
            settings = plain if short else patterns.needed([*given, *self.clocks], candidates, self.size)
            if settings is not None:
                return self._checked(Roles([*self.named, *settings], run))
            if roles := self._with_uneven_times(run, candidates):
                return roles
        if not (runs := self._runs()):
            return None
        # Some run is there twice. Find what settings there are, so that the error can name it.
        roles = self._by_shares()
        roles.run = runs[0]
        return roles

    def _checked(self, roles: Roles) -> Roles:
        runs = [*roles.settings, *roles.run]
        roles.within = patterns.needed(runs, self.clocks[::-1], self.size) or []
        roles.within.reverse()
        keys, rows = (
            patterns.key(roles.settings, self.size),
            patterns.first_rows(patterns.key(runs, self.size)),
        )
        guessed = [column for column in roles.settings if column not in self.named]
        roles.proven = bool(self.known) or patterns.all_count_alike(roles.run[0], keys, rows)
        if len(roles.settings) > 1 and not self.known and not self.step:
            timelike = [
                c for c in guessed if c.name not in words.SYSTEM and self._could_be_time(c, roles.run[0])
            ]
            roles.maybe_step = max(timelike, key=lambda column: column.position, default=None)
        return roles

    def _could_be_time(self, column: Column, run: Column) -> bool:
        if column.name in words.PERIOD or column.name in words.STEP:
            return True
        if self.clocks or not patterns.runs_along(column):
            return False
        from_start = column.distinct >= (3 if column.values.min() == 0 else 5)
        return from_start or (
            column.position > run.position and column.distinct >= 3 and column.values.min() == 1
        )

    def _with_uneven_times(self, run: list[Column], candidates: list[Column]) -> Roles | None:
        """Events logged at times of their own, or at steps with gaps."""
        numeric = [c for c in self.columns if len(c.numbers) and c not in self.counters]
        times = [c for c in numeric if c.name in words.STEP and c in self.free and c not in self.clocks]
        if not times or (numeric[-1] is times[0] and not self.value):
            return None
        settings = list(self.named)
        for column in reversed(candidates):
            keys = patterns.key([*settings, column], self.size)
            rows = patterns.first_rows(keys + patterns.key(run, self.size))
            new = patterns.count(keys) > patterns.count(patterns.key(settings, self.size))
            whole_runs = patterns.all_count_alike(run[0], keys, rows) or len(rows) == run[0].distinct
            if column not in times and new and whole_runs:
                settings.append(column)
        if not patterns.identify([*settings, *run, times[0]], self.size):
            return None
        return Roles(settings, run, times[:1], proven=len(settings) == 1)

    def _by_shares(self, run: list[Column] | None = None) -> Roles:
        """For runs that are numbered through the whole table, or not at all."""
        run = run or []
        runs = patterns.key(run, self.size)
        rows = patterns.first_rows(runs) if run else slice(None)
        candidates = [c for c in self._candidates()[::-1] if not run or patterns.follows(c, runs)]
        usable = [column for column in candidates if column not in self.ignored]
        plain = name_columns([column for column in self.free if column not in self.ignored])
        settings = self.named or [c for c in plain if c in usable or c.name in words.SYSTEM]
        settings, last = list(settings), self._last_numeric()
        counting = [column for column in usable if patterns.counts_from_start(column)]
        for column in sorted(usable, key=lambda c: (c in counting, c in counting and c.distinct)):
            keys = patterns.key([*settings, *([] if run else self.clocks)], self.size)
            holds_runs = settings and column.name in words.GROUP_OF_RUNS
            if (
                column in settings
                or holds_runs
                or column.name in words.OUTCOME
                or (column is last and not self.value)
            ):
                continue
            # Outputs stand to the right of what describes a run, and change from step to step.
            is_likely = bool(run and self.clocks) or any(
                column.position < c.position for c in (*settings, *run)
            )
            is_likely = is_likely and not column.is_text and not words.measures_in(column.name)
            if patterns.splits_by_design(column, keys, rows, is_likely) or self._splits_as_text(column, keys):
                settings.append(column)
        roles = Roles(settings, run)
        if not run:
            self._find_unnamed_counter(
                roles, [column for column in counting if column is not last or self.value]
            )
        if not patterns.identify([*roles.settings, *roles.run], self.size):
            roles.within = [clock for clock in self.clocks if clock.distinct > 1]
        return roles

    def _splits_as_text(self, column: Column, keys: patterns.Key) -> bool:
        if self.named or not column.is_text:
            return False
        sizes = np.unique(keys + patterns.key([column], self.size), return_counts=True)[1]
        return bool(sizes.min() > 1 and len(sizes) >= 2 * patterns.count(keys))

    def _last_numeric(self) -> Column | None:
        """The only column that could hold outputs, if there is just one."""
        numeric = [c for c in self.free if not c.is_text and c not in self.counters and c not in self.clocks]
        numeric = [c for c in numeric if c.name not in words.SYSTEM and c not in self.ignored]
        varied = [column for column in numeric if not patterns.repeats(column) and column.distinct > 1]
        return numeric[-1] if numeric and not varied else None

    def _find_unnamed_counter(self, roles: Roles, counting: list[Column]) -> None:
        for column in counting:
            given = [*roles.settings, *self.clocks]
            if column not in given and patterns.identify([*given, column], self.size):
                rivals = [c for c in counting if c in roles.settings and c not in self.named]
                rivals = [c for c in rivals if c.name not in words.SYSTEM and c.name is not None]
                roles.run, roles.maybe_run = [column], [*rivals, column] if rivals else []
                return

    def _outputs(self, roles: Roles) -> list[Column]:
        used = {*roles.settings, *roles.run, *roles.within, *self.ignored, self.step}
        numeric = [c for c in self.columns if not c.is_text and c.name not in words.REMARK and c not in used]
        if self.known and self.known.outputs is not None:
            listed = [c for c in self.columns if c.position in self.known.outputs and c not in used]
            return [column for column in listed if column in numeric] or listed
        numeric = [c for c in numeric if c.name not in words.SYSTEM or c.distinct > 1]
        numeric = [c for c in numeric if c not in self.counters and c.name not in words.SYSTEM] or numeric
        numeric = [column for column in numeric if column.name in words.VALUE] or numeric
        # Settings stand before outputs, so what never varies within a system is an output only further right.
        keys = patterns.key(roles.settings, self.size)
        edge = next((c.position for c in numeric if not patterns.follows(c, keys)), None)
        if edge is None:
            edge = max((column.position for column in (*roles.settings, *roles.run)), default=0)
        return [column for column in numeric if column.position >= edge] or numeric
