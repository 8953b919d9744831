"""How `stored/` was made, once, by release 0.1.0 (commit 773a0d9). Never record over it with a later rslab.

With that commit's checkout installed, and from this folder:  python record.py
"""

import inspect
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import nbformat
import survey
from survey import ROOT, STORED

import rslab
from rslab.studies.game import Game
from rslab.widgets import links

COMMANDS = "serve lab constant evaluate select analyze advise audit run reproduce"
JSON_COMMANDS = [
    "constant rinott --k 10 --n0 20",
    "constant ng --k 5 --known-standard",
    "constant kn --k 5",
    "evaluate kn --means 0,0.5,1 --sds 3 --runs 20000 --seed 1",
    "evaluate ng --means 0,0,1 --sds 2 --known-standard --dist exponential --runs 20000 --seed 1",
    "select kn --model inventory --seed 1",
    "select nsgs --simulator simulators.py:tills --minimize --delta 0.5 --seed 2",
    "select fsp --simulator simulators.py:tills --crn --seed 3",
    "select rinott --simulator simulators.py:tills --max-samples 40 --seed 4",
    "select a1 --simulator simulators.py:tills --seed 5",
    "analyze runs.csv --delta 1",
    "analyze runs.csv --delta 4 --standard-mean 100 --procedure ng",
    "advise --means 0,0,1 --sds 2 --delta 1 --n0 10 --runs 50 --seed 1",
    "audit kn --k 2 --dist normal --runs 200 --seed 1",
]
JOURNALS = {
    "model": ["kn", "--model", "inventory", "--n0", "4", "--delta", "6"],
    "simulators": ["rinott", "--simulator", "simulators.py:tills", "--minimize", "--n0", "4", "--delta", "4"],
    "commands": [
        *("nsgs", "--n0", "6", "--delta", "1e9"),
        *("--command", "a=echo $RSLAB_SEED", "--command", "b=echo -$RSLAB_SEED"),
    ],
}
SIMULATORS = '''"""The journals hold this file's SHA-256."""

tills = {
    "one": lambda rng: 6 + 4 * rng.random(),
    "two": lambda rng: 12 * rng.random(),
    "three": lambda rng: 3 + 9 * rng.random(),
}
'''
# The pages offer code to copy, which imports these.
OFFERED = [
    "rslab.models.examples.EXAMPLES",
    "rslab.studies.game.Game",
]
NOTEBOOKS = sorted(path for name in ("notebooks", "dashboards") for path in (ROOT / name).rglob("*.ipynb"))


def save(name, content):
    """One entry a line."""
    lines = (f" {json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in content.items())
    (STORED / name).write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


def published_texts():
    pages = [path.read_text("utf-8") for path in (ROOT / "README.md", *(ROOT / "docs").glob("*.md"))]
    return pages + ["\n".join(cell.source for cell in nbformat.read(path, 4).cells) for path in NOTEBOOKS]


def python_names(texts):
    modules = (rslab, rslab.constants, rslab.models)
    names = {*OFFERED, *(f"{module.__name__}.{name}" for module in modules for name in module.__all__)}
    for text in texts:
        for module, imported in re.findall(r"^from (rslab[\w.]*) import (.+)", text, re.M):
            for name, alias in re.findall(r"(\w+)(?: as (\w+))?", imported):
                names.add(f"{module}.{name}")
                if inspect.ismodule(found := survey.find(f"{module}.{name}")):
                    used = re.findall(rf"(?<![\w./]){alias or name}\.(\w+)", text)
                    names |= {f"{module}.{name}.{each}" for each in used if hasattr(found, each)}
    return sorted(names)


def record_python():
    texts = published_texts()
    mentioned = set(re.findall(r"(?<=[.`])\w+", "\n".join(texts)))

    def described(thing):
        # Results are made by rslab alone, so their constructors are no part of the interface.
        is_result = any(kind.__name__ in ("Report", "Exception") for kind in getattr(thing, "__mro__", ()))
        made_by_users = callable(thing) and (not is_result or thing is Game)
        entry = {"parameters": survey.parameters(thing)} if made_by_users else {}
        return entry | ({"members": used_members(thing)} if inspect.isclass(thing) else {})

    def used_members(thing):
        kind = thing if inspect.isclass(thing) else type(thing)
        return {
            name: survey.parameters(method) if inspect.isfunction(method := getattr(kind, name, 0)) else None
            for name in sorted(survey.members(thing) & mentioned - {"rule", "args"})
        }

    save("python.json", {name: described(survey.find(name)) for name in python_names(texts)})
    save("returned.json", {name: used_members(result) for name, result in survey.results().items()})
    save("catalogue.json", {name: kind.__name__ for name, kind in rslab.CATALOGUE.items()})


def record_links():
    found = {}
    for name, dotted in survey.PAGES.items():
        make = survey.find(dotted)
        page = make()
        moves = {"moves": "10.10.25.5.C_5.5.5.5", "seed": 7} if name == "game" else {}
        starts = [moves, *list(page.presets.values())[::5]]
        whole = [links.write(page.controls, page.clean(values)) for values in starts]
        choices = [
            links.write([control], page.defaults | {control.name: option})
            for control in page.controls
            for option in getattr(control, "options", ())
        ]
        found[name] = [link for link in whole + choices if link != "v=1" and not make(link).opening()[1]]
    found["best"].append("v=1&procedures=tssd,kn&alpha=0.1&x=k&seed=7&means=typed&typed_means=0,0,1")
    save("links.json", found)


def record_journals():
    """Each is stopped halfway. What the release then went on to add is kept beside it."""
    rest = {}
    for name, words in JOURNALS.items():
        journal, whole = Path(f"{name}.journal"), Path("whole.journal")
        survey.command("select", *words, "--seed", 11, "--journal", whole)
        lines = whole.read_bytes().splitlines(keepends=True)
        journal.write_bytes(b"".join(lines[: len(lines) // 2]))
        rest[name] = {"words": words, "rest": [json.loads(line) for line in lines[len(lines) // 2 :]]}
        whole.unlink()
    save("journals.json", rest)


def record_grid():
    """Ctrl-C comes while the second of two combinations is running."""
    v4 = nbformat.v4
    cells = [
        v4.new_code_cell("x = 1", metadata={"tags": ["parameters"]}),
        v4.new_code_cell(
            "import os, time\nimport pandas as pd\nfrom rslab.plots.display import save_table\n"
            "time.sleep(600 if x == 3 and 'HOLD' in os.environ else 0)\n"
            "saved = save_table(pd.DataFrame({'square': [x * x], 'by': [os.environ['BY']]}))"
        ),
    ]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        nbformat.write(v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), folder / "square.ipynb")
        (folder / "grid.yaml").write_text("x: [2, 3]\n")
        words = ["run", "square.ipynb", "--grid", "grid.yaml", "--out", "out", "--workers", "1"]
        environment = os.environ | {"HOLD": "1", "BY": "release"}
        with subprocess.Popen([sys.executable, "-m", "rslab", *words], cwd=folder, env=environment) as run:
            while run.poll() is None and not list(folder.glob("out/runs/*/square.json")):
                time.sleep(0.1)
            run.send_signal(signal.SIGINT)
        with zipfile.ZipFile(STORED / "grid.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for path in sorted(folder.rglob("*")):
                if path.is_file() and path.name != "plotly.min.js":  # 5 MB, and every run writes it again
                    archive.write(path, path.relative_to(folder))


if __name__ == "__main__":
    os.chdir(STORED)
    shutil.copy(ROOT / "docs/examples/runs.csv", STORED)
    (STORED / "simulators.py").write_text(SIMULATORS)
    record_python()
    record_links()
    record_journals()
    record_grid()
    save("flags.json", {name: survey.flags(name) for name in COMMANDS.split()})
    paths = [path.relative_to(ROOT).as_posix() for path in NOTEBOOKS]
    save("notebooks.json", {path: survey.notebook_parameters(path) for path in paths})
    save("json.json", {line: json.loads(survey.command(*line.split(), "--json")) for line in JSON_COMMANDS})
