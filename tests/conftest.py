import os
import uuid

import pytest
from hypothesis import HealthCheck, settings

import greedy
import instances
import minlp
from tests.support import MARK, hard, survivors

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


def pytest_sessionstart(session):
    """Compile once, before pytest-xdist starts its workers."""
    if not hasattr(session.config, "workerinput"):
        link = instances.load("cambridge")
        for method in ("exact", "enumerate"):
            minlp.solve(link, method)
        for limits in ({}, {"max_span_mhz": 300}):  # for the kernels that are rarely needed
            minlp.solve(hard("masked-300", 8).replace(**limits))
        for method in greedy.METHODS:
            greedy.solve(link, method)


@pytest.fixture
def cambridge():
    return instances.load("cambridge")


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def no_process_left(monkeypatch):
    """Marks every process that the test starts, and fails it if one lives on."""
    monkeypatch.setenv(MARK, uuid.uuid4().hex)
    yield
    left = survivors(os.environ[MARK])
    for process in left:
        process.kill()
    assert not left
