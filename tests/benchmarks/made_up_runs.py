"""Runs with powers chosen by hand, judged and summed up as a store's are."""

import math

import pandas as pd

from benchmarks.reports.analysis.anytime import add_primal_integrals
from benchmarks.reports.analysis.cross_checks import RESULT_FIELDS, cross_check
from benchmarks.reports.analysis.repeats import summarise_runs


def solve(content, power_mw, status):
    return dict.fromkeys(RESULT_FIELDS, math.nan) | {
        "content": content,
        "status": status,
        "transmit_power_mw": power_mw / 4,
        "circuit_power_mw": power_mw * 3 / 4,
        "solve_seconds": 1.0,
        "timed_out": False,
        "refuted": False,
        "message": "boom" if status == "error" else "",
    }


def made_up_runs(powers, optima=None, **columns):
    """`powers` has, for each method and instance, the runs' mW. NaN is an error.

    The optima are 100 mW unless given; NaN there is an infeasible instance.
    """
    runs = []
    for entry, (method, instances) in enumerate(powers.items()):
        for member, repeats in enumerate(instances):
            for repeat, power_mw in enumerate(repeats):
                run = solve(member, power_mw, "error" if math.isnan(power_mw) else "feasible")
                run.update(member=member, entry=entry, repeat=repeat, method=method)
                run.update(instance=f"link-{member}", draw=member, algorithm=method)
                runs.append(run)
    frame = pd.DataFrame(runs).sort_values(["member", "entry", "repeat"], ignore_index=True)
    defaults = {"group": "", "proves": False, "traced": False, "run_seed": 0, "time_limit": 10.0}
    defaults["release"] = "1.0"
    if optima is None:
        optima = [100] * frame["member"].nunique()
    references = [
        solve(content, power_mw, "infeasible" if math.isnan(power_mw) else "optimal")
        for content, power_mw in enumerate(optima)
    ]
    return cross_check(frame.assign(**defaults | columns), pd.DataFrame(references))


def made_up_rows(powers, optima=None, **columns):
    runs = made_up_runs(powers, optima, **columns)
    add_primal_integrals(runs, [])
    return summarise_runs(runs)
