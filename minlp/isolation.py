"""Child processes that cannot outlive us: for solvers and methods that hang, crash or fork.

A child is started in a session of its own, in a private folder, with one thread for its numerical
libraries. On POSIX it first forks a guard that waits on a pipe from us. When we end, in whatever
way, the pipe closes; the guard then kills the child and all its descendants, and removes the
folder. Native code that holds the interpreter's lock cannot stop that. Windows has no fork, so a
thread stands guard there.

Pools built on multiprocessing do not serve here: they re-import the caller's script, cannot start
inside a Dask worker's daemon process, and leave grandchildren running.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import psutil

_POSIX = os.name == "posix"
_THREAD_SETTINGS = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR", "BLIS")
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in _THREAD_SETTINGS}
_ONE_THREAD["VECLIB_MAXIMUM_THREADS"] = "1"
# Dask's nanny sets this. It makes glibc give freed memory back at once, which slows large solves.
_NOT_INHERITED = "MALLOC_TRIM_THRESHOLD_"
LONGEST_QUOTE = 300  # characters of what a child said, in a message of ours
_POLL_SECONDS = 0.01


class Child:
    """A Python process that runs `main(folder)` of a module. Its output goes to `folder/log`.

    With `piped`, its standard input and output are pipes to us instead.
    """

    def __init__(self, module: str, *, piped: bool = False) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="spanbench-"))
        watched, self._lifeline = os.pipe()
        token = watched if _POSIX else os.getpid()
        with (self.folder / "log").open("ab") as log:
            # This file runs as a script, so the guard stands before anything slow is imported.
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-u", __file__, module, str(self.folder), str(token)],
                stdin=subprocess.PIPE if piped else subprocess.DEVNULL,
                stdout=subprocess.PIPE if piped else log,
                stderr=log,
                env=_make_environment(self.folder),
                pass_fds=[watched] if _POSIX else [],
                start_new_session=True,
            )
        os.close(watched)

    def usage(self, *, descendants: bool) -> tuple[int, float]:
        """Return the child's resident bytes and CPU seconds, with or without its descendants'."""
        memory_bytes = 0
        cpu_seconds = 0.0
        for member in _list_family(self.process.pid, descendants=descendants):
            with suppress(psutil.Error):
                memory_bytes += member.memory_info().rss
                spent = member.cpu_times()
                cpu_seconds += spent.user + spent.system
                cpu_seconds += spent.children_user + spent.children_system
        return memory_bytes, cpu_seconds

    def fair_share_bytes(self) -> int:
        """Return the resident bytes, counting once the pages that forks share. This is slow."""
        total = 0
        for member in _list_family(self.process.pid):
            with suppress(psutil.NoSuchProcess):
                try:
                    memory = member.memory_full_info()
                    total += getattr(memory, "pss", memory.uss)
                except psutil.AccessDenied:
                    total += member.memory_info().rss
        return total

    def has_ended(self) -> bool:
        """Return whether the child's own process has ended."""
        return self.process.poll() is not None

    def wait(self, seconds: float, *, until: Callable[[], bool] = lambda: False) -> None:
        """Wait until the child has ended, the seconds have passed, or `until` returns true."""
        deadline = time.perf_counter() + seconds
        while not self.has_ended() and not until() and time.perf_counter() < deadline:
            time.sleep(_POLL_SECONDS)

    def interrupt(self) -> None:
        """Press Ctrl-C on the child and what it has started, where the system allows that."""
        if _POSIX:
            with suppress(OSError):
                os.killpg(self.process.pid, signal.SIGINT)

    def kill(self) -> None:
        """End the child and all it has started."""
        _kill_family(self.process.pid, self.folder, is_alive=self.process.returncode is None)
        if _POSIX:
            with suppress(OSError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def log(self, most_bytes: int = 2**20) -> str:
        """Return what the child has printed, or the end of it if there is much."""
        with suppress(OSError), (self.folder / "log").open("rb") as file:
            size = file.seek(0, os.SEEK_END)
            file.seek(max(0, size - most_bytes))
            return file.read().decode(errors="replace")
        return ""

    def start_of_log(self, most_bytes: int = 2**20) -> str:
        """Return the first that the child has printed."""
        with (self.folder / "log").open("rb") as file:
            return file.read(most_bytes).decode(errors="replace")

    def close(self) -> None:
        """Kill what is left, and remove the folder."""
        self.kill()
        for pipe in (self.process.stdin, self.process.stdout):
            if pipe:
                with suppress(OSError):
                    pipe.close()
        os.close(self._lifeline)
        shutil.rmtree(self.folder, ignore_errors=True)


def cause_of_death(exit_code: int, log: str) -> str:
    """Return how a process ended, with the last thing it said."""
    cause = f"exit code {exit_code}"
    with suppress(ValueError):
        cause = f"signal {signal.Signals(-exit_code).name}"
    lines = log.strip().splitlines()
    if not lines:
        return cause
    last_line = lines[-1].strip()
    return f"{cause} ({last_line[:LONGEST_QUOTE]})"


def _make_environment(folder: Path) -> dict[str, str]:
    inherited = {name: value for name, value in os.environ.items() if name != _NOT_INHERITED}
    same_set_order = {"PYTHONHASHSEED": "0"}  # or a seeded method could differ between processes
    return inherited | _ONE_THREAD | same_set_order | {_mark_variable(folder): "1"}


def _list_family(pid: int, *, descendants: bool = True) -> list[psutil.Process]:
    try:
        head = psutil.Process(pid)
        return [head, *head.children(recursive=True)] if descendants else [head]
    except psutil.Error:
        return []


def _mark_variable(folder: Path) -> str:
    return folder.name.upper().replace("-", "_")


def _list_marked(folder: Path) -> list[psutil.Process]:
    """Return a child's descendants, the orphaned too, by the variable that they inherit."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if _mark_variable(folder) in process.environ():
                found.append(process)
    return found


def _kill_family(pid: int, folder: Path, *, is_alive: bool) -> None:
    """Kill a child and its descendants. Once the child has ended, its pid may be another's."""
    members = _list_family(pid) if is_alive else []
    for member in members + _list_marked(folder):
        if member.pid != os.getpid():
            with suppress(psutil.Error):
                member.kill()


def _fork_guard(lifeline: int, folder: Path) -> None:
    guarded = os.getpid()
    is_guard = os.fork() == 0
    if not is_guard:
        os.close(lifeline)
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.closerange(0, 3)  # or whoever reads the child's output would wait for the guard too
    try:
        os.read(lifeline, 1)
        _kill_family(guarded, folder, is_alive=os.getppid() == guarded)
        shutil.rmtree(folder, ignore_errors=True)
    finally:
        os.killpg(0, signal.SIGKILL)


def _die_with_parent(parent: int, folder: Path) -> None:
    with suppress(psutil.Error):
        psutil.Process(parent).wait()
    _kill_family(os.getpid(), folder, is_alive=True)
    os._exit(1)


def _run_guarded(module: str, folder: Path, token: int) -> None:
    if _POSIX:
        _fork_guard(token, folder)
    else:
        threading.Thread(target=_die_with_parent, args=[token, folder], daemon=True).start()
    packages = str(Path(__file__).resolve().parents[1])
    if packages not in sys.path:  # a checkout that is not installed
        sys.path.insert(0, packages)
    import_module(module).main(folder)
    os._exit(0)  # without waiting for threads that a solver or a user's method has left


if __name__ == "__main__":
    _run_guarded(sys.argv[1], Path(sys.argv[2]), int(sys.argv[3]))
