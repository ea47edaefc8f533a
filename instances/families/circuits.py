"""What today's radios draw. No source gives that, so every number here is assumed."""

from dataclasses import replace
from typing import Any

from instances.families.propagation import Draw
from instances.problem import ASSUMED_CIRCUITS, Radio, checked_number

_LEAST_K_PA = 4
_MOST_K_PA = 10  # an efficiency of 0.1, which is ns-3's default


def with_circuits(radio: Radio, circuit_factor: float) -> Radio:
    """A radio whose circuits draw a multiple of the assumed powers."""
    factor = checked_number("circuit_factor", circuit_factor)
    circuits: dict[str, Any] = {key: round(factor * mw, 6) for key, mw in ASSUMED_CIRCUITS.items()}
    return replace(radio, **circuits)


def unlike_radio(draw: Draw, circuit_factor: float, **own: Any) -> Radio:
    """A radio with circuits from half to twice the assumed ones, and an amplifier by chance."""
    own_factor = round(2 ** (2 * draw() - 1), 2)
    k_pa = round(_LEAST_K_PA + (_MOST_K_PA - _LEAST_K_PA) * draw(), 1)
    factor = own_factor * checked_number("circuit_factor", circuit_factor)
    return with_circuits(Radio(k_pa=k_pa, **own), factor)
