"""Where the notebooks and dashboards are: inside the package in a wheel, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

ROOT = _PACKAGE / "_files" if (_PACKAGE / "_files").is_dir() else _PACKAGE.parent
DASHBOARDS = ROOT / "dashboards"
NOTEBOOKS = ROOT / "notebooks"
