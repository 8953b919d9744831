"""Compute the table of docs/how-to/which-procedure.md, and write it there."""

from collections.abc import Iterator
from pathlib import Path

import rslab
from rslab.studies.summary import brief_promise

PAGE = Path(__file__).parents[1] / "docs/how-to/which-procedure.md"
START, END = "<!-- Computed by scripts/procedure_table.py -->\n", "<!-- End of the computed part -->\n"
RUNS, BUDGET = 40_000, 300
CASES = {
    "One ahead": rslab.Configuration(means="slippage", sigma=2.5),
    "Spaced": rslab.Configuration(means="spaced", sigma=2.5),
}


def procedures() -> Iterator[rslab.Procedure]:
    """All that are made for normal output. BIZ is another procedure once it knows σ."""
    for kind in rslab.CATALOGUE.values():
        if kind is rslab.BIZ:
            yield kind(known_sigma=True)
        if kind.needs_normal:
            yield kind().changed({"budget": BUDGET})


def measured(runs: int, seed: int) -> list[list[rslab.Evaluation]]:
    return [
        [rslab.evaluate(each, case, runs=runs, seed=seed, progress=False) for case in CASES.values()]
        for each in procedures()
    ]


def words(found: rslab.Evaluation) -> list[str]:
    """The name, the promise and what that assumes besides independent normal replications."""
    each = found.procedure
    needs = ["one known σ"] * each.needs_sigma + ["no CRN"] * (not each.changed({"crn": True}).allows_crn)
    name = f"`{each.name}`" + ", known σ" * getattr(each, "known_sigma", False)
    assumes = "" if found.guarantee.kind == "none" else ", ".join(needs)
    return [name, brief_promise(each, found.guarantee), assumes]


def table(results: list[list[rslab.Evaluation]]) -> str:
    header = ["Procedure", "Promise", "Assumes"]
    header += [title for case in CASES for title in (f"{case}: P(CS)", "samples", "switches")]
    rows = [header, ["---"] * 3 + ["--:"] * 3 * len(CASES)]
    for row in results:
        figures = ((f"{r.pcs.mean:.3f}", f"{r.samples.mean:,.0f}", f"{r.switches.mean:,.0f}") for r in row)
        rows.append([*words(row[0]), *(cell for cells in figures for cell in cells)])
    everything = [found for row in results for found in row]
    pcs_error = max(found.pcs.se for found in everything)
    count_error = max(each.se / each.mean for found in everything for each in (found.samples, found.switches))
    (subsets,) = (row for row in results if row[0].subset_size)
    sizes = " and ".join(f"{found.subset_size.mean:.1f}" for found in subsets)
    return "".join(f"| {' | '.join(row)} |\n" for row in rows) + (
        f"\nEach figure is a mean over {everything[0].runs:,} runs. Standard errors are at most "
        f"{pcs_error:.3f} for P(CS), and {count_error:.1%} for counts.\n"
        f"For `subset`, P(CS) is the chance that the best is kept, and {sizes} systems remain on average.\n"
    )


if __name__ == "__main__":
    before, _, rest = PAGE.read_text("utf-8").partition(START)
    computed = table(measured(RUNS, seed=1))
    PAGE.write_text(f"{before}{START}\n{computed}\n{END}{rest.partition(END)[2]}", "utf-8", newline="\n")
