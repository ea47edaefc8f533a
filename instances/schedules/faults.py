"""The rules that a schedule can break, and the words for each."""

from enum import IntEnum, auto

from instances.problem import Instance

TOLERANCE = 1e-9
"""By how much, relatively, rounding may miss the demand or pass a limit."""


class Kind(IntEnum):
    """The rule that is broken."""

    NONE = 0
    TOO_MANY_FRONT_ENDS = auto()
    NO_SUCH_RADIO = auto()
    NOT_A_POWER = auto()
    OVER_LIMIT = auto()
    OUT_OF_BAND = auto()
    NO_BLOCK = auto()
    NO_PATTERN = auto()
    OVER_SPAN = auto()
    OVER_RADIO_SPAN = auto()
    OVER_RADIO_POWER = auto()
    UNEVEN_POWERS = auto()
    BAD_DUTY = auto()
    OVERLAP = auto()
    SHORT_OF_DEMAND = auto()
    OVER_TOTAL = auto()


_BY_PLACE = "the i-th list of channels is for radio i, from 0, and an empty one leaves it off"
_WORDS = {
    Kind.TOO_MANY_FRONT_ENDS: "{which} front ends are in use, but the link has {link.front_ends}",
    Kind.NO_SUCH_RADIO: "there is no radio {which}: the link has {amount:g}, counted from 0",
    Kind.NOT_A_POWER: "channel {which} has a power of {amount:g} mW; it must be finite, not "
    "negative",
    Kind.OVER_LIMIT: "channel {which} has {amount:.10g} mW, which is over its limit",
    Kind.OUT_OF_BAND: "radio {which} has a channel outside its band_mhz; " + _BY_PLACE,
    Kind.NO_BLOCK: "none of the blocks_mhz of radio {which} holds its channels; " + _BY_PLACE,
    Kind.NO_PATTERN: "the channels of radio {which} are none of its patterns in any of its blocks",
    Kind.BAD_DUTY: "radio {which} has a duty of {amount:.10g}; it must be above 0 and at most the "
    "radio's airtime, and exactly 1 without sleep_mw",
    Kind.OVER_SPAN: "front end {which} spans {amount:.10g} MHz, which is over the span limit "
    "(max_span_mhz) of {link.max_span_mhz:.10g} MHz",
    Kind.OVER_RADIO_SPAN: "radio {which} spans {amount:.10g} MHz, which is over its own limit "
    "(max_span_mhz)",
    Kind.OVER_RADIO_POWER: "radio {which} emits {amount:.10g} mW, which is over its own limit "
    "(max_total_power_mw)",
    Kind.UNEVEN_POWERS: "radio {which} has unequal powers, but its channels share a level and a "
    "power (mcs_per)",
    Kind.OVERLAP: "radios {which} and {amount:g} overlap, from lowest to highest channel",
    Kind.SHORT_OF_DEMAND: "the schedule carries {amount:.10g} of the "
    "{link.demand_mbps:.10g} Mbps needed",
    Kind.OVER_TOTAL: "the schedule emits {amount:.10g} mW, which is over the total power limit "
    "(max_total_power_mw) of {link.max_total_power_mw:.10g} mW",
}

REASONS: dict[int, str] = {
    Kind.TOO_MANY_FRONT_ENDS: "uses more front ends than the link has",
    Kind.NOT_A_POWER: "has a power that is no number",
    Kind.OVER_LIMIT: "breaks a channel's power limit",
    Kind.SHORT_OF_DEMAND: "cannot carry the demand",
    Kind.OVER_SPAN: "breaks the span limit",
    Kind.OVER_TOTAL: "breaks the total power limit",
    Kind.NO_SUCH_RADIO: "uses a radio that the link lacks",
    Kind.OUT_OF_BAND: "leaves a radio's band",
    Kind.NO_BLOCK: "fits none of a radio's blocks",
    Kind.NO_PATTERN: "is none of a radio's patterns",
    Kind.BAD_DUTY: "has a duty that its radio cannot keep",
    Kind.OVER_RADIO_SPAN: "breaks a radio's span limit",
    Kind.OVER_RADIO_POWER: "breaks a radio's power limit",
    Kind.UNEVEN_POWERS: "has unequal powers on one level",
    Kind.OVERLAP: "has front ends that overlap",
}
"""Each fault, in words that hold for any schedule."""


def worded(link: Instance, kind: int, which: int, amount: float) -> str:
    """What is wrong with a schedule of this link. `which` is a channel, a front end or a radio."""
    return _WORDS[Kind(kind)].format(which=which, amount=amount, link=link) if kind else ""
