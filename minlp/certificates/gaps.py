"""Checks an archive of spanbench: each optimum, and each method's schedules and gaps to it.

    python -I -S verify.py instances

It needs Python 3.11 and checker.py beside it, and nothing else. In the folder, NAME.json is an
instance, NAME.cert its certificate, and NAME.runs the methods' schedules; missing.txt says what the
archive lacks of its study. It exits with 0 if all that is there holds, 1 if not, and 2 for bad
input. Given an instance and a certificate, it checks only those.
"""

import json
import runpy
import sys
from collections import defaultdict
from decimal import Decimal, localcontext
from pathlib import Path
from statistics import fmean
from types import SimpleNamespace
from typing import Any, NamedTuple

checker = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("checker.py"))))
SLACK = Decimal("1.0000000011")  # a method may miss the demand or pass a limit by 1e-9 of it
PROVED = 1e-8  # bounds this close are an optimum
LEAST_SHARE = 0.9  # of the instances, which a method must leave to the comparison


class Gap(NamedTuple):
    """A run's gap lies from `low` to `high`. The two meet where the optimum is proved."""

    low: float
    high: float


class Run(NamedTuple):
    """One run of a method. Without a schedule it has no gap."""

    instance: str
    group: str
    method: str
    exact: bool
    finished: bool
    timed_out: bool
    gap: Gap | None


def read_schedule(front_ends: list[dict[str, Any]]) -> list[Any]:
    """Return each front end as the checker takes it."""
    schedule = []
    for each in front_ends:
        powers = dict(zip(each["channels"], each["power_mw"], strict=True))
        checker.require(len(powers) == len(each["channels"]), "a channel is given twice")
        radio = int(each.get("radio", 0))
        schedule.append(checker.FrontEnd(powers, radio=radio, duty=Decimal(each.get("duty", 1))))
    return schedule


def check_run(name: str, link: Any, bounds: dict[str, Any], entry: dict[str, Any]) -> Run:
    """Return a run with the gap of its schedule. One that is not feasible is refused."""
    run = Run(
        instance=name,
        group=str(entry["group"]),
        method=str(entry["method"]),
        exact=bool(entry.get("exact")),
        finished=bool(entry.get("finished", True)),
        timed_out=bool(entry["timed_out"]),
        gap=None,
    )
    if not entry["front_ends"]:
        return run
    try:
        cost = float(checker.cost_schedule(link, read_schedule(entry["front_ends"]), SLACK))
    except checker.RefusalError as refusal:
        reason, code = refusal.args
        raise checker.RefusalError(f"{run.method}: {reason}", code) from None
    low = max(cost / bounds["upper_bound_mw"] - 1, 0.0)
    high = cost / bounds["lower_bound_mw"] - 1 if bounds["lower_bound_mw"] else float("inf")
    return run._replace(gap=Gap(low, max(low, high)))


def check_runs(instance: Path, bounds: dict[str, Any]) -> list[Run]:
    """Return the runs on an instance. An infeasible one has no gaps, and so none."""
    path = instance.with_suffix(".runs")
    if bounds["infeasible"] or not path.exists():
        return []
    with localcontext(checker.DOWN):
        try:
            link = checker.Link(instance.read_text("utf-8"))
            entries = json.loads(path.read_bytes(), parse_float=Decimal, parse_int=Decimal)
            return [check_run(path.name, link, bounds, entry) for entry in entries]
        except (OSError, ValueError, KeyError, TypeError, ArithmeticError, RecursionError):
            raise checker.RefusalError(f"{path.name} is malformed", checker.BAD_INPUT) from None


def rows_of_table(runs: list[Run]) -> dict[str, list[Run]]:
    """Return the heuristics' runs in each group, and then those of the ones that ran in all."""
    in_groups = defaultdict(list)
    groups_of = defaultdict(set)
    runs = [run for run in runs if not run.exact]
    for run in runs:
        in_groups[f" in {run.group}"].append(run)
        groups_of[run.method].add(run.group)
    in_all = {"": [run for run in runs if len(groups_of[run.method]) == len(in_groups)]}
    return in_groups | in_all if len(in_groups) > 1 else in_all


def compared_instances(solved: dict[str, set[str]]) -> dict[str, set[str]]:
    """Return the instances that methods share. One that would cost over a tenth is left out."""
    ranked = sorted(solved, key=lambda method: (-len(solved[method]), method))
    methods = []
    common = solved[ranked[0]] if ranked else set()
    for method in ranked:
        if len(common & solved[method]) >= LEAST_SHARE * len(solved[ranked[0]]):
            common = common & solved[method]
            methods.append(method)
    return dict.fromkeys(methods, common)


def describe_means(runs: list[Run]) -> dict[str, str]:
    """Return each method's mean gap as the report has it, and what that leaves out or holds."""
    runs_of = defaultdict(list)
    gaps_of: dict[str, dict[str, list[Gap]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        runs_of[run.method].append(run)
        if run.gap is not None:
            gaps_of[run.method][run.instance].append(run.gap)
    compared = compared_instances({method: set(gaps) for method, gaps in gaps_of.items()})
    described = {}
    for method, own in runs_of.items():
        gaps = gaps_of[method]
        words = describe_mean([gaps[instance] for instance in compared.get(method, gaps)])
        if gaps and method not in compared:
            words += " of its own, which do not compare"
        remarks = {
            "had no schedule": sum(run.finished and run.gap is None for run in own),
            "timed out": sum(run.timed_out for run in own),
            "were never run": sum(not run.finished for run in own),
        }
        for what, count in remarks.items():
            if count:
                words += f"; {count:,} of {len(own):,} runs {what}"
        described[method] = words
    return described


def describe_mean(gaps: list[list[Gap]]) -> str:
    """Return the mean over instances, each of which counts once with the mean of its runs."""
    if not gaps:
        return "no mean gap"
    low = fmean(fmean(gap.low for gap in own) for own in gaps)
    high = fmean(fmean(gap.high for gap in own) for own in gaps)
    words = f"{100 * low:,.2f}%"
    if high - low > 2 * PROVED * (1 + low):
        words = f"from {words} to {100 * high:,.2f}%"
    return f"mean gap {words} over {len(gaps):,} instances"


def read_lacks(folder: Path) -> str:
    """Return what an archive says that it lacks of its study, as one line."""
    path = folder / "missing.txt"
    return " ".join(path.read_text("utf-8", "replace").split()) if path.exists() else ""


def tell(line: str) -> None:
    """Print a line for a person. Standard output keeps to one JSON object a line, for programs."""
    sys.stdout.flush()
    print(line, file=sys.stderr)


def main(arguments: list[str]) -> int:
    """Return the exit code, after checking a folder."""
    instances = sorted(Path(arguments[0]).glob("*.json")) if len(arguments) == 1 else []
    if not instances:
        return int(checker.main(arguments))
    all_runs = []
    codes = []
    for instance in instances:
        try:
            bounds = checker.verify_files(instance, instance.with_suffix(".cert"))
            runs = check_runs(instance, bounds)
        except checker.RefusalError as refusal:
            reason, code = refusal.args
            tell(f"{instance}: not proved: {reason}")
            codes.append(code)
            continue
        gaps = defaultdict(list)
        for run in runs:
            gaps[run.method].append(None if run.gap is None else run.gap.low)
        print(json.dumps({"instance": instance.name, **bounds, "gaps": gaps}))
        all_runs += runs
    if codes:
        tell(f"NOT CHECKED: {len(codes):,} of {len(instances):,} instances fail.")
        return int(max(codes))
    for ending, runs in rows_of_table(all_runs).items():
        for method, words in describe_means(runs).items():
            tell(f"{method}{ending}: {words}")
    schedules = sum(run.gap is not None for run in all_runs)
    checked = f"{len(instances):,} certificates and {schedules:,} schedules hold."
    lacks = read_lacks(Path(arguments[0]))
    tell(f"INCOMPLETE: {checked} {lacks}" if lacks else f"All checked: {checked}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
