"""Any executable that speaks AMPL's protocol: `solver model.nl -AMPL` leaves a `model.sol`."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from instances import Status
from minlp.isolation import LONGEST_QUOTE, cause_of_death
from minlp.solvers import coin, coin_options, scip_options
from minlp.solvers.endings import ending_of, status_of
from minlp.solvers.executables import solver_environment
from minlp.solvers.model import Model
from minlp.solvers.protocol import Ending, Job, Option, Solve, SolverError

_QUOTED_LINES = 3  # the cause is seldom the very last


def load(model: Model, job: Job) -> Solve:
    """Return the function that runs the executable, which reads the model itself."""
    model_file = model.write_nl()
    solver = job.solver

    def solve(options: dict[str, Option]) -> Ending:
        words = _pass_options(job, options)
        command = [str(solver.executable), model_file.name, "-AMPL", *words]
        environment = solver_environment()
        if words and not solver.is_scip:  # SCIP would warn of each word in this variable
            environment[f"{solver.name}_options"] = " ".join(words)
        try:
            exit_code = _run_on_terminal(command, environment)
        except OSError as error:
            raise SolverError(f"{solver.executable} cannot be run: {error.strerror}") from None
        return _find_ending(job, exit_code, model_file.with_suffix(".sol"))

    return solve


def _pass_options(job: Job, options: dict[str, Option]) -> list[str]:
    """Return the options as `KEY=VALUE` words, and write the file of a solver that needs one."""
    if job.solver.is_coin:
        coin_options.write_file(job.solver.maker, coin_options.with_handover(options))
        return []
    if job.solver.is_scip:
        scip_options.write_file(options, Path("scip.set"))
    return [f"{key}={value}" for key, value in options.items()]


def _run_on_terminal(command: list[str], environment: dict[str, str]) -> int:
    """Return the exit code. To a file, C would print in blocks, and a kill lose the last one."""
    if sys.platform == "win32":
        return subprocess.call(command, env=environment)
    import tty

    try:
        reader, terminal = os.openpty()
    except OSError:  # some containers have none
        return subprocess.call(command, env=environment)
    tty.setraw(terminal)
    process = subprocess.Popen(command, stdout=terminal, stderr=terminal, env=environment)
    os.close(terminal)
    with suppress(OSError):  # Linux reports the end of a terminal's output as an error
        while text := os.read(reader, 2**16):
            sys.stdout.buffer.write(text)
    return process.wait()


def _find_ending(job: Job, exit_code: int, solution_file: Path) -> Ending:
    log = Path("log").read_text(errors="replace")
    was_interrupted = exit_code == -signal.SIGINT
    if solution_file.exists() and (exit_code >= 0 or was_interrupted):
        ending = read_ending(solution_file.read_text(errors="replace"))
        return coin.with_bound(ending, log, job.options) if job.solver.is_coin else ending
    if was_interrupted or "INTERRUPTED" in log[-200:]:
        return ending_of(Status.NO_SOLUTION, "interrupted", None)
    last_lines = log.strip().splitlines()[-_QUOTED_LINES:]
    last_words = " ".join(" ".join(last_lines).split())
    cause = cause_of_death(exit_code, last_words[-LONGEST_QUOTE:])
    raise SolverError(f"{job.solver.name} ended without an answer: {cause}")


def read_ending(text: str) -> Ending:
    """Return how a solve ended, from its `.sol` file."""
    message, _, body = text.partition("\nOptions\n")
    try:
        values, code = _parse_solution(body)
    except (ValueError, IndexError, StopIteration):
        raise SolverError("the solver's .sol file is cut short or malformed") from None
    summary = " ".join(message.split())[:200]
    return ending_of(status_of(code), f"{summary} ({code})", values)


def _parse_solution(body: str) -> tuple[list[float], int]:
    """Return the primal values and the result code."""
    words = iter(body.split())
    option_count = int(next(words))
    for _ in range(option_count):
        next(words)
    _, dual_count, _, primal_count = (int(next(words)) for _ in range(4))
    for _ in range(dual_count):
        float(next(words))
    values = [float(next(words)) for _ in range(primal_count)]
    if next(words) != "objno":
        raise ValueError
    next(words)  # the objective's number
    return values, int(next(words))
