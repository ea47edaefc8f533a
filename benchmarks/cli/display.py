"""Instances and results as people read them."""

import json
import sys
from typing import Any, TextIO

from benchmarks.cli.terminal import print_prose, print_table
from benchmarks.wording import MISSING, counted, duration, milliwatts, number
from instances import FrontEnd, Instance, Result, Status
from instances.diagnostics.errors import one_line
from instances.files import read
from instances.schedules.objective import bands_mhz

_MOST_LISTED = 40  # channels, each with its own row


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
    print(_about(instance))
    built = f" (and {duration(result.build_seconds)} to build the model)" * bool(result.claim)
    print(
        f"{one_line(result.method)}: {_status(result)}, in {duration(result.solve_seconds)}{built}"
    )
    if result.message:
        print_prose(one_line(result.message))
    if result.schedule:
        print()
        bands = bands_mhz(instance, result.schedule)
        is_short = sum(len(each.channels) for each in result.schedule.front_ends) <= _MOST_LISTED
        headings = ["Front end", "Band (MHz)", "Span (MHz)", "Channels", "Emitted (mW)"]
        sections = [
            _front_end_rows(place, front_end, band, is_short)
            for place, (front_end, band) in enumerate(
                zip(result.schedule.front_ends, bands, strict=True), 1
            )
        ]
        print_table(headings, [True, True, False, not is_short, False], sections)
        print(
            f"\nSystem power {milliwatts(result.system_power_mw)} mW = "
            f"{milliwatts(result.transmit_power_mw)} transmit + "
            f"{milliwatts(result.circuit_power_mw)} circuit"
        )
    if result.lower_bound_mw is not None and result.status is not Status.OPTIMAL:
        print(f"Lower bound  {milliwatts(result.lower_bound_mw)} mW")
    if claim := result.claim:
        values = {"objective": claim.objective_mw, "bound": claim.bound_mw}
        said = [f"{what} {value:.9g} mW" for what, value in values.items() if value is not None]
        print(f"The solver said: {', '.join([one_line(claim.solver_status), *said])}")


def _front_end_rows(
    place: int, front_end: FrontEnd, band: tuple[float, float], each_channel: bool
) -> list[list[str]]:
    low, high = band
    lead = [str(place), f"{low:.10g} to {high:.10g}", f"{high - low:.8g}"]
    channels, powers = front_end.channels, front_end.power_mw
    if not each_channel:
        which = f"{len(channels):,} from {min(channels)} to {max(channels)}"
        return [[*lead, which, milliwatts(sum(powers))]]
    return [
        [*(lead if row == 0 else [""] * 3), str(channel), milliwatts(power)]
        for row, (channel, power) in enumerate(zip(channels, powers, strict=True))
    ]


def print_comparison(instance: Instance, results: list[Result]) -> None:
    """Print a row for each method, with its gap to the best schedule among them."""
    best = min((each.system_power_mw for each in results if each.system_power_mw), default=None)
    is_proved = any(each.status is Status.OPTIMAL for each in results)
    rows = [
        [
            one_line(result.method),
            _status(result),
            *map(
                milliwatts,
                [result.system_power_mw, result.transmit_power_mw, result.circuit_power_mw],
            ),
            _gap(result, best, is_proved),
            duration(result.solve_seconds) if result.solve_seconds else MISSING,
        ]
        for result in results
    ]
    print(_about(instance), end="\n\n")
    headings = [
        "Method",
        "Status",
        "System (mW)",
        "Transmit (mW)",
        "Circuit (mW)",
        "Gap (%)",
        "Time",
    ]
    print_table(headings, [True, True] + [False] * 5, [rows])
    notes: dict[str, list[str]] = {}
    for result in results:
        notes.setdefault(result.message, []).append(result.method)
    lines = [f"{', '.join(methods)}: {message}" for message, methods in notes.items() if message]
    if best and not is_proved:
        lines.insert(0, "† To the best schedule here, which is not proved optimal.")
    for line in [""] * bool(lines) + lines:
        print_prose(one_line(line), indent="  ")


def _gap(result: Result, best: float | None, is_proved: bool) -> str:
    if not best or not result.system_power_mw:
        return MISSING
    return number(100 * (result.system_power_mw / best - 1), 2) + "†" * (not is_proved)


def _about(instance: Instance) -> str:
    return (
        f"{instance.name}: {instance.demand_mbps:.10g} Mbps over "
        f"{counted(instance.index.size, 'channel')} of {instance.channel_width_mhz:g} MHz, "
        f"with {counted(instance.front_ends, 'front end')}"
    )


def _status(result: Result) -> str:
    return f"{result.status}, claim refuted" if result.refuted else result.status.value
