"""Fills numba's cache in two processes, since the search is compiled with limits and without."""

import gc
import math
import subprocess
import sys

import greedy
import instances
import minlp
from instances.draws.blocks import blocks_of
from minlp.exact import solve_exactly
from minlp.exact.draws import exact_choices
from tests.support import ROOT, hard


def compile_everything():
    with subprocess.Popen([sys.executable, "-m", "tests.compiling"], cwd=ROOT):
        link = instances.load("cambridge")
        compile_search()
        minlp.solve(link, "enumerate")
        minlp.solve_draws(link, [link.gain_db])


def compile_search(**limits):
    gc.set_threshold(50_000)  # as the command does: compiling makes many objects
    solve_exactly(hard("masked-300", 8).replace(**limits), math.inf)  # needs the rare kernels too
    link = instances.load("cambridge", **limits)
    exact_choices(link, next(blocks_of(link, link.gain_db[None], 0)))


if __name__ == "__main__":
    compile_search(max_span_mhz=300)
    cambridge = instances.load("cambridge")
    for method in greedy.METHODS:
        greedy.solve_draws(cambridge, [cambridge.gain_db], method)
