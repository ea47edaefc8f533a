"""A campaign: from a suite to a store that holds every one of its solves."""

import os
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from benchmarks.methods import (
    Method,
    Setup,
    listed_methods,
    name_of,
    prepare_built_in,
    solve_built_in,
)
from benchmarks.running.dispatcher import Dispatcher
from benchmarks.running.local_engine import LocalEngine
from benchmarks.running.provenance import environment, releases_in, solver_version
from benchmarks.running.resources import default_jobs
from benchmarks.store import running
from benchmarks.store.ledger import Ledger
from benchmarks.store.planning import plan
from benchmarks.store.reuse import set_stale_aside
from benchmarks.suites import SuiteSource, load_suite
from benchmarks.wording import counted
from instances import InputError, load
from instances.diagnostics import Listener, collected, listening, located, shown, unknown
from instances.judging import warm_up
from instances.problem import MAX_JOBS, checked_count
from minlp.solvers import catalog, defaults


def run(
    suite: SuiteSource,
    out: str | os.PathLike[str],
    *,
    methods: Iterable[Method] | Mapping[str, Method] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    retry_errors: bool = False,
    progress: Listener | bool | None = None,
    time_limit: float | None = None,
    redo: Method | Iterable[Method] = (),
    options: Mapping[str, Mapping[str, Any]] | None = None,
    repeats: int | None = None,
    resume: bool = False,
) -> None:
    """Solve whatever a folder still lacks of a suite. `report` is a step of its own.

    Args:
        suite: A built-in name, the path of a TOML file, or a dict with that file's keys.
        out: The folder that keeps the results.
        methods: Methods to add to the suite's own. A dict gives their labels.
        jobs: The number of local processes; by default one for each core.
        scheduler: The address of a Dask cluster, to run there instead.
        retry_errors: Whether to redo the solves that ended in an error.
        progress: True for a bar, which a notebook shows by default, or a function that gets `(done,
            total, seconds_left)` as one named tuple. Unless it is False, a line on stderr counts
            the rows reused and solved.
        time_limit: The most seconds for each solve, in place of the suite's.
        redo: The labels of methods to solve again.
        options: The options of the added methods, by label.
        repeats: The runs of each method on each instance, in place of the suite's.
        resume: Whether to reuse the stored rows of your own code, and those from other versions of
            spanbench or a solver. By default they are solved again.
    """
    if jobs is not None:
        jobs = checked_count("jobs", jobs, MAX_JOBS)
    _check_engine(jobs, scheduler)
    if not isinstance(out, str | os.PathLike):
        raise InputError(f"out must be the path of a folder, not {shown(out)}")
    study = load_suite(suite, methods, time_limit, options, repeats)
    for label, setup in study.methods.items():
        with located(f"{study.name}: methods, {label}"):
            _try_options(setup)
    redone = _labels_named(redo, list(study.methods))
    with listening(progress) as listener, running(Path(out)) as store:
        with store:  # all at once or not at all
            is_current = partial(_is_current, scheduler)
            set_stale_aside(store, study.methods, redone, is_current, resume=resume)
            setups, exact = plan(store, study)
        study.tell_notes()
        ledger = Ledger(store, setups, exact, retry_errors=retry_errors)
        if ledger.missing:
            _solve(ledger, jobs, scheduler, listener)
    if progress is not False:
        reused = counted(ledger.reused, "stored row")
        print(f"Reused {reused}, and solved {ledger.solved:,}.", file=sys.stderr)


def _is_current(scheduler: str | None, setup: Setup, versions: str) -> bool:
    """Whether stored versions are those of spanbench and, if it is there to ask, of the solver."""
    ours, solvers = releases_in(versions)
    if ours != releases_in(environment().versions)[0]:
        return False
    if not solvers:
        return True
    ask = partial(solver_version, setup.method, setup.options)
    if scheduler:
        from benchmarks.running.dask_engine import on_a_worker  # Dask is an extra

        return on_a_worker(scheduler, ask) in (solvers, "")
    return ask() in (solvers, "")


def _labels_named(names: Method | Iterable[Method], labels: list[str]) -> list[str]:
    """The labels that some names stand for. That of a sweep stands for all its settings."""
    named = []
    for name in map(name_of, listed_methods(names)):
        matches = [label for label in labels if label == name or label.startswith(f"{name}(")]
        if not matches:
            raise InputError(f"redo: {unknown('method', name, labels)}")
        named += matches
    return named


def _solve(work: Ledger, jobs: int | None, scheduler: str | None, listener: Listener) -> None:
    dispatcher = Dispatcher(work, listener)
    if scheduler:
        from benchmarks.running.dask_engine import ClusterEngine  # Dask is an extra

        dispatcher.run(ClusterEngine(scheduler, dispatcher.inbox))
        return
    warm_up()  # compile here, once and with a word on it, rather than silently in every worker
    for setup_id in work.missing:
        if work.setups[setup_id].code is None:
            prepare_built_in(work.setups[setup_id].method)
    dispatcher.run(LocalEngine(jobs or default_jobs(), dispatcher.inbox))


def _check_engine(jobs: int | None, scheduler: str | None) -> None:
    if scheduler and jobs:
        raise InputError("give either jobs or a scheduler: a cluster runs a job per thread it has")
    if scheduler and not find_spec("distributed"):
        raise InputError("a scheduler needs Dask; install the `dask` extra, or `dask[distributed]`")


def _try_options(setup: Setup) -> None:
    """Only a solver knows its options, so let it refuse a user's on a tiny instance."""
    if setup.solver and defaults.changed_options(setup.method, setup.options):
        link = load("cambridge", mcs="wifi7" if setup.solver == "highs" else None)
        with suppress(catalog.MissingSolverError), collected():
            solve_built_in(replace(setup, time_limit=0.1), link)
