"""Each public name has a docstring in SciPy's form, and every example in a docstring runs."""

import doctest
import importlib
import inspect
import re
from pathlib import Path
from typing import Any

import pytest

import rslab
from rslab import course
from rslab._report import Report
from rslab.studies import large_deviations

PACKAGE = Path(rslab.__file__).parent
WITH_EXAMPLES = [
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(PACKAGE.rglob("*.py"))
    if ">>> " in path.read_text("utf-8")
]
PUBLIC = {
    f"{module.__name__}.{name}": thing
    for module in (rslab, rslab.constants, rslab.models, course, large_deviations)
    for name in module.__all__
    if callable(thing := getattr(module, name))
}


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_print_what_they_show(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    # As at a user's prompt: an example sees none of its module's names.
    failed, tried = doctest.testmod(
        importlib.import_module(module), globs={}, optionflags=flags, verbose=False
    )
    assert tried
    assert not failed


def lacks(thing):
    """What the docstring lacks."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(thing.__doc__ or ""), flags=re.M)
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    missing = [] if ">>> " in sections.get("Examples", "") else ["an example"]
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return missing
    if inspect.isclass(thing) and issubclass(thing, Report):
        return missing + ([] if "Attributes" in sections else ["its attributes"])

    listed = "".join(sections.get(name, "") for name in ("Parameters", "Other Parameters", "Attributes"))
    described = set(re.findall(r"\w+", " ".join(re.findall(r"^\S[^:\n]*", listed, re.M))))
    if inspect.isclass(thing) and issubclass(thing, rslab.Procedure):
        # Each inherits alpha, delta and n0, and lists those that it uses.
        described |= {"alpha", "delta", "n0"} if "Parameters" in sections else set()
    signature = inspect.signature(thing)
    missing += [f"`{name}`" for name in signature.parameters if name not in described and name[0] != "_"]
    if inspect.isfunction(thing) and signature.return_annotation is not None and "Returns" not in sections:
        missing.append("what it returns")
    if thing in rslab.CATALOGUE.values():
        notes = " ".join(f"{sections.get('Notes', '')} {sections.get('References', '')}".split())
        if not re.search(r"proven|claimed|asymptotic|heuristic|no guarantee|promises nothing", notes, re.I):
            missing.append("the standing of its guarantee")
        if not all(year in notes for year in re.findall(r"\d{4}", thing.reference)[:1]):
            missing.append("its paper")
    return missing


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_is_explained(name):
    assert lacks(PUBLIC[name]) == []


def test_no_named_parameter_of_a_public_function_takes_just_anything():
    vague = [
        f"{name}({parameter.name})"
        for name, thing in PUBLIC.items()
        if inspect.isfunction(thing)
        for parameter in inspect.signature(thing).parameters.values()
        if parameter.annotation is Any and parameter.kind is not parameter.VAR_KEYWORD
    ]
    assert vague == []
