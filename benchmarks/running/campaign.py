"""A campaign: from a suite to a store that holds every one of its solves."""

import logging
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from benchmarks.methods import Method, Setup, prepare_built_in, solve_built_in
from benchmarks.running.dispatcher import Dispatcher, Engine
from benchmarks.running.local_engine import LocalEngine
from benchmarks.running.resources import default_jobs
from benchmarks.store import running
from benchmarks.store.ledger import Ledger
from benchmarks.store.planning import plan
from benchmarks.suites import SuiteSource, load_suite
from instances import InputError, load
from instances.diagnostics import Listener, listening, located, shown
from instances.judging import warm_up
from instances.problem import MAX_JOBS, checked_count
from minlp.solvers import catalog

_log = logging.getLogger("spanbench")


def run(
    suite: SuiteSource,
    out: str | os.PathLike[str],
    *,
    methods: Iterable[Method] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    retry_errors: bool = False,
    progress: Listener | bool | None = None,
) -> None:
    """Solve whatever the folder `out` still lacks of a built-in suite, a TOML file or a dict.

    `methods` are added to the suite's own. Solves run in `jobs` local processes, one per core by
    default, or on the Dask cluster at `scheduler`. `progress` is True for a bar, which a notebook
    shows by default, or a function that is called now and then with `(done, total, seconds_left)`
    as one named tuple. The report is a step of its own: `report`.
    """
    if jobs is not None:
        jobs = checked_count("jobs", jobs, MAX_JOBS)
    _check_engine(jobs, scheduler)
    if not isinstance(out, str | os.PathLike):
        raise InputError(f"out must be the path of a folder, not {shown(out)}")
    study = load_suite(suite, methods)
    for label, setup in study.methods.items():
        with located(f"{study.name}: methods, {label}"):
            _try_options(setup)
    _warn_of_own_generators(study.methods.values())
    _warn_of_copies(study.methods)
    with listening(progress) as listener, running(Path(out)) as store:
        planned = plan(store, study)
        setups = planned.setups
        ledger = Ledger(store, planned, retry_errors=retry_errors)
        dispatcher = Dispatcher(ledger, setups, listener)
        if not ledger.missing:
            return
        engine: Engine
        if scheduler:
            from benchmarks.running.dask_engine import ClusterEngine  # Dask is an extra

            engine = ClusterEngine(scheduler, dispatcher.inbox)
        else:
            _compile_methods([setups[setup_id] for setup_id in ledger.missing])
            engine = LocalEngine(default_jobs() if jobs is None else jobs, dispatcher.inbox)
        dispatcher.run(engine)


def _check_engine(jobs: int | None, scheduler: str | None) -> None:
    if scheduler and jobs:
        raise InputError("give either jobs or a scheduler: a cluster runs a job per thread it has")
    if scheduler and not find_spec("distributed"):
        raise InputError("a scheduler needs Dask; install the `dask` extra, or `dask[distributed]`")


def _try_options(setup: Setup) -> None:
    """Only a solver knows its options, so let it refuse a user's on a tiny instance."""
    if setup.solver and catalog.changed_options(setup.method, setup.options):
        with suppress(catalog.MissingSolverError):
            solve_built_in(replace(setup, time_limit=0.1), load("cambridge"))


def _warn_of_own_generators(setups: Iterable[Setup]) -> None:
    """Every worker would get a copy of such a generator, and draw the same numbers from it."""
    names = set()
    for setup in setups:
        if any(parcel.holds_generator for parcel in setup.parcels):
            names.add(setup.name)
    for name in sorted(names):
        _log.warning(
            "%s uses a random generator of its own, so its runs repeat each other's numbers and "
            "depend on the number of jobs; draw from a parameter named rng instead",
            name,
        )


def _warn_of_copies(setups: dict[str, Setup]) -> None:
    """Copies of a method's file have one key, though each may read the data that lies beside it."""
    firsts: dict[str, tuple[str, Path]] = {}
    for label, setup in setups.items():
        if setup.code is None:
            continue
        file = Path(setup.code.root, setup.code.entry).resolve()
        first_label, first_file = firsts.setdefault(setup.key, (label, file))
        if file != first_file:
            _log.warning(
                "%s and %s have the same code and options, so only one runs and both get its "
                "results; if they read different data, pass each its path as an option",
                first_label,
                label,
            )


def _compile_methods(setups: list[Setup]) -> None:
    """Compile here, once and with a word on it, rather than silently in every worker."""
    warm_up()
    for setup in setups:
        if setup.code is None:
            prepare_built_in(setup.method)
