"""A front end: what it draws, and what it can take."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from instances.diagnostics import InputError, shown
from instances.fields import FIELDS, RADIO_KEYS
from instances.problem.ranges import checked_name, checked_number, checked_value, listed_items

MAX_BLOCKS = 2_000
MAX_PATTERNS = 256
MAX_PATTERN_LENGTH = 62  # so that one fits the bits of an integer
_LIMIT_KEYS = ("max_span_mhz", "max_total_power_mw")


class Pattern(NamedTuple):
    """Which channels of a block have power, from its low edge, and the factor on their rate."""

    channels: str
    rate_factor: float


@dataclass(frozen=True, kw_only=True)
class Radio:
    """What a front end draws. The defaults are the paper's.

    All but the five coefficients are for one of a link's `radios`.

    Attributes:
        alpha1_mw: The transmitter's analog circuits, in mW.
        alpha2_mw_per_msps: The transmitter's DAC, in mW per megasample a second.
        beta1_mw: The receiver's analog circuits, in mW.
        beta2_mw_per_msps: The receiver's ADC, in mW per megasample a second.
        k_pa: The mW that the amplifier draws for each mW that it emits.
        name: What tables and figures call it.
        band_mhz: A low and a high edge, in MHz. Its channels lie wholly between them.
        blocks_mhz: The only spans that it can open, each as a low and a high edge in MHz. Its span
            is that of the narrowest block that holds its channels.
        max_span_mhz: The most that it may span, in MHz. The link's limit holds too.
        max_total_power_mw: The most power that it may emit, in mW. The link's limit holds too.
        patterns: Pairs of `channels`, such as `"0111"`, and `rate_factor`. It powers exactly the 1s
            of a pattern that is as long as one of its blocks.
        sleep_mw: What both ends draw between bursts, in mW. Without it, it is always on the air.
        airtime: Its highest share of time on the air, which needs `sleep_mw`.
    """

    alpha1_mw: float = 45.4
    alpha2_mw_per_msps: float = 7.2
    beta1_mw: float = 282.3
    beta2_mw_per_msps: float = 5.5
    k_pa: float = 10.67
    name: str | None = None
    band_mhz: tuple[float, float] | None = None
    blocks_mhz: Sequence[tuple[float, float]] | None = field(default=None, hash=False)
    max_span_mhz: float = math.inf
    max_total_power_mw: float = math.inf
    patterns: Sequence[tuple[str, float]] | None = field(default=None, hash=False)
    sleep_mw: float | None = None
    airtime: float = 1.0

    def __post_init__(self) -> None:
        checked: dict[str, Any] = {}
        for key in RADIO_KEYS:
            checked[key] = checked_number(key, getattr(self, key))
        for key in _LIMIT_KEYS:
            checked[key] = checked_value(FIELDS[key], getattr(self, key))
        if self.name is not None:
            checked["name"] = checked_name(self.name)
        if self.band_mhz is not None:
            checked["band_mhz"] = _checked_edges("band_mhz", self.band_mhz)
        if self.blocks_mhz is not None:
            blocks = listed_items("blocks_mhz", self.blocks_mhz, MAX_BLOCKS)
            checked["blocks_mhz"] = tuple(_checked_edges("a block", block) for block in blocks)
        if self.patterns is not None:
            checked["patterns"] = _checked_patterns(self.patterns)
        if self.sleep_mw is not None:
            checked["sleep_mw"] = checked_number("sleep_mw", self.sleep_mw)
        checked["airtime"] = checked_number("airtime", self.airtime)
        for key, value in checked.items():
            object.__setattr__(self, key, value)
        if self.sleep_mw is None and self.airtime < 1:
            raise InputError("airtime needs sleep_mw (--sleep), what the radio draws off the air")
        if self.sleep_mw is not None and self.sleep_mw > self.analog_mw:
            raise InputError(
                f"sleep_mw is {self.sleep_mw:g}, above the {self.analog_mw:g} mW of alpha1_mw and "
                "beta1_mw that the radio draws awake; lower it (--sleep)"
            )

    @property
    def analog_mw(self) -> float:
        """What it costs to switch one front end on, at both ends of the link."""
        return self.alpha1_mw + self.beta1_mw

    @property
    def span_mw_per_mhz(self) -> float:
        """What the converters draw per MHz of span. They sample at twice the span (Nyquist)."""
        return 2 * (self.alpha2_mw_per_msps + self.beta2_mw_per_msps)

    def __repr__(self) -> str:
        values = ", ".join(f"{key}={value!r}" for key, value in stated_keys(self).items())
        return f"Radio({values})"


OWN_KEYS = tuple(each.name for each in fields(Radio) if each.name not in RADIO_KEYS)
"""What only one of a link's `radios` can have."""


def stated_keys(radio: Radio) -> dict[str, Any]:
    """What a radio draws, and those of its own keys that it uses, as a file has them."""
    values = vars(radio).items()
    return {
        key: value for key, value in values if key in RADIO_KEYS or value != getattr(Radio, key)
    }


def has_bursts(radio: Radio) -> bool:
    """Whether a radio has patterns or can sleep."""
    return radio.patterns is not None or radio.sleep_mw is not None


def _checked_patterns(given: object) -> tuple[Pattern, ...]:
    patterns: dict[str, Pattern] = {}
    for entry in listed_items("patterns", given, MAX_PATTERNS):
        is_named = isinstance(entry, Mapping) and entry.keys() == set(Pattern._fields)
        pair = [entry[key] for key in Pattern._fields] if is_named else entry
        if not isinstance(pair, list | tuple) or len(pair) != len(Pattern._fields):
            raise InputError(f"a pattern is a pair of channels and rate_factor, not {shown(entry)}")
        channels, rate_factor = pair
        is_text = isinstance(channels, str) and len(channels) <= MAX_PATTERN_LENGTH
        if not is_text or not re.fullmatch("0*1[01]*", channels):
            raise InputError(
                f"a pattern's channels must be text of up to {MAX_PATTERN_LENGTH} 0s and 1s with "
                f"some 1, as '0111', not {shown(channels)}"
            )
        if channels in patterns:
            raise InputError(f"the pattern {channels} is given twice; keep one")
        patterns[channels] = Pattern(str(channels), checked_number("rate_factor", rate_factor))
    return tuple(patterns.values())


def _checked_edges(what: str, given: object) -> tuple[float, float]:
    rule = f"{what} must be a low and a higher edge in MHz, as (5170, 5330), not {shown(given)}"
    try:
        edges = [checked_number("center_mhz", edge) for edge in listed_items(what, given, 2)]
    except InputError:
        raise InputError(rule) from None
    if len(edges) < 2 or edges[0] >= edges[1]:
        raise InputError(rule)
    return edges[0], edges[1]


PAPER_RADIO = Radio()


def checked_radio(radio: object) -> Radio:
    """A caller's radio for all the front ends, if it is one."""
    if radio is PAPER_RADIO:
        return PAPER_RADIO
    if not isinstance(radio, Radio):
        raise InputError(f"radio must be an instances.Radio, not {shown(radio)}")
    for key in OWN_KEYS:
        if key in stated_keys(radio):
            raise InputError(
                f"radio is what every front end draws, and has no {key}; give radios, with a "
                "Radio for each front end"
            )
    return radio
