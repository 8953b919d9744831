from pathlib import Path

import pytest
from hypothesis import settings

# The same examples on every run, and no verdict that depends on the machine's speed.
settings.register_profile("rslab", derandomize=True, deadline=None, database=None)
settings.load_profile("rslab")

# These start a browser, a cluster, pip or a notebook's kernel in nearly every test.
ALL_SLOW = ("browser", "packaging", "notebooks", "engine/parallel/test_cluster.py")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    slow = [Path(__file__).parent / name for name in ALL_SLOW]
    for item in items:
        if any(item.path.is_relative_to(path) for path in slow):
            item.add_marker(pytest.mark.slow)
