"""Small suites and users' methods for the tests."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path
from unittest import mock

import benchmarks
import instances

AWKWARD = [
    "a_b & 100% #1 $x$ {y}",
    "<script>document.title='owned'</script>",
    "=1+1",
    "[Zürich] señor ß 東京 λ",
    r"\input{x} ~^|*--`",
    "long" * 40,
]

METHODS = """
import ctypes, os, pathlib, subprocess, sys, time

def best(instance):
    print("chatter")
    return [[max(instance.channels, key=lambda channel: channel.gain_db).index]]

def everything(instance, pause=0):
    time.sleep(pause)
    return [instance.index]

def forks(instance):
    if not os.fork():
        sys.exit(0)
    os.wait()
    return [[26]]

def shares_memory(instance):
    import multiprocessing
    with multiprocessing.get_context("fork").Pool(8) as pool:
        pool.map(time.sleep, [0.3] * 8)
    return [[26]]

def square(number):
    return number**2

def spawns(instance, base=5):
    import multiprocessing
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return [[pool.apply(square, [base]) + 1]]

def twice(instance):
    return [[26], [26]]

def raises(instance):
    return 1 / 0

def exits(instance):
    sys.exit(0)

def gives_up(instance):
    return None

def rewrites_the_demand(instance):
    import instances
    vars(instance)["demand_mbps"] = 1e-3
    return instances.Schedule([instances.FrontEnd([26], [1.0])])

def hangs(instance):
    subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"], start_new_session=True)
    pathlib.Path(os.environ.get("HANGING", os.devnull)).write_text("yes")
    ctypes.PyDLL(None).sleep(300)  # holds the interpreter's lock

def crashes(instance):
    subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"], start_new_session=True)
    ctypes.string_at(0)

def child_eats_memory(instance):
    subprocess.run([sys.executable, "-c", "import time; x = b'x' * 2**30; time.sleep(300)"])
"""


def write_suite(methods, top="", table='family = "cambridge"\nseeds = 2', path="suite.toml"):
    Path(path).with_name("mine.py").write_text(METHODS)
    listed = methods if isinstance(methods, str) else json.dumps(methods)
    Path(path).write_text(f"methods = {listed}\n{top}\n[[instances]]\n{table}\n", "utf-8")
    return path


def write_awkward_suite(folder):
    for seed, name in enumerate(AWKWARD):
        instances.save(instances.generate("cambridge", seed, name=name), folder / f"{seed}.json")
    labelled = ", ".join(
        f'{{name = "mc-mr", label = {json.dumps(name)}}}' for name in [*AWKWARD, "_x"]
    )
    table = f'files = "*.json"\ndemand_mbps = [50]\ngroup = {json.dumps(AWKWARD[0])}\n'
    table += '[[instances]]\nfamily = "cambridge"\nseeds = 6\ndemand_mbps = [20, 90]\n'
    table += f"group = {json.dumps(AWKWARD[1])}"
    top = f"description = {json.dumps(AWKWARD[1])}"
    return write_suite(f'["exact", "enumerate", {labelled}]', top, table, folder / "suite.toml")


def page_without_figures(folder="out"):
    """Write a report less its figures, which take most of the time, and return its page."""
    with mock.patch("benchmarks.reports.output.report.gallery", return_value=([], {})):
        return benchmarks.report(folder).read_text("utf-8")


def query(sql, folder="out"):
    with closing(sqlite3.connect(Path(folder, "store.sqlite"), timeout=60)) as store, store:
        return store.execute(sql).fetchall()


def stored_rows(folder="out"):
    try:
        return (
            query("SELECT count(*) FROM results", folder)[0][0]
            if Path(folder, "store.sqlite").exists()
            else 0
        )
    except sqlite3.OperationalError:  # the run has not made its tables yet
        return 0
