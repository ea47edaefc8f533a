"""Plain functions as methods: called directly, and sent to workers."""

import os
import random
import subprocess
import sys
import threading
from functools import partial, update_wrapper, wraps
from pathlib import Path
from random import choice

import numpy as np
import pytest
from numpy.random import permutation

import benchmarks
import minlp
from benchmarks.methods import make_setup
from instances import InputError, generate
from tests.benchmarks.studies import stored_rows, write_suite
from tests.support import spanbench

pytestmark = pytest.mark.usefixtures("here", "no_process_left")
DRAWS = [{"family": "cambridge", "seeds": 2}]


def fixed(instance, channels=(26,)):
    return [channels]


def dice(instance, rng):
    """Uses every source of random numbers, and in every way that one is imported."""
    index = instance.index.tolist()
    picks = [rng.choice(index), random.choice(index), np.random.choice(index)]
    return [{*picks, choice(index), permutation(index)[0]}]


def solves_run(suite, out="out", **options):
    told = []
    benchmarks.run(suite, out, progress=told.append, **{"jobs": 1} | options)
    return told[-1].done if told else 0


def test_a_direct_call_runs_in_this_process(cambridge):
    seen = []
    result = benchmarks.solve(cambridge, lambda link: seen.append(os.getpid()) or [[26, 28]])
    assert (result.method, result.status, seen) == ("<lambda>", "feasible", [os.getpid()])
    assert result.system_power_mw == pytest.approx(1479.9, abs=0.1)


def test_compare_takes_options_by_function_or_name(cambridge):
    for key in (fixed, "fixed"):
        best, mine = benchmarks.compare(
            cambridge, ["exact", fixed], options={key: {"channels": [26, 28]}}
        )
        assert mine.schedule == best.schedule


def test_an_exception_is_an_error_with_its_place(cambridge):
    result = benchmarks.solve(cambridge, lambda link: 1 / 0)
    assert result.status == "error"
    assert "ZeroDivisionError: division by zero (test_functions.py, line" in result.message


def test_a_seed_repeats_a_run_and_leaves_the_callers_generators_alone(cambridge):
    def schedules(seed):
        return {benchmarks.solve(cambridge, dice, seed=seed).schedule for _ in range(20)}

    before = random.getstate(), np.random.get_state()[1].tolist()
    assert len(schedules(1)) == 1
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before
    assert len(schedules(None)) > 1


def test_each_run_has_its_own_seed_with_any_jobs_and_after_a_resume():
    suite = {"methods": [dice], "repeats": 4, "instances": DRAWS}
    solves_run(suite, "whole", jobs=2)
    solves_run(suite | {"repeats": 2, "instances": [{"family": "cambridge", "seeds": [1]}]})
    assert solves_run(suite) == 6
    same = ["instance", "repeat", "run_seed", "system_power_mw"]
    runs = benchmarks.results("out", each_run=True)[same]
    assert runs.equals(benchmarks.results("whole", each_run=True)[same])
    assert runs["run_seed"].nunique() == 8
    for row in runs.itertuples():
        link = benchmarks.stored("out", row.instance)[0]
        again = benchmarks.solve(link, dice, seed=row.run_seed)
        assert again.system_power_mw == row.system_power_mw


def test_a_sweep_multiplies_and_a_list_in_options_does_not():
    def mine(instance, channels, transform, extra):
        return [transform([*channels, extra])]

    method = {
        "name": mine,
        "options": {"channels": [26], "transform": lambda picks: sorted(picks)},
        "sweep": {"extra": np.array([28, 33])},
    }
    assert solves_run({"methods": [method], "instances": [{"builtin": "cambridge"}]}) == 2
    results = benchmarks.stored("out", "cambridge")[1]
    assert [(each.method, each.schedule.front_ends[0].channels) for each in results] == [
        ("mine(extra=28)", (26, 28)),
        ("mine(extra=33)", (26, 33)),
    ]


def test_a_gap_is_to_the_optimum_though_exact_has_no_row():
    def exact(instance):  # a user's, whatever it is called
        return [[26]]

    assert solves_run({"methods": [exact], "instances": DRAWS}) == 2
    rows = benchmarks.results("out")
    optimum_mw = minlp.solve(generate("cambridge", 0)).system_power_mw
    assert (stored_rows(), list(rows["proved"])) == (2, [True, True])
    assert rows["gap"][0] == pytest.approx(rows["system_power_mw"][0] / optimum_mw - 1)
    assert list(benchmarks.tables("out")["gap"]["method"]) == ["exact"]


def test_the_command_adds_a_method_to_a_suite():
    Path("study").mkdir()
    write_suite(["greedy"], path="study/suite.toml")
    Path("idea.py").write_text("def mine(link):\n    return [[26]]")
    spanbench("run", "study/suite.toml", "--out", "out", "-m", "idea.py:mine", "-m", "greedy")
    assert list(benchmarks.results("out")["method"]) == ["greedy", "idea.py:mine"] * 2


def test_the_worst_case_of_a_random_function_can_be_repeated():
    worst = benchmarks.worst_case(
        {"methods": "greedy", "instances": DRAWS}, dice, solves=50, seed=3
    )
    assert worst.gap > 0
    assert benchmarks.solve(worst.instance, dice, seed=3).schedule == worst.result.schedule


SCRIPT = """
import dataclasses, functools, numba, numpy as np, benchmarks, helper
from random import choice
from benchmarks.methods import make_setup
{padding}
WORDS = {{"a", "b", "c", "d"}}
WEIGHTS = np.arange(2000)

@dataclasses.dataclass
class Pick:
    channel: int = 26

@numba.njit
def plus(number):
    return number + 0

@functools.cache
def first():
    return plus(Pick().channel)

def make(last):
    def mine(link):
        import late
        assert choice(list(WORDS)) and WEIGHTS.any()
        return [[first(), helper.SECOND], [late.THIRD, last]]
    return mine
mine = make(50)
"""


@pytest.fixture
def modules():
    Path("helper.py").write_text("SECOND = 28")
    Path("late.py").write_text("THIRD = 48")


def test_a_script_without_a_guard_solves_once_however_often_it_starts(modules):
    ending = """
told = []
suite = {"methods": [mine], "instances": [{"builtin": "cambridge"}]}
benchmarks.run(suite, "out", jobs=1, progress=told.append)
print(bool(told))
"""
    printed = []
    for padding in ("", "# a comment\n\n"):
        Path(f"study{len(padding)}.py").write_text(SCRIPT.format(padding=padding) + ending)
        printed += subprocess.check_output([sys.executable, f"study{len(padding)}.py"]).split()
    assert printed == [b"True", b"False"]
    schedule = benchmarks.stored("out", "cambridge")[1][0].schedule
    assert [each.channels for each in schedule.front_ends] == [(26, 28), (48, 50)]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("int = 26", "int = 24"),
        ("number + 0", "number - 0"),
        ("make(50)", "make(33)"),
        ('"d"', '"e"'),
        ("np.arange(2000)", "np.arange(2000); WEIGHTS[1000] = 0"),
        ("mine = make", "helper.SECOND = 23; mine = make"),
        ("mine = make", "open('late.py', 'w').write('THIRD = 33'); mine = make"),
    ],
)
def test_a_change_to_anything_that_a_function_uses_changes_its_key(
    modules, monkeypatch, here, old, new
):
    def key_of(source):
        monkeypatch.delitem(sys.modules, "helper", raising=False)
        namespace = {"__name__": "__main__"}
        exec(source, namespace)
        return make_setup(namespace["mine"]).key

    monkeypatch.syspath_prepend(here)
    source = SCRIPT.format(padding="")
    assert key_of(source) == key_of(source) != key_of(source.replace(old, new))
    del sys.modules["helper"]


PLAIN = "\ndef mine(link):\n    return [[channel()]]"
HIDING_PLACES = {
    "named partial": """
def pick(link, channel=0):
    return [[channel]]
mine = functools.update_wrapper(functools.partial(pick, channel=26), pick)""",
    "decorator class": """
class Shifted:
    def __init__(self, function, shift):
        functools.update_wrapper(self, function)
        self.shift = shift
    def __call__(self, link):
        return [[self.__wrapped__(link) + self.shift]]
mine = Shifted(lambda link: 0, 26)""",
    "object of a decorated method": """
class Search:
    @functools.wraps(lambda self, link: None)
    def solve(self, link):
        return [[self.channel]]
search = Search()
search.channel = 26
mine = search.solve""",
    "attribute": "channel = lambda: channel.value\nchannel.value = 26" + PLAIN,
    "dict view": "KEYS = {26: 0}.keys()\nchannel = lambda: min(KEYS)" + PLAIN,
    "dataclass default": """
@dataclasses.dataclass
class Settings(typing.Generic[typing.TypeVar("T")]):
    move: object = lambda: 26
channel = lambda: Settings().move()"""
    + PLAIN,
    "numba option": "channel = numba.njit(fastmath=26 < 27)(lambda: 13 * 2)" + PLAIN,
    "folder without init": """
import folder.tools
folder.tools.CHANNEL = 26
channel = lambda: folder.tools.CHANNEL"""
    + PLAIN,
    "relative import": """
pathlib.Path("folder/late.py").write_text("CHANNEL = 26")
from folder.tools import channel"""
    + PLAIN,
}


def test_a_change_is_seen_wherever_it_hides(here, monkeypatch):
    def defined(source):
        namespace = {"__name__": "__main__"}
        exec("import dataclasses, functools, numba, pathlib, typing\n" + source, namespace)
        return namespace["mine"]

    Path("folder").mkdir()
    Path("folder/tools.py").write_text(
        "def channel():\n    from .late import CHANNEL\n    return CHANNEL"
    )
    monkeypatch.syspath_prepend(here)
    methods = []
    for place, source in HIDING_PLACES.items():
        edited = make_setup(defined(source.replace("26", "28")))
        first = defined(source)
        assert make_setup(defined(source)).key == make_setup(first).key != edited.key, place
        methods.append({"name": first, "label": place})
    solves_run({"methods": methods, "instances": [{"builtin": "cambridge"}]})
    for result in benchmarks.stored("out", "cambridge")[1]:
        assert result.status == "feasible", result.message
        assert result.schedule.front_ends[0].channels == (26,)
    del sys.modules["folder"], sys.modules["folder.tools"]


def test_a_wrapper_is_called_by_its_own_parameters(cambridge):
    @wraps(dice)
    def without_rng(instance, channel):
        return [[channel]]

    @wraps(dice)
    def passes_on(*arguments, **keywords):
        return dice(*arguments, **keywords)

    named = update_wrapper(partial(without_rng, channel=26), without_rng)
    expected = benchmarks.solve(cambridge, fixed).schedule
    assert benchmarks.solve(cambridge, without_rng, options={"channel": 26}).schedule == expected
    assert benchmarks.solve(cambridge, named).schedule == expected
    assert benchmarks.solve(cambridge, passes_on).status == "feasible"


def test_a_generator_that_no_run_seeds_gets_a_warning(caplog, monkeypatch):
    own = np.random.default_rng(0)

    def mine(instance):
        return [[own.choice(instance.index)]]

    monkeypatch.setattr("benchmarks.running.campaign.Dispatcher.run", lambda *_: None)
    solves_run({"methods": [mine, dice], "instances": DRAWS})
    (warning,) = caplog.messages
    assert warning.startswith("mine uses a random generator of its own")


def test_options_that_print_alike_have_different_keys():
    arrays = [np.where(np.arange(5000) == place, 1, 0) for place in (2000, 2001)]
    assert str(arrays[0]) == str(arrays[1])
    assert len({make_setup(fixed, {"channels": each}).key for each in arrays}) == 2


async def waits(instance):
    pass


def suite_of(*methods, **keys):
    return {"methods": list(methods), "instances": DRAWS} | keys


@pytest.mark.parametrize(
    ("suite", "message"),
    [
        (7, "a name, a path or a dict"),
        (suite_of(7), "expected a method's name, or in Python a function, not 7"),
        (suite_of(fixed, repeat=2), "did you mean 'repeats'"),
        (suite_of(fixed) | {3: 4}, "a key must be text"),
        (suite_of({"name": fixed, "swep": {}}), "did you mean 'sweep'"),
        (suite_of({"name": fixed, "sweep": {"channels": 3}}), "expected a list"),
        (suite_of({"name": fixed, "sweep": {"chanels": [3]}}), "did you mean 'channels'"),
        (suite_of({"name": fixed, "sweep": {"a": [1]}, "options": {"a": 1}}), "in both"),
        (suite_of({"name": "exact", "sweep": {"a": [1]}}), "takes no options"),
        (suite_of(lambda link: None, lambda link: 1), "its own label"),
        (suite_of(lambda: None), "cannot be called with an instance"),
        (suite_of(waits), "is async"),
        (suite_of(partial(fixed, channels=threading.Lock())), "fixed cannot be sent to a worker"),
    ],
)
def test_a_wrong_type_or_key_gets_our_error(suite, message):
    with pytest.raises(InputError, match=message):
        benchmarks.run(suite, "out")
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": 7}, "a name or a function"),
        ({"method": ["exact"]}, "a name or a function"),
        ({"method": fixed, "options": [1]}, "a dict of values"),
        ({"method": fixed, "seed": -1}, "seed must be"),
        ({"method": fixed, "instance": "cambridge"}, "expected an Instance"),
    ],
)
def test_a_wrong_argument_of_solve_gets_our_error(cambridge, arguments, message):
    with pytest.raises(InputError, match=message):
        benchmarks.solve(**{"instance": cambridge} | arguments)
