"""Fills numba's cache in two processes: one for the search, and one for the other methods."""

import subprocess
import sys
from pathlib import Path

import greedy
import instances
import minlp


def compile_everything():
    command = [sys.executable, "-m", "tests.compiling"]
    with subprocess.Popen(command, cwd=Path(__file__).parents[1]):
        compile_search()


def compile_search():
    flat = instances.Instance(gain_db=[-109] * 1_000, demand_mbps=5_000, front_ends=8)
    minlp.solve(flat)  # has its channels counted
    minlp.solve(instances.load("lib1-mask-18-m300"))  # is refined
    minlp.solve_draws(flat, [flat.gain_db])


def compile_others():
    link = instances.load("lib1-radio-25-m512")
    for method in greedy.METHODS:
        greedy.solve_draws(link, [link.gain_db], method)
    small = instances.load("cambridge", max_span_mhz=30, max_total_power_mw=1_000)
    minlp.solve(small, "enumerate")
    instances.water_fill(small, [small.index])
    for mcs_per in ("channel", "front-end"):
        minlp.solve(small.replace(mcs="wifi7", mcs_per=mcs_per))
    minlp.solve(instances.generate("wifi7"))


if __name__ == "__main__":
    compile_others()
