"""The HTML that questions and replies share."""

import html
import json
from functools import cache
from importlib.resources import files
from inspect import cleandoc
from typing import Any

import mistune

_MARKDOWN = mistune.create_markdown(escape=True)


def prose(text: str) -> str:
    """Markdown as HTML. The text may be indented like the code around it, and any HTML in it stays text."""
    return str(_MARKDOWN(cleandoc(text)))


def block(tag: str, kind: str, inside: str) -> str:
    """An output that brings its own style. The classes keep MathJax from reading dollar signs."""
    opening = f'<{tag} class="{kind} tex2jax_ignore mathjax_ignore">'
    return f"<style>{_static('questions.css')}</style>{opening}{inside}</{tag}>"


def question(controls: str, replies: Any) -> str:
    """A question for `questions.js`.

    The replies travel in an attribute, so that no search, screen reader or viewer that strips scripts
    comes across them. JupyterLab would take Enter and the digits for its shortcuts.
    """
    data = html.escape(json.dumps(replies, ensure_ascii=False))
    form = f'<form data-replies="{data}" data-lm-suppress-shortcuts="true" novalidate>{controls}</form>'
    inside = f'{form}<div class="rq-status" role="status"></div>'
    return block("div", "rslab-question", inside) + f"<script>{_static('questions.js')}</script>"


@cache
def _static(name: str) -> str:
    return files(__package__).joinpath("static", name).read_text(encoding="utf-8")
