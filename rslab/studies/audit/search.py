"""Try to break a guarantee: search for the lowest P(CS), then measure that configuration afresh.

The search is by successive halving. Every case gets a few runs, the worst quarter get four times as many,
and so on. All sizes follow from sample counts, never from the clock, so a seed fixes the result.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from threading import Event
from typing import Any

import numpy as np
from scipy import special

from rslab import _checks
from rslab.engine.evaluate import MAX_RUNS, TIME_LIMIT, Work, as_procedure, make_job, sharpen
from rslab.engine.progress import progress_bar
from rslab.engine.results.estimate import Estimate
from rslab.engine.results.evaluation import Evaluation
from rslab.errors import TooMuchWorkError
from rslab.procedures import Goal, Procedure
from rslab.procedures.own import OwnProcedure
from rslab.source.shapes import SHAPES
from rslab.studies.audit.cases import Case, Space
from rslab.studies.audit.result import CONFIDENCE, VERDICTS, Audit, Finding, Trial

__all__ = ["Audit", "Finding", "Trial", "audit"]

_MAX_K = 1000
_PROBE_RUNS = 20
_LOUD = 16  # σ/δ. Some promises fail only when a first stage says next to nothing.
_COSTLY_SAMPLES = 250_000  # in a run. Twice the σ would take four times as many.
_ROUNDS = 4
_KEEP_ONE_IN = 4
_FEWEST_RUNS = 50
_JOBS_AT_ONCE = 32
_FORECAST_SECONDS = 1.0  # of work before its pace is believed


def audit(
    procedure: Procedure | str | Callable[..., int],
    k: int,
    *,
    shape: str | Sequence[str] | None = None,
    parameter: float | None = None,
    batch: int = 1,
    data: Sequence[float] = (),
    runs: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    progress: bool = True,
    time_limit: float = TIME_LIMIT,
    stop: Event | None = None,
    on_progress: Callable[[float, str], object] | None = None,
) -> Audit:
    """Search means, variances and shapes for the lowest P(CS) of `procedure` on k systems.

    Parameters
    ----------
    procedure : Procedure, str or function
        It may be your own, as an `OwnProcedure` or its function.
    k : int
        The number of systems, at most 1,000. With a standard, the number of candidates.
    shape : str or list of str, optional
        The shapes to try. By default all that the procedure can take.
    parameter, batch, data : optional
        As for `Synthetic`.
    runs : int, optional
        The size of the final measurement. The search grows with it.
    seed, workers : int, optional
        The seed fixes the result for any number of workers.
    progress : bool, default True
        Show a progress bar.
    time_limit : float, default six hours
        An audit forecast to take more seconds is refused.
    stop : threading.Event, optional
        Cancels from another thread.
    on_progress : function, optional
        Hears the share done and a phrase.

    Returns
    -------
    Audit
        The worst case found, measured on fresh random numbers. σ goes up to at least 16δ unless runs grow
        too costly, and `largest_sigma` says how far it went. "Holds" is no proof.

    Examples
    --------
    >>> import rslab
    >>> rslab.audit(rslab.EqualAllocation(budget=40), k=2, shape="normal", runs=200, seed=1).verdict
    'broken'
    """
    if callable(procedure) and not isinstance(procedure, type):
        procedure = OwnProcedure(procedure)
    space = Space(as_procedure(procedure), _checks.whole("k", k, 1, _MAX_K), shape, parameter, batch, data)
    runs = None if runs is None else _checks.whole("runs", runs, 20, MAX_RUNS)
    seed = _checks.seed(seed)
    with progress_bar(progress, "%", 100) as bar:
        work = Work(workers=workers, time_limit=time_limit, stop=stop)
        search = _Search(space, seed, work, bar, on_progress)
        findings = search.run(runs)
    # Among equal verdicts the search's own figure decides, so that the reported one stays unbiased.
    worst = min(findings, key=lambda found: (VERDICTS.index(found.verdict), findings[found]))
    inside = next((found for found in findings if found.inside_assumptions), None)
    trials = tuple(search.trials.values())
    guarantee = space.procedure.guarantee(space.k)
    reach = max((case.sigma for case in search.trials if case.sigma), default=None)
    return Audit(space.procedure, space.k, worst, inside, trials, search.cut_short, guarantee, seed, reach)


class _Search:
    def __init__(
        self, space: Space, seed: int, work: Work, bar: Any, listener: Callable[[float, str], object] | None
    ) -> None:
        self._space, self._rng, self._work = space, np.random.default_rng(seed), work
        self._bar, self._listener = bar, listener
        self._planned, self._done, self._percent = math.inf, 0, 0
        self._started = math.inf
        self.cut_short = False
        self.trials: dict[Case, Trial] = {}

    def run(self, runs: int | None) -> dict[Finding, float]:
        """The worst case inside the assumptions and the worst outside, each with the search's own figure."""
        sigmas, samples = self._calibrate()
        runs = runs or self._default_runs(samples)
        cases = self._space.cases(sigmas, self._rng)
        groups = [[case for case in cases if bool(case.breach) == outside] for outside in (False, True)]
        plans = [(group, self._rounds(len(group), runs)) for group in groups if group]
        self._planned = sum(runs + sum(count * each for count, each in rounds) for _, rounds in plans)
        self._done, self._started = 0, time.perf_counter()

        worst = [self._halve(group, rounds) for group, rounds in plans]
        fresh = self._evaluate(worst, runs, "Measuring the worst on fresh random numbers")
        findings = {}
        for case, evaluation in zip(worst, fresh, strict=True):
            searched = self.trials.setdefault(case, _trial(case, evaluation))
            findings[_finding(case, evaluation)] = searched.pcs.mean
        return findings

    def _calibrate(self) -> tuple[list[float], float]:
        """The levels of σ to try, from the largest down, and the mean samples of a run.

        σ doubles up to 16δ, unless runs grow too costly. The other levels lie where noise begins to matter:
        the procedure plainly fails, or takes many times its least samples while a first-stage mean can be
        off by δ. A procedure that was given its σ is tried at that alone.
        """
        space, procedure = self._space, self._space.procedure
        if space.given_sigma is not None:
            case = space.plainest("normal", space.given_sigma)
            (probe,) = self._evaluate([case], _PROBE_RUNS, "Finding what a run costs")
            return [space.given_sigma], probe.samples.mean * space.batch
        scalable = not space.bounds and not all(SHAPES[shape].on_unit_interval for shape in space.shapes)
        costs: dict[float, float] = {}
        telling = None
        for ratio in (2.0**doubling for doubling in range(-5, 13)):
            sigma = procedure.delta * ratio
            case = space.plainest("normal" if scalable else space.shapes[0], sigma)
            (probe,) = self._evaluate([case], _PROBE_RUNS, "Finding how much noise matters")
            costs[sigma] = probe.samples.mean
            quiet = procedure.goal != Goal.INTERVAL and ratio < math.sqrt(procedure.n0) / 2
            busy = probe.samples.mean > 6 * max(min(costs.values()), space.k * procedure.n0)
            if probe.pcs.high < 0.8 * (1 - procedure.alpha) or (busy and not quiet):
                telling = telling or sigma
            costly = busy and probe.samples.mean > _COSTLY_SAMPLES
            if not scalable or costly or (telling and ratio >= _LOUD):
                self.cut_short = scalable and ratio < _LOUD
                break
        telling = telling or sigma
        sigmas = list(dict.fromkeys([sigma, telling, telling / 2, telling / 5]))
        return sigmas, (costs[sigma] + costs[telling]) / 2 * space.batch

    def _default_runs(self, samples: float) -> int:
        """Enough to resolve α, within what takes some seconds."""
        procedure = self._space.procedure
        if not procedure.compiled:
            return int(float(f"{min(max(2e6 / max(samples, 1), 200), 2000):.1g}"))
        wanted = max(20_000, 200 / procedure.alpha)
        return int(float(f"{max(1000, min(wanted, 1e8 / max(samples, 1))):.1g}"))

    def _rounds(self, cases: int, runs: int) -> list[tuple[int, int]]:
        """The number of cases and the runs of each, round by round."""
        a_round = runs * (2 if self._space.procedure.compiled else 1)
        count = min(cases, max(a_round // _FEWEST_RUNS, 2 * len(self._space.shapes)))
        rounds: list[tuple[int, int]] = []
        while count > 1 and len(rounds) < _ROUNDS:
            most = min(runs // 4, max(_FEWEST_RUNS, runs // 100) * _KEEP_ONE_IN ** len(rounds))
            rounds.append((count, max(10, min(a_round // count, most))))
            count = round(count / _KEEP_ONE_IN)
        return rounds

    def _halve(self, cases: list[Case], rounds: list[tuple[int, int]]) -> Case:
        for count, runs in rounds:
            cases = cases[:count]
            evaluations = self._evaluate(cases, runs, f"Trying {count:,} configurations, {runs:,} runs each")
            self.trials |= {case: _trial(case, found) for case, found in zip(cases, evaluations, strict=True)}
            cases.sort(key=lambda case: self.trials[case].pcs.mean)
        return cases[0]

    def _evaluate(self, cases: list[Case], runs: int, phrase: str) -> list[Evaluation]:
        """On random numbers that no earlier call has used."""
        seed, results = int(self._rng.integers(_checks.MAX_SEED)), []
        at_once = _JOBS_AT_ONCE if self._space.procedure.compiled else len(cases)
        for start in range(0, len(cases), at_once):
            jobs = [
                make_job(self._space.procedure, case.systems, seed=seed, minimize=case.minimize)
                for case in cases[start : start + at_once]
            ]
            self._tell(self._done, phrase)
            for evaluations in sharpen(jobs, replace(self._work, runs=runs)):
                self._tell(self._done + sum(evaluation.runs for evaluation in evaluations), phrase)
            self._done += runs * len(jobs)
            results += evaluations
        return results

    def _tell(self, runs_done: int, phrase: str) -> None:
        share, elapsed = runs_done / self._planned, time.perf_counter() - self._started
        if share and elapsed > max(_FORECAST_SECONDS, share * self._work.time_limit):
            raise TooMuchWorkError(
                f"This audit would take about {elapsed / share / 60:,.0f} minutes, and the limit is "
                f"{self._work.time_limit / 60:,.3g}. Ask for fewer runs or systems, or a smaller batch."
            )
        self._bar.update(int(100 * share) - self._percent)
        self._percent = int(100 * share)
        if self._listener:
            self._listener(share, phrase)


def _trial(case: Case, evaluation: Evaluation) -> Trial:
    return Trial(case.shape, case.description, case.breach is None, evaluation.pcs, evaluation.runs)


def _finding(case: Case, evaluation: Evaluation) -> Finding:
    """With Clopper and Pearson's interval."""
    procedure, share = evaluation.procedure, evaluation.pcs.mean
    trials = evaluation.runs * (len(case.systems.means) if procedure.goal == Goal.INTERVAL else 1)
    right, tail = round(share * trials), (1 - CONFIDENCE) / 2
    low = float(special.betaincinv(right, trials - right + 1, tail)) if right else 0.0
    high = float(special.betainccinv(right + 1, trials - right, tail)) if right < trials else 1.0
    pcs, target = replace(evaluation.pcs, low=low, high=high), 1 - procedure.alpha
    margin = Estimate(share - target, pcs.se, low - target, high - target)
    return Finding(
        case.systems,
        case.minimize,
        case.description,
        case.breach,
        pcs,
        evaluation.samples,
        margin,
        evaluation.runs,
    )
