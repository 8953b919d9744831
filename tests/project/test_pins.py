"""constraints.txt pins every dependency, to versions that the oldest supported Python can install."""

import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
PINS = [Requirement(line) for line in (ROOT / "constraints.txt").read_text().splitlines() if line[0] != "#"]


def test_the_pins_are_plain_versions():
    assert [pin for pin in PINS if pin.url or [each.operator for each in pin.specifier] != ["=="]] == []


def test_every_dependency_has_a_lower_bound_and_a_pin_above_it():
    for needed in map(Requirement, PROJECT["dependencies"]):
        assert ">=" in {each.operator for each in needed.specifier}, needed
        pins = [pin for pin in PINS if canonicalize_name(pin.name) == canonicalize_name(needed.name)]
        assert pins, needed
        assert all(each.version in needed.specifier for pin in pins for each in pin.specifier), needed


def test_the_oldest_python_can_install_the_pins():
    oldest = PROJECT["requires-python"].removeprefix(">=")
    there = {"python_version": oldest, "python_full_version": f"{oldest}.0"}
    installed = {canonicalize_name(each.name): each for each in metadata.distributions()}
    needs = {
        str(pin): found.metadata.get("Requires-Python", "")
        for pin in PINS
        if pin.marker is None or pin.marker.evaluate(there)
        if (found := installed.get(canonicalize_name(pin.name))) and found.version in pin.specifier
    }
    assert needs
    assert {pin: python for pin, python in needs.items() if f"{oldest}.0" not in SpecifierSet(python)} == {}
