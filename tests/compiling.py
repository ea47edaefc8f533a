"""Fills numba's cache in two processes: one for the search, and one for the other methods."""

import gc
import subprocess
import sys

import greedy
import instances
import minlp
from tests.support import ROOT, hard


def compile_everything():
    with subprocess.Popen([sys.executable, "-m", "tests.compiling"], cwd=ROOT):
        compile_search()


def compile_search():
    gc.set_threshold(50_000)  # as the command does: compiling makes many objects
    minlp.solve(hard("masked-300", 8))  # needs the rare kernels too


def compile_others():
    gc.set_threshold(50_000)
    link = instances.load("cambridge", max_span_mhz=30)
    for method in greedy.METHODS:
        greedy.solve(link, method)
    minlp.solve(link, "enumerate")
    instances.water_fill(link, [link.index])


if __name__ == "__main__":
    compile_others()
