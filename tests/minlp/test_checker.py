"""The checker is sound whatever a certificate holds, and refuses what it does not understand."""

import ast
import json
import math
import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import minlp
from instances import InputError, cost, load, save, water_fill
from minlp.certificates import checker, checker_source
from tests.minlp.certifying import LINKS, PATH, certified
from tests.support import (
    always_refining,
    examples,
    large,
    off_grid,
)

pytestmark = pytest.mark.usefixtures("here")


NUMBERS = st.floats(1e-3, 1e4) | st.sampled_from([0, 1, -1, 1e-200, 1e200, -50.5])
STEPS = st.one_of(
    st.builds("fix {} {} {}".format, NUMBERS, st.sampled_from([1, 1, 2, 0.5, 1e9]), NUMBERS),
    st.builds("close {} {} {}".format, NUMBERS, st.sampled_from([1, 1, 2, 0.5, 1e9]), NUMBERS),
    st.builds("close {}".format, NUMBERS),
    st.builds("refine {} 1 0 {} 1 {} 0".format, NUMBERS, st.floats(0, 2), st.integers(0, 2)),
    st.builds(
        "split {} {} {}".format,
        st.sampled_from(["front-ends", "key", "channels", "edge 0", "edge 1", "edge 2", "edge 3"]),
        st.sampled_from(["<=", ">"]),
        st.integers(-1, 16),
    ),
)


def mutated(lines, draw):
    lines = list(lines)
    for _ in range(draw(st.integers(0, 3))):
        place = draw(st.integers(1, len(lines)))
        kind = draw(st.sampled_from(["insert", "split", "delete", "scale", "cut short"]))
        if kind == "insert":
            lines.insert(place, draw(STEPS))
        elif kind == "split":  # both sides get the rest of the proof
            lines = [*lines[:place], draw(STEPS), *lines[place:], *lines[place:]]
        elif kind == "delete":
            del lines[place : place + 1]
        elif kind == "cut short":
            del lines[place:]
        elif lines[place - 1].startswith(("emit", "fix", "close")):
            start, _, number = lines[place - 1].rpartition(" ")
            factor = draw(st.sampled_from([0.5, 1 - 1e-6, 1 + 1e-6, 2, -1]))
            lines[place - 1] = f"{start} {float(number) * factor}"
    return lines


def assert_nothing_false_is_proved(link, lines):
    PATH.write_text("\n".join(lines))
    try:
        proof = minlp.verify(link, PATH)
    except (minlp.NotProvedError, InputError):
        return
    optimum_mw = minlp.solve(link, "enumerate").system_power_mw
    assert proof.infeasible == (optimum_mw is None)
    if not proof.infeasible:
        assert proof.lower_bound_mw <= optimum_mw * (1 + 1e-12)
        assert proof.upper_bound_mw >= optimum_mw * (1 - 1e-10)


def with_room_to_spare(link):
    """The link away from any knife-edge, on which the optimum would depend on the last digit."""
    total_mw = link.max_total_power_mw * (1 + 1e-8)
    return link.replace(demand_mbps=link.demand_mbps * (1 - 3e-8), max_total_power_mw=total_mw)


@settings(max_examples=examples(300))
@given(LINKS.map(with_room_to_spare), st.data())
def test_no_mutated_certificate_proves_a_false_bound(link, data):
    with always_refining():
        certified(link)
    lines = PATH.read_text().splitlines()
    everything = water_fill(link, [link.index])
    if everything is not None and data.draw(st.booleans()):
        # A dearer schedule and a higher claim, with the steps that proved the lower one.
        (front_end,) = everything.front_ends
        emits = map("emit {} {}".format, front_end.channels, front_end.power_mw)
        optimum_mw = minlp.solve(link).system_power_mw or cost(link, everything).system_power_mw
        claim = data.draw(st.sampled_from(["infeasible", f"lower-bound {optimum_mw * (1 + 1e-7)}"]))
        steps = [line for line in lines if line.startswith(("fix", "close", "split", "refine"))]
        lines = [lines[0], "front-end", *emits, claim, *steps]
    assert_nothing_false_is_proved(link, mutated(lines, data.draw))


@settings(max_examples=150)
@given(LINKS.map(with_room_to_spare), st.data())
def test_a_certificate_for_another_instance_proves_nothing_false(link, data):
    certified(link)
    factor = data.draw(st.sampled_from([0.5, 0.999, 1.001, 2]))
    changes = [
        {"demand_mbps": link.demand_mbps * factor},
        {"gain_db": link.gain_db + math.log(factor)},
        {"front_ends": link.front_ends + 1},
        {"k_pa": link.radio.k_pa * factor},
        {"max_span_mhz": None, "max_total_power_mw": None},
        {"max_power_mw": link.max_power_mw * factor},
    ]
    other = link.replace(**data.draw(st.sampled_from(changes)))
    assert_nothing_false_is_proved(other, PATH.read_text().splitlines())


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("lower-bound 1479.", "emit 23 0\nlower-bound 1480.", "does not close"),
        ("emit 28 ", "emit 27 ", "unknown channel"),
        ("emit 28 3", "emit 28 2", "does not carry the demand"),
        ("\nclose", "\nfix", "end before every case is closed"),
    ],
)
def test_a_proof_that_fails_says_where(cambridge, old, new, reason):
    certified(cambridge)
    text = PATH.read_text()
    assert old in text
    PATH.write_text(text.replace(old, new))
    with pytest.raises(minlp.NotProvedError, match=reason):
        minlp.verify(cambridge, PATH)


HEADER = b"spanbench-certificate 1\n"


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "not a spanbench certificate"),
        (b"spanbench-certificate 3\n", "of format 1 or 2"),
        (HEADER + b"lower-bound 1e999999999", "line 2 is malformed"),
        (HEADER + b"lower-bound nan", "line 2 is malformed"),
        (HEADER + b"\xff\x00" * 10**6, "line 2 is malformed"),
        (HEADER + b"infeasible" + b" " * 1_000 + b"close 1", "line 2 is malformed"),
        (HEADER + b"front-end\nemit 21 -1\nemit 21 1\nlower-bound 0", "given twice"),
        (HEADER + b"close 1\n", "one line that says"),
        (HEADER + b"close 1\n" * 2 * 10**6, "is over 8,38"),
        (HEADER + b"infeasible\n" + b"split key <= 0\n" * 6_000, "split too deeply"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_malformed_or_oversized_certificate_is_refused_in_little_memory(content, reason):
    link = load("denver-co")
    PATH.write_bytes(content)
    tracemalloc.start()
    with pytest.raises(InputError, match=reason):
        minlp.verify(link, PATH)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * 2**20


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"name"', '"novelty"'),
        ('"index"', '"max_span_mhz": 6, "index"'),
        ("75.0", "NaN"),
        ("75.0", '"75"'),
        ("533.0", "532.99997"),
        ("{", "["),
    ],
)
def test_an_instance_that_the_checker_does_not_fully_understand_is_refused(cambridge, old, new):
    certified(cambridge)
    save(cambridge, "a.json")
    text = Path("a.json").read_text()
    assert old in text
    Path("a.json").write_text(text.replace(old, new))
    with pytest.raises(InputError):
        minlp.verify("a.json", PATH)


def test_a_cost_beyond_a_float_is_not_an_optimum(cambridge):
    PATH.write_bytes(HEADER + b"front-end\nemit 23 9999999999e299\nlower-bound 0\nclose 1e-9")
    with pytest.raises(minlp.NotProvedError, match="too much power"):
        minlp.verify(cambridge, PATH)


def test_the_checker_reads_nearly_whole_front_ends_and_nulls_as_spanbench_does(cambridge):
    save(cambridge.replace(front_ends=1), "a.json")
    text = Path("a.json").read_text().replace('"front_ends": 1', f'"front_ends": 0.{"9" * 20}')
    null = '{"index": 99, "center_mhz": 900, "gain_db": -Infinity},'
    Path("a.json").write_text(text.replace('"channels": [', f'"channels": [{null}'))
    with pytest.warns(UserWarning, match="null subcarrier"):
        certified(load("a.json"))
    assert minlp.verify("a.json", PATH).optimal


def test_a_short_certificate_cannot_copy_a_large_diagram_without_end():
    link = off_grid(large("m7"), 1).replace(front_ends=7, max_power_mw=1, demand_mbps=1)
    steps = b"infeasible\nrefine 1e-9 1 0 1e9 0 0 0\n" + b"split edge 0 > 99\n" * 4_000
    PATH.write_bytes(HEADER + steps)
    with pytest.raises(InputError, match="split too deeply"):
        minlp.verify(link, PATH)


CALLER = """
import decimal, runpy, sys
context = decimal.{context}
{settings}
runpy.run_path(sys.argv.pop(1), run_name="__main__")
"""


@pytest.mark.parametrize("context", ["getcontext()", "DefaultContext"])
@pytest.mark.parametrize(
    "settings",
    [
        "context.prec = 6",
        "context.prec = 1; context.rounding = decimal.ROUND_UP",
        "context.Emin = -2; context.Emax = 2; context.clamp = 1; context.capitals = 0",
        "context.traps = dict.fromkeys(context.traps, True)",
        "context.clear_traps()",
    ],
)
def test_the_callers_decimal_context_changes_nothing(cambridge, context, settings):
    link = cambridge.replace(demand_mbps=50)
    save(link, "a.json")
    certified(link)
    # No Decimal holds this exponent. Without the trap it would be read as NaN.
    Path("b.json").write_text(Path("a.json").read_text().replace("50.0", "1e" + "9" * 30, 1))
    Path("b.cert").write_text(PATH.read_text())
    program = CALLER.format(context=context, settings=settings)
    command = [sys.executable, "-I", "-S", "-c", program, checker.__file__, "."]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stderr == "b.cert: not proved: the instance file is malformed\n"
    bounds = checker.verify_files(Path("a.json"), PATH)
    assert json.loads(done.stdout) == {"instance": "a.json", **bounds}


def test_the_checker_is_short_and_needs_only_the_standard_library():
    source = checker_source()
    assert len(source.splitlines()) <= 850
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            name = node.module if isinstance(node, ast.ImportFrom) else node.names[0].name
            assert name.split(".")[0] in sys.stdlib_module_names
