"""The speed targets, each as a ratio of two figures from the same run."""

import numpy as np

from benchmarks.wording import duration

TIGHT = ["scip-tight", "bonmin-tight", "couenne-tight"]


def measures(figures):
    """A table row for each target whose figures were measured."""

    def ratio(name, over, under, least=None, most=None):
        if over in figures and under in figures:
            top, bottom = np.median(figures[over]), np.median(figures[under])
            is_met = top / bottom >= least if least else top / bottom <= most
            target = f"≥ {least:,}" if least else f"≤ {most}"
            shown = f"{top / bottom:,.0f}" if top > 100 * bottom else f"{top / bottom:.3g}"
            yield (
                name,
                target,
                shown + " (missed)" * (not is_met),
                f"{duration(top)} / {duration(bottom)}",
            )

    for shape in ("m30", "m100"):
        if peers := [method for method in TIGHT if (method, shape) in figures]:
            best = min(peers, key=lambda method: np.median(figures[method, shape]))
            name = f"Fastest general solver (`{best}`) / `exact`, `{shape}`"
            yield from ratio(name, (best, shape), ("exact", shape), least=3000)
    yield from ratio(
        "`scip`, stopped unproved / `exact`, `m30`", ("scip", "m30"), ("exact", "m30"), least=1000
    )
    for small, large in (("m1000", "m10000"), ("m10000", "m100000")):
        yield from ratio(f"`{large}` / `{small}`", large, small, most=15)
    yield from ratio("`m10000` / one pass of the dynamic program", "m10000", "pass", most=50)
    for shape in ("flat", "flat-dense", "nearly-flat-dense", "capped"):
        yield from ratio(f"`{shape}` / `m1000`", shape, "m1000", most=5)
    for demand in (50, 200, 600):
        yield from ratio(
            f"160 MHz Wi-Fi at {demand} Mbps / `m1000`", ("wifi", demand), "m1000", most=10
        )
    if hundreds := [key for key, times in figures.items() if np.size(times) == 100]:
        shape = max(hundreds, key=lambda key: figures[key].max() / np.median(figures[key]))
        figures["slowest"] = figures[shape].max()
        yield from ratio(
            f"Slowest of 100 seeds / median, worst shape (`{shape}`)", "slowest", shape, most=20
        )
    yield from ratio(
        "`greedy`, 2,000 / 1,000 channels (4 if quadratic)",
        ("greedy", 2000),
        ("greedy", 1000),
        most=5,
    )
    yield from ratio("`enumerate` / `scip`, 14 channels", ("enumerate", 14), ("scip", 14), most=1)
    yield from ratio(
        "`spanbench solve cambridge` / `import numba`", "command", "import numba", most=4
    )
    yield from ratio("Run / bare loop, per instance, at 10,000", ("run", 10_000), "loop", most=3)
    yield from ratio(
        "Run per instance, 100,000 / 10,000", ("run", 100_000), ("run", 10_000), most=1.3
    )
    yield from ratio(
        "Reading per channel, 1,000,000 / 100,000", ("read", 10**6), ("read", 10**5), most=1.5
    )
    for name, most in (("`m100000`, whole process", 500), ("run of 100,000 with its report", 1024)):
        if peak := figures.get(("memory", name)):
            yield (
                f"Peak memory, {name}",
                f"< {most:,} MiB",
                f"{peak:.0f} MiB" + " (missed)" * (peak >= most),
                "",
            )
