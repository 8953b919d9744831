"""Find a notebook, read it, and check the values given for its parameters."""

import ast
import hashlib
import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
import yaml

from rslab import _checks
from rslab._bundled import DASHBOARDS, NOTEBOOKS
from rslab.errors import InputError

_WORDS = {"true": True, "false": False, "none": None, "null": None}
# No leading zeros, so that a label such as 007 is not taken for a number.
_WHOLE = re.compile(r"[-+]?(0|[1-9]\d{0,30}|[1-9]\d{0,2}(_\d{3}){1,9})", re.ASCII)
_DECIMAL = re.compile(r"[-+]?((0|[1-9]\d*)(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_MAX_ITEMS = 1_000_000
_MAX_DEPTH = 20


@dataclass(frozen=True)
class Notebook:
    name: str
    node: nbformat.NotebookNode
    defaults: Mapping[str, Any]
    """Each parameter's default, or None where that is not a plain literal."""

    @property
    def digest(self) -> str:
        """Changes with the cells' text, but not with their outputs."""
        cells = [(cell.cell_type, cell.source, cell.metadata.get("tags", [])) for cell in self.node.cells]
        return hashlib.sha256(json.dumps(cells).encode()).hexdigest()

    def known(self, name: str) -> str:
        """The name of a parameter. papermill itself would only log a warning, and use the default."""
        if not self.defaults:
            raise InputError(f"{self.name} has no cell tagged 'parameters' that sets {name!r} or any other.")
        return _checks.choice("parameter", name, self.defaults)

    def value(self, name: str, given: str | yaml.Node) -> Any:
        """The value that a word of the command line, or a node of a grid file, gives a parameter."""
        default = self.defaults[self.known(name)]
        if isinstance(given, yaml.ScalarNode):
            if given.style and not isinstance(default, list | tuple):
                return given.value
            given = str(given.value)
        if not isinstance(given, str):
            return _nested(name, given, [_MAX_ITEMS], 0)
        if isinstance(default, str):
            return given
        if isinstance(default, list | tuple) and "," in given and not given.lstrip().startswith("["):
            given = f"[{given}]"
        if not given.lstrip().startswith(("[", "{")):
            return _scalar(given)
        try:
            return _nested(name, yaml.compose(given, yaml.SafeLoader), [_MAX_ITEMS], 0)
        except (yaml.YAMLError, RecursionError):
            raise InputError(f"{name} must be a list such as [1, 2, 3], not {given!r}.") from None


def _scalar(word: str) -> Any:
    if word.lower() in _WORDS:
        return _WORDS[word.lower()]
    plain = word.strip().replace("−", "-")
    if _WHOLE.fullmatch(plain):
        return int(plain)
    return float(plain) if _DECIMAL.fullmatch(plain) and math.isfinite(float(plain)) else word


def _nested(name: str, node: Any, allowance: list[int], depth: int) -> Any:
    """YAML's own rules are left out: they read `no` as false, `010` as 8 and `1e-3` as text."""
    allowance[0] -= 1
    if allowance[0] < 0 or depth > _MAX_DEPTH:
        raise InputError(f"The value of {name} has over {_MAX_ITEMS:,} items or {_MAX_DEPTH} levels.")
    if isinstance(node, yaml.ScalarNode):
        return node.value if node.style else _scalar(node.value)
    if isinstance(node, yaml.SequenceNode):
        return [_nested(name, item, allowance, depth + 1) for item in node.value]
    if not all(isinstance(key, yaml.ScalarNode) for key, _ in node.value):
        raise InputError(f"The keys in the value of {name} must be plain words.")
    return {key.value: _nested(name, item, allowance, depth + 1) for key, item in node.value}


def locate(name: str) -> Path:
    """The file of that path or, failing that, the packaged notebook of that name."""
    for path in (Path(name), Path(f"{name}.ipynb")):
        if path.is_file():
            return path
    packaged = {}
    for prefix, folder in (("dashboards/", DASHBOARDS), ("", NOTEBOOKS)):
        for path in sorted(folder.rglob("*.ipynb")):
            if ".ipynb_checkpoints" not in path.parts:
                packaged[prefix + path.relative_to(folder).with_suffix("").as_posix()] = path
    wanted = Path(name).as_posix().removesuffix(".ipynb").removeprefix("notebooks/")
    short = {path.stem: path for path in packaged.values()} | packaged
    if wanted in short:
        return short[wanted]
    try:
        return packaged[_checks.choice("packaged notebook", wanted, sorted(packaged))]
    except InputError as error:
        raise InputError(f"There is no file {name!r}. {error}") from None


def read(name: str) -> Notebook:
    path = locate(name)
    try:
        node = nbformat.convert(nbformat.reader.reads(path.read_bytes()), 4)
        node = nbformat.v4.upgrade(node)
        sources = [cell.source for cell in node.cells if "parameters" in cell.metadata.get("tags", [])]
        language = node.metadata.get("kernelspec", {}).get("language", "python")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, TypeError, AttributeError, KeyError, nbformat.ValidationError):
        raise InputError(f"{path} is not a Jupyter notebook.") from None
    if str(language).lower() != "python":
        raise InputError(f"{path} is a notebook in {language}; rslab runs only Python.")
    return Notebook(path.stem, node, _defaults(path, sources[0]) if sources else {})


def _defaults(path: Path, source: str) -> dict[str, Any]:
    """Parsed as Python, since papermill's own inspection skips any line with a second `=`."""
    from IPython.core.inputtransformer2 import TransformerManager

    try:
        statements = ast.parse(TransformerManager().transform_cell(source)).body
    except SyntaxError as error:
        raise InputError(f"Line {error.lineno} of the parameters cell of {path}: {error.msg}.") from None
    defaults = {}
    for statement in statements:
        if isinstance(statement, ast.Assign | ast.AnnAssign):
            for target in statement.targets if isinstance(statement, ast.Assign) else [statement.target]:
                if isinstance(target, ast.Name):
                    defaults[target.id] = _literal(statement.value)
                elif isinstance(target, ast.Tuple):
                    defaults |= {part.id: None for part in target.elts if isinstance(part, ast.Name)}
    return defaults


def _literal(expression: Any) -> Any:
    try:
        return ast.literal_eval(expression)
    except (ValueError, TypeError):
        return None
