"""Instances, results and summaries of repeated runs as people read them."""

import math
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from benchmarks.cli.terminal import Row, print_prose, print_rows
from benchmarks.wording import (
    MISSING,
    TIME_OUT_MARK,
    counted,
    duration,
    level_heading,
    link_limits,
    listed,
    milliwatts,
    percent,
    radio_name,
    receiver,
)
from instances import FrontEnd, Instance, Result, Schedule, Status
from instances.diagnostics import numbered, one_line
from instances.judging import Claim, cross_examined
from instances.problem import PAPER_RADIO, lowered_of, reachable_channels
from instances.schedules import examine, positions_of

if TYPE_CHECKING:
    from benchmarks.reports.analysis.one_instance import Summary

_MOST_LISTED = 40  # channels, each with its own row
_TIME_OUT_NOTE = f"{TIME_OUT_MARK} Timed out. A run that the limit stopped counts as that limit."
_SUMMARY_LEGEND = (
    "The mean and the standard deviation (SD) are over the runs with a schedule, and the time is "
    "the median. --repeat K shows one run."
)


def print_logs(results: list[Result]) -> None:
    """Print the solvers' logs on stderr, where they cannot spoil JSON."""
    for result in results:
        if result.log:
            print(f"--- log of {result.method} ---\n{result.log}", file=sys.stderr)


def print_schedule(instance: Instance, result: Result) -> None:
    """Print which front end takes which channels, and where the power goes."""
    print(_instance_line(instance))
    print_prose(_constants_text(instance))
    print_result(instance, result)


def print_result(instance: Instance, result: Result) -> None:
    """Print a result with its schedule, below a heading that names the instance."""
    status = _status_text(result.status.value, result.refuted)
    when = "timed out at" if result.timed_out else "in"
    ending = f"{one_line(result.method)}: {status}, {when} {duration(result.total_seconds)}"
    if result.claim:
        ending += f" ({duration(result.build_seconds)} of that to build the model)"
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
        print_prose(f"The solver said: {_claim_text(result.claim)}")
    if result.big_a_mw is not None:
        print(f"The big A was at most {result.big_a_mw:.6g} mW")


def _claim_text(claim: Claim) -> str:
    parts = [one_line(claim.solver_status)]
    if claim.objective_mw is not None:
        parts.append(f"objective {claim.objective_mw:.9g} mW")
    if claim.bound_mw is not None:
        parts.append(f"bound {claim.bound_mw:.9g} mW")
    if claim.root_bound_mw is not None:
        parts.append(f"root bound {claim.root_bound_mw:.7g} mW")
    if claim.nodes is not None:
        parts.append(counted(claim.nodes, "node"))
    return ", ".join(parts)


def _print_front_ends(instance: Instance, schedule: Schedule) -> None:
    each_channel = sum(len(each.channels) for each in schedule.front_ends) <= _MOST_LISTED
    has_levels = any(each.level is not None for each in schedule.front_ends)
    finding = examine(instance, schedule)
    sections = []
    for place, each in enumerate(schedule.front_ends):
        low, high = finding.bands_mhz[place]
        lead = {
            "Front end": str(place + 1) if each.radio is None else radio_name(instance, each.radio),
            "Band (MHz)": f"{low:.10g} to {high:.10g}",
            "Span (MHz)": f"{high - low:.8g}",
        }
        rows = _channel_rows(instance, each, each_channel)
        rows[0] = lead | rows[0]
        if has_levels:
            rows[0][level_heading(instance)] = MISSING if each.level is None else str(each.level)
            rows[0]["Duty"] = f"{each.duty:.3g}"
        elif instance.mcs is not None and each_channel:
            positions = positions_of(np.array(each.channels), instance.index)
            for row, bits in zip(rows, finding.bits_per_hz[positions], strict=True):
                row["bit/s/Hz"] = f"{bits:g}"
        sections.append(rows)
    print_rows(sections, ["Front end", "Band (MHz)", *([] if each_channel else ["Channels"])])


def _channel_rows(instance: Instance, front_end: FrontEnd, each_channel: bool) -> list[Row]:
    channels = front_end.channels
    if not each_channel:
        which = f"{len(channels):,} from {min(channels)} to {max(channels)}"
        return [{"Channels": which, "Emitted (mW)": milliwatts(sum(front_end.power_mw))}]
    centers_mhz = instance.center_mhz[positions_of(np.array(channels), instance.index)]
    rows = []
    for channel, center_mhz, mw in zip(channels, centers_mhz, front_end.power_mw, strict=True):
        center = {} if instance.is_on_grid else {"Centre": f"{center_mhz:.10g}"}
        rows.append({"Channels": str(channel), **center, "Emitted (mW)": milliwatts(mw)})
    return rows


def print_comparison(
    instance: Instance, results: list[Result], references: Sequence[Result] = ()
) -> None:
    """Print a row for each method, with its gap to the best schedule known.

    `references` are solves that count towards the gaps, but have no row.
    """
    known = cross_examined([*results, *references])
    best = min((each.system_power_mw for each in known if each.system_power_mw), default=None)
    is_proved = any(each.status is Status.OPTIMAL for each in known)
    rows = [_comparison_row(result, best, is_proved) for result in results]
    notes = _message_notes({result.method: result.message for result in results})
    if not any(each.status in (Status.OPTIMAL, Status.INFEASIBLE) for each in known[: len(rows)]):
        notes.insert(0, _reference_note(known))
    _print_methods(instance, rows, notes)


def _reference_note(known: Sequence[Result]) -> str:
    """What the gaps are measured to, or why there is no optimum."""
    statuses = {each.status for each in known}
    powers = [each.system_power_mw for each in known if each.system_power_mw]
    if not powers:
        is_infeasible = Status.INFEASIBLE in statuses
        return "The instance is infeasible." if is_infeasible else "No schedule is known."
    power = milliwatts(min(powers))
    if Status.OPTIMAL in statuses:
        return f"Gaps are to the optimum, {power} mW."
    return f"† To the best schedule known, {power} mW, which is not proved optimal."


def _print_methods(instance: Instance, rows: list[Row], notes: list[str]) -> None:
    """Print a table with a row for each method, between the instance and the notes."""
    print(_instance_line(instance), end="\n\n")
    print_rows([rows], ["Method", "Status"])
    if any(row["Time"].endswith(TIME_OUT_MARK) for row in rows):
        notes = [_TIME_OUT_NOTE, *notes]
    if notes:
        print()
    for note in notes:
        print_prose(one_line(note), indent="  ")


def _comparison_row(result: Result, best: float | None, is_proved: bool) -> Row:
    gap = result.system_power_mw / best - 1 if best and result.system_power_mw else None
    return {
        "Method": one_line(result.method),
        "Status": _status_text(result.status.value, result.refuted),
        "System (mW)": milliwatts(result.system_power_mw),
        "Transmit (mW)": milliwatts(result.transmit_power_mw),
        "Circuit (mW)": milliwatts(result.circuit_power_mw),
        "Gap (%)": _gap_text(gap, is_proved),
        "Time": _time_text(result.total_seconds, timed_out=result.timed_out),
    }


def _time_text(seconds: float | None, *, timed_out: bool) -> str:
    text = duration(seconds) if seconds else MISSING
    return text + TIME_OUT_MARK if timed_out else text


def _message_notes(messages: dict[str, str]) -> list[str]:
    """The methods' messages, each once, after the methods that gave it."""
    methods_by_message: dict[str, list[str]] = {}
    for method, message in messages.items():
        if message:
            methods_by_message.setdefault(message, []).append(method)
    return [f"{', '.join(methods)}: {message}" for message, methods in methods_by_message.items()]


def _gap_text(gap: float | None, is_proved: bool) -> str:
    """A gap in percent, marked if its reference is not proved optimal."""
    if gap is None:
        return MISSING
    text = percent(100 * gap)
    return text if is_proved else f"{text}†"


def _instance_line(instance: Instance) -> str:
    """An instance in one line."""
    return f"{instance.name}: {instance.demand_mbps:.10g} Mbps over {link_text(instance)}"


def _constants_text(instance: Instance) -> str:
    """The noise density and what the front ends draw."""
    facts = []
    if instance.noise_dbm.min() == -math.inf:
        facts.append(f"noise of {instance.noise_dbm_per_hz:g} dBm/Hz")
    if len(set(instance.radios)) == 1:
        radio = instance.radios[0]
        name = "the paper's radio" if radio == PAPER_RADIO else "a radio"
        circuits = f"{radio.analog_mw:g} mW + {radio.span_mw_per_mhz:g} mW/MHz"
        facts.append(f"{name} of {circuits}, with k_pa {radio.k_pa:g}")
    return f"With {listed(facts)}" if facts else "With its own noise and radios"


def link_text(instance: Instance) -> str:
    """An instance without its name and its demand."""
    line = (
        f"{counted(instance.index.size, 'channel')} of {instance.channel_width_mhz:g} MHz, "
        f"with {_front_ends_text(instance)}"
    )
    if beyond := instance.index[~reachable_channels(lowered_of(instance))].tolist():
        line += f"; no radio can take {numbered('channel', beyond)}"
    if instance.has_link_limits:
        line += f"; {link_limits(instance.max_span_mhz, instance.max_total_power_mw)}"
    if traits := receiver(instance):
        line += f"; {traits}"
    return line


def _front_ends_text(instance: Instance) -> str:
    if instance.front_ends < len(instance.radios):
        return f"{counted(len(instance.radios), 'radio')}, {instance.front_ends} at a time"
    return counted(instance.front_ends, "front end" if len(set(instance.radios)) == 1 else "radio")


def _status_text(status: str, refuted: bool) -> str:
    """A status, with a warning if the method's claim was false."""
    return f"{status}, claim refuted" if refuted else status


def print_summaries(
    instance: Instance, summaries: dict[str, "Summary"], references: Sequence[Result]
) -> None:
    """Print a row for each method, with the mean of its runs, their best and their spread."""
    rows = [_summary_row(method, summary) for method, summary in summaries.items()]
    notes = [_SUMMARY_LEGEND, _reference_note(references)]
    notes.extend(_message_notes({method: each["message"] for method, each in summaries.items()}))
    _print_methods(instance, rows, notes)


def _summary_row(method: str, summary: "Summary") -> Row:
    return {
        "Method": one_line(method),
        "Status": _status_text(summary["status"], summary["refuted"]),
        "Runs": f"{summary['runs']:,}",
        "Mean (mW)": milliwatts(summary["system_power_mw"]),
        "Best (mW)": milliwatts(summary["best_power_mw"]),
        "SD (mW)": milliwatts(summary["power_std_mw"]),
        "Mean gap (%)": _gap_text(summary["gap"], summary["proved"]),
        "Best gap (%)": _gap_text(summary["best_gap"], summary["proved"]),
        "Worst gap (%)": _gap_text(summary["worst_gap"], summary["proved"]),
        "Time": _time_text(summary["total_seconds"], timed_out=summary["timed_out_runs"] > 0),
    }
