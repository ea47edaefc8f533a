"""Instances, results and summaries of repeated runs as people read them."""

import json
import math
import sys
from typing import TYPE_CHECKING

import numpy as np

from benchmarks.cli.terminal import print_prose, print_table
from benchmarks.wording import (
    MISSING,
    TIME_OUT_MARK,
    counted,
    duration,
    link_limits,
    listed,
    milliwatts,
    percent,
    radio_name,
    receiver,
)
from instances import FrontEnd, Instance, Result, Schedule, Status
from instances.diagnostics import one_line
from instances.judging import Claim, cross_examined
from instances.problem import PAPER_RADIO, checked_levels, lowered_of, reachable_channels
from instances.schedules import examine, positions_of

if TYPE_CHECKING:
    from benchmarks.reports.analysis.one_instance import Summary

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

_SUMMARY_HEADINGS = (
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
_TIME_OUT_NOTE = f"{TIME_OUT_MARK} Timed out. A run that the limit stopped counts as that limit."
_SUMMARY_LEGEND = (
    "The mean and the standard deviation (SD) are over the runs with a schedule, and the time is "
    "the median. --repeat K shows one run."
)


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
    print(_instance_line(instance))
    print_prose(_constants_text(instance))
    _print_result(instance, result)


def _print_result(instance: Instance, result: Result) -> None:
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
    finding = examine(instance, schedule)
    with_bands = zip(schedule.front_ends, finding.bands_mhz, strict=True)
    sections = [
        _front_end_rows(
            str(place) if front_end.radio is None else radio_name(instance, front_end.radio),
            front_end,
            band,
            each_channel,
        )
        for place, (front_end, band) in enumerate(with_bands, 1)
    ]
    headings = ["Front end", "Band (MHz)", "Span (MHz)", "Channels", "Emitted (mW)"]
    is_text = [True, True, False, not each_channel, False]
    if any(front_end.level is not None for front_end in schedule.front_ends):
        headings += ["MCS" if instance.mcs == checked_levels("wifi7") else "Level", "Duty"]
        is_text += [False, False]
        for (first, *others), each in zip(sections, schedule.front_ends, strict=True):
            first += [MISSING if each.level is None else str(each.level), f"{each.duty:.3g}"]
            for row in others:
                row += ["", ""]
    elif instance.mcs is not None and each_channel:
        headings.append("bit/s/Hz")
        is_text.append(False)
        for rows, front_end in zip(sections, schedule.front_ends, strict=True):
            positions = positions_of(np.array(front_end.channels), instance.index)
            for row, bits in zip(rows, finding.bits_per_hz[positions], strict=True):
                row.append(f"{bits:g}")
    print_table(headings, is_text, sections)


def _front_end_rows(
    name: str, front_end: FrontEnd, band: tuple[float, float], each_channel: bool
) -> list[list[str]]:
    low, high = band
    lead = [name, f"{low:.10g} to {high:.10g}", f"{high - low:.8g}"]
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
    notes = []
    if optimum is not None and _adds_to(known[-1], results):
        notes.append(_reference_note(known[-1]))
    if best and not is_proved and not any(note.startswith("†") for note in notes):
        notes.append("† To the best schedule here, which is not proved optimal.")
    notes.extend(_message_notes({result.method: result.message for result in results}))
    _print_methods(instance, _COMPARISON_HEADINGS, rows, notes)


def _adds_to(reference: Result, results: list[Result]) -> bool:
    """Whether a reference says anything that the rows do not."""
    proofs = (Status.OPTIMAL, Status.INFEASIBLE)
    if any(result.status in proofs for result in results):
        return False
    if reference.status in proofs or reference.system_power_mw is None:
        return True
    powers = [result.system_power_mw for result in results if result.system_power_mw]
    return reference.system_power_mw < min(powers, default=math.inf)


def _reference_note(reference: Result) -> str:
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


def _print_methods(
    instance: Instance, headings: tuple[str, ...], rows: list[list[str]], notes: list[str]
) -> None:
    """Print a table with a row for each method, between the instance and the notes."""
    print(_instance_line(instance), end="\n\n")
    is_text = [heading in ("Method", "Status") for heading in headings]
    print_table(headings, is_text, [rows])
    if any(row[-1].endswith(TIME_OUT_MARK) for row in rows):
        notes = [_TIME_OUT_NOTE, *notes]
    if notes:
        print()
    for note in notes:
        print_prose(one_line(note), indent="  ")


def _comparison_row(result: Result, best: float | None, is_proved: bool) -> list[str]:
    return [
        one_line(result.method),
        _status_text(result.status.value, result.refuted),
        milliwatts(result.system_power_mw),
        milliwatts(result.transmit_power_mw),
        milliwatts(result.circuit_power_mw),
        _gap(result, best, is_proved),
        _time_text(result.total_seconds, timed_out=result.timed_out),
    ]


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


def _gap(result: Result, best: float | None, is_proved: bool) -> str:
    if not best or not result.system_power_mw:
        return MISSING
    return _gap_text(result.system_power_mw / best - 1, is_proved)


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
    if beyond := int((~reachable_channels(lowered_of(instance))).sum()):
        line += f"; no radio can take {beyond:,} of the channels"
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
    instance: Instance, summaries: dict[str, "Summary"], reference: Result | None
) -> None:
    """Print a row for each method, with the mean of its runs, their best and their spread."""
    rows = [_summary_row(method, summary) for method, summary in summaries.items()]
    notes = [_SUMMARY_LEGEND]
    if reference is not None:
        notes.append(_reference_note(reference))
    notes.extend(_message_notes({method: each["message"] for method, each in summaries.items()}))
    _print_methods(instance, _SUMMARY_HEADINGS, rows, notes)


def print_run(instance: Instance, result: Result, summary: "Summary", repeat: int) -> None:
    """Print what a method's runs come to, and then one of them."""
    print(_instance_line(instance))
    status = _status_text(summary["status"], summary["refuted"])
    print(f"{one_line(result.method)} over {counted(summary['runs'], 'run')}: {status}")
    if summary["message"]:
        print_prose(one_line(summary["message"]))
    if summary["system_power_mw"] is not None:
        _print_statistics(summary)
    seed = "" if result.seed is None else f", with the seed {result.seed}"
    print(f"\nRepeat {repeat}{seed}; --repeat K shows another.")
    _print_result(instance, result)


def _print_statistics(summary: "Summary") -> None:
    print_prose(
        f"System power: mean {milliwatts(summary['system_power_mw'])} mW, "
        f"best {milliwatts(summary['best_power_mw'])} (repeat {summary['best_repeat']}), "
        f"standard deviation {milliwatts(summary['power_std_mw'])}"
    )
    reference = "the optimum" if summary["proved"] else "the best schedule known"
    mean, best, worst = (percent(100 * summary[key]) for key in ("gap", "best_gap", "worst_gap"))
    print_prose(f"Gap to {reference}: mean {mean}%, best {best}%, worst {worst}%")


def _summary_row(method: str, summary: "Summary") -> list[str]:
    return [
        one_line(method),
        _status_text(summary["status"], summary["refuted"]),
        f"{summary['runs']:,}",
        milliwatts(summary["system_power_mw"]),
        milliwatts(summary["best_power_mw"]),
        milliwatts(summary["power_std_mw"]),
        _gap_text(summary["gap"], summary["proved"]),
        _gap_text(summary["best_gap"], summary["proved"]),
        _gap_text(summary["worst_gap"], summary["proved"]),
        _time_text(summary["total_seconds"], timed_out=summary["timed_out_runs"] > 0),
    ]
