"""The paper's greedy, with a choice of radio for each channel that it adds.

As in the paper, it judges a choice by its power under equal flow, and leaves the limits on power to
the allocation at the end. With levels, a flow needs the SNR that lies between its two neighbouring
levels in dB, and the greedy goes on for as long as the flow is above the highest.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from instances.blocks import Block, Device, Outcome, allocate, circuits_mw
from instances.compiling import Flags, Floats

_MOST_FLOW_NATS = 300.0  # much more would overflow a float


class _Step(NamedTuple):
    """A channel to add, and its radio's block with it."""

    added_mw: float
    """Its own transmit power under equal flow, and the circuit power that it adds."""
    channel: int
    block: Block


def papers_greedy(device: Device, is_late: Callable[[], bool]) -> Outcome:
    """Add the best channel and radio while that does not raise power under equal flow."""
    circuit_mw = {radio: circuits_mw(device, radio) for radio in set(device.radios)}
    floors_mw = device.channels.floors_mw
    is_chosen = np.zeros(floors_mw.size, np.bool_)
    blocks: dict[int, Block] = {}
    mw_per_snr = 0.0  # the transmit power of the chosen channels, at an SNR of 1
    for count in range(floors_mw.size):
        snr = _snr_for(device, device.demand / (count + 1))
        steps = [
            _best_step(device, blocks, radio, circuit_mw[tuner], snr, is_chosen)
            for radio, tuner in enumerate(device.radios)
            if radio in blocks or len(blocks) < device.front_ends
        ]
        step = min(steps, key=lambda each: each.added_mw)
        if step.added_mw == math.inf or is_late():
            break
        if count > 0 and not _is_above_the_levels(device, device.demand / count):
            saved_mw = mw_per_snr * (_snr_for(device, device.demand / count) - snr)
            if step.added_mw > saved_mw:
                break
        is_chosen[step.channel] = True
        blocks[step.block.radio] = step.block
        mw_per_snr += device.radios[step.block.radio].k_pa * floors_mw[step.channel]
    cover = tuple(sorted(blocks.values(), key=lambda block: block.first))
    only_chosen = device.within(np.where(is_chosen, device.channels.limits_mw, 0.0))
    best = allocate(only_chosen, cover, is_late=is_late) if cover else None
    return Outcome(best, timed_out=is_late())


def _best_step(
    device: Device,
    blocks: dict[int, Block],
    radio: int,
    circuit_mw: Floats,
    snr: float,
    is_chosen: Flags,
) -> _Step:
    """The channel that one radio takes most cheaply without overlapping another."""
    channels = np.arange(is_chosen.size)
    own = blocks.get(radio)
    firsts = channels if own is None else np.minimum(channels, own.first)
    lasts = channels if own is None else np.maximum(channels, own.stop - 1)
    is_barred = is_chosen.copy()
    for other in blocks.values():
        if other is not own:
            is_barred |= (firsts < other.stop) & (lasts >= other.first)
    added_mw = circuit_mw[firsts, lasts] - (0.0 if own is None else own.circuit_mw)
    added_mw += device.radios[radio].k_pa * snr * device.channels.floors_mw
    added_mw[is_barred] = np.inf
    best = int(added_mw.argmin())
    block = Block(
        radio=radio,
        first=firsts.item(best),
        stop=lasts.item(best) + 1,
        circuit_mw=circuit_mw.item(firsts[best], lasts[best]),
    )
    return _Step(added_mw=added_mw.item(best), channel=best, block=block)


def _snr_for(device: Device, flow: float) -> float:
    if not device.has_levels:
        return math.expm1(min(flow, _MOST_FLOW_NATS))
    return math.exp(np.interp(flow, device.channels.rates, np.log(device.channels.snrs)))


def _is_above_the_levels(device: Device, flow: float) -> bool:
    return device.has_levels and bool(flow > device.channels.rates[-1])
