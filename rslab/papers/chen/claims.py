"""Every entry of Chen's tables and every comparison in the prose, with our measurement of it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from rslab.engine.select import select
from rslab.papers._value import Value, average, fewer, least, median, more
from rslab.papers.chen.experiments import AS_INFERRED, AS_PRINTED, CHENS_OWN, TABLES, Experiments, is_inferred
from rslab.papers.chen.published import PUBLISHED, ROWS, RUNS
from rslab.papers.claim import NUMBER, PROBABILITY, Claim, exceeds
from rslab.procedures import CATALOGUE

_WORDS = {"samples": "samples", "iterations": "iterations", "samples_sd": "sd of samples", "pcs": "P(CS)"}
_RUNS_IN_PYTHON = 10_000
_HEURISTIC = (
    "The argument treats each comparison as one test on a fixed sample, but the procedure looks many times, "
    "and stops because of what it sees. The paper's own Table 4 falls below 0.95 too."
)


class Chen(Experiments):
    """The experiments, scored against what the paper states."""

    def claims(self) -> Iterator[Claim]:
        for part in (_entries, _unknown_standard, _known_standard, _other_sections):
            yield from part(self)


def _entries(study: Experiments) -> Iterator[Claim]:
    for table in TABLES:
        for (name, figure), line in zip(ROWS, PUBLISHED[table], strict=True):
            scored, plain = study.row(table, name, figure), study.row(table, name, figure, as_printed=True)
            for column, printed, value, other in zip(
                study.problems(table), line.split(), scored, plain, strict=True
            ):
                what = f"{CATALOGUE[name].title} {_WORDS[figure]}, {column}"
                claim = Claim(f"Table {table}", what, printed, value, NUMBER)
                if figure == "pcs":
                    margin = 1.96 * math.sqrt(claim.published * (1 - claim.published) / RUNS)
                    claim = replace(claim, tolerance=PROBABILITY, margin=margin)
                if is_inferred(name, table):
                    claim = replace(claim, reading=AS_INFERRED, other=(AS_PRINTED, other))
                yield claim


def _row(
    study: Experiments, figure: str, name: str, tables: Sequence[int], columns: slice = slice(4)
) -> list[Value]:
    return [value for table in tables for value in study.row(table, name, figure)[columns]]


def _generally_more(
    study: Experiments, where: str, figure: str, this: str, that: str, tables: Sequence[int]
) -> Claim:
    excess = median(map(more, _row(study, figure, this, tables), _row(study, figure, that, tables)))
    span = f"Table {tables[0]}" if len(tables) == 1 else f"Tables {tables[0]} and {tables[1]}"
    what = f"% more {figure} in {CATALOGUE[this].title} than {CATALOGUE[that].title}, median over {span}"
    return Claim(where, what, "≥ 0", excess)


def _unknown_standard(study: Experiments) -> Iterator[Claim]:
    monotone, level = slice(0, 2), slice(2, 4)
    for name in ("ng", "fsp"):
        what = f"lowest P(CS) of {CATALOGUE[name].title} in Tables 3 to 6"
        yield Claim("§5.1", what, "≥ 0.95", least(_row(study, "pcs", name, TABLES)))
    for name in ("ng", "fsp", *CHENS_OWN):
        apart, close = (_row(study, "samples", name, (3, 4), columns) for columns in (monotone, level))
        if name == "ng":
            what = "NG's samples under MIM over those under EMC and LFC"
            yield Claim("§5.1", what, "1.00", average(apart) / average(close), NUMBER, kind="claim")
        else:
            what = f"% fewer samples in {CATALOGUE[name].title} under MIM than EMC or LFC, least"
            yield Claim("§5.1", what, "≥ 0", least(map(fewer, apart, close)))
    for name in CHENS_OWN:
        yield _generally_more(study, "§5.1", "samples", name, "fsp", (3, 4))
        yield _generally_more(study, "§5.1", "iterations", "fsp", name, (3, 4))
    rounds = _row(study, "iterations", "fsp", [3])[2]
    yield Claim("§5.1", "FSP iterations in Table 3, EMC, increasing", "≥ 364", rounds)
    for figure in ("samples", "iterations"):
        yield _generally_more(study, "§5.1", figure, "capc", "capc2", (3, 4))


def _known_standard(study: Experiments) -> Iterator[Claim]:
    for name in ("ng", "fsp", *CHENS_OWN):
        saved = median(map(fewer, _row(study, "samples", name, (5, 6)), _row(study, "samples", name, (3, 4))))
        what = f"% fewer samples in {CATALOGUE[name].title} when the standard is known, median"
        yield Claim("§5.2", what, "≥ 0", saved)
    unknown, known = (average(_row(study, "pcs", "capc", [table])) for table in (3, 5))
    yield exceeds("§5.2", "CAPC's average P(CS) in Table 3 exceeds that in Table 5", unknown, known)
    for name in CHENS_OWN:
        known, unknown = (average(_row(study, "pcs", name, [table])) for table in (6, 4))
        what = f"{CATALOGUE[name].title}'s average P(CS) in Table 6 exceeds that in Table 4"
        yield exceeds("§5.2", what, known, unknown)
    for figure in ("samples", "iterations"):
        yield _generally_more(study, "§5.2", figure, "capc", "capc2", (5, 6))

    what = "share of CAPC's errors in Table 5, EMC, increasing, that drop the standard at the first look"
    yield Claim("§5.2", what, "≥ 0.5", _first_look_errors(study))
    systems = study.problems(5, inferred=True)["EMC, increasing"]
    larger, usual = (
        study.measure("pcs", study.procedure("capc", 5, n0=n0), systems) for n0 in (20, study.n0)
    )
    yield exceeds("§5.2", "CAPC's P(CS) there with n0 = 20 exceeds that with n0 = 10", larger, usual)


def _first_look_errors(study: Experiments) -> Value:
    """How often a run held to its first stage has lost the standard, over how often whole runs err."""
    procedure, systems = study.procedure("capc", 5), study.problems(5, inferred=True)["EMC, increasing"]
    error = 1 - study.measure("pcs", procedure, systems)
    if error.mean == 0:
        return Value.share(0, 0)
    first_stage = partial(
        select, procedure, systems, minimize=True, progress=False, max_samples=study.k * study.n0
    )
    runs = min(study.runs, _RUNS_IN_PYTHON)
    lost = sum(
        "1" not in first_stage(seed=study.seed_for("first look", run)).contenders for run in range(runs)
    )
    return Value.share(lost, runs) / error


def _other_sections(study: Experiments) -> Iterator[Claim]:
    hardest = study.problems(4)["LFC, increasing"]
    for name in CHENS_OWN:
        title, procedure = CATALOGUE[name].title, study.procedure(name, 4)
        lowest = least(_row(study, "pcs", name, TABLES))
        yield Claim(
            "(1), (2)", f"lowest P(CS) of {title} in Tables 3 to 6", "≥ 0.95", lowest, cause=_HEURISTIC
        )
        coverage = least(_row(study, "mcb_coverage", name, TABLES))
        yield Claim(
            "§3.3", f"lowest MCB coverage of {title} in Tables 3 to 6", "≥ 0.95", coverage, cause=_HEURISTIC
        )
        normal = study.measure("pcs", procedure, hardest)
        mild = study.measure("pcs", procedure, replace(hardest, shape="t", parameter=10))
        what = (
            f"P(CS) that {title} loses in Table 4, LFC, increasing, to Student t output of 10 degrees of "
            "freedom; “robust” read as 0.02"
        )
        yield Claim("§6", what, "≤ 0.02", normal - mild)
        common = study.measure("pcs", procedure, replace(hardest, correlation=0.5))
        what = f"P(CS) of {title} there with common random numbers (correlation 0.5) exceeds that without"
        yield exceeds("§6", what, common, normal)
