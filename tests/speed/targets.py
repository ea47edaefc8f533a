"""The speed targets, each as a ratio of two figures from the same run."""

import numpy as np

from benchmarks.wording import duration
from tests.reference import hard_cases, large_cases

TIGHT = ["scip-tight", "bonmin-tight", "couenne-tight", "shot-tight"]
WIFI = "wifi"
KINDS = {
    "m30": "`m30`",
    "m100": "`m100`",
    "shannon": "unlike radios",
    "channel": "a level for each channel",
    "front-end": "one level without blocks",
    "lib2-wifi7": "`lib2-wifi7`",
    WIFI: "Wi-Fi 7",
}
QUESTIONS = ["`most_rate`", "`most_efficient`"]
QUESTION_SHAPES = [shape for shape in large_cases.SHAPES if shape != "m100000"]
HARD_SEED = 8  # that of masked-300's case with the quickest peer


def measures(figures):
    """A table row for each target whose figures were measured."""
    for section in (
        ordinary_shapes,
        hard_shapes,
        limits,
        radios,
        kinds,
        questions,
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


def against_fastest_peer(figures, key, what, least=None):
    """The row for the solver that comes closest to `exact` as timed beside it."""
    pairs = {each: figures[each, key] for each in TIGHT if (each, key) in figures}
    if not pairs:
        return None
    best = min(pairs, key=lambda method: np.median(pairs[method][0]) / np.median(pairs[method][1]))
    return ratio(f"Fastest general solver (`{best}`) / {what}", *pairs[best], least=least)


def scip_on_m100(figures):
    theirs, _ = figures.get(("scip-tight", "m100"), (None, None))
    return theirs


def ordinary_shapes(figures):
    get = figures.get
    yield against_fastest_peer(figures, "m30", "`exact`, `m30`")
    yield against_fastest_peer(figures, "m100", "`exact`, `m100`", least=3000)
    for small, large in (("m1000", "m10000"), ("m10000", "m100000"), ("m100000", "m1000000")):
        yield ratio(f"`{large}` / `{small}`", get(large), get(small), most=15)
    if hundreds := [shape for shape in large_cases.SHAPES if np.size(get(shape)) == 100]:
        shape = max(hundreds, key=lambda key: figures[key].max() / np.median(figures[key]))
        name = f"Slowest of 100 seeds / median, worst shape (`{shape}`)"
        yield ratio(name, figures[shape].max(), figures[shape], most=20)
    name = "`greedy`, 2,000 / 1,000 channels (4 if quadratic)"
    yield ratio(name, get(("greedy", 2000)), get(("greedy", 1000)), most=5)
    name = "`local-search` / `greedy-waterfill`, over the library"
    times = get(("library", "local-search")), get(("library", "greedy-waterfill"))
    yield ratio(name, *times, most=10)
    name = "Checking `m100`'s certificate / `scip-tight` solving it"
    yield ratio(name, get("check"), scip_on_m100(figures), most=1)


def hard_shapes(figures):
    times = [figures.get(shape) for shape in hard_cases.SHAPES]
    if any(each is None for each in times):
        return
    name = f"Slowest of {np.size(times)} hard cases / `scip-tight` on `m100`"
    yield ratio(name, np.max(times), scip_on_m100(figures), most=1)
    leads = []
    for shape in hard_cases.SHAPES:
        if peers := [figures[each, shape] for each in TIGHT if (each, shape) in figures]:
            leads.append(min(peers) / figures[shape][HARD_SEED])
    if leads:
        name = "Fastest general solver / `exact`, hard cases, least"
        yield row(name, min(leads), f"{len(leads)} cases; median {np.median(leads):,.0f}", least=10)


def limits(figures):
    for limit, least, most in (("span", None, 5), ("total power", 1000, 20)):
        what = f"`exact`, `m30` with a {limit} limit"
        yield against_fastest_peer(figures, ("m30", limit), what, least)
        name = f"`m10000` with a {limit} limit / without"
        yield ratio(name, figures.get(("m10000", limit)), figures.get("m10000"), most=most)


def radios(figures):
    if "radios, fastest peer" in figures and "radios" in figures:
        theirs = figures["radios, fastest peer"]
        ours = figures["radios, without levels"]
        name = "Fastest general solver on each / `exact`, unlike radios, median"
        origin = f"{duration(np.median(theirs))} / {duration(np.median(ours))}"
        yield row(name, np.median(theirs / ours), origin, least=100)
        name = "Slowest of those cases / `scip-tight` on `m100`"
        yield ratio(name, figures["radios"].max(), scip_on_m100(figures), most=1)
    kinds = {"levels": "500 channels with levels", "no levels": "2,000 channels"}
    for kind, words in kinds.items():
        if ("rack", kind) in figures:
            name = f"Four radios, {words} / `scip-tight` on `m100`"
            yield ratio(name, figures["rack", kind].max(), scip_on_m100(figures), most=10)
    if peaks := [figures["memory", kind] for kind in kinds if ("memory", kind) in figures]:
        yield row("Peak memory in MiB, the larger of those two", max(peaks), "", most=1024)


def kinds(figures):
    for kind, words in KINDS.items():
        if (times := figures.get((kind, "times"))) is None:
            continue
        for peer in ("HiGHS", "SCIP"):
            least = 100 if (kind, peer) == (WIFI, "HiGHS") else None
            yield ratio(f"{peer} / `exact`, {words}", times.get(peer), times["exact"], least=least)
        gurobi = figures.get((kind, "Gurobi"), np.array([np.nan]))
        if (fits := np.isfinite(gurobi)).any():
            name = f"Gurobi / `exact`, {words}, the {fits.sum()} of {fits.size} that it takes"
            yield ratio(name, gurobi[fits], times["exact"][fits])
        if kind == WIFI:
            yield ratio("HiGHS / a later solve of those", times["HiGHS"], times["again"])
            yield ratio("HiGHS / a draw of those", times["HiGHS"], times["draw"], least=300)
    if "textbook" in figures:
        each = ", ".join(map(duration, figures["textbook"]))
        yield row("Seconds for the slowest textbook link", figures["textbook"].max(), each, most=5)


def questions(figures):
    for question in QUESTIONS:
        times = {shape: figures.get((question, shape)) for shape in QUESTION_SHAPES}
        shares = {shape: each[0] / each[1] for shape, each in times.items() if each is not None}
        if shares:
            worst = max(shares, key=shares.get)
            yield ratio(f"{question} / `exact`, worst shape (`{worst}`)", *times[worst], most=5)
    name = "`most_rate` / the capacity and one solve, a flat band under limits"
    yield ratio(name, *figures.get("flat band", (None, None)), most=3)


def draws(figures):
    get = figures.get
    name = "Loop / `solve_draws`, per draw of `m30`"
    yield ratio(name, get("loop of draws"), get(("draws", 1)), least=4)
    name = "`solve_draws`, one thread / two"
    yield ratio(name, get(("draws", 1)), get(("draws", 2)), least=1.6)
    name = "`compare_draws`, three methods with their tables / `solve_draws`, 100,000 draws"
    yield ratio(name, *get("scoring", (None, None)))


def processes(figures):
    get = figures.get
    name = "`spanbench solve cambridge` / `import numba`"
    yield ratio(name, get("command"), get("import numba"), most=4)
    yield ratio("The same, with nothing compiled", get("first solve"), get("import numba"))
    name = "Run / bare loop, per instance, at 10,000"
    yield ratio(name, get("run"), get("loop"), most=3)
    for key, name in (("m1000000", "`m1000000`"), ("draws", "a million draws of `m30`")):
        if peak := get(("memory", key)):
            yield row(f"Peak memory in MiB, {name}", peak, "", most=1024)
