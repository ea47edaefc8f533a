"""Every number that describes a link, declared once.

Validation, instance files, flags, suite axes, labels and the store all follow from `FIELDS`. The
ranges keep every product of the numbers inside a float. This module needs only the standard
library, so that the command can list its flags without loading NumPy.
"""

import math
from enum import Enum, auto
from typing import NamedTuple


class Holder(Enum):
    """What has one value of a field."""

    LINK = auto()
    RADIO = auto()
    CHANNEL = auto()
    NOBODY = auto()
    """The field is a setting that changes others, and is not kept."""


class Flag(NamedTuple):
    """How the command takes a setting."""

    name: str
    metavar: str
    help: str
    kind: type = float


class Field(NamedTuple):
    """One number of a link. One with a flag is a setting, which a caller or a suite can give."""

    key: str
    holder: Holder
    low: float
    high: float
    default: float | None = None
    """An infinite default stands for none, as in no limit, and lies outside the range."""
    title: str = ""
    """As a column's heading, with the unit."""
    flag: Flag | None = None
    letter: str = ""
    """Stands for the key in the names of a suite's instances."""
    version: int = 1
    """The first instance file that can hold it. A link without it is saved as it was before."""

    @property
    def is_count(self) -> bool:
        """Whether it takes whole numbers only."""
        return self.flag is not None and self.flag.kind is int


_ALPHA = "\N{GREEK SMALL LETTER ALPHA}"

# Stores, digests and the names of a suite's instances depend on this order: add at the end.
_DECLARED = [
    Field("index", Holder.CHANNEL, low=-1e9, high=1e9),
    Field("center_mhz", Holder.CHANNEL, low=-1e9, high=1e9),
    Field("gain_db", Holder.CHANNEL, low=-400, high=100),
    Field(
        "demand_mbps",
        Holder.LINK,
        low=1e-9,
        high=1e12,
        title="Demand (Mbps)",
        flag=Flag("--demand", "MBPS", help="The rate to carry."),
        letter="r",
    ),
    Field(
        "front_ends",
        Holder.LINK,
        low=1,
        high=1_024,
        title="Front ends",
        flag=Flag("--front-ends", "N", help="How many front ends the link has.", kind=int),
        letter="i",
    ),
    Field(
        "channel_width_mhz",
        Holder.LINK,
        low=1e-6,
        high=1e6,
        default=6.0,
        title="Width (MHz)",
        flag=Flag("--width", "MHZ", help="The width of a channel."),
    ),
    Field(
        "noise_dbm_per_hz",
        Holder.LINK,
        low=-300,
        high=0,
        default=-174.0,
        title="Noise (dBm/Hz)",
        flag=Flag("--noise", "DBM_PER_HZ", help="The noise density."),
    ),
    Field(
        "max_power_mw",
        Holder.CHANNEL,
        low=1e-12,
        high=1e15,
        default=math.inf,
        title="Power limit (mW)",
        flag=Flag("--max-power", "MW", help="The limit on a channel without its own."),
        letter="p",
    ),
    Field(
        "alpha1_mw",
        Holder.RADIO,
        low=0,
        high=1e12,
        title=f"{_ALPHA}1 (mW)",
        flag=Flag("--alpha1", "MW", help="A transmitter's analog power."),
    ),
    Field(
        "alpha2_mw_per_msps",
        Holder.RADIO,
        low=0,
        high=1e12,
        title=f"{_ALPHA}2 (mW/MSPS)",
        flag=Flag("--alpha2", "MW_PER_MSPS", help="The DAC's slope."),
    ),
    Field(
        "beta1_mw",
        Holder.RADIO,
        low=0,
        high=1e12,
        title="β1 (mW)",
        flag=Flag("--beta1", "MW", help="A receiver's analog power."),
    ),
    Field(
        "beta2_mw_per_msps",
        Holder.RADIO,
        low=0,
        high=1e12,
        title="β2 (mW/MSPS)",
        flag=Flag("--beta2", "MW_PER_MSPS", help="The ADC's slope."),
    ),
    Field(
        "k_pa",
        Holder.RADIO,
        low=1e-12,
        high=1e12,
        title="k_pa",
        flag=Flag("--k-pa", "RATIO", help="The amplifier's draw per mW emitted."),
    ),
    Field(
        "max_span_mhz",
        Holder.LINK,
        low=1e-6,
        high=1e12,
        default=math.inf,
        title="Span limit (MHz)",
        flag=Flag("--max-span", "MHZ", help="The limit on each front end's span."),
        letter="b",
        version=2,
    ),
    Field(
        "max_total_power_mw",
        Holder.LINK,
        low=1e-12,
        high=1e15,
        default=math.inf,
        title="Total power limit (mW)",
        flag=Flag("--max-total-power", "MW", help="The limit on all power emitted."),
        letter="t",
        version=2,
    ),
    Field(
        "mean_gain_db",
        Holder.NOBODY,
        low=-400,
        high=100,
        title="Mean gain (dB)",
        flag=Flag("--mean-gain", "DB", help="Shift the gains to this linear mean."),
        letter="g",
    ),
    # The range of N0 · W. With the next two, a floor is below 1e57 mW and a limit below 1e76.
    Field("noise_dbm", Holder.CHANNEL, low=-300, high=120, default=-math.inf, version=3),
    Field(
        "snr_gap_db",
        Holder.LINK,
        low=0,
        high=40,
        default=0.0,
        title="SNR gap (dB)",
        flag=Flag("--snr-gap", "DB", help="The code's gap to Shannon's capacity."),
        version=3,
    ),
    Field(
        "max_bits_per_hz",
        Holder.LINK,
        low=0.01,
        high=64,
        default=math.inf,
        title="Modulation cap (bit/s/Hz)",
        flag=Flag(
            "--max-bits", "BITS_PER_HZ", help="The most that the highest modulation carries."
        ),
        version=3,
    ),
    Field(
        "sleep_mw",
        Holder.NOBODY,
        low=0,
        high=1e12,
        title="Sleep power (mW)",
        flag=Flag("--sleep", "MW", help="What each radio draws between bursts."),
    ),
    Field(
        "airtime",
        Holder.NOBODY,
        low=1e-6,
        high=1,
        title="Airtime",
        flag=Flag("--airtime", "SHARE", help="Each radio's highest share of time on the air."),
    ),
]

FIELDS = {field.key: field for field in _DECLARED}
EQUIPMENT_FLAGS = {
    "radios": Flag(
        "--radios", "NAME|FILE", help="Front ends that differ: wifi7, or a file.", kind=str
    ),
    "mcs": Flag("--mcs", "NAME|FILE", help="Discrete levels: wifi7, or a file.", kind=str),
    "mcs_per": Flag("--mcs-per", "WHAT", help="One level per channel, or per front-end.", kind=str),
}
EQUIPMENT_KEYS = tuple(EQUIPMENT_FLAGS)
"""The settings that are no numbers."""
BURST_KEYS = ("patterns", "sleep_mw", "airtime")
"""The keys of a radio that need modes."""
FIRST_VERSIONS = {field.key: field.version for field in _DECLARED}
"""The first instance file that can hold each key."""
FIRST_VERSIONS |= dict.fromkeys(EQUIPMENT_KEYS, 4) | dict.fromkeys(BURST_KEYS, 5)

FLAGS = {field.key: field.flag for field in _DECLARED if field.flag is not None} | EQUIPMENT_FLAGS
SETTINGS = tuple(FLAGS)

READING_FLAGS = {
    "variable": Flag("--variable", "NAME", help="Which array of an .npz or .mat file.", kind=str),
    "channel_axis": Flag(
        "--channel-axis", "N", help="An array's axis of channels, from 0.", kind=int
    ),
    "gain_unit": Flag(
        "--gain-unit", "UNIT", help="The gains' unit: db, power, amplitude, loss_db.", kind=str
    ),
    "channel_order": Flag(
        "--channel-order", "ORDER", help="Adjacent channels' order: rising or fft.", kind=str
    ),
    "center_unit": Flag(
        "--center-unit", "UNIT", help="The centres' unit: hz, khz, mhz or ghz.", kind=str
    ),
    "draw": Flag("--draw", "N", help="Which of an array's draws, from 0.", kind=int),
    "raster_mhz": Flag("--raster", "MHZ", help="The step of channel numbers without centres."),
    "columns": Flag(
        "--column",
        "KEY=NAME",
        help="What a column holds, as gain_db=H; may be repeated.",
        kind=list[str],
    ),
    "ignore": Flag(
        "--ignore", "NAME", help="A column or variable to skip; may be repeated.", kind=list[str]
    ),
}
READING_KEYS = tuple(READING_FLAGS)
"""How to read a table or an array file. They are no settings of the link."""

NAMING_KEYS = ("columns", "ignore")
"""Those that go with a table of levels too."""


def keys_of(holder: Holder, *versions: int) -> tuple[str, ...]:
    """The keys of a holder's fields, in order: all, or those that some versions added."""
    held = [field for field in _DECLARED if field.holder is holder]
    return tuple(field.key for field in held if not versions or field.version in versions)


LINK_KEYS = keys_of(Holder.LINK)
RADIO_KEYS = keys_of(Holder.RADIO)
CHANNEL_KEYS = keys_of(Holder.CHANNEL)
