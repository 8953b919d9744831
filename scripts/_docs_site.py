"""MkDocs hooks. The README is the home page and orders the others; the code writes its own reference."""

import contextlib
import importlib
import inspect
import io
import re
from pathlib import Path

from mkdocs.structure.files import File

import rslab
from rslab import cli
from rslab._report import Report

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
SECTIONS = {"how-to": "How-to", "reference": "Reference", "api": "API", "background": "Background"}
MODULES = ("constants", "models", "course")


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
    """A procedure's methods are those of `Procedure`, so they are listed once."""
    return f"::: {path}\n" + ("    options: {members: false}\n" if thing in rslab.CATALOGUE.values() else "")


def _help(*command):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        cli.main([*command, "--help"])
    return f"```text\n{printed.getvalue()}```\n"


def _api_pages():
    entries = {title: [] for title in ("Functions", "Procedures", "Systems", "Results", "Errors")}
    for name in rslab.__all__:
        if callable(thing := getattr(rslab, name)):
            entries[_kind(thing)].append(_entry(f"rslab.{name}", thing))
    for module in (importlib.import_module(f"rslab.{name}") for name in MODULES):
        names = [name for name in module.__all__ if callable(getattr(module, name))]
        title = module.__name__.removeprefix("rslab.").capitalize()
        entries[title] = [f"{module.__doc__}\n", *(f"::: {module.__name__}.{name}\n" for name in names)]
    entries["Commands"] = [_help(), *(f"## rslab {name}\n\n{_help(name)}" for name in cli._COMMANDS)]
    return {f"api/{title.lower()}.md": "\n".join([f"# {title}\n", *each]) for title, each in entries.items()}


def on_files(files, config):
    readme = (ROOT / "README.md").read_text("utf-8")
    made = {"index.md": readme.replace("](docs/", "]("), **_api_pages()}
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
