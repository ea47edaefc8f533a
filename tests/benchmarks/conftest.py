import pytest

import benchmarks
from tests.benchmarks.studies import AWKWARD, write_awkward_suite


@pytest.fixture(scope="session")
def awkward_report(tmp_path_factory):
    """The report of a study whose every name is markup in some format."""
    folder = tmp_path_factory.mktemp("awkward")
    benchmarks.run(write_awkward_suite(folder), folder / "out", jobs=1)
    assert set(AWKWARD) <= set(benchmarks.results(folder / "out")["instance"])
    return benchmarks.report(folder / "out", by="source").parent
