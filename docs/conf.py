"""Sphinx's settings. The site is the repository's Markdown, with the references added to it."""

import inspect
import re
import shutil
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

import typer.main
from pygments.lexers.special import TextLexer

from benchmarks.cli import app as command_line

project = "spanbench"
release = metadata.version("spanbench")
author = "The spanbench authors"

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["*.md", "docs/**.md", "instances/data/README.md"]
default_role = "code"
myst_enable_extensions = ["html_image"]
myst_heading_anchors = 3
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # NumPy's are too long to help
napoleon_attr_annotations = False
napoleon_use_ivar = True
python_maximum_signature_line_length = 88
toc_object_entries_show_parents = "hide"
html_theme = "furo"
html_title = "spanbench"
html_show_copyright = False
html_show_sourcelink = False

PACKAGES = ["instances", "greedy", "minlp", "benchmarks"]
RETURNED = [
    "instances.draws.Draws",
    "benchmarks.scoring.Scores",
    "benchmarks.scoring.Score",
    "benchmarks.curves.Curve",
    "benchmarks.store.labels.Arrays",
]


def navigation(readme: str) -> str:
    """Return the sidebar, which follows the README's two tables of pages."""
    trees = []
    for caption in ("Guides", "Reference"):
        section = readme.split(f"## {caption}\n")[1].split("\n## ")[0]
        pages = "\n".join(re.findall(r"(?m)^\| \[.*?\]\((.*?)\)", section))
        trees.append(f"```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```")
    return "\n".join(trees)


def python_reference(_page: str) -> str:
    """Return a section for each package, with the docstring of each public name."""
    parts = []
    for package in PACKAGES:
        module = import_module(package)
        parts.append(f"## {package}")
        for name in module.__all__:
            parts.append(entry(f"{package}.{name}", getattr(module, name)))
    parts.append("## What the functions return")
    parts.append("These classes have no public name. Their attributes and methods are public.")
    for path in RETURNED:
        parts.append(f"```{{eval-rst}}\n.. autoclass:: {path}()\n   :members:\n```")
    return "\n\n".join(parts)


def entry(path: str, value: object) -> str:
    """Return the directive for a class, a function or a tuple of methods' names."""
    if isinstance(value, type):
        directive = f".. autoclass:: {path}\n   :members:"
    elif isinstance(value, tuple):
        names = ", ".join(f"`{name}`" for name in value)
        directive = f".. py:data:: {path}\n\n   The names that `solve` takes: {names}."
    else:
        directive = f".. autofunction:: {path}"
    return f"```{{eval-rst}}\n{directive}\n```"


def command_reference(_page: str) -> str:
    """Return a section for each command, with its help."""
    group: Any = typer.main.get_command(command_line)
    parts = []
    for name, command in group.commands.items():
        context = typer.Context(command, info_name=f"spanbench {name}", terminal_width=88)
        parts.append(f"## {name}\n\n```text\n{command.get_help(context)}\n```")
    return "\n\n".join(parts)


GENERATED = {"README": navigation, "docs/api": python_reference, "docs/commands": command_reference}


def add_generated_part(_app: Any, page: str, source: list[str]) -> None:
    """Extend a page as Sphinx reads it."""
    if page in GENERATED:
        source[0] += "\n" + GENERATED[page](source[0])


def add_returned_class(_app: Any, what: str, _name: str, value: Any, *rest: Any) -> Any:
    """Show what a function returns, where that is one class."""
    _options, signature, _returned = rest
    if what not in ("function", "method"):
        return None
    returned = inspect.signature(value).return_annotation
    return (signature, returned.__name__) if isinstance(returned, type) else None


def skip_tuple_fields(_app: Any, _what: str, _name: str, value: Any, *_: Any) -> bool | None:
    """Leave out a named tuple's fields, which its docstring explains."""
    return True if str(value.__doc__).startswith("Alias for field number") else None


def add_index_page(app: Any, error: Exception | None) -> None:
    """Have the README open with the site's folder."""
    if error is None:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app: Any) -> None:
    """Connect the above to Sphinx."""
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", add_generated_part)
    app.connect("autodoc-process-signature", add_returned_class)
    app.connect("autodoc-skip-member", skip_tuple_fields)
    app.connect("build-finished", add_index_page)
