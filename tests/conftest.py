import compileall
import gc
import os
import time
import uuid
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

import instances
from benchmarks.methods import anytime
from instances.compiling import clock
from instances.diagnostics import OUR_PACKAGES
from tests.compiling import compile_everything
from tests.support import MARK, ROOT, survivors

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


def pytest_sessionstart(session):
    """Compile once, before pytest-xdist starts its workers."""
    if not hasattr(session.config, "workerinput"):
        for package in OUR_PACKAGES:  # or with PYTHONDONTWRITEBYTECODE every process would
            compileall.compile_dir(ROOT / package, quiet=1)
        compile_everything()


def pytest_collection_finish():
    """Spare every later collection of garbage the many objects that imports have made."""
    gc.freeze()


@pytest.fixture
def cambridge():
    return instances.load("cambridge")


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def pass_seconds(monkeypatch):
    """Stops the methods' clock in this process, and gives the function that moves it on."""
    steps = []
    fake = SimpleNamespace(perf_counter=lambda: sum(steps), process_time=time.process_time)
    monkeypatch.setattr(clock, "time", fake)
    monkeypatch.setattr(anytime, "time", fake)
    return steps.append


@pytest.fixture
def no_process_left(monkeypatch):
    """Marks every process that the test starts, and fails it if one lives on."""
    monkeypatch.setenv(MARK, uuid.uuid4().hex)
    yield
    left = survivors(os.environ[MARK])
    for process in left:
        process.kill()
    assert not left
