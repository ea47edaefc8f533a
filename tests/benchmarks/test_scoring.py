"""Methods on many draws at once, and draws that are saved with their link."""

import itertools
import math
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import loadmat, savemat
from typer.testing import CliRunner

import benchmarks
import greedy
import instances
import minlp
from benchmarks.cli import app
from instances import InputError, ScheduleError, check, cost, water_fill
from tests.support import examples, limited_links, no_other_warning, small_links

pytestmark = pytest.mark.usefixtures("here")

LINK = instances.load("cambridge", max_span_mhz=40, max_total_power_mw=150)
GAIN_DB = np.random.default_rng(0).uniform(-116, -101, (12, 7))
GAIN_DB[3] -= 30  # infeasible
GAIN_DB[4, 2] = -np.inf
GAIN_DB[5] = -np.inf


def strong(link, gain_db):
    gain_db += 1000  # which must change nothing of ours
    return gain_db > 890


def cheapest_split_mw(link, chosen):
    """By trying every way to give the chosen channels to the front ends."""
    least_mw = math.inf
    for owners in itertools.product(range(link.front_ends), repeat=chosen.size):
        schedule = water_fill(link, [chosen[np.equal(owners, each)] for each in set(owners)])
        try:
            if schedule is not None:
                check(link, schedule)
                least_mw = min(least_mw, cost(link, schedule).system_power_mw)
        except ScheduleError:
            continue
    return least_mw


@settings(max_examples=examples(200))
@given(small_links(5) | limited_links(), st.data())
def test_a_mask_gets_its_cheapest_split_in_bulk_and_from_an_ordinary_method(link, data):
    chosen = sorted(data.draw(st.sets(st.sampled_from(link.index.tolist()), max_size=5)))
    mask = np.isin(link.index, chosen)
    least_mw = cheapest_split_mw(link, np.array(chosen, int))
    score = benchmarks.compare_draws(link, [link.gain_db], {"mask": [mask]}, index=link.index)[
        "mask"
    ]
    alone = benchmarks.solve(link, lambda link: mask)
    if score.status[0] == "infeasible":
        assert alone.status == "infeasible"
    elif least_mw == math.inf:
        assert alone.schedule is None and score.reason[0] and np.isnan(score.gap[0])
    else:
        assert score.system_power_mw[0] == alone.system_power_mw == pytest.approx(least_mw)


def test_each_kind_of_method_is_scored_against_the_optimum():
    best = minlp.solve_draws(LINK, GAIN_DB)
    methods = {"ours": "greedy", "net": strong, "labels": best.front_end.astype(float)}
    scores = benchmarks.compare_draws(LINK, GAIN_DB, methods, jobs=2)
    gap = greedy.solve_draws(LINK, GAIN_DB).system_power_mw / best.system_power_mw - 1
    np.testing.assert_allclose(scores["ours"].gap, gap, atol=1e-12)
    np.testing.assert_allclose(scores["labels"].gap, best.system_power_mw * 0, atol=1e-12)
    for score in scores.values():
        assert set(score.status[[3, 5]]) == {"infeasible"}
    assert math.isnan(scores["labels"].seconds_per_draw) and scores["net"].seconds_per_draw > 0
    assert list(scores.tables()["times"]["method"]) == ["ours", "net"]


def test_failures_are_counted_by_their_reason():
    link = LINK.replace(max_power_mw=100, max_total_power_mw=120)
    choices = {
        "breaks the span limit": [-1, -1, 0, 0, 0, -1, -1],
        "uses more front ends than the link has": [0, -1, 1, 2, -1, -1, -1],
        "cannot carry the demand": [-1] * 7,
        "breaks the total power limit": [0, -1, -1, 1, -1, -1, -1],
        "": [-1, -1, 0, 0, -1, -1, -1],
    }
    gain_db = [[-103] * 7] * 3 + [[-105.7, -103, -103, -105.7, -103, -103, -103], [-103] * 7]
    scores = benchmarks.compare_draws(link, gain_db, {"net": list(choices.values())})
    assert list(scores["net"].reason) == list(choices)
    assert list(scores["net"].status) == ["error", "error", "no_solution", "error", "feasible"]
    counted = scores.tables()["failures"].set_index("reason")["draws"].to_dict()
    assert counted == scores["net"].failures == dict.fromkeys(filter(None, choices), 1)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_tables_are_those_of_a_run_on_the_saved_draws():
    def each(link):
        return link.gain_db > -110

    minlp.solve_draws(LINK, GAIN_DB).save("labels.npz")
    suite = {"methods": ["greedy", each], "instances": {"files": "labels.npz"}}
    benchmarks.run(suite, "run", jobs=1)
    scores = benchmarks.compare_draws(LINK, GAIN_DB, {"greedy": "greedy", "each": strong})
    for name in ("gap", "head-to-head", "power"):
        of_run = benchmarks.tables("run")[name].drop(
            columns=["worst_instance", "common_worst_instance"], errors="ignore"
        )
        pd.testing.assert_frame_equal(scores.tables()[name][of_run.columns], of_run)
    with pytest.raises(InputError, match="holds a run"):
        scores.report("run")


@pytest.mark.parametrize(
    ("method", "words"),
    [
        (np.zeros((7, 12), bool), "12 draws × 7 channels, not of shape (7, 12); transpose"),
        (lambda link, gain_db: gain_db[0] > 0, "not of shape (7,)"),
        (lambda link, gain_db: None, "must be a matrix"),
        (np.full((12, 7), 0.8), "holds 0.8, which is no choice; turn probabilities"),
        (np.full((12, 7), np.nan), "holds nan"),
        (np.full((12, 7), -2), "holds -2"),
        (np.full((12, 7), "a"), "values of type str"),
        (np.tile([0, 0, 0, 1, 1, 1, 1], (12, 1)), "0 could mean no front end or the first"),
        (np.tile([0, 1, 1, 0, 2, 0, 0], (12, 1)), "0 could mean no front end or the first"),
        (np.tile(np.int16([0, 1, 1, 0, 2, 0, 0]), (12, 1)), "0 could mean no front end"),
        ("pyomo", "only a suite"),
        (lambda link: [[26]], "takes all the draws at once"),
        ("gredy", "did you mean 'greedy'"),
    ],
)
def test_what_is_no_choice_is_refused_with_the_way_out(method, words):
    with pytest.raises(InputError) as caught:
        benchmarks.compare_draws(LINK, GAIN_DB, {"net": method})
    assert str(caught.value).startswith(("net: ", "net, row "))
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        (np.where(GAIN_DB > -110, 1, -1), "a mask of \\+1 and -1"),
        (np.where(GAIN_DB > -110, 1, -1).astype(np.int16), "a mask of \\+1 and -1"),
        ((GAIN_DB > -110).astype(float), "nothing is -1"),
        ((GAIN_DB > -110).astype(np.int16), "nothing is -1"),
        (np.zeros((12, 7), int), "nothing is -1"),
    ],
)
def test_front_ends_that_could_be_a_mask_are_refused(matrix, words):
    with pytest.raises(InputError, match=words):
        benchmarks.compare_draws(LINK, GAIN_DB, {"net": matrix})


def test_so_is_a_single_row_of_signs():
    result = benchmarks.solve(LINK, lambda link: np.where(link.gain_db > -105, 1, -1))
    assert "a mask of +1 and -1" in result.message


def test_choices_have_the_columns_of_the_gains():
    order = [3, 0, 6, 1, 5, 2, 4]
    labels = minlp.solve_draws(LINK, GAIN_DB).front_end
    methods = {"labels": labels[:, order], "greedy": "greedy"}
    scores = benchmarks.compare_draws(LINK, GAIN_DB[:, order], methods, index=LINK.index[order])
    plain = benchmarks.compare_draws(LINK, GAIN_DB, ["greedy"])
    assert np.nanmax(scores["labels"].gap) < 1e-12
    assert not scores["labels"].failures
    np.testing.assert_equal(scores["greedy"].gap, plain["greedy"].gap)
    link, (best, *_) = scores._study().look_up("cambridge-d2")
    assert link.gain_db.tolist() == GAIN_DB[2].tolist()
    assert instances.cost(link, best.schedule).system_power_mw == pytest.approx(
        best.system_power_mw
    )
    with pytest.raises(InputError, match="in different orders"):
        benchmarks.compare_draws(
            LINK, GAIN_DB, {"f": lambda link, gain_db: gain_db > -110}, index=LINK.index[order]
        )


@pytest.mark.parametrize("yields", [False, True])
@pytest.mark.parametrize(
    "row",
    [
        [-1, -1, 0, 0, -1, 1, -1],
        np.isin(LINK.index, [26, 28, 48]),
        (*[False] * 2, *[True] * 2, False, True, False),
    ],
)
def test_an_ordinary_method_may_give_one_row(row, yields):
    result = benchmarks.solve(LINK, lambda link: (each for each in [row]) if yields else row)
    assert result.schedule == water_fill(LINK, [[26, 28], [48]])


def test_a_list_of_channels_is_never_taken_for_a_row():
    link = instances.Instance(index=[-1, 0, 1], gain_db=[-100] * 3, demand_mbps=50, front_ends=2)
    assert benchmarks.solve(link, lambda link: link.index).status == "error"
    one_front_end = benchmarks.solve(link, lambda link: (each for each in [[-1, 0, 1]]))
    assert one_front_end.schedule == water_fill(link, [link.index])
    assert "could be a mask" in benchmarks.solve(link, lambda link: [1, 0, 1]).message


@no_other_warning
@pytest.mark.filterwarnings("ignore:.*null subcarrier")
@pytest.mark.parametrize("name", ["labels.npz", "labels.mat"])
@pytest.mark.parametrize("count", [1, 5, 7])
def test_saved_draws_read_back_as_the_same_instances(name, count, recwarn):
    link = LINK.replace(
        noise_dbm=[-100, None, -99, -98, None, -97, -96],
        max_power_mw=[90, math.inf, 80, 70, 60, 50, 40],
        channel_width_mhz=5,
        snr_gap_db=2,
        max_bits_per_hz=8,
        k_pa=7,
    )
    gain_db = np.ma.masked_invalid(np.delete(GAIN_DB, 5, axis=0)[:count].astype(np.float32))
    pickle.loads(pickle.dumps(minlp.solve_draws(link, gain_db))).save(name)
    for draw in range(count):
        loaded = instances.load(name, draw=draw)
        assert loaded == link.replace(gain_db=gain_db[draw], name=loaded.name)
    assert not [each for each in recwarn if "null" not in str(each.message)]


def test_gains_that_were_changed_since_are_not_saved_with_the_labels():
    gain_db = GAIN_DB.copy()
    draws = minlp.solve_draws(LINK, gain_db)
    gain_db += 105
    with pytest.raises(InputError, match="changed in place"):
        draws.save("labels.npz")


def score_command(*words):
    return CliRunner().invoke(app, ["score", *words], catch_exceptions=False).output


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_command_takes_predictions_in_the_layout_of_the_gains():
    responses = np.random.default_rng(0).normal(size=(8, 24)).view(complex)
    mask = abs(responses) > 1
    savemat("capture.mat", {"H": responses})
    savemat("net.mat", {"mask": mask, "scores": abs(responses), "loss": 0.3})
    words = "capture.mat --channel-axis 0 --channel-order fft --mean-gain -105 --demand 75"
    words += " --width 6 --ignore scores"
    words = [*words.split(), "--front-ends", "2", "--out", "out", "--predictions"]
    with pytest.raises(InputError, match=r"'mask'.*'scores'.*as in net\.mat:scores"):
        score_command(*[word.replace("scores", "loss") for word in words], "net.mat")
    assert "ours is on average" in score_command(*words, "ours=net.mat:mask")
    keys = {"channel_axis": 0, "channel_order": "fft", "mean_gain_db": -105}
    keys["channel_width_mhz"] = 6
    link = instances.load("capture.mat", draw=4, demand_mbps=75, front_ends=2, **keys)
    alone = benchmarks.solve(link, lambda link: np.fft.fftshift(mask[:, 4]))
    rows = pd.read_csv("out/results.csv").set_index(["instance", "method"])
    assert rows["system_power_mw"]["capture-d4", "ours"] == pytest.approx(alone.system_power_mw)
    assert Path("out/figures/gap-distribution.pdf").exists()


def test_a_runs_arrays_are_saved_for_matlab_too():
    family = {"family": "cambridge", "seeds": 7, "k_pa": 5}
    benchmarks.run({"methods": "greedy", "instances": family}, "out", jobs=1)
    CliRunner().invoke(app, ["arrays", "out", "--out", "a.mat"], catch_exceptions=False)
    assert loadmat("a.mat")["system_power_mw"].shape == (7, 1)
    loaded = instances.load("a.mat", draw=2)
    assert loaded == instances.generate("cambridge", 2, k_pa=5, name=loaded.name)


@pytest.mark.parametrize(
    "other", [{"max_power_mw": 20}, {"noise_dbm": [-90, -106] * 3 + [-90]}, {"demand_mbps": 150}]
)
def test_predictions_for_another_link_are_refused(cambridge, other):
    gain_db = np.random.default_rng(1).uniform(-116, -102, size=(50, 7))
    minlp.solve_draws(cambridge, gain_db).save("draws.npz")
    minlp.solve_draws(cambridge.replace(**other), gain_db).save("other.npz")
    with pytest.raises(InputError, match=next(iter(other))):
        score_command("draws.npz", "--predictions", "net=other.npz:front_end", "--out", "out")


def test_earlier_scores_are_replaced_only_on_request(cambridge):
    minlp.solve_draws(cambridge, [cambridge.gain_db]).save("draws.npz")
    words = ["draws.npz", "--out", "out", "--predictions"]
    score_command(*words, "first=draws.npz:front_end")
    with pytest.raises(InputError, match="--overwrite"):
        score_command(*words, "second=draws.npz:front_end")
    assert "first" in set(pd.read_csv("out/results.csv")["method"])
    score_command(*words, "second=draws.npz:front_end", "--overwrite")
    assert "second" in set(pd.read_csv("out/results.csv")["method"])
