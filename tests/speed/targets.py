"""The speed targets, each as a ratio of two figures from the same run."""

from itertools import product

import numpy as np

from benchmarks.wording import duration
from tests.reference import hard_cases, large_cases

TIGHT = ["scip-tight", "bonmin-tight", "couenne-tight", "shot-tight"]
LIMITED_SHAPES = ["m30", "m100", "m1000", "m10000"]
CAPTURE_SIZES = [242, 256, 996, 2048]
QUESTIONS = ["`most_rate`", "`most_efficient`", "`most_efficient` at a least rate"]
QUESTION_SHAPES = [shape for shape in large_cases.SHAPES if shape != "m100000"]
HARD_SAMPLE = [0, 1, 8]  # the first seeds, and that of masked-300's case with the quickest peer


def measures(figures):
    """A table row for each target whose figures were measured."""
    for section in (
        ordinary_shapes,
        hard_shapes,
        limits,
        questions,
        certificates,
        draws,
        processes,
    ):
        yield from filter(None, section(figures))


def ratio(name, over, under, least=None, most=None):
    """The row for the medians of two figures; None if one is missing."""
    if over is None or under is None:
        return None
    top = np.median(over)
    bottom = np.median(under)
    return row(name, top / bottom, f"{duration(top)} / {duration(bottom)}", least, most)


def row(name, value, origin, least=None, most=None):
    shown = f"{value:,.0f}" if value > 100 else f"{value:.3g}"
    if least is None and most is None:
        return name, "", shown, origin
    is_met = value >= least if least else value <= most
    target = f"≥ {least:,}" if least else f"≤ {most:,}"
    return name, target, shown if is_met else f"{shown} (missed)", origin


def against_fastest_peer(figures, key, what, least, ours=None):
    """The row for the solver that comes closest to `exact` as timed beside it, or to `ours`."""
    pairs = {}
    for method in TIGHT:
        if times := figures.get(("in turns", method, key)):
            theirs, exact = times
            pairs[method] = theirs, exact if ours is None else ours
    if not pairs:
        return None
    best = min(pairs, key=lambda method: np.median(pairs[method][0]) / np.median(pairs[method][1]))
    return ratio(f"Fastest general solver (`{best}`) / {what}", *pairs[best], least=least)


def ordinary_shapes(figures):
    get = figures.get
    for shape, least in (("m30", 7000), ("m100", 3000)):
        yield against_fastest_peer(figures, shape, f"`exact`, `{shape}`", least)
    name = "`scip`, stopped unproved / `exact`, `m30`"
    yield ratio(name, *get(("in turns", "scip", "m30"), (None, None)), least=1000)
    for small, large in (("m1000", "m10000"), ("m10000", "m100000"), ("m100000", "m1000000")):
        yield ratio(f"`{large}` / `{small}`", get(large), get(small), most=15)
    yield ratio("`m10000` / one pass of the dynamic program", get("m10000"), get("pass"), most=50)
    for shape in ("flat", "flat-dense", "nearly-flat-dense", "capped"):
        yield ratio(f"`{shape}` / `m1000`", get(shape), get("m1000"), most=5)
    for demand in (50, 200, 600):
        name = f"160 MHz Wi-Fi at {demand} Mbps / `m1000`"
        yield ratio(name, get(("wifi", demand)), get("m1000"), most=10)
    if hundreds := [shape for shape in large_cases.SHAPES if np.size(get(shape)) == 100]:
        shape = max(hundreds, key=lambda key: figures[key].max() / np.median(figures[key]))
        name = f"Slowest of 100 seeds / median, worst shape (`{shape}`)"
        yield ratio(name, figures[shape].max(), figures[shape], most=20)
    name = "`greedy`, 2,000 / 1,000 channels (4 if quadratic)"
    yield ratio(name, get(("greedy", 2000)), get(("greedy", 1000)), most=5)
    name = "`greedy-waterfill` / `greedy`, over the library"
    yield ratio(name, get(("library", "greedy-waterfill")), get(("library", "greedy")), most=5)
    name = "`enumerate` / `scip`, 14 channels"
    yield ratio(name, get(("enumerate", 14)), get(("scip", 14)), most=1)


def hard_shapes(figures):
    for variant, most in (("as drawn", 1), ("off grid", None), ("unequal limits", None)):
        times = [figures.get((variant, shape)) for shape in hard_cases.SHAPES]
        if all(each is not None for each in times):
            name = f"Slowest of {np.size(times)} hard cases, {variant} / `scip-tight` on `m100`"
            yield ratio(name, np.max(times), figures.get(("scip-tight", "m100")), most=most)
    leads = []
    for shape in hard_cases.SHAPES:
        peers = [figures[method, shape] for method in TIGHT if (method, shape) in figures]
        if peers and ("as drawn", shape) in figures:
            leads.extend(np.min(peers, axis=0) / figures["as drawn", shape][HARD_SAMPLE])
    if leads:
        name = "Fastest general solver / `exact`, hard cases"
        yield row(f"{name}, least", min(leads), f"{len(leads)} cases", least=10)
        yield row(f"{name}, median", np.median(leads), f"{len(leads)} cases", least=1000)


def limits(figures):
    for limit, most in (("span", 5), ("total power", 20)):
        for shape in LIMITED_SHAPES[:2]:
            what = f"`exact`, `{shape}` with a {limit} limit"
            yield against_fastest_peer(figures, (shape, limit), what, 1000)
        for shape in LIMITED_SHAPES:
            name = f"`{shape}` with a {limit} limit / without"
            yield ratio(name, figures.get((shape, limit)), figures.get(shape), most=most)


def questions(figures):
    for question in QUESTIONS:
        times = {shape: figures.get((question, shape)) for shape in QUESTION_SHAPES}
        shares = {shape: each[0] / each[1] for shape, each in times.items() if each is not None}
        if shares:
            worst = max(shares, key=shares.get)
            name = f"{question} / `exact`, worst shape (`{worst}`)"
            yield ratio(name, *times[worst], most=5)
            name = f"{question} / `exact`, median shape"
            yield row(name, np.median(list(shares.values())), f"{len(shares)} shapes", most=5)


def certificates(figures):
    name = "Checking `m100`'s certificate / `scip-tight` solving it"
    yield ratio(name, figures.get(("check", "m100")), figures.get(("scip-tight", "m100")), most=1)
    for small, large in (("m100", "m1000"), ("m1000", "m10000")):
        times = [figures.get(("check", shape)) for shape in (large, small)]
        yield ratio(f"Checking `{large}` / `{small}`", *times, most=15)
    if shares := figures.get("certificate size"):
        origin = f"{len(shares)} cases; median {np.median(shares):.2f}"
        yield row("Largest certificate / its instance file", max(shares), origin, most=1)


def draws(figures):
    get = figures.get
    name = "Loop / `solve_draws`, per draw of `m30`"
    yield ratio(name, get("loop of draws"), get(("draws", 1)), least=4)
    if ("draws", 1) in figures:
        yield against_fastest_peer(
            figures, "m30", "`solve_draws`, `m30`", 10_000, get(("draws", 1))
        )
    name = "`solve_draws`, one thread / two"
    yield ratio(name, get(("draws", 1)), get(("draws", 2)), least=1.6)
    for channels in CAPTURE_SIZES[1:]:
        times = [get(("fading", size, False, 1)) for size in (channels, CAPTURE_SIZES[0])]
        yield ratio(f"Rayleigh fading, per channel at {channels:,} / at 242", *times, most=1.25)
    for channels, has_infeasible in product(CAPTURE_SIZES, (False, True)):
        times = [get(("fading", channels, has_infeasible, jobs)) for jobs in (1, 2)]
        kind = ", a third infeasible" if has_infeasible else ""
        yield ratio(f"One thread / two, {channels:,} channels{kind}", *times, least=1.6)
    if peak := get(("memory", "draws")):
        origin = "{:,.0f} MiB / {:,.0f} MiB".format(*peak)
        name = "A million draws: peak memory, whole process / input and output"
        yield row(name, peak[0] / peak[1], origin, most=2)
    name = "`compare_draws`, three methods with their tables / `solve_draws`, 100,000 draws"
    yield ratio(name, *get("scoring", (None, None)), most=3)
    if peaks := get(("memory", "scoring")):
        (small, small_arrays), (large, large_arrays) = peaks
        origin = f"{small:,.0f} to {large:,.0f} MiB, for {small_arrays:,.0f} to {large_arrays:,.0f}"
        name = "The same: growth of peak memory / of the arrays, 100,000 to a million draws"
        yield row(name, (large / small) / (large_arrays / small_arrays), origin, most=1)


def processes(figures):
    get = figures.get
    name = "`spanbench solve cambridge` / `import numba`"
    yield ratio(name, get("command"), get("import numba"), most=4)
    yield ratio("The same, with nothing compiled", *get("first solve", (None, None)), most=25)
    name = "Compiling everything / `import numba`"
    yield ratio(name, *get("compiling everything", (None, None)), most=70)
    name = "Run / bare loop, per instance, at 10,000"
    yield ratio(name, get(("run", 10_000)), get(("loop", 10_000)), most=3)
    name = "Run per instance, 100,000 / 10,000"
    yield ratio(name, get(("run", 100_000)), get(("run", 10_000)), most=1.3)
    name = "Reading per channel, 1,000,000 / 100,000"
    yield ratio(name, get(("read", 10**6)), get(("read", 10**5)), most=1.5)
    for key, name, most in (
        ("m100000", "`m100000`, whole process", 500),
        ("m1000000", "`m1000000`, whole process", 1024),
        ("run", "run of 100,000 with its report", 1024),
    ):
        if peak := get(("memory", key)):
            yield row(f"Peak memory in MiB, {name}", peak, "", most=most)
