"""The panels of the spectrum figure: one for each different schedule, and what its title says."""

import numpy as np

from benchmarks.reports.figures.style import label_text
from benchmarks.wording import milliwatts
from instances import Instance, Result, Schedule, Status

_MAX_NAMES_LENGTH = 36
_SAME_POWER = 1e-4  # relative; a general solver's powers are no more exact


def with_equal_schedules(results: list[Result]) -> list[list[Result]]:
    """The results in groups that would draw the same panel, in order of first appearance."""
    groups: list[list[Result]] = []
    for result in results:
        for group in groups:
            if _look_alike(group[0].schedule, result.schedule):
                group.append(result)
                break
        else:
            groups.append([result])
    return groups


def panel_title(instance: Instance, results: list[Result]) -> str:
    """The methods and the sum of their bars; below that, the power that the system draws."""
    names = _names([result.method for result in results])
    first = results[0]
    if first.schedule is None:
        return f"{names}: no schedule"
    emitted = milliwatts(sum(sum(each.power_mw) for each in first.schedule.front_ends))
    if instance.max_total_power_mw < np.inf:
        emitted += f" of {milliwatts(instance.max_total_power_mw)}"
    system = (
        f"System: {milliwatts(first.transmit_power_mw)} transmit + "
        f"{milliwatts(first.circuit_power_mw)} circuit = {milliwatts(first.system_power_mw)} mW"
    )
    if any(result.status is Status.OPTIMAL for result in results):
        system += ", optimal"
    return f"{names}: {emitted} mW emitted\n{system}"


def _names(methods: list[str]) -> str:
    if len(methods) == 1 or len(", ".join(methods)) <= _MAX_NAMES_LENGTH:
        return label_text(", ".join(methods), _MAX_NAMES_LENGTH)
    others = f" and {len(methods) - 1} more"
    return label_text(methods[0], _MAX_NAMES_LENGTH - len(others)) + others


def _look_alike(one: Schedule | None, other: Schedule | None) -> bool:
    if one is None or other is None:
        return one is other
    channels, powers_mw = _in_order(one)
    other_channels, other_powers_mw = _in_order(other)
    if channels != other_channels:
        return False
    return np.allclose(powers_mw, other_powers_mw, rtol=_SAME_POWER, atol=0)


def _in_order(schedule: Schedule) -> tuple[list[list[int]], list[float]]:
    """Each front end's channels, and all powers, however the method happened to list them."""
    front_ends = sorted(
        sorted(zip(each.channels, each.power_mw, strict=True)) for each in schedule.front_ends
    )
    channels = [[channel for channel, _ in pairs] for pairs in front_ends]
    powers_mw = [power_mw for pairs in front_ends for _, power_mw in pairs]
    return channels, powers_mw
