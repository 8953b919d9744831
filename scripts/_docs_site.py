"""MkDocs hooks. The README is the home page and orders the others; the code writes its own reference."""

import contextlib
import importlib
import inspect
import io
import json
import re
import textwrap
from pathlib import Path

import griffe
from mkdocs.structure.files import File

import rslab
from rslab import cli
from rslab._report import Report

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
SECTIONS = {"how-to": "How-to", "reference": "Reference", "api": "API", "background": "Background"}
MODULES = ("constants", "models", "course", "studies.large_deviations")
WIDE = ".md-grid { max-width: 76rem; }"  # for lines of code as long as the project's
_PARAMETERS = r"^Parameters\n-+\n(.*?)(?=^[\w ]+\n---|\Z)"


class ParametersAsWritten(griffe.Extension):
    """Griffe would split "alpha, delta" in two, and give both the type and the default of the first."""

    def on_object(self, *, obj, **_):
        if not obj.docstring or not (listed := re.search(_PARAMETERS, obj.docstring.value, re.M | re.S)):
            return
        entries = re.findall(r"^(\S.*?)(?: : (.*))?((?:\n .*|\n$)*)$", listed[1], re.M)
        for section in obj.docstring.parsed:
            if section.kind is griffe.DocstringSectionKind.parameters:
                section.value = [
                    griffe.DocstringParameter(names, annotation=kind, description=textwrap.dedent(text))
                    for names, kind, text in entries
                ]


def _kind(thing):
    if not inspect.isclass(thing):
        return "Functions"
    if issubclass(thing, rslab.Procedure):
        return "Procedures"
    if issubclass(thing, Exception):
        return "Errors"
    if issubclass(thing, Report | rslab.Estimate | rslab.Guarantee):
        return "Results"
    return "Functions" if thing is rslab.Experiment else "Systems"


def _entry(path, thing):
    options = {}
    if thing in rslab.CATALOGUE.values():
        # Their methods are those of `Procedure`, and a signature would show fields in place of defaults.
        options = {"members": False, "merge_init_into_class": False}
    elif _kind(thing) == "Results":
        options = {"inherited_members": True, "merge_init_into_class": False, "separate_signature": False}
    if not hasattr(rslab, thing.__name__) and _kind(thing) == "Results":
        options["show_root_full_path"] = False
    return f"::: {path}\n    options: {json.dumps(options)}\n"


def _help(*command):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        cli.main([*command, "--help"])
    return f"```text\n{printed.getvalue()}```\n"


def _api_pages():
    entries = {title: [] for title in ("Functions", "Procedures", "Systems", "Results", "Errors")}
    public = {thing: f"rslab.{name}" for name in rslab.__all__ if callable(thing := getattr(rslab, name))}
    for function in filter(inspect.isfunction, list(public)):
        result = inspect.get_annotations(function)["return"]
        result = function.__globals__.get(result, result)
        if inspect.isclass(result) and _kind(result) == "Results":
            public.setdefault(result, f"{result.__module__}.{result.__name__}")
    for thing, path in public.items():
        entries[_kind(thing)].append(_entry(path, thing))
    for module in (importlib.import_module(f"rslab.{name}") for name in MODULES):
        names = [name for name in module.__all__ if callable(getattr(module, name))]
        title = module.__name__.rpartition(".")[2].replace("_", " ").capitalize()
        entries[title] = [f"{module.__doc__}\n", *(f"::: {module.__name__}.{name}\n" for name in names)]
    entries["Commands"] = [_help(), *(f"## rslab {name}\n\n{_help(name)}" for name in cli._COMMANDS)]
    return {
        f"api/{title.lower().replace(' ', '-')}.md": "\n".join([f"# {title}\n", *each])
        for title, each in entries.items()
    }


def on_files(files, config):
    readme = (ROOT / "README.md").read_text("utf-8")
    made = {"index.md": readme.replace("](docs/", "]("), "wide.css": WIDE, **_api_pages()}
    for path, text in made.items():
        files.append(File.generated(config, path, content=text))
    table = re.findall(r"\]\(docs/([^)#]+\.md)", readme.rpartition("## Docs")[2])
    pages = dict.fromkeys([*table, *made, *(file.src_uri for file in files.documentation_pages())])
    config.nav = [{"Home": "index.md"}, {"Tutorial": "tutorial.md"}] + [
        {title: [page for page in pages if page.startswith(f"{folder}/")]}
        for folder, title in SECTIONS.items()
    ]


def on_page_markdown(markdown, page, **_):
    """A link to a file of the checkout that the site does not carry becomes its text."""
    markdown = markdown.replace("../README.md", "index.md")
    folder = ROOT if page.file.src_uri == "index.md" else (DOCS / page.file.src_uri).parent

    def unlink(link):
        target = (folder / link[2]).resolve()
        return link[1] if target.exists() and not target.is_relative_to(DOCS.resolve()) else link[0]

    return re.sub(r"\[([^]]+)\]\(([\w./-]+)\)", unlink, markdown)
