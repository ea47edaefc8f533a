"""Any executable that speaks AMPL's protocol: `solver model.nl -AMPL` leaves a `model.sol`."""

import signal
import subprocess
from collections.abc import Callable
from pathlib import Path

from instances import Claim, Status
from minlp.isolation import cause_of_death
from minlp.solvers import coin
from minlp.solvers.protocol import Ending, Job, SolverError

_PROVED = {0: Status.OPTIMAL, 2: Status.INFEASIBLE}  # by the hundreds of AMPL's result code
_UNSURE, _STOPPED = 1, 4


def load(model_file: Path, job: Job) -> Callable[[float], Ending]:
    """The executable reads the model itself, so there is nothing to do beforehand."""

    def solve(seconds: float) -> Ending:
        coin.write_options(job.solver, job.options, seconds)
        signal.signal(signal.SIGINT, lambda *_: None)  # it is meant for the solver
        try:
            exit_code = subprocess.call([str(job.executable), model_file.name, "-AMPL"])
        except OSError as error:
            raise SolverError(f"{job.executable} cannot be run: {error.strerror}") from None
        log, solution = Path("log").read_text(errors="replace"), model_file.with_suffix(".sol")
        if solution.exists() and (exit_code >= 0 or exit_code == -signal.SIGINT):
            return read_ending(solution.read_text(errors="replace"), log)
        if exit_code == -signal.SIGINT or "INTERRUPTED" in log[-200:]:
            claim = Claim(Status.NO_SOLUTION, "interrupted", None, coin.bound_in(log))
            return Ending(claim, None, stopped=True)
        raise SolverError(f"{job.solver} ended without an answer: {cause_of_death(exit_code, log)}")

    return solve


def read_ending(solution: str, log: str) -> Ending:
    """How a solve ended, from its `.sol` file and its log."""
    try:
        message, values, code = _parsed(solution)
    except (ValueError, IndexError, StopIteration):
        raise SolverError("the solver's .sol file is cut short or malformed") from None
    kind = code // 100
    status = Status.FEASIBLE if values else Status.NO_SOLUTION
    status = _PROVED.get(kind, status if kind in (_UNSURE, _STOPPED) else Status.ERROR)
    claim = Claim(status, f"{message} ({code})", None, coin.bound_in(log))
    has_point = bool(values) and status is not Status.INFEASIBLE
    return Ending(claim, values if has_point else None, stopped=kind == _STOPPED)


def _parsed(solution: str) -> tuple[str, list[float], int]:
    """The message, the variables' values and the result code."""
    message, _, body = solution.partition("\nOptions\n")
    words = iter(body.split())
    options = [int(next(words)) for _ in range(int(next(words)))]
    _, duals, _, primals = (int(next(words)) for _ in range(4))
    has_tolerance = options[1:2] == [3]
    numbers = [float(next(words)) for _ in range(has_tolerance + duals + primals)]
    if next(words) != "objno":
        raise ValueError
    _, code = next(words), int(next(words))
    return " ".join(message.split())[:200], numbers[len(numbers) - primals :], code
