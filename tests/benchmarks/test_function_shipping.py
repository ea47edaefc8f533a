"""A function travels to the workers with all that it uses."""

import subprocess
import sys
from pathlib import Path

import pytest

import benchmarks
from benchmarks.methods import make_setup
from tests.benchmarks.user_functions import CAMBRIDGE, solves_run
from tests.support import slow

pytestmark = pytest.mark.usefixtures("here", "no_process_left")

SCRIPT = """
import dataclasses, functools, numba, numpy as np, benchmarks, helper
from random import choice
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


@slow
def test_a_script_without_a_guard_can_be_resumed_from_another_copy(modules):
    ending = """
told = []
suite = {"methods": [mine], "instances": [{"builtin": "cambridge"}]}
benchmarks.run(suite, "out", jobs=1, progress=told.append, resume=True)
print(bool(told))
"""
    printed = []
    for padding in ("", "# a comment\n\n"):
        Path(f"study{len(padding)}.py").write_text(SCRIPT.format(padding=padding) + ending)
        printed += subprocess.check_output([sys.executable, f"study{len(padding)}.py"]).split()
    assert printed == [b"True", b"False"]
    schedule = benchmarks.stored("out", "cambridge")[1][0].schedule
    assert [each.channels for each in schedule.front_ends] == [(26, 28), (48, 50)]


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


@slow
def test_a_value_travels_wherever_it_hides(here, monkeypatch):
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
        methods.append({"name": defined(source), "label": place})
    solves_run({"methods": methods, "instances": CAMBRIDGE})
    for result in benchmarks.stored("out", "cambridge")[1]:
        assert result.status == "feasible", result.message
        assert result.schedule.front_ends[0].channels == (26,)
    del sys.modules["folder"], sys.modules["folder.tools"]


def test_a_module_that_an_option_imports_counts_and_travels_with_the_code(modules):
    def pick():
        import late

        return late.THIRD

    def mine(link, pick):
        return [[pick()]]

    before = make_setup(mine, {"pick": pick}).key
    Path("late.py").write_text("THIRD = 33")
    assert make_setup(mine, {"pick": pick}).key != before
    assert "late.py" in make_setup(mine, {"pick": pick}).code.files
