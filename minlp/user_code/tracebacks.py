"""A user's function and what it raised, in a few words."""

import traceback
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from instances.diagnostics import OUR_PACKAGES, one_line
from minlp.user_code.source_files import OUR_ROOT, is_in_a_library

_OUR_FOLDERS = [OUR_ROOT / package for package in OUR_PACKAGES]
_INTERNALS = ("<frozen", "<__array_function__")
_LONGEST_MESSAGE = 500


def name_of_function(function: Callable[..., Any]) -> str:
    """What results call it."""
    while isinstance(function, partial):
        function = function.func
    return one_line(str(getattr(function, "__name__", type(function).__name__)))


def describe(error: BaseException) -> str:
    """As in `KeyError: 3 (mine.py, line 7)`."""
    # A syntax error's source comes before it, indented, and any notes come after it.
    lines = traceback.format_exception_only(error)
    headline = next(line for line in lines if not line.startswith(" "))
    return headline.strip()[:_LONGEST_MESSAGE] + users_line(error)


def users_line(error: BaseException) -> str:
    """The user's last line before an exception; a library's if the method itself is installed."""
    places = [
        (Path(frame.filename), frame.lineno)
        for frame in traceback.extract_tb(error.__traceback__)
        if _is_others_python(frame.filename)
    ]
    if not places:
        return ""
    own = [(file, line) for file, line in places if not is_in_a_library(file)]
    file, line = own[-1] if own else places[-1]
    return f" ({file.name}, line {line})"


def _is_others_python(filename: str) -> bool:
    """Whether a frame is neither ours, nor Cython's, nor of Python's or NumPy's internals."""
    is_ours = any(map(Path(filename).is_relative_to, _OUR_FOLDERS))
    return not (is_ours or filename.endswith(".pyx") or filename.startswith(_INTERNALS))
