"""KN and Rinott's constant against PyPRS and sim-tools, which get an environment of their own."""

import json
import os
import subprocess
import sys
import timeit
import venv
from pathlib import Path

import rslab
from benchmarks.kernels import FIG_5, runs_of
from benchmarks.timing import Row
from rslab import constants

HERE = Path(__file__).parent
ENVIRONMENT = HERE.parent / "build" / "peers"
PEERS = ("PyPRS==1.0.*", "sim-tools==1.3.*")


def _peer_seconds() -> dict[str, float]:
    python = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin") / "python"
    if not ENVIRONMENT.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", *PEERS], check=True, stdout=sys.stderr)
    done = subprocess.run([python, HERE / "peers_inside.py"], check=True, stdout=subprocess.PIPE, text=True)
    return json.loads(done.stdout.splitlines()[-1])


def measure() -> list[Row]:
    peers, runs = _peer_seconds(), 100_000
    kn = min(timeit.repeat(runs_of(rslab.KN(), FIG_5, runs), number=1, repeat=7)) / runs
    rinott = min(
        timeit.repeat(lambda: constants.rinott_h(10, 0.05, 20), constants.clear_cache, number=1, repeat=25)
    )
    return [
        ("O09 Fig. 5, a run of KN: ours, µs", 1e6 * kn, ""),
        ("The same: PyPRS's, µs", 1e6 * peers["pyprs_kn"], ""),
        ("The same: sim-tools', µs", 1e6 * peers["sim_tools_kn"], ""),
        ("KN runs a second ÷ the faster peer's", min(peers["pyprs_kn"], peers["sim_tools_kn"]) / kn, "≥ 300"),
        ("A cold Rinott constant ÷ PyPRS's", rinott / peers["pyprs_rinott"], "≤ 1"),
    ]
