"""Instances and results as people read them."""

import json
import math
import sys
from typing import Any, TextIO

from benchmarks.cli.terminal import print_prose, print_table
from benchmarks.wording import MISSING, counted, duration, link_limits, milliwatts, number
from instances import FrontEnd, Instance, Result, Schedule, Status
from instances.diagnostics.errors import one_line
from instances.files import read
from instances.judging.refutation import cross_examined
from instances.judging.result import Claim
from instances.schedules.objective import bands_mhz

_MOST_LISTED = 40  # channels, each with its own row
_COMPARISON_HEADINGS = (
    "Method",
    "Status",
    "System (mW)",
    "Transmit (mW)",
    "Circuit (mW)",
    "Gap (%)",
    "Time",
)


def load_aloud(source: str, settings: dict[str, Any], stream: TextIO) -> Instance:
    """Load an instance, and say what had to be assumed."""
    instance, assumed = read(source, settings)
    if assumed:
        print(f"Assumed: {'; '.join(assumed)}.", file=stream)
    return instance


def print_json(content: object) -> None:
    """Print one JSON value."""
    print(json.dumps(content))


def print_logs(results: list[Result]) -> None:
    """Print the solvers' logs on stderr, where they cannot spoil JSON."""
    for result in results:
        if result.log:
            print(f"--- log of {result.method} ---\n{result.log}", file=sys.stderr)


def print_schedule(instance: Instance, result: Result) -> None:
    """Print which front end takes which channels, and where the power goes."""
    print(about(instance))
    print_result(instance, result)


def print_result(instance: Instance, result: Result) -> None:
    """Print a result with its schedule, below a heading that names the instance."""
    status = worded_status(result.status.value, result.refuted)
    ending = f"{one_line(result.method)}: {status}, in {duration(result.solve_seconds)}"
    if result.claim:
        ending += f" (and {duration(result.build_seconds)} to build the model)"
    print(ending)
    if result.message:
        print_prose(one_line(result.message))
    if result.schedule:
        print()
        _print_front_ends(instance, result.schedule)
        print(
            f"\nSystem power {milliwatts(result.system_power_mw)} mW = "
            f"{milliwatts(result.transmit_power_mw)} transmit + "
            f"{milliwatts(result.circuit_power_mw)} circuit"
        )
    if result.lower_bound_mw is not None and result.status is not Status.OPTIMAL:
        print(f"Lower bound  {milliwatts(result.lower_bound_mw)} mW")
    if result.claim:
        print(f"The solver said: {_worded_claim(result.claim)}")


def _worded_claim(claim: Claim) -> str:
    parts = [one_line(claim.solver_status)]
    if claim.objective_mw is not None:
        parts.append(f"objective {claim.objective_mw:.9g} mW")
    if claim.bound_mw is not None:
        parts.append(f"bound {claim.bound_mw:.9g} mW")
    return ", ".join(parts)


def _print_front_ends(instance: Instance, schedule: Schedule) -> None:
    each_channel = sum(len(each.channels) for each in schedule.front_ends) <= _MOST_LISTED
    with_bands = zip(schedule.front_ends, bands_mhz(instance, schedule), strict=True)
    sections = [
        _front_end_rows(place, front_end, band, each_channel)
        for place, (front_end, band) in enumerate(with_bands, 1)
    ]
    headings = ["Front end", "Band (MHz)", "Span (MHz)", "Channels", "Emitted (mW)"]
    is_text = [True, True, False, not each_channel, False]
    print_table(headings, is_text, sections)


def _front_end_rows(
    place: int, front_end: FrontEnd, band: tuple[float, float], each_channel: bool
) -> list[list[str]]:
    low, high = band
    lead = [str(place), f"{low:.10g} to {high:.10g}", f"{high - low:.8g}"]
    channels = front_end.channels
    if not each_channel:
        which = f"{len(channels):,} from {min(channels)} to {max(channels)}"
        return [[*lead, which, milliwatts(sum(front_end.power_mw))]]
    rows = []
    for channel, power in zip(channels, front_end.power_mw, strict=True):
        rows.append([*lead, str(channel), milliwatts(power)])
        lead = ["", "", ""]  # only the first row names the front end
    return rows


def print_comparison(
    instance: Instance, results: list[Result], *, optimum: Result | None = None
) -> None:
    """Print a row for each method, with its gap to the best schedule known.

    `optimum` is a reference solve, which counts towards the gaps but has no row.
    """
    known = cross_examined(results if optimum is None else [*results, optimum])
    best = min((each.system_power_mw for each in known if each.system_power_mw), default=None)
    is_proved = any(each.status is Status.OPTIMAL for each in known)
    rows = [_comparison_row(result, best, is_proved) for result in results]
    print(about(instance), end="\n\n")
    is_text = [heading in ("Method", "Status") for heading in _COMPARISON_HEADINGS]
    print_table(_COMPARISON_HEADINGS, is_text, [rows])
    notes = []
    if optimum is not None and _adds_to(known[-1], results):
        notes.append(reference_note(known[-1]))
    if best and not is_proved and not any(note.startswith("†") for note in notes):
        notes.append("† To the best schedule here, which is not proved optimal.")
    notes.extend(merged({result.method: result.message for result in results}))
    print_notes(notes)


def _adds_to(reference: Result, results: list[Result]) -> bool:
    """Whether a reference says anything that the rows do not."""
    proofs = (Status.OPTIMAL, Status.INFEASIBLE)
    if any(result.status in proofs for result in results):
        return False
    if reference.status in proofs or reference.system_power_mw is None:
        return True
    powers = [result.system_power_mw for result in results if result.system_power_mw]
    return reference.system_power_mw < min(powers, default=math.inf)


def reference_note(reference: Result) -> str:
    """What the gaps are measured to, or why there is no optimum."""
    power = milliwatts(reference.system_power_mw)
    if reference.status is Status.OPTIMAL:
        return f"Gaps are to the optimum, {power} mW."
    if reference.status is Status.INFEASIBLE:
        return "The instance is infeasible."
    if reference.system_power_mw is not None:
        return f"† To the best schedule known, {power} mW, which is not proved optimal."
    reason = reference.message if reference.message else reference.status.value
    return f"The reference solve found no schedule: {reason}"


def print_notes(notes: list[str]) -> None:
    """Print what qualifies a table, below it."""
    if notes:
        print()
    for note in notes:
        print_prose(one_line(note), indent="  ")


def _comparison_row(result: Result, best: float | None, is_proved: bool) -> list[str]:
    return [
        one_line(result.method),
        worded_status(result.status.value, result.refuted),
        milliwatts(result.system_power_mw),
        milliwatts(result.transmit_power_mw),
        milliwatts(result.circuit_power_mw),
        _gap(result, best, is_proved),
        duration(result.solve_seconds) if result.solve_seconds else MISSING,
    ]


def merged(messages: dict[str, str]) -> list[str]:
    """The methods' messages, each once, after the methods that gave it."""
    methods_by_message: dict[str, list[str]] = {}
    for method, message in messages.items():
        if message:
            methods_by_message.setdefault(message, []).append(method)
    return [f"{', '.join(methods)}: {message}" for message, methods in methods_by_message.items()]


def _gap(result: Result, best: float | None, is_proved: bool) -> str:
    if not best or not result.system_power_mw:
        return MISSING
    return worded_gap(result.system_power_mw / best - 1, is_proved)


def worded_gap(gap: float | None, is_proved: bool) -> str:
    """A gap in percent, marked if its reference is not proved optimal."""
    if gap is None:
        return MISSING
    percent = number(100 * gap, 2)
    return percent if is_proved else f"{percent}†"


def about(instance: Instance) -> str:
    """An instance in one line."""
    line = (
        f"{instance.name}: {instance.demand_mbps:.10g} Mbps over "
        f"{counted(instance.index.size, 'channel')} of {instance.channel_width_mhz:g} MHz, "
        f"with {counted(instance.front_ends, 'front end')}"
    )
    if instance.has_link_limits:
        line += f"; {link_limits(instance.max_span_mhz, instance.max_total_power_mw)}"
    return line


def worded_status(status: str, refuted: bool) -> str:
    """A status, with a warning if the method's claim was false."""
    return f"{status}, claim refuted" if refuted else status
