"""site.json: the pages that a site holds, and the files that each needs."""

import json
from collections.abc import Mapping
from typing import Any

from rslab.errors import InputError
from rslab.publish.plan import PagePlan
from rslab.publish.sources import place
from rslab.runner.batch import as_json, versions
from rslab.runner.folder import Folder

FORMAT = 1
FILE, INDEX = "site.json", "index.html"

Entry = dict[str, Any]


def read(folder: Folder) -> list[Entry]:
    """The pages of an earlier `rslab publish` that are still there."""
    folder.claim([FILE])
    if not (folder.path / FILE).exists():
        if (folder.path / INDEX).exists():
            raise InputError(
                f"{folder.path / INDEX} exists, and rslab publish did not write it. "
                "Move it or choose another --out."
            )
        return []
    if (content := folder.read(FILE)) is None:
        raise InputError(f"{folder.path / FILE} has been changed. Restore it, or choose another --out.")
    manifest = json.loads(content)
    if manifest.get("format") != FORMAT:
        raise InputError(f"{folder.path} was published by a newer rslab. Choose another --out.")
    return [page for page in manifest["pages"] if (folder.path / page["file"]).exists()]


def entry(page: PagePlan, assets: Mapping[str, str]) -> Entry:
    panels = [
        {"folder": f"views/{each['folder']}", "views": len(each["keys"]), "stops": dict(each["axes"])}
        for each in (work.panel for work in page.works)
    ]
    return page.request.source.listing | {
        "versions": versions(),
        "assets": sorted(assets.values()),
        "panels": panels,
    }


def merged(earlier: list[Entry], new: list[Entry]) -> list[Entry]:
    return sorted({page["file"]: page for page in (*earlier, *new)}.values(), key=place)


def write(folder: Folder, pages: list[Entry]) -> None:
    folder.write(FILE, as_json({"format": FORMAT, "pages": pages}))


def remove_unused(folder: Folder, pages: list[Entry]) -> None:
    """Views and scripts that rslab wrote, and that no page needs any longer."""
    needed = {
        name for page in pages for name in (*page["assets"], *(each["folder"] for each in page["panels"]))
    }
    for name in folder.names:
        parent = name.rpartition("/")[0]
        if name.startswith(("views/", "assets/")) and not {name, parent} & needed:
            folder.remove(name)
            if (folder.path / parent).is_dir() and not any((folder.path / parent).iterdir()):
                (folder.path / parent).rmdir()
