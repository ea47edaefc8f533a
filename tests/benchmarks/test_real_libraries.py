"""Methods made with PyTorch, scikit-learn and pymoo, each in a script as its user would run it."""

import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

import benchmarks
from tests.support import slow

pytestmark = [slow, pytest.mark.usefixtures("here", "no_process_left")]

TORCH = """
import torch
torch.manual_seed(0)
net = torch.nn.Sequential(torch.nn.Linear(7, 7), torch.nn.BatchNorm1d(7)).eval()
BIAS = torch.rand(7, requires_grad=True)

def mine(link):
    scores = net(torch.rand(1, 7))[0].detach().requires_grad_()
    optimiser = torch.optim.Adam([scores])  # the first imports for seconds
    (scores * BIAS).sum().backward()
    optimiser.step()
    best = torch.tensor(link.index)[(scores + 9 * torch.rand(7)).argsort()[:3]]
    yield [best]
    best[0] = -1
"""
LATE_TORCH = """
def mine(link):
    import torch
    return torch.tensor(link.index)[torch.randperm(7)[:3]].reshape(1, 3)
"""
SKLEARN = """
import numpy as np
from sklearn.ensemble import RandomForestRegressor
from sklearn.neural_network import MLPRegressor
data = np.random.default_rng(0).normal(size=(50, 7))
models = [
    RandomForestRegressor(3, random_state=0).fit(data, data),
    MLPRegressor(hidden_layer_sizes=4, random_state=0, tol=1).fit(data, data),
]

def mine(link, rng):
    scores = sum(model.predict([rng.normal(size=7)])[0] for model in models)
    return [link.index[(scores + 9 * rng.random(7)).argsort()[:3]]]
"""
PYMOO = """
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize
from pymoo.problems.functional import FunctionalProblem

def mine(link, rng):
    problem = FunctionalProblem(7, [lambda x: x.sum()], xl=0, xu=1)
    found = minimize(problem, GA(pop_size=6), ("n_gen", 2), seed=int(rng.integers(2**31)))
    return [link.index[found.X.argsort()[:3]]]
"""
STUDY = """
import benchmarks, instances
suite = {"methods": [mine], "repeats": 8, "time_limit": 1, "instances": [{"builtin": "cambridge"}]}
benchmarks.run(suite, "out", jobs=2, resume=True)
for run in benchmarks.results("out", each_run=True).itertuples() if {direct} else []:
    direct = benchmarks.solve(instances.load("cambridge"), mine, seed=run.run_seed)
    assert direct.system_power_mw == run.system_power_mw
"""


@pytest.mark.parametrize(
    ("library", "source"),
    [("torch", TORCH), ("torch", LATE_TORCH), ("sklearn", SKLEARN), ("pymoo", PYMOO)],
    ids=["torch", "torch imported late", "scikit-learn", "pymoo"],
)
def test_runs_follow_their_seeds_and_resume(library, source):
    if not find_spec(library):
        pytest.skip(f"{library} is not installed")
    said = []
    for is_direct in (False, True):
        Path("study.py").write_text(source + STUDY.replace("{direct}", str(is_direct)))
        done = subprocess.run([sys.executable, "study.py"], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        said.append(done.stderr)
    assert said == [
        "Reused 0 stored rows, and solved 8.\n",
        "Reused 8 stored rows, and solved 0.\n",
    ]
    runs = benchmarks.results("out", each_run=True)
    assert (set(runs["status"]), set(runs["message"])) == ({"feasible"}, {""})
    assert runs["system_power_mw"].nunique() > 4
