"""Several runs on one instance as people read them."""

from typing import TYPE_CHECKING

from benchmarks.cli import display
from benchmarks.cli.terminal import print_prose, print_table
from benchmarks.wording import MISSING, counted, duration, milliwatts, number
from instances import Instance, Result
from instances.diagnostics.errors import one_line

if TYPE_CHECKING:
    from benchmarks.reports.analysis.one_instance import Summary

_HEADINGS = (
    "Method",
    "Status",
    "Runs",
    "Mean (mW)",
    "Best (mW)",
    "SD (mW)",
    "Mean gap (%)",
    "Best gap (%)",
    "Worst gap (%)",
    "Time",
)
_LEGEND = (
    "The mean and the standard deviation (SD) are over the runs with a schedule, and the time is "
    "the median. --repeat K shows one run."
)


def print_summaries(
    instance: Instance, summaries: dict[str, "Summary"], reference: Result | None
) -> None:
    """Print a row for each method, with the mean of its runs, their best and their spread."""
    print(display.about(instance), end="\n\n")
    rows = [_row(method, summary) for method, summary in summaries.items()]
    print_table(_HEADINGS, [heading in ("Method", "Status") for heading in _HEADINGS], [rows])
    notes = [_LEGEND]
    if reference is not None:
        notes.append(display.reference_note(reference))
    notes.extend(display.merged({method: each["message"] for method, each in summaries.items()}))
    display.print_notes(notes)


def print_run(instance: Instance, result: Result, summary: "Summary", repeat: int) -> None:
    """Print what a method's runs come to, and then one of them."""
    print(display.about(instance))
    status = display.worded_status(summary["status"], summary["refuted"])
    print(f"{one_line(result.method)} over {counted(summary['runs'], 'run')}: {status}")
    if summary["message"]:
        print_prose(one_line(summary["message"]))
    if summary["system_power_mw"] is not None:
        _print_statistics(summary)
    seed = "" if result.seed is None else f", with the seed {result.seed}"
    print(f"\nRepeat {repeat}{seed}; --repeat K shows another.")
    display.print_result(instance, result)


def _print_statistics(summary: "Summary") -> None:
    print_prose(
        f"System power: mean {milliwatts(summary['system_power_mw'])} mW, "
        f"best {milliwatts(summary['best_power_mw'])} (repeat {summary['best_repeat']}), "
        f"standard deviation {milliwatts(summary['power_std_mw'])}"
    )
    reference = "the optimum" if summary["proved"] else "the best schedule known"
    mean, best, worst = (number(100 * summary[key], 2) for key in ("gap", "best_gap", "worst_gap"))
    print_prose(f"Gap to {reference}: mean {mean}%, best {best}%, worst {worst}%")


def _row(method: str, summary: "Summary") -> list[str]:
    return [
        one_line(method),
        display.worded_status(summary["status"], summary["refuted"]),
        f"{summary['runs']:,}",
        milliwatts(summary["system_power_mw"]),
        milliwatts(summary["best_power_mw"]),
        milliwatts(summary["power_std_mw"]),
        display.worded_gap(summary["gap"], summary["proved"]),
        display.worded_gap(summary["best_gap"], summary["proved"]),
        display.worded_gap(summary["worst_gap"], summary["proved"]),
        duration(summary["solve_seconds"]) if summary["solve_seconds"] else MISSING,
    ]
