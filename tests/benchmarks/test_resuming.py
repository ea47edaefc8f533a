"""Which stored rows a run reuses. A user's are never reused unasked."""

from pathlib import Path

import pytest

import benchmarks
from instances import InputError
from tests.benchmarks.studies import query, stored_rows, write_suite
from tests.benchmarks.user_functions import solves_run

pytestmark = pytest.mark.usefixtures("here", "no_process_left")

NET = """import pathlib
def pick(link):
    within_db = float(pathlib.Path(__file__).with_name("weights").read_text())
    first, second = link.gain_db.argsort()[::-1][:2]
    is_near = link.gain_db[first] - link.gain_db[second] < within_db
    return [[link.index[place]] for place in (first, second)[: 1 + is_near]]
"""


def test_a_retrained_model_gets_its_own_gap_and_the_old_rows_stay():
    Path("net.py").write_text(NET)
    suite = {"methods": ["net.py:pick"], "instances": [{"family": "cambridge", "seeds": 100}]}
    means = []
    for weights, folder in (("9", "out"), ("6", "out"), ("6", "fresh")):
        Path("weights").write_text(weights)
        solves_run(suite, folder)
        means.append(benchmarks.tables(folder)["gap"]["mean_pct"][0])
    assert means[0] != means[1] == means[2]
    assert stored_rows() == 200


def test_a_built_in_method_is_reused_unless_another_version_solved_it():
    assert solves_run(write_suite(["exact"])) == 2
    assert solves_run() == 0
    query("UPDATE environments SET versions = replace(versions, 'spanbench ', 'spanbench 0')")
    assert solves_run(resume=True) == 0
    assert solves_run() == 2
    assert (len(benchmarks.results("out")), stored_rows()) == (2, 4)


@pytest.mark.parametrize(
    ("way_on", "solves"), [({"resume": True}, 1), ({"redo": "mine.py:best"}, 2)]
)
def test_a_users_run_that_was_cut_short_asks_how_to_go_on(way_on, solves):
    solves_run(write_suite(["mine.py:best"]))
    query("DELETE FROM results WHERE instance = 2")
    with pytest.raises(InputError, match=r"cut short.*--resume.*--redo mine\.py:best"):
        solves_run()
    assert len(benchmarks.results("out")) == 1
    assert solves_run(**way_on) == solves


def test_a_report_never_mixes_two_runs_of_a_users_code():
    draws = 'family = "cambridge"\nseeds = {}'.format
    solves_run(write_suite(["mine.py:best"], table=draws(3)))
    assert solves_run(write_suite(["mine.py:best"], table=draws(1))) == 1
    assert solves_run(write_suite(["mine.py:best"], table=draws(3)), resume=True) == 2


def test_a_stored_suites_key_for_replays_is_dropped():
    assert solves_run(write_suite(["exact"], "replays = 5")) == 2
