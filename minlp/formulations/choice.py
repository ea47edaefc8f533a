"""The options `formulation` and `big_a_mw`, which every general solver's method takes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from instances import InputError
from instances.diagnostics import located, shown, unknown
from minlp.formulations import FORMULATIONS
from minlp.formulations.constants import checked_big_a
from minlp.user_code import UserCode, find_code, live_code, name_of_function

MODEL_OPTIONS = ("formulation", "big_a_mw")


class Formulation(NamedTuple):
    """One of ours by its name, or a user's with its code."""

    name: str
    code: UserCode | None = None


def formulation_of(given: object, folder: Path = Path()) -> Formulation:
    """The formulation that an option stands for. A user's file is looked for in `folder`."""
    if isinstance(given, Formulation):
        return given
    if callable(given):
        name = name_of_function(given)
        return Formulation(name, live_code(given, name, {}))
    if not isinstance(given, str):
        raise InputError(f"formulation must be a function or file.py:function, not {shown(given)}")
    if ":" in given:
        with located("formulation"):
            return Formulation(given, find_code(given, {}, folder))
    if given not in FORMULATIONS:
        raise InputError(unknown("formulation", given, [*FORMULATIONS, "file.py:function"]))
    return Formulation(given)


def model_options(given: Mapping[str, object], folder: Path = Path()) -> dict[str, Any]:
    """Those of a method's options that choose the model, checked and as they are recorded."""
    options: dict[str, Any] = {}
    if given.get("formulation") is not None:
        options["formulation"] = formulation_of(given["formulation"], folder).name
    if given.get("big_a_mw") is not None:
        options["big_a_mw"] = checked_big_a(given["big_a_mw"])
    return options
