import pytest

import benchmarks
import greedy
import instances
import minlp
from tests.benchmarks.studies import write_suite
from tests.support import slow, spanbench

pytestmark = pytest.mark.usefixtures("here")
TABLE = 'family = "tv-band"\nplan = "europe"\nchannels = 15\ndemand_mbps = [50, 150]'


def gap_of(link):
    return greedy.solve(link).system_power_mw / minlp.solve(link).system_power_mw - 1


@pytest.mark.parametrize("seed", range(4))
def test_the_search_beats_random_sampling_with_as_many_solves(seed):
    worst = benchmarks.worst_case(write_suite(["greedy"], table=TABLE), solves=1500, seed=seed)
    sampled = (
        instances.generate(
            "tv-band", 1500 * seed + k, plan="europe", channels=15, demand_mbps=50 + k / 15
        )
        for k in range(1500)
    )
    assert worst.solves <= 1500
    assert gap_of(worst.instance) == pytest.approx(worst.gap)
    assert worst.gap > max(map(gap_of, sampled))
    assert worst.instance.index.size < 10
    assert 50 <= worst.instance.demand_mbps <= 150
    assert worst.instance.gain_db.min() > -120 and worst.instance.gain_db.max() < -99


@slow
def test_the_command_saves_what_the_same_seed_finds_for_a_users_method():
    write_suite(["greedy"], table=TABLE)
    spanbench(
        "worst-case", "suite.toml", "--method", "mine.py:everything", "--solves", 150, "--seed", 3
    )
    again = benchmarks.worst_case("suite.toml", lambda link: [link.index], solves=150, seed=3)
    name = "worst case for mine.py:everything"
    assert instances.load("worst-case.json") == again.instance.replace(name=name)


def test_a_method_that_never_has_a_schedule_is_told_why():
    with pytest.raises(instances.InputError, match="ZeroDivisionError"):
        benchmarks.worst_case(write_suite(["greedy"]), lambda link: 1 / 0, solves=10)


def test_progress_is_a_flag_or_a_function(capsys):
    benchmarks.worst_case("gap", solves=5, progress=False)
    assert not capsys.readouterr().err
    benchmarks.worst_case("gap", solves=5, progress=True)
    assert "of 5 solves" in capsys.readouterr().err
    with pytest.raises(instances.InputError, match="progress must be"):
        benchmarks.run("gap", "out", progress="yes")
