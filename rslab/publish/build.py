"""`rslab publish` from end to end: plan, state the work, compute, and write the pages last."""

import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any

from tqdm import tqdm

from rslab._report import printable
from rslab.publish import choices, manifest, pages, sources
from rslab.publish.compute import Computation
from rslab.publish.plan import PagePlan, Plan, plan_page, view_file
from rslab.runner.folder import Folder, open_folder
from rslab.runner.kernel import Kernels

_SECONDS_BETWEEN_LINES = 15


def publish(
    names: Sequence[str], out: Path, *, chosen: Path | None, runs: int | None, workers: int, plan_only: bool
) -> None:
    """`chosen` is a lecturer's file of controls and stops."""
    found = sources.find(names)
    usual, own = choices.defaults(), choices.read(chosen, [each.name for each in found]) if chosen else {}
    requests = [
        sources.Request(each, usual.get(each.name, {}), own.get(each.name, {}), runs) for each in found
    ]
    assets = pages.assets()
    with nullcontext(Folder(out)) if plan_only else open_folder(out) as folder:
        earlier = manifest.read(folder)
        folder.claim(
            [manifest.INDEX, *(each.file for each in found), *(each.name for each in assets.values())]
        )
        kernels = Kernels()
        with _progress("Planning", len(requests), "pages") as planned:

            def plan_one(request: sources.Request) -> PagePlan:
                page = plan_page(kernels, request, folder)
                planned(1)
                return page

            plans = _at_once([partial(plan_one, request) for request in requests], kernels, workers)
        size = sum(len(each.content) for each in assets.values()) + sum(len(str(each.node)) for each in plans)
        plan = Plan(plans, min(workers, os.cpu_count() or 1), size)
        print(plan, flush=True)
        if plan_only:
            print("", *map(printable, plan.stops()), sep="\n")
            return

        works = [work for page in plans for work in page.works]
        folder.claim(view_file(work.panel, key) for work in works for key in work.missing)
        for work in works:
            for key, script in work.sample.items():
                folder.write(view_file(work.panel, key), script)
        left = [work.seconds_each for work in works for _ in work.left]
        with _progress("Computing", len(left), "views", sum(left)) as computed:
            _at_once([Computation(plans, folder, kernels, computed).work] * workers, kernels, workers)
        _write_pages(folder, plans, earlier, assets)
    print(printable(str(out / manifest.INDEX)))


def _write_pages(
    folder: Folder, plans: Sequence[PagePlan], earlier: list[manifest.Entry], assets: dict[str, pages.Asset]
) -> None:
    """A page goes in after all that it needs, and that goes out after the page, so a site always works."""
    for asset in assets.values():
        if folder.read(asset.name) is None:
            folder.write(asset.name, asset.content)
    names = {role: asset.name for role, asset in assets.items()}
    listed = manifest.merged(earlier, [manifest.entry(page, names) for page in plans])
    for page in plans:
        folder.write(page.request.source.file, pages.page(page, names, listed))
    manifest.write(folder, listed)
    folder.write(manifest.INDEX, pages.landing(names, listed))
    manifest.remove_unused(folder, listed)


def _at_once(jobs: Sequence[Callable[[], Any]], kernels: Kernels, workers: int) -> list[Any]:
    """The jobs' results, in order. The first failure, or Ctrl-C, ends every kernel."""
    with ThreadPoolExecutor(workers) as pool:
        futures = [pool.submit(job) for job in jobs]
        try:
            for future in as_completed(futures):
                future.result()
        except BaseException:
            pool.shutdown(wait=False, cancel_futures=True)
            kernels.stop()
            raise
    return [future.result() for future in futures]


@contextmanager
def _progress(what: str, count: int, things: str, weight: float = 0) -> Iterator[Callable[[float], None]]:
    """Call it with the weight of each thing done. A terminal gets a bar, and a log a line now and then."""
    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}, about {remaining} left"
    done, due = 0, time.monotonic() + _SECONDS_BETWEEN_LINES
    with tqdm(
        desc=what, total=weight or count, bar_format=layout, smoothing=0, leave=False, disable=None
    ) as bar:

        def advance(share: float) -> None:
            nonlocal done, due
            with tqdm.get_lock():
                done += 1
                bar.update(min(share, bar.total - bar.n))
                if bar.disable and (time.monotonic() > due or done == count):
                    due = time.monotonic() + _SECONDS_BETWEEN_LINES
                    print(f"{what}: {done:,} of {count:,} {things}", file=sys.stderr, flush=True)

        yield advance
