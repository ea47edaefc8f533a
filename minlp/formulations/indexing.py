"""Between an instance's arrays and a model's variables, which go by channel index."""

from typing import Any

from instances import Instance
from instances.compiling import Floats


def by_channel(instance: Instance, values: Floats) -> dict[int, float]:
    """One value per channel, by the channel's index."""
    return dict(zip(instance.index.tolist(), values.tolist(), strict=True))


def is_set(binary: Any) -> bool:
    """Whether a binary of a solved model is 1. One that no constraint mentions has no value."""
    return binary.value is not None and bool(binary.value > 0.5)
