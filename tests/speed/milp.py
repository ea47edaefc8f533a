"""HiGHS and Gurobi on the tight formulation, by their solve alone on one thread."""

import math
import time

import pytest

import minlp
from minlp.formulations.tight import least_power_mw

LIMIT_SECONDS = 10
GAP = 1e-6
_VIOLATION = 1e-7  # nats
_FIRST_TANGENTS = (1, 2, 3, 4)  # every so many of the model's own; the best choice counts


def written(model):
    """Write `model.mps`, and return each variable's name there."""
    _, key = model.write("model.mps")
    return model.solutions.symbol_map[key].getSymbol


def highs_seconds(link, optimum_mw):
    highspy = pytest.importorskip("highspy")
    written(minlp.build_model(link, "tight", big_a_mw="least"))
    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": GAP, "time_limit": LIMIT_SECONDS}
    for option in options.items():
        highs.setOptionValue(*option)
    highs.readModel("model.mps")
    started = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - started
    if seconds < LIMIT_SECONDS:
        assert highs.getObjectiveValue() == pytest.approx(optimum_mw, rel=1e-5)
    return seconds


def gurobi_seconds(link, optimum_mw):
    """NaN if its size-limited build cannot take the model."""
    steps = _FIRST_TANGENTS if link.mcs is None else [None]
    times = [_gurobi_seconds(link, optimum_mw, step) for step in steps]
    return min(filter(math.isfinite, times), default=math.nan)


def _gurobi_seconds(link, optimum_mw, step):
    """Without levels, the model becomes a MILP whose perspective cuts are added lazily."""
    gurobipy = pytest.importorskip("gurobipy")
    model = minlp.build_model(link, "tight", big_a_mw="least")
    if step:
        model.shannon.deactivate()
        for key, row in model.perspective.items():
            if key[-1] % step:
                row.deactivate()
    name_of = written(model)
    options = {"OutputFlag": 0, "Threads": 1, "MIPGap": GAP, "TimeLimit": LIMIT_SECONDS}
    gurobi = gurobipy.read("model.mps", gurobipy.Env(params=options))
    callback = None
    if step:
        gurobi.Params.LazyConstraints = 1
        floor_mw = dict(zip(link.index.tolist(), link.noise_floor_mw.tolist(), strict=True))
        floors_mw = [floor_mw[key[-1] if isinstance(key, tuple) else key] for key in model.p]
        columns = [
            [gurobi.getVarByName(name_of(each)) for each in variable.values()]
            for variable in (model.covered, model.rate, model.p)
        ]
        callback = _cutting(floors_mw, columns, gurobipy.GRB.Callback.MIPSOL)
    try:
        gurobi.optimize(callback)
    except gurobipy.GurobiError as error:
        assert error.errno == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED
        return math.nan
    if gurobi.Status == gurobipy.GRB.OPTIMAL:
        assert gurobi.ObjVal == pytest.approx(optimum_mw, rel=3e-5)
    return gurobi.Runtime


def _cutting(floors_mw, columns, at_a_solution):
    covered, rate, power = columns

    def cut_off(gurobi, where):
        if where == at_a_solution:
            values = zip(gurobi.cbGetSolution(rate), gurobi.cbGetSolution(power), strict=True)
            for k, (nats, power_mw) in enumerate(values):
                if nats > math.log1p(power_mw / floors_mw[k]) + _VIOLATION:
                    gurobi.cbLazy(
                        power[k] >= least_power_mw(floors_mw[k], nats, covered[k], rate[k])
                    )

    return cut_off
