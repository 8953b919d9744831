"""Ranking and selection: how many noisy samples does it take to choose, with a promised probability?"""

import importlib
from typing import Any

# Names load on first use, so that a page or a command pays only for what it needs.
_HOMES = {
    "engine.estimate": ["Estimate"],
    "engine.evaluate": ["evaluate"],
    "engine.evaluation": ["Evaluation"],
    "engine.select": ["select"],
    "engine.selection": ["Selection"],
    "engine.sweep": ["Sweep", "sweep"],
    "errors": ["InputError", "RslabError", "SimulatorError", "TooMuchWorkError"],
    "models": ["MODELS"],
    "procedures.base": ["Guarantee", "Procedure"],
    "procedures.catalogue": [
        *("A1", "A2", "A3", "B1", "Basic", "CAPC", "CAPC2", "CATALOGUE", "DudewiczDalal", "EqualAllocation"),
        *("FSP", "KN", "MSS", "NG", "NSGS", "OCBA", "Rand", "Rinott", "TSSD", "procedure"),
    ],
    "procedures.own": ["OwnProcedure"],
    "studies.advise": ["advise"],
    "studies.analyze": ["analyze"],
    "studies.audit": ["audit"],
    "studies.batch_means": ["BatchMeans"],
    "studies.experiment": ["Experiment"],
    "studies.local_search": ["local_search"],
    "studies.replay": ["replay"],
    "systems.commands": ["Command"],
    "systems.configuration": ["Configuration"],
    "systems.synthetic": ["Normal", "ShuffledSds", "Synthetic", "UniformSds"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}
_SUBPACKAGES = ("constants", "models")

__all__ = sorted(_HOME_OF)
__version__ = "0.1.0"


def __getattr__(name: str) -> Any:
    if name in _SUBPACKAGES:
        return importlib.import_module(f"rslab.{name}")
    if name not in _HOME_OF:
        raise AttributeError(f"module 'rslab' has no attribute {name!r}")
    return getattr(importlib.import_module(f"rslab.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, *_SUBPACKAGES]
