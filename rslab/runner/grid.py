"""Read a grid file: YAML that gives each parameter a list of values, or a list of such blocks."""

import itertools
import json
import math
from pathlib import Path
from typing import Any

import yaml

from rslab.errors import InputError
from rslab.runner.notebook import Notebook

MAX_COMBINATIONS = 10_000
_MAX_BYTES = 1_000_000
_EXAMPLE = "such as 'alpha: [0.05, 0.1]'"


def read_grid(path: Path, notebook: Notebook) -> list[dict[str, Any]]:
    """Every distinct combination, with the last parameter changing fastest."""
    root = _compose(path)
    blocks = root.value if isinstance(root, yaml.SequenceNode) else [root]
    if not blocks or not all(isinstance(block, yaml.MappingNode) and block.value for block in blocks):
        raise InputError(f"{path} must give each parameter its values, on lines {_EXAMPLE}.")
    combinations: dict[str, dict[str, Any]] = {}
    count = 0
    for block in blocks:
        axes = _axes(path, block, notebook)
        count += math.prod(map(len, axes.values()))
        if count > MAX_COMBINATIONS:
            raise InputError(f"{path} has {count:,} combinations or more; the limit is {MAX_COMBINATIONS:,}.")
        for values in itertools.product(*axes.values()):
            combination = dict(zip(axes, values, strict=True))
            combinations.setdefault(json.dumps(combination, sort_keys=True), combination)
    return list(combinations.values())


def _compose(path: Path) -> Any:
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
        if len(content) > _MAX_BYTES:
            raise InputError(f"{path} is over {_MAX_BYTES:,} bytes, too large for a grid file.")
        return yaml.compose(content, yaml.SafeLoader)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        cause = ", ".join(filter(None, (error.context, error.problem)))
        raise InputError(f"Line {line} of {path} is not valid YAML: {cause}.") from None
    except yaml.YAMLError:
        raise InputError(f"{path} is not text in UTF-8 or UTF-16. Save it again as UTF-8.") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply.") from None


def _axes(path: Path, block: yaml.MappingNode, notebook: Notebook) -> dict[str, list[Any]]:
    axes: dict[str, list[Any]] = {}
    for key, node in block.value:
        try:
            if not isinstance(key, yaml.ScalarNode):
                raise InputError("A parameter's name must be a plain word.")
            name = notebook.known(key.value)
            values = node.value if isinstance(node, yaml.SequenceNode) else [node]
            if name in axes:
                raise InputError(f"{name} is given twice.")
            if not values or any(value.value == "" and not value.style for value in values):
                raise InputError(f"{name} lacks a value. Give it a list, {_EXAMPLE}.")
            axes[name] = [notebook.value(name, value) for value in values]
        except InputError as error:
            raise InputError(f"Line {key.start_mark.line + 1} of {path}: {error}") from None
    return axes
