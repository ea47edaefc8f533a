"""What kind of problem a link is. That follows from its values, however they were spelled."""

import math
from collections.abc import Collection
from enum import StrEnum
from typing import Any

from instances.diagnostics import InputError
from instances.fields import RADIO_KEYS
from instances.problem.radio import Radio


class Structure(StrEnum):
    """A kind of link, in words. Methods and searches are chosen by it."""

    PAPERS = "like front ends without levels"
    """The paper's problem. Only here may spans overlap."""
    RADIOS = "unlike radios or levels"


def structure_of(link: Any) -> Structure:
    """That of an `Instance`."""
    radios = set(link.radios) if link.has_own_radios else link.radios[:1]
    are_alike = len({_traits(link, radio) for radio in radios}) == 1
    if are_alike and link.mcs is None and not any(map(_has_own_range, radios)):
        return Structure.PAPERS
    return Structure.RADIOS


def _traits(link: Any, radio: Radio) -> tuple[float, ...]:
    return *(getattr(radio, key) for key in RADIO_KEYS), min(radio.max_span_mhz, link.max_span_mhz)


def _has_own_range(radio: Radio) -> bool:
    return bool(radio.band_mhz or radio.blocks_mhz) or radio.max_total_power_mw < math.inf


def refusal(what: str, supported: Collection[Structure], given: Collection[Structure]) -> str:
    """Why something takes none of some kinds of link; empty if it takes one."""
    if any(structure in supported for structure in given):
        return ""
    takes, lacks = (
        ", or ".join(each.value for each in Structure if each in kinds)
        for kinds in (supported, given)
    )
    return f"{what} is only for {takes}, and not for a link with {lacks}"


def require_support(what: str, supported: Collection[Structure], link: Any) -> None:
    """Refuse an `Instance`, in the name of what cannot take it."""
    if link.structure not in supported:
        raise InputError(refusal(what, supported, [link.structure]))
