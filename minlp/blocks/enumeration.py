"""The exhaustive method: every cover, each with its best powers.

A channel inside a span may stay dark, and no two spans overlap, so the covers are all the choices.
It bounds nothing but by the circuits, which makes it the witness for the search.
"""

import math
from collections.abc import Iterator

import numpy as np

from instances import InputError
from instances.allocation import Block, Cover, Device, Incumbent, Outcome, allocate, spans_of
from instances.compiling import Floats
from instances.judging import Batch, IsLate, allocate_for_each
from instances.numerics import Choices

MAX_COVERS = 1_000_000


def enumerate_all(batch: Batch) -> Choices:
    """Try every way to give intervals that do not overlap to different radios."""
    return allocate_for_each(_enumerate, batch)


def _enumerate(device: Device, is_late: IsLate) -> Outcome:
    _refuse_if_large(device)
    circuit_mw = [_circuits_mw(device, radio) for radio in range(len(device.radios))]
    incumbent = Incumbent(device, math.inf, gap=0.0)
    for count in range(1, device.front_ends + 1):
        for cover in _covers(circuit_mw, count, ()):
            outcome = Outcome(None)
            if sum(block.circuit_mw for block in cover) < incumbent.cutoff_mw:
                outcome = allocate(device, cover, incumbent.cutoff_mw, is_late)
                incumbent.offer(outcome.best)
            if outcome.timed_out or is_late():
                return Outcome(incumbent.best, timed_out=True)
    return Outcome(incumbent.best, lower_bound_mw=incumbent.cutoff_mw)


def _circuits_mw(device: Device, radio: int) -> Floats:
    matrix = spans_of(device, radio)
    own = device.radios[radio]
    is_possible = matrix < np.inf
    matrix[is_possible] = own.analog_mw + own.span_mw_per_mhz * matrix[is_possible]
    return matrix


def _covers(circuit_mw: list[Floats], count: int, begun: Cover) -> Iterator[Cover]:
    """The covers of so many blocks that begin with some."""
    if len(begun) == count:
        yield begun
        return
    start = begun[-1].stop if begun else 0
    for radio, own_mw in enumerate(circuit_mw):
        if any(block.radio == radio for block in begun):
            continue
        for first, last in (start + np.argwhere(own_mw[start:, start:] < np.inf)).tolist():
            block = Block(
                radio=radio, first=first, stop=last + 1, circuit_mw=own_mw.item(first, last)
            )
            yield from _covers(circuit_mw, count, (*begun, block))


def _refuse_if_large(device: Device) -> None:
    channels = device.center_mhz.size
    covers = sum(
        math.perm(len(device.radios), count) * math.comb(channels + count, 2 * count)
        for count in range(1, device.front_ends + 1)
    )
    if covers > MAX_COVERS:
        raise InputError(
            f"enumerate takes up to {MAX_COVERS:,} covers, and {channels:,} channels with "
            f"{len(device.radios)} radios have more; use the method 'exact' instead"
        )
