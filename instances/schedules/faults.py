"""The rules that a schedule can break, and the words for each."""

from enum import IntEnum, auto
from typing import NamedTuple

from instances.problem import Instance

TOLERANCE = 1e-9
"""By how much, relatively, rounding may miss the demand or pass a limit."""


class Kind(IntEnum):
    """The rule that is broken. Those after `OVER_TOTAL` hold on links with `radios` or `mcs`."""

    NONE = 0
    TOO_MANY_FRONT_ENDS = auto()
    UNKNOWN = auto()
    REPEATED = auto()
    NOT_A_POWER = auto()
    OVER_LIMIT = auto()
    SHORT_OF_DEMAND = auto()
    OVER_SPAN = auto()
    OVER_TOTAL = auto()
    NO_SUCH_RADIO = auto()
    RADIO_TWICE = auto()
    OUT_OF_BAND = auto()
    NO_BLOCK = auto()
    OVER_RADIO_SPAN = auto()
    OVER_RADIO_POWER = auto()
    UNEVEN_POWERS = auto()
    OVERLAP = auto()


class Fault(NamedTuple):
    """A `Kind`, with what its words need."""

    kind: int
    which: int
    """The channel, front end or radio at fault."""
    amount: float


_WORDS = {
    Kind.TOO_MANY_FRONT_ENDS: "{which} front ends are in use, but the link has {link.front_ends}",
    Kind.UNKNOWN: "channel {which} is not one of the instance's channels",
    Kind.REPEATED: "channel {which} is scheduled twice",
    Kind.NOT_A_POWER: "channel {which} has a power of {amount:g} mW; it must be finite, not "
    "negative",
    Kind.OVER_LIMIT: "channel {which} has {amount:.10g} mW, which is over its limit",
    Kind.SHORT_OF_DEMAND: "the schedule carries {amount:.10g} of the "
    "{link.demand_mbps:.10g} Mbps needed",
    Kind.OVER_SPAN: "front end {which} spans {amount:.10g} MHz, which is over the span limit "
    "(max_span_mhz) of {link.max_span_mhz:.10g} MHz",
    Kind.OVER_TOTAL: "the schedule emits {amount:.10g} mW, which is over the total power limit "
    "(max_total_power_mw) of {link.max_total_power_mw:.10g} mW",
    Kind.NO_SUCH_RADIO: "there is no radio {which}: the link has {amount:g}, counted from 0",
    Kind.RADIO_TWICE: "radio {which} is used twice",
    Kind.OUT_OF_BAND: "radio {which} has a channel outside its band_mhz; the i-th list of channels "
    "is for radio i, from 0, and an empty one leaves it off",
    Kind.NO_BLOCK: "none of the blocks_mhz of radio {which} holds its channels; the i-th list of "
    "channels is for radio i, from 0, and an empty one leaves it off",
    Kind.OVER_RADIO_SPAN: "radio {which} spans {amount:.10g} MHz, which is over its span limit or "
    "the link's (max_span_mhz)",
    Kind.OVER_RADIO_POWER: "radio {which} emits {amount:.10g} mW, which is over its own limit "
    "(max_total_power_mw)",
    Kind.UNEVEN_POWERS: "radio {which} has unequal powers, but its channels share a level and a "
    "power (mcs_per)",
    Kind.OVERLAP: "radios {which} and {amount:g} overlap, from lowest to highest channel",
}

REASONS: dict[int, str] = {
    Kind.TOO_MANY_FRONT_ENDS: "uses more front ends than the link has",
    Kind.UNKNOWN: "uses a channel that the link lacks",
    Kind.REPEATED: "uses a channel twice",
    Kind.NOT_A_POWER: "has a power that is no number",
    Kind.OVER_LIMIT: "breaks a channel's power limit",
    Kind.SHORT_OF_DEMAND: "cannot carry the demand",
    Kind.OVER_SPAN: "breaks the span limit",
    Kind.OVER_TOTAL: "breaks the total power limit",
    Kind.NO_SUCH_RADIO: "uses a radio that the link lacks",
    Kind.RADIO_TWICE: "uses a radio twice",
    Kind.OUT_OF_BAND: "leaves a radio's band",
    Kind.NO_BLOCK: "fits none of a radio's blocks",
    Kind.OVER_RADIO_SPAN: "breaks a radio's span limit",
    Kind.OVER_RADIO_POWER: "breaks a radio's power limit",
    Kind.UNEVEN_POWERS: "has unequal powers on one level",
    Kind.OVERLAP: "has front ends that overlap",
}
"""Each fault, in words that hold for any schedule."""


def worded(link: Instance, fault: Fault) -> str:
    """What is wrong with a schedule of this link."""
    return _WORDS[Kind(fault.kind)].format(which=fault.which, amount=fault.amount, link=link)
