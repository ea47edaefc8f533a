"""Numbers and names as people read them, the same on the terminal, in tables and in figures."""

import math
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import TYPE_CHECKING

from instances.fields import FIELDS

if TYPE_CHECKING:
    from instances import Instance

MISSING = "–"
TIME_OUT_MARK = "§"
CHARGED_MARK = "¶"
CHARGED_NOTE = f"{CHARGED_MARK}: a solve without a proof counts as the time limit"
_HUGE = 1e8
_WHOLE_PERCENT_FROM = 1000
_ROUNDING_PCT = 1e-6  # a gap up to this counts as none
_SMALL_MW = 10  # below this, one decimal gives fewer than three digits
_ROUNDS_TO_A_THOUSAND = 999.5
_LEAST_P_VALUE = 0.001
_LONGEST_SLUG = 100
_AXES = {key: field.title for key, field in FIELDS.items() if field.title} | {
    "mcs": "MCS",
    "mcs_per": "MCS per",
    "distance_m": "Distance (m)",
    "variation_db": "Variation (dB)",
    "carrier_mhz": "Carrier (MHz)",
    "delay_spread_ns": "Delay spread (ns)",
}


def number(value: float | None, decimals: int = 1) -> str:
    """A number with fixed decimals, or in short scientific form if it is huge."""
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞"
    if abs(value) >= _HUGE:
        return f"{value:.2e}"
    return f"{value:z,.{decimals}f}"


def percent(value: float, decimals: int = 2) -> str:
    """A percentage. A small one gets the decimals to differ from none, and a huge one has none."""
    if abs(value) >= _WHOLE_PERCENT_FROM:
        decimals = 0
    elif abs(value) > _ROUNDING_PCT:
        decimals = max(decimals, -math.floor(math.log10(abs(value))))
    return number(value, decimals)


def milliwatts(value: float | None) -> str:
    """A power to a tenth of a mW, or to three digits if that would hide it."""
    if value is not None and 0 < abs(value) < _SMALL_MW:
        return f"{value:.3g}"
    return number(value)


def three_digits(value: float) -> str:
    """A number of any size to three significant digits, without an exponent."""
    if not math.isfinite(value):
        return number(value)
    rounded = Decimal(f"{value:.3g}")
    return f"{rounded:,f}"


def p_value(value: float) -> str:
    """A p-value to three decimals, or the bound that a smaller one is below."""
    if value < _LEAST_P_VALUE:
        return f"< {_LEAST_P_VALUE}"
    return number(value, 3)


def duration(seconds: float) -> str:
    """A time to three digits, in the unit that suits it."""
    if math.isnan(seconds):
        return MISSING
    for unit, size in (("µs", 1e-6), ("ms", 1e-3), ("s", 1)):
        if seconds < _ROUNDS_TO_A_THOUSAND * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{number(seconds, 0)} s"


def counted(count: int, noun: str) -> str:
    """As in `1 channel` and `2,000 channels`."""
    ending = "" if count == 1 else "s"
    return f"{count:,} {noun}{ending}"


def listed(words: Sequence[str]) -> str:
    """As in `demand, front ends and seed`."""
    *others, last = words
    if not others:
        return last
    return f"{', '.join(others)} and {last}"


def axis_title(key: str) -> str:
    """A parameter as a column's heading, with its unit."""
    return _AXES.get(key, key.replace("_", " ").capitalize())


def axis_phrase(key: str) -> str:
    """A parameter within a sentence, without its unit. An acronym keeps its capitals."""
    words = axis_title(key).partition(" (")[0].split(" ")
    return " ".join(word if len(word) > 2 and word.isupper() else word.lower() for word in words)


def axis_value(value: object) -> str:
    """A parameter's value; an infinite limit is none."""
    if isinstance(value, str):
        return value
    if not isinstance(value, Real) or math.isnan(value):
        return MISSING
    return "none" if value == math.inf else f"{float(value):.10g}"


def place_name(city: str) -> str:
    """As in `Des Moines, IA` for `des-moines-ia`."""
    *words, state = city.split("-")
    return f"{' '.join(words).title()}, {state.upper()}"


def level_heading(link: "Instance") -> str:
    """What a level's position is called. Only with Wi-Fi 7's own levels is it the MCS."""
    from instances.problem import checked_levels  # the command's help need not wait for it

    return "MCS" if link.mcs == checked_levels("wifi7") else "Level"


def link_limits(max_span_mhz: float, max_total_power_mw: float) -> str:
    """As in `at most 40 MHz per front end and 100 mW in all`, for a link with either limit."""
    limits = []
    if max_span_mhz < math.inf:
        limits.append(f"{max_span_mhz:.10g} MHz per front end")
    if max_total_power_mw < math.inf:
        limits.append(f"{max_total_power_mw:.10g} mW in all")
    return f"at most {listed(limits)}"


def receiver(link: "Instance") -> str:
    """As in `noise by channel, SNR gap 3 dB`; empty for the paper's ideal receiver."""
    traits = []
    if link.has_own_noise:
        traits.append("noise by channel")
    if link.snr_gap_db:
        traits.append(f"SNR gap {link.snr_gap_db:.10g} dB")
    if link.max_bits_per_hz < math.inf:
        traits.append(f"at most {link.max_bits_per_hz:.10g} bit/s/Hz")
    if link.mcs is not None:
        holder = link.mcs_per.replace("-", " ")
        traits.append(f"one of {counted(len(link.mcs), 'level')} for each {holder}")
    return ", ".join(traits)


def radio_name(link: "Instance", radio: int) -> str:
    """What one of a link's radios is called: its name, or else its position from 0."""
    name = link.radios[radio].name if radio < len(link.radios) else None
    return name or f"radio {radio}"


def spans_text(spans: Sequence[tuple[int, ...]]) -> str:
    """Each front end's first and last channel, as in `26–28, 48`. A radio that is off has none."""
    words = []
    for span in spans:
        if not span:
            words.append("off")
            continue
        first, last = span
        joint = " to " if min(first, last) < 0 else "–"  # a dash would look like a minus
        words.append(str(first) if first == last else f"{first}{joint}{last}")
    return ", ".join(words)


def slug(*parts: str) -> str:
    """A name that is safe as a file's and as a LaTeX label."""
    letters = unicodedata.normalize("NFKD", " ".join(parts)).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z0-9]+", "-", letters.lower())[:_LONGEST_SLUG].strip("-")
