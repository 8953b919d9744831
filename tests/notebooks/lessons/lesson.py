"""Runs a lesson's cells in this process, as a student who then types in each solution would."""

import ast
import json
import re
from functools import cache
from types import SimpleNamespace

from rslab._bundled import NOTEBOOKS
from rslab.course import NumberBox, Prediction, Solution

LESSONS = {int(path.name.split("-")[0]): path for path in (NOTEBOOKS / "lessons").glob("*.ipynb")}
LESSONS = dict(sorted(LESSONS.items()))
CODE = re.compile(r"```python\n(.*?)```", re.S)


def cells_of(path):
    return [
        SimpleNamespace(
            is_code=cell["cell_type"] == "code",
            source="".join(cell["source"]),
            tags=cell["metadata"].get("tags", []),
            is_folded=cell["metadata"].get("jupyter", {}).get("source_hidden", False),
        )
        for cell in json.loads(path.read_bytes())["cells"]
    ]


def execute(source, names):
    """What a notebook would show for this cell."""
    tree = ast.parse(source)
    last = tree.body.pop() if isinstance(tree.body[-1], ast.Expr) else None
    exec(compile(tree, "<cell>", "exec"), names)
    return last and eval(compile(ast.Expression(last.value), "<cell>", "eval"), names)


class Lesson:
    """`names` holds its variables. A cell gains what it `shows`: for a solution, the check's reply."""

    def __init__(self, path, wanted=lambda cell: True, **parameters):
        self.cells, self.names = list(filter(wanted, cells_of(path))), {"__name__": "lesson"}
        for cell in self.cells:
            typed = CODE.search(cell.source) if "solution" in cell.tags else None
            code = cell.source if cell.is_code else typed and typed[1]
            cell.shows = execute(code, self.names) if code else None
            if "parameters" in cell.tags:
                self.names |= parameters

    def showing(self, kind):
        return [cell.shows for cell in self.cells if isinstance(cell.shows, kind)]

    @property
    def predictions(self):
        return self.showing(Prediction)

    @property
    def worked(self):
        """Each number box, with the number that its solution prints in bold."""
        for box, solution in zip(self.showing(NumberBox), self.showing(Solution), strict=True):
            ((digits, percent),) = re.findall(r"\*\*([\d,.]+)(%?)\*\*", solution.text)
            yield box, float(digits.replace(",", "")) / (100 if percent else 1)

    @property
    def written(self):
        """The Markdown, and the predictions' words but for the figures that they compute."""
        for cell in self.cells:
            if not cell.is_code:
                yield cell.source
            elif isinstance(cell.shows, Prediction):
                call = ast.parse(cell.source).body[-1].value
                why = next(each.value for each in call.keywords if each.arg == "why")
                for text in (call.args[0], why):
                    parts = text.values if isinstance(text, ast.JoinedStr) else [text]
                    yield "".join(part.value if isinstance(part, ast.Constant) else "…" for part in parts)


def worked_through(number, seed=1):
    """A lesson that has run. Tests share it, and so must not change it."""
    return _run(number, seed)


@cache
def _run(number, seed):
    return Lesson(LESSONS[number], seed=seed)
