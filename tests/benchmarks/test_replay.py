"""Replay finds a method that has changed, or that does not follow its seed."""

import itertools
import time
from pathlib import Path

import numpy as np
import pytest

import benchmarks
from instances import InputError
from tests.benchmarks.studies import page_without_figures, query, stored_rows, write_suite
from tests.benchmarks.user_functions import CAMBRIDGE, DRAWS, dice, solves_run
from tests.support import slow, spanbench

pytestmark = [slow, pytest.mark.usefixtures("here", "no_process_left")]


def from_a_file(link):
    with Path("calls").open("a") as calls:
        calls.write(".")
    return [[int(Path("channel").read_text())]]


def suite_of(*methods, **keys):
    return {"methods": list(methods), "instances": DRAWS, "replays": 3} | keys


def channels_stored():
    (result,) = benchmarks.stored("out", "cambridge-s0")[1]
    return result.schedule.front_ends[0].channels


def test_a_change_to_its_data_has_a_method_solved_again_and_its_rows_kept(capsys, caplog):
    suite = suite_of(from_a_file, repeats=2)
    for channel, solves in [(26, 4), (26, 0), (50, 4)]:
        Path("channel").write_text(str(channel))
        Path("calls").write_text("")
        assert solves_run(suite) == solves
        assert channels_stored() == (channel,)
        assert len(Path("calls").read_text()) == solves + 3
        assert f"Reused {4 - solves} stored rows, and solved {solves}." in capsys.readouterr().err
    assert stored_rows() == 8
    assert [each.partition(",")[0] for each in caplog.messages] == ["from_a_file has changed"]
    assert "not repeatable" not in page_without_figures()

    Path("channel").unlink()
    with pytest.raises(InputError, match=r"now fails: FileNotFoundError.*untouched"):
        solves_run(suite)
    assert channels_stored() == (50,)


def test_without_replays_only_redo_solves_a_method_again():
    suite = suite_of(from_a_file, replays=0)
    Path("channel").write_text("26")
    solves_run(suite)
    Path("channel").write_text("50")
    assert (solves_run(suite), len(Path("calls").read_text())) == (0, 2)
    with pytest.raises(InputError, match="did you mean 'from_a_file'"):
        solves_run(suite, redo="from_a_fil")
    assert solves_run(suite, redo=from_a_file) == 2
    assert (channels_stored(), stored_rows()) == ((50,), 4)


def test_runs_that_were_never_replayed_are_solved_again_only_if_the_replays_agree(caplog):
    own = np.random.default_rng(0)

    def unseeded(link):
        return [own.permutation(link.index)[:3]]

    Path("channel").write_text("26")
    solves_run(suite_of(from_a_file, unseeded, replays=0))
    Path("channel").write_text("50")
    assert solves_run(suite_of(from_a_file, unseeded), jobs=2) == 2
    assert "from_a_file has changed" in caplog.text
    assert "unseeded is not repeatable" in page_without_figures()


def test_whatever_keeps_a_method_from_following_its_seed_is_found(caplog):
    own = np.random.default_rng(0)
    calls = itertools.count()

    def closure(link):
        return [own.permutation(link.index)[:3]]

    def option(link, generator):
        return [generator.permutation(link.index)[:3]]

    def counting(link):
        return [link.index[: 1 + next(calls)]]

    def idle(link, generator):
        return [[26]]

    given = {"generator": np.random.default_rng(0)}
    methods = [closure, counting, dice, *({"name": f, "options": given} for f in (option, idle))]
    suite = suite_of(*methods, instances=CAMBRIDGE)
    solves_run(suite, jobs=2)
    finding = "closure, counting and option are not repeatable"
    assert finding in caplog.text
    assert solves_run(suite | {"methods": [closure, counting, methods[3]]}) == 0
    assert finding in page_without_figures()


def test_runs_that_the_time_limit_shaped_are_not_compared(capsys, caplog):
    def until_the_end(link, seconds_left):
        while seconds_left() > 0.2:
            time.sleep(0.01)
        return [np.random.default_rng().permutation(link.index)[:3]]

    def endless(link):
        while True:
            yield [np.random.default_rng().permutation(link.index)[:3]]

    suite = suite_of(until_the_end, endless, instances=CAMBRIDGE, time_limit=0.3)
    assert (solves_run(suite, jobs=2), solves_run(suite)) == (2, 0)
    assert "until_the_end and endless could not be compared" in capsys.readouterr().err
    assert not caplog.messages


def test_the_command_takes_a_label_a_time_limit_and_a_method_to_redo():
    write_suite(["greedy"], table='builtin = "cambridge"')
    words = ["run", "suite.toml", "--out", "out", "-m", "ours=mine.py:best", "--time-limit", "7"]
    solves_run(methods=["ours=mine.py:best"], time_limit=7)
    assert "Reused 1 stored row, and solved 1." in spanbench(*words, "--redo", "ours").stderr
    rows = benchmarks.results("out")
    assert (list(rows["method"]), list(rows["time_limit"])) == (["greedy", "ours"], [7, 7])
    assert query("SELECT count(*) FROM results") == [(3,)]


def picky(link):
    """Fails, in the way that a file says, on the draws whose best gain is below that file's."""
    failure, least_db = Path("weights").read_text().split()
    if link.gain_db.max() > float(least_db):
        return [[link.index[link.gain_db.argmax()]]]
    if failure == "raises":
        raise KeyError("no weights for this draw")
    return None


@pytest.mark.parametrize("failure", ["raises", "declines"])
def test_weights_that_only_mend_failures_have_a_method_solved_again(failure):
    suite = suite_of(picky, instances=[{"family": "cambridge", "seeds": 20}])
    Path("weights").write_text(f"{failure} -103")
    assert solves_run(suite) == 20
    assert set(benchmarks.results("out")["status"]) > {"feasible"}
    assert solves_run(suite) == 0
    Path("weights").write_text(f"{failure} -200")
    assert solves_run(suite) == 20
    assert set(benchmarks.results("out")["status"]) == {"feasible"}


def test_a_method_that_no_longer_hangs_is_solved_again():
    def sleepy(link):
        time.sleep(float(Path("pause").read_text()))
        return [[26]]

    suite = suite_of(sleepy, instances=CAMBRIDGE, time_limit=0.5)
    Path("pause").write_text("0.6")
    assert (solves_run(suite), solves_run(suite)) == (1, 0)
    Path("pause").write_text("0")
    assert solves_run(suite) == 1
    assert not benchmarks.results("out")["timed_out"].any()
