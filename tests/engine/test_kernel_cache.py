import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import rslab
from rslab.engine.kernels import SHARED_SOURCES, rule_sources

PACKAGE = Path(rslab.__file__).parent
SCRIPT = """
import rslab
print(rslab.evaluate(rslab.EqualAllocation(budget=4), rslab.Normal([0, 9], 0), runs=2).pcs.mean)
"""


def test_the_cache_key_covers_every_file_that_a_kernel_is_built_from():
    rules = {path for kind in rslab.CATALOGUE.values() for path in rule_sources(kind.rule)}
    never_cached = {PACKAGE / "procedures" / "own.py", PACKAGE / "source" / "methods.py"}
    jitted = {path for path in PACKAGE.rglob("*.py") if "rslab.source.jit import" in path.read_text("utf-8")}
    assert jitted <= rules | never_cached | set(SHARED_SOURCES)
    assert {"fsp.py", "kn.py", "_race.py", "_steps.py"} <= {
        path.name for path in rule_sources(rslab.FSP.rule)
    }


@pytest.mark.slow
def test_an_install_that_cannot_be_written_caches_and_an_edit_is_never_stale(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "rslab", ignore=shutil.ignore_patterns("__pycache__"))
    # A file in the place of the cache folder stops even root from writing there.
    for folder in ("engine", "source"):
        (copy / folder / "__pycache__").touch()
    environment = {**os.environ, "HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    environment.pop("NUMBA_CACHE_DIR", None)

    def run():
        done = subprocess.run(
            [sys.executable, "-c", SCRIPT], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        return done.stdout.strip(), "Compiling" in done.stderr

    assert run() == ("1.0", True)
    assert run() == ("1.0", False)
    steps = copy / "procedures" / "_steps.py"
    steps.write_text(steps.read_text("utf-8").replace("> values[best]", "< values[best]"), "utf-8")
    assert run() == ("0.0", True)
