"""Timing that other work on the machine disturbs as little as possible."""

import time
from collections.abc import Callable, Iterable

Row = tuple[str, float, str]  # what was measured, its value, its target


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def ratio(work: Callable[[], object], reference: Callable[[], object], repeats: int = 9) -> float:
    """The best time of `work` over the best time of `reference`, taken in turns after a warm-up."""
    work(), reference()
    times = [(seconds(work), seconds(reference)) for _ in range(repeats)]
    return min(first for first, _ in times) / min(second for _, second in times)


def show(rows: Iterable[Row]) -> None:
    print("| Measure | Value | Target |\n|---|--:|---|", flush=True)
    for label, value, target in rows:
        decimals = 0 if value >= 100 or isinstance(value, int) else 1 if value >= 10 else 2 + (value < 0.1)
        print(f"| {label} | {value:,.{decimals}f} | {target} |", flush=True)
