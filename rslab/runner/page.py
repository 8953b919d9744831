"""An executed notebook as an HTML page that needs no network.

nbconvert's own templates fetch MathJax and require.js from a CDN, and leave plotly's figures blank.
Here its Markdown parser is kept, formulas are drawn as SVG beforehand, and plotly.js comes along once.
"""

import base64
import functools
import html
import itertools
import re
import threading
from collections.abc import Callable
from importlib.resources import files
from typing import Any

import ziamath
from nbconvert.filters import strip_ansi
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from rslab.plots.display import PLOTLY_TYPE, figure_html, plotly_script

_FORMULA_PIXELS = 18
_typesetter = threading.Lock()


@functools.lru_cache(maxsize=1024)
def _formula(latex: str, inline: bool) -> str:
    try:
        with _typesetter:
            drawing = ziamath.Latex(latex.strip(), size=_FORMULA_PIXELS, inline=inline, margin=1)
            svg, drop = drawing.svg(), drawing.getyofst() - 1
    except Exception:  # The typesetter has no error class of its own; the source is better than no page.
        return f'<code class="raw-formula">{html.escape(latex)}</code>'
    source = "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
    image = (
        f'<img class="formula" alt="{html.escape(latex)}" style="vertical-align:{drop:.1f}px" src="{source}">'
    )
    return image if inline else f'<span class="displayed">{image}</span>'


class _Renderer(IPythonRenderer):
    def inline_math(self, body: str) -> str:
        return _formula(body, True)

    def block_math(self, body: str) -> str:
        return _formula(body, False)

    def latex_environment(self, name: str, body: str) -> str:
        return _formula(
            body if name.startswith("equation") else rf"\begin{{{name}}}{body}\end{{{name}}}", False
        )


def markdown(source: str, attachments: Any = None) -> str:
    renderer = _Renderer(escape=False, exclude_anchor_links=True, attachments=attachments)
    return MarkdownWithMath(renderer=renderer).render(source)


def _text(text: str, kind: str) -> str:
    # A progress bar redraws its line after a carriage return; only the last drawing is kept.
    lines = [line.rstrip("\r").rpartition("\r")[2] for line in strip_ansi(text).split("\n")]
    shown = "\n".join(lines).strip("\n")
    return f'<pre class="{kind}">{html.escape(shown)}</pre>' if shown.strip() else ""


def _output(output: NotebookNode) -> str:
    if output.output_type == "stream":
        return _text(output.text, html.escape(output.name))
    if output.output_type == "error":
        return _text(f"{output.ename}: {output.evalue}", "error")
    data = output.data
    if PLOTLY_TYPE in data:
        return figure_html(data[PLOTLY_TYPE])
    if "application/vnd.jupyter.widget-view+json" in data:
        return ""
    if "text/html" in data:
        return f'<div class="output">{data["text/html"]}</div>'
    for kind in ("text/markdown", "text/latex"):
        if kind in data:
            return markdown(data[kind])
    for kind in ("image/svg+xml", "image/png", "image/jpeg", "image/gif"):
        if kind in data:
            encoded = base64.b64encode(data[kind].encode()).decode() if "svg" in kind else data[kind]
            return f'<img alt="An output of the notebook" src="data:{kind};base64,{html.escape(encoded)}">'
    return _text(data.get("text/plain", ""), "stdout")


def _tags(cell: NotebookNode) -> set[str]:
    return set(cell.metadata.get("tags", []))


def _code(cell: NotebookNode, parameters: bool) -> str:
    tags, code = _tags(cell), highlight(cell.source, PythonLexer(), HtmlFormatter())
    # The code of a question holds its answer.
    if "hide-code" in tags or ("parameters" in tags and not parameters):
        return ""
    if "show-code" in tags or ("solution" in tags and "answer" not in tags):
        return code
    if "injected-parameters" in tags:
        return f'<details class="code" open><summary>Parameters of this run</summary>{code}</details>'
    label = "Parameters and their defaults" if "parameters" in tags else "Show the code"
    return f'<details class="code"><summary>{label}</summary>{code}</details>'


def _outputs(cell: NotebookNode) -> list[NotebookNode]:
    """With the pieces of a stream joined."""
    outputs: list[NotebookNode] = []
    for output in cell.outputs:
        if outputs and output.output_type == "stream" and outputs[-1].get("name") == output.name:
            output = NotebookNode(output, text=outputs.pop().text + output.text)
        outputs.append(output)
    return outputs


def _needs_a_fold(cell: NotebookNode) -> bool:
    return "solution" in _tags(cell) and "folded" not in _tags(cell)


def notebook_body(
    node: NotebookNode,
    special: Callable[[NotebookNode], str | None] = lambda output: None,
    *,
    code: bool = True,
    parameters: bool = True,
) -> str:
    """The cells, laid out by their tags as on a served page. `special` may draw an output its own way."""

    def drawn(cell: NotebookNode) -> str:
        if cell.cell_type == "markdown":
            return markdown(cell.source, cell.get("attachments"))
        if cell.cell_type != "code" or not cell.source.strip():
            return ""
        outputs = "".join(special(output) or _output(output) for output in _outputs(cell))
        return (_code(cell, parameters) if code else "") + outputs

    parts = []
    for is_solution, neighbours in itertools.groupby(node.cells, _needs_a_fold):
        cells = list(neighbours)
        text = "\n".join(map(drawn, cells))
        label = "Reveal the answer" if "answer" in _tags(cells[0]) else "Solution"
        parts.append(
            f'<details class="solution"><summary>{label}</summary>{text}</details>' if is_solution else text
        )
    return "\n".join(parts)


def code_style() -> str:
    return str(HtmlFormatter().get_style_defs(".highlight"))


def notebook_title(node: NotebookNode, fallback: str) -> str:
    text = "\n".join(cell.source for cell in node.cells if cell.cell_type == "markdown")
    heading = re.search(r"^# +(.+)", text, re.MULTILINE)
    return heading[1] if heading else fallback


def page(title: str, body: str, *, script: str | None = None) -> str:
    """A whole page. It holds plotly.js itself, unless `script` is the path of a copy beside it."""
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8") + code_style()
    plotly = ""
    if 'class="rslab-figure"' in body:
        plotly = f'<script src="{script}"></script>' if script else plotly_script()
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f"<title>{html.escape(title)}</title><style>{style}</style>{plotly}</head>\n"
        f"<body><main>\n{body}\n</main></body></html>\n"
    )
