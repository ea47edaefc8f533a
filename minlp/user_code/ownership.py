"""Which modules are a user's own, and so must travel with a function, and which ones it imports."""

import dis
import sys
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from instances.diagnostics import OUR_PACKAGES
from minlp.user_code.source_files import is_in_a_library


def is_users_own(module: ModuleType) -> bool:
    """Whether a module is Python source that is neither installed nor part of spanbench."""
    if module.__name__.split(".")[0] in OUR_PACKAGES:
        return False
    file = getattr(module, "__file__", None)
    if isinstance(file, str):
        return file.endswith(".py") and not is_in_a_library(Path(file))
    folders = vars(module).get("__path__", [])  # of a package without an __init__.py
    return any(not is_in_a_library(Path(folder)) for folder in folders)


def is_a_librarys(function: Any) -> bool:
    """Whether its name alone finds it in an installed module."""
    module = sys.modules.get(function.__module__)
    if module is None or module.__name__ == "__main__" or is_users_own(module):
        return False
    found: object = module
    for name in function.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is function


def imports_in(code: CodeType, package: str | None) -> Iterator[str]:
    """The names of the modules that some code may import when it runs, in inner functions too."""
    module = ""
    instructions = [each for each in dis.get_instructions(code) if each.opname != "EXTENDED_ARG"]
    for place, instruction in enumerate(instructions):
        if instruction.opname == "IMPORT_NAME":
            level = instructions[place - 2].argval  # loaded before the names to import
            base = package.rsplit(".", level - 1)[0] if level and package else ""
            module = ".".join(filter(None, [base, instruction.argval]))
            yield from accumulate(module.split("."), "{}.{}".format)
        elif instruction.opname == "IMPORT_FROM":
            yield f"{module}.{instruction.argval}"
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from imports_in(constant, package)
