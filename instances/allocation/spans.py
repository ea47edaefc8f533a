"""What a radio spans on each interval of channels."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.allocation.device import Device, Tuner, channels_within, reach_of
from instances.compiling import Floats, Ints, fill, leaf_kernel

_RANGE = [("first", np.int64), ("stop", np.int64)]
_COPIED = ("analog_mw", "span_mw_per_mhz", "widest_span_mhz")
_BLOCK = np.dtype([*_RANGE, ("radio", np.int64), ("span_mhz", np.float64)])
_RADIO = np.dtype([*_RANGE, ("has_blocks", np.int64), *((key, np.float64) for key in _COPIED)])


class Tunings(NamedTuple):
    """The radios and their `blocks_mhz`, each with the positions of the channels within it."""

    center_mhz: Floats
    width_mhz: float
    radios: NDArray[Any]
    blocks: NDArray[Any]
    takers: Ints
    """How many radios can take each channel."""


def tunings_of(device: Device) -> Tunings:
    """Those of a device, which all its draws share."""
    return _tunings(device.radios, device.center_mhz.tobytes(), device.width_mhz)


@lru_cache(maxsize=64)
def _tunings(tuners: tuple[Tuner, ...], centers: bytes, width_mhz: float) -> Tunings:
    center_mhz = np.frombuffer(centers)
    radios = []
    blocks = []
    for radio, tuner in enumerate(tuners):
        band = channels_within(center_mhz, width_mhz, np.array(tuner.band_mhz))
        radios.append((*band, bool(tuner.blocks_mhz), *(getattr(tuner, key) for key in _COPIED)))
        edges_mhz = np.reshape(tuner.blocks_mhz or (), (-1, 2)).T
        for *inside, span_mhz in zip(
            *channels_within(center_mhz, width_mhz, edges_mhz),
            np.ptp(edges_mhz, axis=0),
            strict=True,
        ):
            blocks.append((*inside, radio, span_mhz))
    return Tunings(
        center_mhz=center_mhz,
        width_mhz=width_mhz,
        radios=np.array(radios, _RADIO),
        blocks=np.array(blocks, _BLOCK),
        takers=np.sum([reach_of(center_mhz, width_mhz, tuner) for tuner in tuners], axis=0),
    )


@leaf_kernel
def write_spans(tunings: Tunings, radio: int, first: int, spans_mhz: Floats) -> None:
    """Fill in a radio's span from one channel to each last one; infinite where it has none."""
    own = tunings.radios[radio]
    fill(spans_mhz, np.inf)
    if not own["first"] <= first < own["stop"]:
        return
    for block in tunings.blocks:
        if block["radio"] == radio and block["first"] <= first < block["stop"]:
            last = min(block["stop"], own["stop"]) - 1
            spans_mhz[last] = min(spans_mhz[last], block["span_mhz"])
    span_mhz = np.inf
    for last in range(own["stop"] - 1, first - 1, -1):
        span_mhz = min(span_mhz, spans_mhz[last])  # a block also holds an earlier last channel
        if not own["has_blocks"]:
            span_mhz = tunings.center_mhz[last] - tunings.center_mhz[first] + tunings.width_mhz
        spans_mhz[last] = span_mhz if span_mhz <= own["widest_span_mhz"] else np.inf


def spans_of(device: Device, radio: int) -> Floats:
    """The same for every first channel, as a matrix."""
    tunings = tunings_of(device)
    spans_mhz = np.empty((device.center_mhz.size,) * 2)
    for first, row in enumerate(spans_mhz):
        write_spans(tunings, radio, first, row)
    return spans_mhz
