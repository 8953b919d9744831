"""Simulators from a user's Python file, named as FILE.py:MAPPING."""

import hashlib
import sys
import types
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cloudpickle

from rslab import _checks
from rslab.errors import InputError, SimulatorError
from rslab.simulators.functions import failure, named_simulators

_MODULE = "rslab_simulator_file"


@dataclass(frozen=True)
class SimulatorFile:
    """`source` and `digest` let a journal tell which simulators its samples came from."""

    simulators: Mapping[str, Any]
    source: str
    digest: str
    minimize: bool = False

    @classmethod
    def load(cls, reference: str) -> "SimulatorFile":
        file, _, name = reference.rpartition(":")
        if not file or not name.isidentifier():
            raise InputError(
                f"--simulator takes FILE.py:MAPPING, such as shop.py:systems, not {reference!r}."
            )
        path = Path(file).resolve()
        try:
            code = path.read_bytes()
        except OSError as error:
            raise InputError(f"Cannot read {file!r}: {error.strerror}.") from None
        found = vars(_run(path, code))
        if name not in found:
            offered = [key for key, value in found.items() if _holds_simulators(value) and key[:2] != "__"]
            if not offered:
                raise InputError(f"{file} has no {name!r}. Define it as a dict from names to simulators.")
            _checks.choice(f"mapping in {file}:", name, offered)
        minimize = bool(getattr(found[name], "minimize", False))
        return cls(
            named_simulators(found[name]), f"{path.name}:{name}", hashlib.sha256(code).hexdigest(), minimize
        )


def _holds_simulators(value: object) -> bool:
    return isinstance(value, Mapping) and bool(value) and all(map(callable, value.values()))


def _run(path: Path, code: bytes) -> types.ModuleType:
    """Run the file as Python would, with its neighbours importable, but not as __main__."""
    module = sys.modules[_MODULE] = types.ModuleType(_MODULE)
    module.__file__ = str(path)
    sys.path.insert(0, str(path.parent))
    try:
        exec(compile(code, path, "exec"), vars(module))
    except SyntaxError as error:
        raise InputError(f"{error.filename or path.name}, line {error.lineno}: {error.msg}.") from None
    except (Exception, SystemExit) as error:
        raise SimulatorError(f"{path.name} failed as it was loaded: {failure(error)}") from error
    # Workers, on other machines too, then get the code itself and need no copy of the file.
    cloudpickle.register_pickle_by_value(module)
    return module
