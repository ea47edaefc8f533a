"""The radios and levels of version 2 of the library. No source gives their circuit powers."""

from dataclasses import replace
from typing import Any

from instances.families.propagation import Draw
from instances.problem import Radio

_ASSUMED_CIRCUITS = {
    "alpha1_mw": 50.0,
    "alpha2_mw_per_msps": 0.3,
    "beta1_mw": 50.0,
    "beta2_mw_per_msps": 0.3,
}
_LEAST_K_PA = 4
_MOST_K_PA = 10  # an efficiency of 0.1, which is ns-3's default


QUOTED_LEVELS = [
    (4, 0.43), (7, 0.86), (9, 1.29), (12, 1.72), (16, 2.58), (20, 3.44), (21, 3.87),
    (22, 4.3), (27, 5.16), (29, 5.735), (32, 6.45), (34, 7.17), (37, 7.745), (40, 8.605),
]  # fmt: skip
"""Wi-Fi's, from its rates on 20 MHz as they are quoted, to a tenth of a Mbps."""


def with_circuits(radio: Radio, factor: float) -> Radio:
    """A radio whose circuits draw a multiple of the assumed powers."""
    circuits: dict[str, Any] = {key: round(factor * mw, 6) for key, mw in _ASSUMED_CIRCUITS.items()}
    return replace(radio, **circuits)


def unlike_radio(draw: Draw, circuit_factor: float, **own: Any) -> Radio:
    """A radio with circuits from half to twice the assumed ones, and an amplifier by chance."""
    own_factor = round(2 ** (2 * draw() - 1), 2)
    k_pa = round(_LEAST_K_PA + (_MOST_K_PA - _LEAST_K_PA) * draw(), 1)
    return with_circuits(Radio(k_pa=k_pa, **own), own_factor * circuit_factor)
