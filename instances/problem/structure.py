"""What kind of problem a link is. That follows from its values, however they were spelled."""

import math
from collections.abc import Collection
from enum import StrEnum
from typing import Any

from instances.diagnostics import InputError
from instances.fields import RADIO_KEYS
from instances.problem.equipment import PER_FRONT_END
from instances.problem.radio import Radio, has_bursts


class Structure(StrEnum):
    """A kind of link, in words. Methods and searches are chosen by it."""

    PAPERS = "like front ends without levels"
    """The paper's problem. Only here may spans overlap."""
    RADIOS = "unlike radios without levels"
    LEVELS = "levels"
    MODES = "blocks and one level for each front end"
    BURSTS = "patterns or sleep"
    """It has modes too."""


ON_DEVICES = (Structure.RADIOS, Structure.LEVELS, Structure.MODES)
"""The kinds of link that an algorithm on a `Device` takes."""


def structure_of(link: Any) -> Structure:
    """That of an `Instance`. The lowering takes one with too many modes for `LEVELS`."""
    has_modes = link.mcs_per == PER_FRONT_END and all(radio.blocks_mhz for radio in link.radios)
    radios = set(link.radios) if link.has_own_radios else link.radios[:1]
    if any(map(has_bursts, radios)):
        if not has_modes:
            raise InputError(
                "patterns, sleep_mw and airtime need mcs with mcs_per 'front-end', and blocks_mhz "
                "on every radio; give those, or leave these out"
            )
        return Structure.BURSTS
    if has_modes:
        return Structure.MODES
    if link.mcs is not None:
        return Structure.LEVELS
    are_alike = len({_traits(link, radio) for radio in radios}) == 1
    if are_alike and not any(map(_has_own_range, radios)):
        return Structure.PAPERS
    return Structure.RADIOS


def _traits(link: Any, radio: Radio) -> tuple[float, ...]:
    return *(getattr(radio, key) for key in RADIO_KEYS), min(radio.max_span_mhz, link.max_span_mhz)


def _has_own_range(radio: Radio) -> bool:
    return bool(radio.band_mhz or radio.blocks_mhz) or radio.max_total_power_mw < math.inf


def support_in_words(supported: Collection[Structure]) -> str:
    """What something takes or, if it takes unlike radios, what it does not."""
    if Structure.RADIOS not in supported:
        return f"only for {', or '.join(supported)}"
    lacking = [each for each in Structure if each not in supported]
    return f"not for links with {', or '.join(lacking)}" if lacking else ""


def refusal(what: str, supported: Collection[Structure], given: Collection[Structure]) -> str:
    """Why something takes none of some kinds of link; empty if it takes one."""
    if any(structure in supported for structure in given):
        return ""
    has = (
        ""
        if Structure.RADIOS in supported
        else f", and this link has {', or '.join(sorted(given))}"
    )
    return f"{what} is {support_in_words(supported)}{has}"


def require_support(what: str, supported: Collection[Structure], link: Any) -> None:
    """Refuse an `Instance`, in the name of what cannot take it."""
    if link.structure not in supported:
        raise InputError(refusal(what, supported, [link.structure]))
