"""Where solvers' executables are looked for, and the environment that they run in."""

import os
import shutil
import sys
from pathlib import Path


def find_executable(name: str) -> str | None:
    """Return an executable by its path or, for a bare name, from any folder that we know of."""
    found = shutil.which(os.path.expanduser(name), path=_search_path())  # noqa: PTH111
    if found is None:
        return None
    return str(Path(found).absolute())


def anchored(name: str, folder: Path) -> str:
    """Return an executable's path as an absolute one, from a folder. A bare name stays as it is."""
    if Path(name).name == name:
        return name
    return str((folder / os.path.expanduser(name)).absolute())  # noqa: PTH111


def solver_environment() -> dict[str, str]:
    """Return our environment, without the variables that would set a solver unrecorded."""
    kept = {name: value for name, value in os.environ.items() if not _sets_a_solver(name)}
    # amplpy runs its solvers with every module on the path, where they find AMPL's own files.
    kept["PATH"] = _search_path()
    return kept


def _sets_a_solver(variable: str) -> bool:
    """AMPL's library reads `NAME_options`, for a solver's name and its file's, and loads code."""
    name = variable.lower()
    return name.endswith("_options") or name in ("amplfunc", "ampl_funclibs")


def _search_path() -> str:
    """Return the path, then the folder of Python, of IDAES, and of each of AMPL's modules."""
    folders = [Path(sys.executable).parent, *_idaes_folders(), *_ampl_module_folders()]
    return os.pathsep.join([os.environ.get("PATH", os.defpath), *map(str, folders)])


def _idaes_folders() -> list[Path]:
    roots = []
    if os.environ.get("IDAES_DATA"):
        roots.append(Path(os.environ["IDAES_DATA"]))
    home = os.path.expanduser("~")  # noqa: PTH111 (Path.home raises where there is none)
    roots.append(Path(home, ".idaes"))
    if "LOCALAPPDATA" in os.environ:
        roots.append(Path(os.environ["LOCALAPPDATA"], "idaes"))
    return [root / "bin" for root in roots]


def _ampl_module_folders() -> list[Path]:
    """`python -m amplpy.modules install coin` leaves the solvers in `ampl_module_coin/bin`."""
    folders = []
    for entry in sys.path:
        folders += sorted(Path(entry).absolute().glob("ampl_module_*/bin"))
    return folders
