"""What the name of a column or a variable means, however it is spelt."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

from instances.fields import LINK_KEYS, RADIO_KEYS

HELD_KEYS = (*LINK_KEYS, *RADIO_KEYS)
"""The settings that a table or an array file can hold."""

OPTIONAL_ROLES = ("limit", "noise", "interference")
"""Of the columns in which a channel may have no value."""


class Meaning(NamedTuple):
    """What a column holds. The role or the unit is empty where its name leaves that open."""

    role: str
    unit: str = ""


class Vocabulary(NamedTuple):
    """The names that one kind of table can have."""

    meaning_of: Callable[[str], Meaning]
    keys: Mapping[str, Meaning]
    """The keys of `columns`."""


_FREQUENCY = "freq(?:s|uency|uencies)?"
_NUMBER = "(?:index|idx|number|num|no|nr|id)?"
_DENSITY = r"(?:dbm|mw|w)(?:per)?(?:\d+(?:\.\d+)?)?[kmg]?hz"
_LEVEL = "(?:floor)?(?:power|level)?(?:in)?"
# A network analyser's column has an S-parameter, with its format before or after it, as in
# "S21(DB)", "S21 Log Mag (dB)", "dB(S(2,1))" or "db:Trc1_S21".
_MAGNITUDE = "(?:log|lin(?:ear)?|mag(?:nitude)?|abs|(?:in)?db)*"
_FORMAT = "(?:log|lin(?:ear)?|mag(?:nitude)?|abs|(?:in)?db|phase|ang(?:le)?|deg|rad|real|imag)*"
_TRACE = r"(?:(?:trc?|trace|ch)\d+)*"
_TRANSMISSION = rf"{_MAGNITUDE}{_TRACE}s([1-9])(?!\1)[1-9]{_MAGNITUDE}"
_GAIN = "(?:channel|link|path|power)?gains?(?:in)?"
_LEAST = "(?:min(?:imum)?|req(?:uired)?|target|threshold|thr)*"

# The first pattern that fits a name holds. A group called `unit` gives the unit.
_OF_CHANNELS = {
    rf"(?:subcarriers?|tones?|index|idx){_NUMBER}": Meaning("index", "place"),
    rf"(?!.*snr)(?:tv|rf)?(?:channel|chan|ch)s?{_NUMBER}": Meaning("index", "number"),
    rf"{_GAIN}db|(?=.*(?:db|log)){_TRANSMISSION}": Meaning("gain", "db"),
    rf"{_GAIN}lin(?:ear)?|lineargain": Meaning("gain", "power"),
    rf"{_GAIN}|{_TRANSMISSION}": Meaning("gain"),
    "(?:(?:path)?loss|attenuation)(?:(?:in)?db)?|(?:insertionloss(?:in)?|pl)db": Meaning(
        "gain", "loss_db"
    ),
    rf"(?:channel)?(?:(?:cent(?:ers?|res?|ral)|carrier(?=f))(?:{_FREQUENCY})?|{_FREQUENCY}|fc"
    r"|(?:f|stimulus)(?=.?hz))(?:in)?(?P<unit>[kmg]?hz|)": Meaning("center"),
    r"(?:max(?:imum)?(?:tx|transmit)?(?:power|pwr|psd)|(?:tx|transmit)?(?:power|psd)?limit|pmax"
    rf"|powermax)(?:in)?(?P<unit>{_DENSITY}|mw|w|dbm|)": Meaning("limit"),
    rf"(?:noise(?:(?:and|plus)?interference)?|interference(?:and|plus)?noise){_LEVEL}dbm": Meaning(
        "noise", "dbm"
    ),
    rf"interference{_LEVEL}dbm": Meaning("interference", "dbm"),
    rf"{_FORMAT}{_TRACE}s[1-9][1-9]{_FORMAT}|(?:phase|angle)(?:in)?(?:deg(?:rees)?|rad(?:ians)?)?"
    "|returnloss(?:db)?|v?swr": Meaning("skipped"),
}
_OF_LEVELS = {
    rf"{_LEAST}(?:si?nr|ci?nr|esn[0o]|cn){_LEAST}(?:in)?(?P<unit>db|)": Meaning("SNR"),
    "(?:(?:spectral)?efficiency|se|rate)?(?:in)?(?:bits?|bps|b)(?:per)?(?:s|sec|second)?(?:per)?hz"
    "|(?:spectral)?efficiency": Meaning("rate", "bit/s/hz"),
    "(?:modulation(?:order)?)?qm|(?:coded)?bits(?:per)?symbol": Meaning("modulation", "bits"),
    "mod(?:ulation|cod)?(?:type|scheme|order)?": Meaning("modulation", "name"),
    "(?:target)?(?:cod(?:e|ing)(?:rate)?r?|r)(?:x?(?P<unit>1024)|)": Meaning("code rate", "1"),
    rf"(?:(?:he|eht|v?ht)?mcs|cqi|level){_NUMBER}(?:imcs)?|index|imcs": Meaning("skipped"),
}
_STATED_UNIT = re.compile(
    r"(?:^(?!w$)|[^\w.]|_)"  # a lone W is a width
    r"((?:db[mw]|[kmµμu]?w)(?:(?:\s*/\s*|[ _]per[ _])[\d. ]*[kmg]?hz)?|db|[kmg]?hz"
    r"|linear|mbps)[\s)\]]*$"
)


def squashed(name: str) -> str:
    """A name's letters and numbers in lower case, or the name itself if it has none."""
    lowered = unicodedata.normalize("NFKC", name[:80]).lower()
    return re.sub(r"(?!(?<=\d)\.\d)[\W_]", "", lowered) or name


def unit_in(name: str) -> str:
    """The unit that any name ends in, as `dbm/mhz`; empty if there is none."""
    match = _STATED_UNIT.search(name[-40:].lower())
    return re.sub("[ _]per[ _]", "/", match[1]).replace(" ", "") if match else ""


def _vocabulary(patterns: Mapping[str, Meaning], keys: str, others: tuple[str, ...]) -> Vocabulary:
    """`others` are keys that no heading stands for by itself."""

    @lru_cache(maxsize=1_000)
    def meaning_of(name: str) -> Meaning:
        letters = squashed(name)
        for pattern, meaning in patterns.items():
            if match := re.fullmatch(pattern, letters):
                return meaning._replace(unit=match.groupdict().get("unit") or meaning.unit)
        return Meaning("")

    meanings = {key: meaning_of(key) for key in keys.split()}
    return Vocabulary(meaning_of, meanings | {key: Meaning(key, "own") for key in others})


CHANNELS = _vocabulary(
    _OF_CHANNELS,
    "gain_db gain_linear path_loss_db center_hz center_khz center_mhz center_ghz index channel "
    "max_power_mw max_power_w max_power_dbm max_power_dbm_per_mhz noise_dbm interference_dbm",
    others=("available", *HELD_KEYS),
)
LEVELS = _vocabulary(
    _OF_LEVELS, "snr_db bits_per_hz modulation bits_per_symbol code_rate code_rate_x1024", others=()
)
