"""Which controls of each page stay live on a site, and at which stops. `defaults.yaml` shows the format."""

from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

import yaml

from rslab import _checks
from rslab.errors import InputError

#: For each control a list of stops, "all", or the one value that it is fixed at. Everything is text.
#: In a lesson, a number in place of a control's name holds the same for one panel.
Choices = Mapping[str, Any]
ALL = "all"
#: The stop at which a box for a number is left empty.
AUTO = "auto"
_LARGEST = 100_000


def defaults() -> dict[str, Choices]:
    return _parse("defaults.yaml", files(__package__).joinpath("defaults.yaml").read_bytes())


def read(path: Path, pages: Sequence[str]) -> dict[str, Choices]:
    """A lecturer's choices, by the name of each page's notebook."""
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if len(content) > _LARGEST:
        raise InputError(f"{path} is larger than {_LARGEST // 1000} kB.")
    known = sorted({*pages, *defaults()})
    return {
        _checks.choice(f"page in {path}:", name.rpartition("/")[2].removesuffix(".ipynb"), known): entry
        for name, entry in _parse(str(path), content).items()
    }


def is_live(choice: object) -> bool:
    return isinstance(choice, list) or choice == ALL


def _parse(name: str, content: bytes) -> dict[str, Choices]:
    try:
        # This loader leaves all as text, which each control reads as it reads a link.
        pages = yaml.load(content, _Loader) or {}
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", "it is not text")
        raise InputError(
            f"{name} is not valid YAML{f' at line {mark.line + 1}' if mark else ''}: {problem}."
        ) from None
    if not isinstance(pages, dict):
        raise InputError(f"{name} must name pages, and under each its controls, as in best: {{k: [2, 5]}}.")
    for page, entry in pages.items():
        _check(f"{page} in {name}", entry, panels=True)
    return pages


class _Loader(yaml.BaseLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        """YAML itself would keep the last of two equal keys without a word."""
        mapping = super().construct_mapping(node, deep)
        if len(mapping) < len(node.value):
            raise yaml.MarkedYAMLError(problem="a name is given twice", problem_mark=node.start_mark)
        return mapping


def _check(where: str, entry: object, *, panels: bool) -> None:
    if not isinstance(entry, dict):
        raise InputError(f"{where} must name controls, as in k: [2, 5].")
    for control, choice in entry.items():
        if panels and control.isdecimal():
            _check(f"Panel {control} of {where}", choice, panels=False)
        elif not choice or isinstance(choice, dict) or not all(isinstance(each, str) for each in choice):
            raise InputError(f"{where}: {control} needs one value, a list of values, or {ALL}.")
