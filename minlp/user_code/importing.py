"""Imports a user's method, so that the processes it starts can import it too.

Only a worker process does this, and for one setting alone, so module names cannot be confused.
"""

import importlib
import importlib.util
import re
import sys
from contextlib import suppress
from pathlib import Path
from types import ModuleType

import numba

from instances.diagnostics import OUR_PACKAGES
from minlp.user_code.finding import UserCode, UserCodeError, importing
from minlp.user_code.parcels import Contents

_STAND_INS = "stand-ins"
_REDIRECTION = """\
import importlib.util, sys
spec = importlib.util.spec_from_file_location(__name__, {path!r})
sys.modules[__name__] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules[__name__])
"""


def imported(code: UserCode, scratch: Path) -> Contents:
    """The user's function and options. Files come from their folder if it holds this very code."""
    # numba's cache would keep old code, as it misses a change to a helper or to data.
    numba.config.CACHE_DIR = str(scratch / "numba")
    if code.entry:
        function = getattr(_module(code, scratch), code.function)
        return code.parcel.opened()._replace(function=function)
    if code.files:
        _put_on_path(code, scratch)
    return code.parcel.opened()


def _module(code: UserCode, scratch: Path) -> ModuleType:
    name = code.module
    root = Path(code.root) if code.is_installed else _put_on_path(code, scratch)
    if name is None:
        name = _importable_name(root, code, scratch / _STAND_INS)
    with importing(code):
        return importlib.import_module(name)


def _is_in_place(code: UserCode) -> bool:
    try:
        return all(Path(code.root, name).read_bytes() == own for name, own in code.files.items())
    except OSError:
        return False


def _copied(code: UserCode, root: Path) -> Path:
    for name, source in code.files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(source)
    return root


def _refuse_hidden_modules(root: Path, code: UserCode) -> None:
    """Raise if the method imports a module of its folder whose name we have in use already."""
    for file in code.files:
        name = Path(file).parts[0].removesuffix(".py")
        is_imported_by_name = code.module is not None or file != code.entry
        origin = _origin_outside(root, name)
        if is_imported_by_name and origin and name not in sys.builtin_module_names:
            raise UserCodeError(
                f"{Path(code.root, file)} has the name of the module {name!r} ({origin}), which "
                "spanbench has loaded, so importing it would not give yours; rename it"
            )


def _origin_outside(root: Path, name: str) -> str | None:
    """The file of a loaded module, unless it is the one in `root`."""
    origin: str | None = getattr(sys.modules.get(name), "__file__", None)
    own = (root / f"{name}.py", root / name / "__init__.py")
    return None if origin is None or Path(origin) in own else origin


def _put_on_path(code: UserCode, scratch: Path) -> Path:
    """Put the code's folder on Python's path, which pools pass on, and return it."""
    root = Path(code.root) if _is_in_place(code) else _copied(code, scratch / "copied-code")
    _refuse_hidden_modules(root, code)
    stand_ins = scratch / _STAND_INS
    stand_ins.mkdir(exist_ok=True)
    for name in (*OUR_PACKAGES, Path(code.entry).stem):
        origin = _origin_outside(root, name)
        if origin and ((root / f"{name}.py").exists() or (root / name).exists()):
            # A pool's new process must find what we did, and not the user's file of that name.
            (stand_ins / f"{name}.py").write_text(_REDIRECTION.format(path=origin), "utf-8")
    sys.path[:0] = [str(stand_ins), str(root)]
    _forget_bytecode(root, code)
    return root


def _importable_name(root: Path, code: UserCode, stand_ins: Path) -> str:
    """The file's own name or, if that is taken or is no identifier, that of a stand-in."""
    stem = Path(code.entry).stem
    spec = importlib.util.find_spec(stem) if stem.isidentifier() and stem != "__main__" else None
    if spec is not None and spec.origin == str(root / f"{stem}.py"):
        return stem
    alias = "spanbench_method_" + re.sub(r"(?a)\W", lambda mark: f"_{ord(mark[0])}_", stem)
    redirection = _REDIRECTION.format(path=str(root / code.entry))
    (stand_ins / f"{alias}.py").write_text(redirection, "utf-8")
    importlib.invalidate_caches()
    return alias


def _forget_bytecode(root: Path, code: UserCode) -> None:
    """Cached bytecode is told apart by the second and the size, which would miss a quick edit."""
    sys.dont_write_bytecode = True
    for name in code.files:
        with suppress(OSError):
            Path(importlib.util.cache_from_source(str(root / name))).unlink()
    importlib.invalidate_caches()
